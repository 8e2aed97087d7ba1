"""A strategy of Hypothesis for the members of a grammar. Run as a script, it tests `json.loads`."""

import json
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

import fixre


def members(grammar: fixre.Grammar, *, max_size: int = 100) -> st.SearchStrategy[str]:
    """Members of up to about `max_size` characters.

    Hypothesis shrinks the size and the seed, which gives a short member that fails but seldom the
    shortest. `Generator.shrink` works on the text itself, and can take it from there.
    """
    generator = fixre.Generator(grammar)
    return st.builds(
        lambda size, seed: generator.member(seed, size=size),
        st.integers(0, max_size),
        st.integers(0, 2**64 - 1),
    )


if __name__ == "__main__":

    @given(members(fixre.Grammar.load(Path(__file__).parents[2] / "grammars/json.fix")))
    def survives_a_round_trip(text: str) -> None:
        written = json.dumps(json.loads(text))
        assert json.dumps(json.loads(written)) == written

    survives_a_round_trip()
    print("every member survived a round trip")
