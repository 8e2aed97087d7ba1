"""The exceptions. Each keeps its fields in `args`, so it can be pickled."""

from collections.abc import Sequence


class Error(Exception):
    """The base of every exception that is fixre's own."""

    def __str__(self) -> str:
        return str(self.args[0]) if self.args else ""


class GrammarError(Error, ValueError):
    """A text is not a usable grammar. The place is that of the first error, where it has one."""

    def __init__(
        self,
        message: str,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(message, file, line, column)
        self.file = file
        self.line = line
        self.column = column


class ParseError(Error, ValueError):
    """The input is not in the language.

    `line` and `column` count from 1, and `offset` indexes what was given. `expected` is in the
    words of the grammar. `found` is a token, a character, a byte that is no character, or `None`
    at the end of the input.
    """

    def __init__(
        self,
        message: str,
        line: int,
        column: int,
        offset: int,
        expected: Sequence[str],
        found: str | bytes | None,
    ) -> None:
        super().__init__(message, line, column, offset, expected, found)
        self.line = line
        self.column = column
        self.offset = offset
        self.expected = expected
        self.found = found


class LimitError(Error):
    """An operation gave up. That is no verdict, so this is not a `ValueError`.

    `limit` is the argument of `Limits` that raises the limit, if one does, and `value` what it was.
    """

    def __init__(self, message: str, limit: str | None, value: int) -> None:
        super().__init__(message, limit, value)
        self.limit = limit
        self.value = value


class NoMemberError(Error, ValueError):
    """It is proved that the language has no member, or none of the length that was asked for."""


class NotAllowedError(Error, ValueError):
    """A piece of the vocabulary cannot come next."""


class InternalError(Error):
    """A bug in fixre: the Rust code has panicked."""


class GrammarWarning(UserWarning):
    """Something in a grammar was guessed at or ignored."""
