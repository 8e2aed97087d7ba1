"""What several files of tests need."""

from pathlib import Path

import fixre

PROJECT = Path(__file__).parents[2]
JSON = fixre.Grammar.load(PROJECT / "grammars/json.fix")

# These are equal, but `diff` finds no proof, and so searches for as long as it may.
HARD_PAIR = (
    's = "" | "a" s "a" s "b" s | "a" s "b" s "a" s | "b" s "a" s "a" s',
    's = "" | s s | "aa" s "b" | "b" s "aa" | "a" s "b" s "a"',
)


def parser(text: str) -> fixre.Parser:
    return fixre.Parser(fixre.Grammar(text))
