"""Reading grammars."""

import os
from pathlib import Path

import pytest
from support import PROJECT

import fixre

DIGITS = {
    "fix": "n = [0-9]+",
    "abnf": "n = 1*DIGIT",
    "ebnf": "n ::= [#x30-#x39]+",
    "gbnf": "root ::= [0-9]+",
    "bnf": '<n> ::= <d> | <d> <n>\n<d> ::= "4" | "2"',
    "iso": 'n = d, {d}; d = "4" | "2";',
    "g4": "grammar N; n : D+ EOF; D : [0-9];",
    "y": "%%\nn : d | n d ;\nd : '4' | '2' ;\n",
    "lark": "start: /[0-9]+/",
}


@pytest.mark.parametrize("notation", DIGITS)
def test_every_notation_is_read_from_text_and_from_a_file(notation: str, tmp_path: Path) -> None:
    path = tmp_path / f"n.{notation}"
    path.write_text(DIGITS[notation])
    grammars = fixre.Grammar(DIGITS[notation], notation=notation), fixre.Grammar.load(path)
    for parser in map(fixre.Parser, grammars):
        assert parser.is_match("42")
        assert not parser.is_match("4x")


def test_options_reach_the_reader(tmp_path: Path) -> None:
    def accepts(grammar: fixre.Grammar, text: str) -> bool:
        return fixre.Parser(grammar).is_match(text)

    grammar = fixre.Grammar('a = b b; b = "x"', start="b", notation=None)
    assert (grammar.start, grammar.rules) == ("b", ["a", "b"])
    assert accepts(fixre.Grammar('s ::= "a" "b"', implicit_space=True), "a b")
    assert accepts(fixre.Grammar('s ::= "a" "b"', lexer=True), "a b")
    assert accepts(fixre.Grammar('s = X "+" X', abstract_tokens=True), "X + X")
    assert accepts(fixre.Grammar('<s> ::= "a"*', bare_operators=True), "aa")
    assert accepts(fixre.Grammar('<s> ::= "a"*', bare_operators=False), "a*")
    assert accepts(fixre.Grammar(r's ::= "\n"', notation="ebnf", escapes=True), "\n")
    assert accepts(fixre.Grammar(r's ::= "\n"', notation="ebnf", escapes=False), r"\n")
    (tmp_path / "port.abnf").write_text("port = 1*5DIGIT")
    assert accepts(fixre.Grammar('s = ":" port', include=[tmp_path / "port.abnf"]), ":80")


def test_wrong_options_are_named() -> None:
    with pytest.raises(TypeError, match="'strat'"):
        fixre.Grammar('"a"', strat="s")  # type: ignore[call-arg]
    with pytest.raises(TypeError, match="'start'"):
        fixre.Grammar('"a"', start=1)  # type: ignore[arg-type]
    with pytest.raises(ValueError, match=r'"peg" is no notation; those are fix, abnf'):
        fixre.Grammar('"a"', notation="peg")
    with pytest.raises(TypeError, match="expected str or bytes, not PosixPath"):
        fixre.Grammar(Path("a.fix"))  # type: ignore[arg-type]


def test_the_files_that_a_grammar_needs_are_found_beside_it(tmp_path: Path) -> None:
    (tmp_path / "P.g4").write_text("parser grammar P; options { tokenVocab = L; } s : A+ EOF;")
    with pytest.raises(fixre.GrammarError, match=r"`L\.g4` is missing; put it beside"):
        fixre.Grammar.load(tmp_path / "P.g4")
    (tmp_path / "L.g4").write_text("lexer grammar L; import M;")
    (tmp_path / "M.g4").write_text("lexer grammar M; A : 'a';")
    assert fixre.Parser(fixre.Grammar.load(str(tmp_path / "P.g4"))).is_match("aa")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_file_may_be_in_any_encoding_of_unicode(encoding: str, tmp_path: Path) -> None:
    (tmp_path / "é.fix").write_bytes('s = "é" t\r\nt = "!"\r\n'.encode(encoding))
    assert fixre.Parser(fixre.Grammar.load(tmp_path / "é.fix")).is_match("é!")


def test_a_guess_is_a_warning_at_the_line_of_the_caller() -> None:
    with pytest.warns(fixre.GrammarWarning, match="1:6: .* read as Windows-1252") as caught:
        grammar = fixre.Grammar('s = "é"'.encode("cp1252"))
    assert caught[0].filename == __file__
    assert fixre.Parser(grammar).is_match("é")


def test_the_encoding_of_a_str_is_not_guessed() -> None:
    with pytest.raises(fixre.GrammarError, match=r"1:7: .* not valid UTF-8"):
        fixre.Grammar('s = "a\ud800"')


def test_an_error_has_its_place_and_lists_the_others(tmp_path: Path) -> None:
    path = tmp_path / "sum.fix"
    path.write_text('term = [0-9]\nsum = term "+" tern | nothing')
    with pytest.raises(fixre.GrammarError) as caught:
        fixre.Grammar.load(path, start="sum")
    assert (caught.value.file, caught.value.line, caught.value.column) == (str(path), 2, 16)
    assert str(caught.value).splitlines() == [
        f"{path}:2:16: rule `tern` is used but never defined; did you mean `term`?",
        f"{path}:2:23: rule `nothing` is used but never defined",
    ]


def test_a_file_that_cannot_be_read_raises_what_open_would(tmp_path: Path) -> None:
    for path in tmp_path / "absent.fix", tmp_path:
        with pytest.raises(OSError, match="Errno") as theirs:
            path.read_bytes()
        with pytest.raises(theirs.type) as ours:
            fixre.Grammar.load(path)
        assert str(ours.value) == str(theirs.value)


@pytest.mark.skipif(not os.path.exists("/dev/zero"), reason="there is no endless file")
def test_an_endless_file_is_given_up_on() -> None:
    with pytest.raises(fixre.LimitError, match="at 33554432 bytes"):
        fixre.Grammar.load("/dev/zero", limits=fixre.Limits(grammar_size=1))


def test_a_grammar_is_written_in_another_notation() -> None:
    assert fixre.Grammar("n = [0-9]{1,9}").to_text("abnf") == "n = 1*9%x30-39\n"
    lua = fixre.Grammar.load(PROJECT / "grammars/lua.fix")
    assert fixre.Parser(fixre.Grammar(lua.to_text())).is_match("return 1 + 2")
    with pytest.raises(ValueError, match="ABNF"):
        lua.to_text("abnf")
