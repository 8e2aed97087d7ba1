"""`diff` and `fuzz`."""

import json
import re
from typing import Any

import pytest
from support import HARD_PAIR, JSON

import fixre
from fixre import Fault, Grammar

NUMBER = Grammar("[0-9]{1,3}")


def test_each_verdict_of_diff() -> None:
    nested, balanced = Grammar('s = "" | "«" s "»"'), Grammar('s = "" | "«" s "»" s')
    verdict = fixre.diff(nested, balanced)
    assert isinstance(verdict, fixre.Different)
    assert (verdict.text, verdict.accepted_by, verdict.is_shortest) == ("«»«»", "right", True)
    assert verdict.rejection.offset == 2
    assert isinstance(fixre.diff(nested, balanced, subset=True), fixre.Included)
    assert isinstance(fixre.diff(balanced, Grammar('s = ("«" s "»")*')), fixre.Equivalent)

    verdict = fixre.diff(*map(Grammar, HARD_PAIR), time=None, limits=fixre.Limits(work=300_000))
    assert isinstance(verdict, fixre.Undecided)
    assert verdict.checked_length > 0
    assert verdict.limit is not None
    assert verdict.limit.limit == "work"
    with pytest.raises(TypeError, match="neither true nor false"):
        bool(verdict)


def test_the_time_ends_diff() -> None:
    verdict = fixre.diff(*map(Grammar, HARD_PAIR), time=0)
    assert isinstance(verdict, fixre.Undecided)
    assert verdict.limit is None
    for wrong in -1, float("nan"):
        with pytest.raises(ValueError, match="number of seconds"):
            fixre.diff(NUMBER, NUMBER, time=wrong)


def test_a_predicate_is_fuzzed() -> None:
    shown: list[fixre.Finding[str]] = []
    report = fixre.fuzz(
        NUMBER,
        lambda text: bool(re.fullmatch("[1-9][0-9]{0,3}", text)),
        inputs=200,
        on_finding=shown.append,
    )
    assert shown == report.findings
    assert list(map(str, shown)) == ["rejects a member: '0'", "accepts a non-member: '1000'"]
    assert [it.rejection and it.rejection.offset for it in shown] == [None, 3]
    assert report.members + report.non_members == 200
    assert report.runs > 200 > report.failures > 2


def test_a_right_function_has_no_finding() -> None:
    report = fixre.fuzz(NUMBER, lambda text: bool(re.fullmatch("[0-9]{1,3}", text)))
    assert (report.findings, report.failures, report.runs) == ([], 0, 2000)


def test_with_rejects_any_value_accepts_and_another_exception_is_a_crash() -> None:
    def shallow(text: str) -> object:
        value = json.loads(text)
        if isinstance(value, list) and [] in value:
            raise RuntimeError("too deep")
        return value

    report = fixre.fuzz(JSON, shallow, rejects=ValueError, size=100, words=["NaN"])
    assert {(it.fault, it.text, it.message) for it in report.findings} == {
        (Fault.CRASHES, "[[]]", "RuntimeError: too deep"),
        (Fault.ACCEPTS_NON_MEMBER, "NaN", ""),
    }


def test_a_binary_generator_fuzzes_with_bytes() -> None:
    generator = fixre.Generator(Grammar(".*"), binary=True)
    report = fixre.fuzz(generator, bytes.decode, rejects=(KeyError, UnicodeDecodeError), inputs=50)
    assert {it.fault for it in report.findings} == {Fault.REJECTS_MEMBER}
    assert all(len(it.text) == 1 and it.text >= b"\x80" for it in report.findings)


@pytest.mark.parametrize(
    ("function", "rejects", "message"),
    [
        (int, None, "rejects=ValueError"),
        (None, None, "not callable"),
        (int, [ValueError], "class of exception"),
        (int, ValueError | KeyError, "class of exception"),
        (int, (ValueError, int), "class of exception"),
    ],
)
def test_a_wrong_argument_is_no_finding(function: Any, rejects: Any, message: str) -> None:
    with pytest.raises(TypeError, match=message):
        fixre.fuzz(NUMBER, function, rejects=rejects)


def test_an_exit_ends_the_run_unless_it_is_how_the_function_rejects() -> None:
    calls = []

    def leave(text: str) -> None:
        calls.append(text)
        raise SystemExit(2)

    with pytest.raises(SystemExit):
        fixre.fuzz(NUMBER, leave)
    assert len(calls) == 1
    assert fixre.fuzz(NUMBER, leave, rejects=SystemExit).findings[0].fault is Fault.REJECTS_MEMBER


def test_ctrl_c_is_never_a_rejection() -> None:
    def interrupted(text: str) -> None:
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fixre.fuzz(NUMBER, interrupted, rejects=BaseException)
