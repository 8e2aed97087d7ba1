"""The GIL, Ctrl-C and panics. No test depends on how long something takes, short of a hang."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import HARD_PAIR, JSON

import fixre
from fixre._native import _panic

HANG = 120
TEXT = "[" + '{"a": [1, true]}, ' * 20_000 + "0]"
GENERATOR = fixre.Generator(JSON)
LEFT, RIGHT = map(fixre.Grammar, HARD_PAIR)
CALLS: dict[str, Callable[[fixre.Parser], object]] = {
    "Grammar": lambda _: fixre.Grammar('s = "a" ' + '| "b" s' * 2000),
    "is_match": lambda parser: parser.is_match(TEXT),
    "validate": lambda parser: parser.validate(TEXT),
    "parse": lambda parser: parser.parse(TEXT),
    "feed": lambda parser: parser.matcher().feed(TEXT),
    "member": lambda _: GENERATOR.member(0, size=100_000),
    "diff": lambda _: fixre.diff(LEFT, RIGHT, time=0.05),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_long_call_releases_the_gil(name: str) -> None:
    parser, go, has_run = fixre.Parser(JSON), threading.Event(), threading.Event()

    def run() -> None:
        go.wait()
        has_run.set()

    other = threading.Thread(target=run)
    interval = sys.getswitchinterval()
    # Now the other thread runs only if this one lets go.
    sys.setswitchinterval(10 * HANG)
    try:
        other.start()
        go.set()
        for _ in range(1000):
            CALLS[name](parser)
            if has_run.is_set():
                break
        assert has_run.is_set()
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_threads_share_a_parser_and_take_turns_at_a_matcher() -> None:
    parser = fixre.Parser(JSON)
    matcher = parser.matcher()
    matcher.feed("[")

    def work(count: int) -> int:
        matcher.feed('"é",' * 1000)
        return len(parser.parse(str([0] * count))[0])

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(200))) == list(range(200))
    assert (matcher.feed("0]"), matcher.longest_match) == (fixre.Status.MEMBER, 800_003)


# The function under test is written in C, so that only fixre can notice the signal.
ENDLESS = {
    "diff": f"fixre.diff(*map(fixre.Grammar, {HARD_PAIR}), time=None, limits=limits)",
    "fuzz": "fixre.fuzz(fixre.Grammar('.*'), len, rejects=ValueError, inputs=None)",
}
SCRIPT = """
import os, signal, threading, time, fixre
signal.signal(signal.SIGINT, signal.default_int_handler)
limits = fixre.Limits(work=2**63)
timer = threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT])
try:
    timer.start()
    {call}
except KeyboardInterrupt:
    timer.join()
    while os.path.isdir("/proc/self/task") and len(os.listdir("/proc/self/task")) > 1:
        time.sleep(0.01)
    print("interrupted, and no thread is left")
"""


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("name", ENDLESS)
def test_ctrl_c_ends_a_search(name: str) -> None:
    command = [sys.executable, "-c", SCRIPT.format(call=ENDLESS[name])]
    output = subprocess.check_output(command, text=True, timeout=HANG)
    assert output == "interrupted, and no thread is left\n"


@pytest.mark.parametrize("on_thread", [False, True])
def test_a_panic_is_an_ordinary_exception(on_thread: bool) -> None:
    with pytest.raises(fixre.InternalError, match="a bug in fixre: on purpose"):
        _panic(on_thread)
    assert fixre.Parser(JSON).is_match("[]")
