"""Times fixre beside Lark's LALR parser, on grammars that both read from one file.

python python/benches/beside_lark.py [JSON_FILE...]
"""

import gc
import json
import random
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import lark

import fixre

HERE = Path(__file__).parent
SIZE = 1_000_000
ROUNDS = 5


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


class LarkCounter(lark.Transformer[lark.Token, int]):
    def __default__(self, data: str, children: list[int], meta: object) -> int:
        return 1 + sum(children)

    def __default_token__(self, token: lark.Token) -> int:
        return 1


class FixreCounter(fixre.Transformer):
    def default(self, node: fixre.Node[str], values: list[int]) -> int:
        return 1 + sum(values)


Task = Callable[[str], object]


def tasks(grammar: Path) -> Iterator[tuple[str, Task, Task]]:
    """What is timed, with Lark's way to do it and fixre's. All but the first give equal values."""
    theirs = lark.Lark.open(str(grammar), parser="lalr").parse
    ours = fixre.Parser(fixre.Grammar.load(grammar)).parse
    yield "tree", theirs, ours
    yield "every node", lambda text: lark_nodes(theirs(text)), lambda text: fixre_nodes(ours(text))
    yield (
        "transformer",
        lambda text: LarkCounter().transform(theirs(text)),
        lambda text: FixreCounter().transform(ours(text)),
    )


def seconds(task: Task, encoded: bytes) -> float:
    # A `str` keeps its UTF-8 once that is asked for, so each run gets a new one.
    text = encoded.decode()
    gc.collect()
    start = time.perf_counter()
    result = task(text)
    elapsed = time.perf_counter() - start
    del result
    return elapsed


def main() -> None:
    inputs = [("records", "json", records(SIZE)), ("assignments", "expressions", assignments(SIZE))]
    inputs += [(Path(it).name, "json", Path(it).read_text("utf-8")) for it in sys.argv[1:]]
    print("| input | MB | task | Lark, ms | fixre, ms | times as fast |\n|---|--:|---|--:|--:|--:|")
    for name, grammar, text in inputs:
        encoded = text.encode()
        for task, theirs, ours in tasks(HERE / f"{grammar}.lark"):
            if task != "tree" and theirs(text) != ours(text):
                sys.exit(f"the trees of {name} differ")
            times = [(seconds(theirs, encoded), seconds(ours, encoded)) for _ in range(ROUNDS)]
            slow, fast = (1000 * min(side) for side in zip(*times, strict=True))
            size = len(encoded) / 1e6
            print(
                f"| {name} | {size:.1f} | {task} | {slow:,.0f} | {fast:.1f} | {slow / fast:.0f} |"
            )


if __name__ == "__main__":
    main()
