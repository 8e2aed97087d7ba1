"""Verdicts, rejections and limits, all at once and in pieces."""

import array
import copy
import pickle
from collections.abc import Callable
from typing import Any

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import JSON, parser

import fixre
from fixre import Status


def rejection(action: Callable[[], object]) -> fixre.ParseError:
    with pytest.raises(fixre.ParseError) as caught:
        action()
    return caught.value


@pytest.mark.parametrize(
    "kind", [bytes.decode, bytes, bytearray, memoryview, lambda it: array.array("B", it)]
)
def test_input_is_a_str_or_like_bytes(kind: Callable[[bytes], Any]) -> None:
    accents = parser('"é"+')
    assert accents.is_match(kind("éé".encode())) is True
    assert accents.is_match(kind(b"ee")) is False


@pytest.mark.parametrize("wrong", [None, 3, [97]])
def test_other_input_is_refused(wrong: Any) -> None:
    with pytest.raises(TypeError, match="expected str or bytes"):
        parser(".*").is_match(wrong)


def test_a_binary_parser_takes_any_bytes_and_no_str() -> None:
    png = fixre.Parser(fixre.Grammar(r'file = "\x89PNG" rest; rest = .*'), binary=True)
    assert png.parse(b"\x89PNG\xff")[0].text == b"\xff"
    assert rejection(lambda: png.validate(b"\x88")).found == b"\x88"
    for method in png.is_match, png.validate, png.parse, png.matcher().feed:
        with pytest.raises(TypeError, match="must be bytes"):
            method("\x89PNG")


@pytest.mark.parametrize("method", ["validate", "parse"])
def test_a_rejection_says_where_and_what(method: str) -> None:
    text, run = '["é",\n "😀" 1]', getattr(fixre.Parser(JSON), method)
    for given_as, offset in (text, 11), (text.encode(), 15):
        error = rejection(lambda: run(given_as))  # noqa: B023
        assert (error.line, error.column, error.offset, error.found) == (2, 6, offset, "1")
        assert error.expected == ['"]"', '","', "white space"]
        assert str(error).startswith('2:6: expected "]", "," or white space, found "1"')
    assert rejection(lambda: run("[")).found is None


def test_with_a_lexer_a_whole_token_is_found() -> None:
    lets = parser('s = "let" NAME "=" NAME  @token NAME = [a-zé]+  @skip GAP = " "')
    for text, offset, found in ("let é now", 6, "now"), ("let é = let", 8, "let"):
        error = rejection(lambda: lets.validate(text))  # noqa: B023
        assert (error.offset, error.column, error.found) == (offset, offset + 1, found)


def test_text_that_is_not_unicode_is_rejected_in_its_place() -> None:
    anything = parser(".*")
    assert not anything.is_match("é\ud800")
    assert rejection(lambda: anything.parse("é\ud800")).offset == 1
    assert rejection(lambda: anything.parse(b"\xc3\xa9\xff")).offset == 2


def test_a_limit_is_an_exception_of_its_own() -> None:
    small = fixre.Parser(JSON, limits=fixre.Limits(memory=1 << 20))
    with pytest.raises(fixre.LimitError, match=r"Limits\(memory=\.\.\.\) raises") as caught:
        small.parse("[" + "1," * 500_000 + "1]")
    assert (caught.value.limit, caught.value.value) == ("memory", 1 << 20)
    assert not isinstance(caught.value, ValueError)
    assert small.parse("[1]").text == "[1]"

    with pytest.raises(fixre.LimitError, match="nesting limit of 2"):
        fixre.Grammar('s = (((("a"))))', limits=fixre.Limits(nesting=2))


def test_limits_keep_what_they_are_given() -> None:
    limits = fixre.Limits(work=1, memory=2, grammar_size=3, nesting=4, states=5)
    assert repr(limits) == "Limits(work=1, memory=2, grammar_size=3, nesting=4, states=5)"
    assert fixre.Limits(work=1).memory == 2 << 30
    assert len({limits, fixre.Limits(work=1), fixre.Limits(work=1)}) == 2


def test_exceptions_can_come_back_from_another_process() -> None:
    errors = [
        rejection(lambda: parser('"a"').validate("b")),
        fixre.LimitError("gave up", "work", 1),
        fixre.GrammarError("wrong", "a.fix", 1, 2),
    ]
    for error in errors:
        copy = pickle.loads(pickle.dumps(error))
        assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))


def test_a_matcher_takes_pieces_and_rolls_back() -> None:
    matcher = parser('sum = [0-9é]+ ("+" [0-9]+)*').matcher()
    assert (matcher.status, matcher.longest_match) == (Status.VIABLE, None)
    start = matcher.checkpoint()
    assert matcher.feed("éé+") is Status.VIABLE
    after_plus = matcher.checkpoint()
    assert matcher.feed("+") is Status.DEAD
    assert rejection(matcher.finish).offset == 3

    matcher.rollback(start)
    assert [matcher.feed(b"\xc3"), matcher.feed(b"\xa9")] == [Status.VIABLE, Status.MEMBER]
    assert matcher.longest_match == 2
    matcher.rollback(after_plus)
    assert (matcher.feed("3"), matcher.longest_match) == (Status.MEMBER, 4)
    matcher.finish()

    with pytest.raises(ValueError, match="another matcher"):
        parser('"a"').matcher().rollback(start)


@pytest.mark.parametrize("copied", [fixre.Matcher.copy, copy.copy, copy.deepcopy])
def test_a_copy_goes_its_own_way(copied: Callable[[fixre.Matcher], fixre.Matcher]) -> None:
    first = parser('"éa"').matcher()
    first.feed("é")
    second = copied(first)
    assert (first.feed("b"), second.feed("a")) == (Status.DEAD, Status.MEMBER)
    assert second.longest_match == 2


def test_a_status_is_not_taken_for_a_yes() -> None:
    with pytest.raises(TypeError, match="neither true nor false"):
        bool(parser('"a"').matcher().feed("b"))


def test_the_next_symbols_are_a_set() -> None:
    symbols = parser("[a-cé]").matcher().next_symbols()
    assert (list(symbols), len(symbols), str(symbols)) == (["a", "b", "c", "é"], 4, "[a-cé]")
    assert symbols in {parser("[éa-c]").matcher().next_symbols()}
    assert symbols.ranges == [("a", "c"), ("é", "é")]
    assert [it in symbols for it in ("a", 97, "d", "ab", None)] == [True, True] + [False] * 3


@given(st.lists(st.text("a\né東😀", max_size=150), max_size=6))
def test_offsets_count_what_was_fed(pieces: list[str]) -> None:
    matcher = parser('[^!]* "é"').matcher()
    for piece in [*pieces, "!", "é"]:
        matcher.feed(piece)
    text = "".join(pieces)
    assert matcher.longest_match == (text.rfind("é") + 1 or None)
    assert rejection(matcher.finish).offset == len(text)


def test_a_matcher_of_many_pieces_is_dropped() -> None:
    matcher = parser(".*").matcher()
    for _ in range(200_000):
        matcher.feed("é")
    assert matcher.longest_match == 200_000
    del matcher
