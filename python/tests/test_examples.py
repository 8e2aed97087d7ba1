"""The examples, the benchmark's tasks, and the snippets of the manual."""

import doctest
import json
import re
import runpy
from types import SimpleNamespace

import beside_lark
import numpy as np
import pytest
from hypothesis import find, given
from logits_processor import GrammarProcessor, vocabulary_of
from strategies import members
from support import JSON, PROJECT, parser

import fixre

PIECES = [b"", b"<end>", b"[", b"]", b",", b"1", b"],[", b"x", b'"\xc3', b'\xa9"']
PAD, EOS, OPEN, CLOSE, COMMA, ONE = range(6)
VOCABULARY = fixre.Vocabulary(PIECES, eos=EOS)


@pytest.mark.parametrize("path", ["docs/python.md", "docs/tutorial.md"])
def test_the_snippets_of_the_manual_are_true(path: str, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(PROJECT)
    page = re.sub("(?m)^```.*", "", (PROJECT / path).read_text("utf-8"))
    test = doctest.DocTestParser().get_doctest(page, {}, path, path, 0)
    for failed, attempted in doctest.DocTestRunner().run(test), doctest.testmod(fixre):
        assert failed == 0 < attempted


def test_a_random_model_is_held_to_json() -> None:
    rng, rows = np.random.default_rng(0), 30
    processor = GrammarProcessor(fixre.Parser(JSON).constraint(VOCABULARY))
    input_ids, has_ended = rng.integers(len(PIECES), size=(rows, 3)), np.zeros(rows, bool)
    for step in range(200):
        scores = rng.normal(size=(rows, 40)).astype(np.float32)
        scores[:, [EOS, CLOSE]] += step / 10 - 1
        chosen = np.where(has_ended, PAD, processor(input_ids, scores).argmax(axis=1))
        # As in a beam search, the rows change places.
        order = rng.permutation(rows)
        input_ids = np.column_stack([input_ids, chosen])[order]
        has_ended = (has_ended | (chosen == EOS))[order]
    assert has_ended.all()
    values = [json.loads(b"".join(VOCABULARY[id] for id in ids[3:])) for ids in input_ids]
    assert {type(value) for value in values} == {int, str, list}


def test_only_what_cannot_come_next_loses_its_score() -> None:
    processor = GrammarProcessor(parser('"[" "1"* "]"').constraint(VOCABULARY))

    def kept(*rows: list[int]) -> list[list[int]]:
        scores = np.tile(np.arange(10.0), (len(rows), 1))
        masked = processor(np.array(rows), scores)
        assert np.isfinite(scores).all()
        return [row[row > -np.inf].tolist() for row in masked]

    assert kept([7]) == [[OPEN]]
    assert kept([7, OPEN], [7, COMMA]) == [[CLOSE, ONE], []]
    assert kept([7, OPEN, ONE, CLOSE], [7, OPEN, CLOSE, EOS]) == [[EOS], [EOS]]
    with pytest.raises(ValueError, match="no row can go on"):
        kept([7, COMMA, ONE])


@pytest.mark.parametrize(
    ("decoder", "names"),
    [("ByteLevel", ["Ġthe", "Ċ", "Ã©Ń"]), ("ByteFallback", ["▁the", "<0x0A>", "é"])],
)
def test_the_names_of_pieces_become_their_bytes(decoder: str, names: list[str]) -> None:
    tokenizer = SimpleNamespace(
        backend_tokenizer=SimpleNamespace(to_str=lambda: f'{{"decoder": {{"type": "{decoder}"}}}}'),
        get_vocab=lambda: {**{name: id for id, name in enumerate(names)}, "<s>": 3, "</s>": 5},
        added_tokens_decoder=dict.fromkeys([3, 5], SimpleNamespace(special=True)),
        eos_token_id=5,
    )
    last = "é".encode() + (b"\xad" if decoder == "ByteLevel" else b"")
    vocabulary = vocabulary_of(tokenizer)
    assert [vocabulary[id] for id in range(6)] == [b" the", b"\n", last, b"", b"", b""]


@given(members(JSON))
def test_the_strategy_gives_members(text: str) -> None:
    json.loads(text)


def test_the_strategy_finds_an_example_that_shrinks_and_runs_as_a_script() -> None:
    def is_nested(text: str) -> bool:
        value = json.loads(text)
        return isinstance(value, list) and any(isinstance(item, list) for item in value)

    example = find(members(JSON), is_nested)
    assert fixre.Generator(JSON).shrink(example, is_nested) == "[[]]"
    runpy.run_path(str(PROJECT / "python/examples/strategies.py"), run_name="__main__")


@pytest.mark.parametrize(
    ("grammar", "text"),
    [("json", beside_lark.records(5000)), ("expressions", beside_lark.assignments(5000))],
    ids=["json", "expressions"],
)
def test_the_benchmark_visits_the_same_nodes_as_lark(grammar: str, text: str) -> None:
    path = beside_lark.HERE / f"{grammar}.lark"
    nodes = beside_lark.lark_task("every node", path, "basic")(text)
    assert isinstance(nodes, list)
    assert beside_lark.fixre_task("every node", path)(text) == nodes
    assert beside_lark.fixre_task("transformer", path)(text) == len(nodes) > 500
    assert beside_lark.lark_task("transformer", path, "contextual")(text) == len(nodes)
