"""Members and near misses."""

import json
import random

import pytest
from support import JSON

import fixre

ANBN = fixre.Generator(fixre.Grammar('s = "" | "a" s "b"'))


def test_members_are_members_and_near_misses_are_not() -> None:
    generator, parser = fixre.Generator(JSON), fixre.Parser(JSON)
    members = [generator.member(seed) for seed in range(50)]
    assert len(set(members)) > 40
    for seed, member in enumerate(members):
        json.loads(member)
        assert generator.member(seed) == member
        assert not parser.is_match(generator.near_miss(seed))
    assert 700 < len(generator.member(0, size=1000)) < 1300


def test_without_a_seed_the_module_random_draws_one() -> None:
    generator, draws = fixre.Generator(JSON), []
    for _ in range(2):
        random.seed(1)
        draws.append([generator.member(), generator.member()])
    assert draws[0] == draws[1]
    assert draws[0][0] != draws[0][1]


def test_a_length_is_exact() -> None:
    assert ANBN.member(length=6) == "aaabbb"
    assert len(ANBN.near_miss(0, length=6)) in {5, 6, 7}
    with pytest.raises(fixre.NoMemberError, match="no member has length 7"):
        ANBN.member(length=7)
    with pytest.raises(ValueError, match="not both"):
        ANBN.member(size=6, length=6)


def test_giving_up_is_not_taken_for_a_proof() -> None:
    with pytest.raises(fixre.NoMemberError, match="the language is empty"):
        fixre.Generator(fixre.Grammar('"a" & "b"'))
    with pytest.raises(fixre.LimitError):
        ANBN.member(size=1 << 60)
    with pytest.raises(fixre.Error, match="gave up on a near miss") as caught:
        fixre.Generator(fixre.Grammar(".*")).near_miss(0)
    assert caught.type is fixre.Error


def test_the_shortest_members_and_a_cover() -> None:
    assert ANBN.shortest(3) == ["", "ab", "aabb"]
    signed = fixre.Generator(fixre.Grammar('"-"? [1-2]'))
    assert signed.shortest(10) == ["1", "2", "-1", "-2"]
    assert signed.cover() == fixre.Cover(["1", "-2"], goals=4, missed=[])


def test_weights_favour_an_alternative() -> None:
    grammar = fixre.Grammar('row = cell+; cell = yes: "y" | no: "n"')
    assert fixre.Generator(grammar, weights={"yes": 9}).member(0, size=1000).count("y") > 800
    with pytest.raises(ValueError, match="`maybe` cannot have a weight"):
        fixre.Generator(grammar, weights={"maybe": 1})


def test_a_binary_generator_gives_bytes() -> None:
    generator = fixre.Generator(fixre.Grammar(r'"\xFF"+'), binary=True)
    assert generator.member(length=2) == b"\xff\xff"
    assert generator.shrink(b"\xff" * 9, lambda it: len(it) > 2) == b"\xff" * 3


def test_shrinking_stops_at_an_exception() -> None:
    calls = []

    def holds(text: str) -> bool:
        calls.append(text)
        raise KeyError(text)

    assert ANBN.shrink("aaaabbbb", lambda text: "aa" in text) == "aabb"
    with pytest.raises(KeyError):
        ANBN.shrink("aaaabbbb", holds)
    assert len(calls) == 1
