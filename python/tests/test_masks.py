"""Token masks."""

import array
import copy
import ctypes
import random
from collections.abc import Callable
from typing import Any

import numpy as np
import pytest
from support import JSON, parser

import fixre

EOS = 258
PIECES = [*(bytes([byte]) for byte in range(256)), b"", b'":', b"<end>", b"[[", b"true", b"]}"]
VOCABULARY = fixre.Vocabulary(PIECES, eos=EOS)


def ids(words: Any) -> list[int]:
    return [id for id in range(32 * len(words)) if int(words[id // 32]) >> id % 32 & 1]


def allowed(constraint: fixre.Constraint) -> list[int]:
    words = array.array("I", [0] * VOCABULARY.mask_len)
    constraint.fill_mask(words)
    return ids(words)


def test_a_piece_is_allowed_if_a_matcher_lives_through_it() -> None:
    json, rng = fixre.Parser(JSON), random.Random(0)

    def status(text: bytes) -> fixre.Status:
        return json.matcher().feed(text)

    for _ in range(10):
        constraint, text = json.constraint(VOCABULARY), b""
        while not constraint.has_ended and len(text) < 10:
            texts = {id: text + piece for id, piece in enumerate(PIECES) if piece and id != EOS}
            expected = [id for id in texts if status(texts[id]) is not fixre.Status.DEAD]
            assert constraint.may_end == json.is_match(text)
            assert allowed(constraint) == sorted(expected + [EOS] * constraint.may_end)
            id = rng.choice(allowed(constraint))
            constraint.advance(id)
            text += VOCABULARY[id]


@pytest.mark.parametrize(
    "make",
    [
        lambda: array.array("i", [-1] * 9),
        lambda: np.full(9, 7, np.uint32),
        lambda: np.full(12, -1, np.int32),
        lambda: np.full((2, 9), -1, np.int32)[1],
        lambda: np.full((9, 2), -1, np.int32)[:, 1],
        lambda: np.full(9, 7, np.uint32)[::-1],
        lambda: (ctypes.c_uint32 * 9)(),
        lambda: memoryview(bytearray(37))[1:].cast("I"),
    ],
)
def test_any_writable_buffer_of_words_is_filled(make: Callable[[], Any]) -> None:
    words = make()
    parser('"_" | "true"').constraint(VOCABULARY).fill_mask(words)
    assert ids(words) == [ord("_"), ord("t"), 260]


def test_bytes_are_filled_as_words() -> None:
    words = bytearray(36)
    parser('"_"').constraint(VOCABULARY).fill_mask(words)
    assert ids(memoryview(words).cast("I")) == [ord("_")]


@pytest.mark.parametrize(
    ("words", "error", "message"),
    [
        (bytes(36), TypeError, "writable"),
        ([0] * 9, TypeError, "bytes-like"),
        (np.zeros(9, np.float32), TypeError, "32-bit integers"),
        (np.zeros(9, np.int64), TypeError, "32-bit integers"),
        (np.zeros(264, bool), TypeError, "32-bit integers"),
        (np.zeros(9, np.dtype(np.uint32).newbyteorder()), TypeError, "32-bit integers"),
        (np.zeros((2, 9), np.int32), ValueError, "several rows"),
        (np.zeros(8, np.int32), ValueError, "has 8 words of 32 bits, but the vocabulary needs 9"),
    ],
)
def test_another_buffer_is_refused(words: Any, error: type[Exception], message: str) -> None:
    with pytest.raises(error, match=message):
        parser(".*").constraint(VOCABULARY).fill_mask(words)


def test_a_piece_that_is_not_allowed_changes_nothing() -> None:
    constraint = parser('"true"').constraint(VOCABULARY)
    constraint.advance(np.int64(ord("t")))
    for id in ord("x"), 256, EOS:
        with pytest.raises(fixre.NotAllowedError, match=f"piece {id} cannot come next"):
            constraint.advance(id)
    with pytest.raises(fixre.NotAllowedError, match="no piece 999"):
        constraint.advance(999)
    assert (constraint.taken, constraint.forced_bytes()) == (1, b"rue")


@pytest.mark.parametrize("copied", [fixre.Constraint.copy, copy.copy, copy.deepcopy])
def test_a_copy_goes_its_own_way(copied: Callable[[fixre.Constraint], fixre.Constraint]) -> None:
    first = parser('"a" "b"').constraint(VOCABULARY)
    first.advance(ord("a"))
    second = copied(first)
    first.rollback(1)
    assert (allowed(first), allowed(second)) == ([ord("a")], [ord("b")])
    with pytest.raises(ValueError, match="cannot roll back"):
        first.rollback(1)


def test_a_vocabulary_is_of_bytes_and_has_its_end() -> None:
    vocabulary = fixre.Vocabulary(iter([b"a", b"<end>"]), eos=1)
    assert (vocabulary[0], vocabulary[1]) == (b"a", b"")
    with pytest.raises(IndexError):
        vocabulary[2]
    assert (len(VOCABULARY), VOCABULARY.eos, VOCABULARY.mask_len) == (262, EOS, 9)
    with pytest.raises(TypeError, match="not str"):
        fixre.Vocabulary(["a"], eos=0)  # type: ignore[list-item]
    with pytest.raises(ValueError, match="the end of the text has id 1"):
        fixre.Vocabulary([b"a"], eos=1)
