"""Times fixre beside Lark's LALR parser, on grammars that both read from one file.

python python/benches/beside_lark.py [JSON_FILE...]
"""

import gc
import json
import math
import random
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import lark

import fixre

HERE = Path(__file__).parent
SIZE = 1_000_000
ROUNDS = 3
TASKS = ["tree", "every node", "transformer"]


def records(size: int) -> str:
    """JSON of about `size` characters, as a web service might give it."""
    rng = random.Random(0)
    words = ["north", "gate", "café", "river", "old", "mill", "東京", 'the "inn"', "lane"]

    def record(number: int) -> object:
        return {
            "id": number,
            "name": " ".join(rng.choices(words, k=3)),
            "open": rng.random() < 0.5,
            "owner": None,
            "place": {"lat": round(rng.uniform(-90, 90), 5), "lon": round(rng.uniform(0, 180), 5)},
            "tags": rng.sample(words, rng.randrange(4)),
        }

    return json.dumps([record(number) for number in range(size // 150)], ensure_ascii=False)


def assignments(size: int) -> str:
    """Lines of arithmetic, of about `size` characters in all."""
    rng = random.Random(0)
    names = ["x", "rate", "total", "width", "n2"]

    def expression(depth: int) -> str:
        if depth == 0 or rng.random() < 0.2:
            return rng.choice([rng.choice(names), str(rng.randrange(1000))])
        text = f"{expression(depth - 1)} {rng.choice('+-*/')} {expression(depth - 1)}"
        return rng.choice(["{}", "{}", "({})", "-({})"]).format(text)

    return "".join(f"{rng.choice(names)} = {expression(4)};\n" for _ in range(size // 72))


def lark_nodes(tree: "lark.Tree[lark.Token]") -> list[str]:
    """The name of each rule's node and the text of each token, in pre-order."""
    seen: list[str] = []
    pending: list[Any] = [tree]
    while pending:
        node = pending.pop()
        if isinstance(node, lark.Token):
            seen.append(node.value)
        else:
            seen.append(node.data)
            pending.extend(reversed(node.children))
    return seen


def fixre_nodes(root: fixre.Node[str]) -> list[str]:
    """The same list."""
    return [node.text if node.is_token else node.label or node.name for node in root.nodes()]


class LarkCounter:
    """Has a method for each visible rule. Lark calls them as it parses, and so builds no tree."""

    def __getattr__(self, name: str) -> Callable[[list[object]], int]:
        if name.startswith("_") or name.isupper():
            raise AttributeError(name)
        return self.count

    @staticmethod
    def count(children: list[object]) -> int:
        count = 1
        for child in children:
            count += child if type(child) is int else 1
        return count


class FixreCounter(fixre.Transformer):
    def default(self, node: fixre.Node[str], values: list[int]) -> int:
        return 1 + sum(values)


Task = Callable[[str], object]


def lark_task(name: str, grammar: Path, lexer: str) -> Task:
    transformer = LarkCounter() if name == "transformer" else None
    parse = lark.Lark.open(str(grammar), parser="lalr", lexer=lexer, transformer=transformer).parse
    return (lambda text: lark_nodes(parse(text))) if name == "every node" else parse


def fixre_task(name: str, grammar: Path) -> Task:
    parse = fixre.Parser(fixre.Grammar.load(grammar)).parse
    if name == "transformer":
        return lambda text: FixreCounter().transform(parse(text))
    return (lambda text: fixre_nodes(parse(text))) if name == "every node" else parse


def timed(task: Task, encoded: bytes) -> tuple[float, object]:
    """The milliseconds that `task` takes, and its value."""
    # A `str` keeps its UTF-8 once that is asked for, so each run gets a new one.
    text = encoded.decode()
    gc.collect()
    # The collector would go over Lark's tree again and again as it grows.
    gc.disable()
    start = time.perf_counter()
    value = task(text)
    elapsed = time.perf_counter() - start
    gc.enable()
    return 1000 * elapsed, value


def least_times(task: str, grammar: Path, encoded: bytes) -> tuple[float, float]:
    """Lark's, with the quicker of its lexers, and fixre's. Each run has a new parser."""
    slow = fast = math.inf
    for lexer in ["basic", "contextual"] * ROUNDS:
        theirs, expected = timed(lark_task(task, grammar, lexer), encoded)
        ours, value = timed(fixre_task(task, grammar), encoded)
        if task != "tree" and value != expected:
            sys.exit(f"the values of the task {task!r} differ for {grammar.name}")
        slow, fast = min(slow, theirs), min(fast, ours)
    return slow, fast


def main() -> None:
    inputs = [("records", "json", records(SIZE)), ("assignments", "expressions", assignments(SIZE))]
    inputs += [(Path(it).name, "json", Path(it).read_text("utf-8")) for it in sys.argv[1:]]
    print("| input | MB | task | Lark, ms | fixre, ms | times as fast |\n|---|--:|---|--:|--:|--:|")
    for name, grammar, text in inputs:
        encoded = text.encode()
        for task in TASKS:
            slow, fast = least_times(task, HERE / f"{grammar}.lark", encoded)
            times = f"{slow:,.0f} | {fast:.1f} | {slow / fast:.1f}"
            print(f"| {name} | {len(encoded) / 1e6:.1f} | {task} | {times} |", flush=True)


if __name__ == "__main__":
    main()
