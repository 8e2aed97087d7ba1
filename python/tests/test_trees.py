"""Nodes, and the classes that visit them."""

import json
import threading
from typing import Any

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import JSON, parser

import fixre

SUMS = parser("""
    sum = NUMBER | group: "(" sum ")" > add: sum "+" sum | subtract: sum "-" sum
    @token NUMBER = [0-9]+
    @skip GAP = [ \\n·]+
""")


def test_a_node_is_a_sequence_of_its_children() -> None:
    array = fixre.Parser(JSON).parse("[1, [2], 3]")[0]
    first, second, third = array
    assert (len(array), [child.text for child in array]) == (3, ["1", "[2]", "3"])
    assert array.children == array[:] == [first, second, third]
    assert list(reversed(array)) == array[::-1] == [third, second, first]
    assert (array[-1], array[-3], array[5:]) == (third, first, [])
    for index in 3, -4:
        with pytest.raises(IndexError):
            array[index]
    assert first
    assert array.parts == ["[", first, ", ", second, ", ", third, "]"]


def test_a_node_finds_its_neighbours() -> None:
    root = fixre.Parser(JSON).parse("[1, [2], 3]")
    first, second, third = root[0]
    assert (second.previous_sibling, second.next_sibling, second.parent) == (first, third, root[0])
    assert (first.previous_sibling, third.next_sibling, root.parent) == (None, None, None)
    assert [node.text for node in second.nodes()] == ["[2]", "2"]
    assert [node.text for node in root.find_all("number")] == ["1", "2", "3"]
    assert (root[0].child("array"), root.child("null"), root.find_all("null")) == (second, None, [])
    for method in root.child, root.find_all:
        with pytest.raises(ValueError, match='no rule "nubmer"'):
            method("nubmer")


def test_nodes_are_equal_only_within_one_tree() -> None:
    root = SUMS.parse("1+1")
    assert len({root[0], root[0], root[1], SUMS.parse("1+1")[0]}) == 3


def test_a_node_prints_with_the_spans_of_what_was_given() -> None:
    root = SUMS.parse("·1·+2")
    assert repr(root) == "<sum:add 1..5 '1·+2'>"
    assert str(root).splitlines() == [
        "sum:add 1..5",
        "  sum 1..2",
        '    NUMBER 1..2 "1"',
        '  "·+"',
        "  sum 4..5",
        '    NUMBER 4..5 "2"',
    ]
    assert root.to_sexp() == '(sum:add (sum (NUMBER "1")) (sum (NUMBER "2")))'
    assert repr(SUMS.parse("·1".encode())) == "<sum 2..3 b'1'>"
    assert repr(SUMS.parse("1" * 41)) == f"<sum 0..41 '{'1' * 40}'...>"
    assert [node.is_token for node in root[0].nodes()] == [False, True]


@given(st.lists(st.text("aé東😀\n", max_size=70), min_size=1, max_size=8))
def test_a_span_indexes_what_was_given(fields: list[str]) -> None:
    row, text = parser('row = field ("," field)*; field = [^,]*'), ",".join(fields)
    for node, field in zip(row.parse(text), fields, strict=True):
        assert node.text == text[slice(*node.span)] == field
        places = [(node.start, node.line, node.column), (node.end, node.end_line, node.end_column)]
        for index, line, column in places:
            lines = text[:index].split("\n")
            assert (line, column) == (len(lines), len(lines[-1]) + 1)
    for leaf, field in zip(row.parse(text.encode()), fields, strict=True):
        assert leaf.text == text.encode()[leaf.start : leaf.end] == field.encode()


def test_a_tree_outlives_its_input_and_its_parser() -> None:
    text = bytearray(b"[true]")
    node = fixre.Parser(JSON).parse(text)[0][0]
    text.clear()
    assert (node.name, node.text) == ("boolean", b"true")


def test_a_visitor_prefers_a_label_to_a_rule_to_the_default() -> None:
    calls = []

    class Spy(fixre.Visitor):
        def add(self, node: fixre.Node[str]) -> None:
            calls.append(f"add {node.text}")

        def sum(self, node: fixre.Node[str]) -> None:
            calls.append(f"sum {node.text}")

        def default(self, node: fixre.Node[str]) -> None:
            calls.append(node.text)

    Spy().visit(SUMS.parse("1+(2)"))
    assert calls == ["add 1+(2)", "sum 1", "1", "sum (2)", "sum 2", "2"]


def test_names_that_python_cannot_have_are_respelled() -> None:
    class Names(fixre.Transformer):
        def __init__(self) -> None:
            self.all = "an attribute that is not a method"
            for name in "if_", "two_words", "default_", "transform_":
                setattr(self, name, lambda node, values, name=name: name)

    rules = 'all = if two-words default transform\nif = "a"\ntwo-words = "b"\n'
    grammar = fixre.Grammar(rules + 'default = "c"\ntransform = "d"', notation="abnf")
    values = Names().transform(fixre.Parser(grammar).parse("abcd"))
    assert values == ["if_", "two_words", "default_", "transform_"]


class Values(fixre.Transformer):
    def object(self, node: fixre.Node[str], members: list[Any]) -> Any:
        return dict(members)

    def array(self, node: fixre.Node[str], values: list[Any]) -> Any:
        return values

    def scalar(self, node: fixre.Node[str], values: list[Any]) -> Any:
        return json.loads(node.text)

    string = number = boolean = null = scalar


def test_a_transformer_reads_json_as_the_standard_library_does() -> None:
    texts, parse = fixre.Generator(JSON), fixre.Parser(JSON).parse
    for text in (texts.member(seed, size=200) for seed in range(100)):
        assert Values().transform(parse(text)) == json.loads(text)


def test_an_exception_in_a_method_comes_through() -> None:
    class Failing(fixre.Transformer):
        def add(self, node: fixre.Node[str], values: list[Any]) -> None:
            raise KeyError(node.text)

    with pytest.raises(KeyError, match=r"1\+2"):
        Failing().transform(SUMS.parse("(1+2)"))


def test_depth_costs_no_stack() -> None:
    depth, results = 100_000, list[object]()

    class Depth(fixre.Transformer):
        def array(self, node: fixre.Node[str], values: list[int]) -> int:
            return 1 + sum(values)

    def use_and_drop() -> None:
        root = fixre.Parser(JSON).parse("[" * depth + "]" * depth)
        fixre.Visitor().visit(root)
        results.extend([Depth().transform(root), root.to_sexp().count("(array")])
        results.extend([str(root).count(" array "), repr(root)[:18]])

    threading.stack_size(512 << 10)
    try:
        thread = threading.Thread(target=use_and_drop)
        thread.start()
    finally:
        threading.stack_size(0)
    thread.join()
    assert results == [depth, depth, depth, "<json 0..200000 '["]
