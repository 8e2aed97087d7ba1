"""Plain records of what the library has found. The native module fills their fields by position."""

from dataclasses import dataclass, field
from enum import Enum
from typing import AnyStr, Generic, Literal, NoReturn, TypeAlias

from ._errors import LimitError, ParseError


class _NoTruth:
    """`if` would take any such answer for a yes, so it is refused."""

    def __bool__(self) -> NoReturn:
        raise TypeError(f"{self!r} is neither true nor false; ask which answer it is")


class Status(_NoTruth, Enum):
    """How the input so far stands to the language."""

    MEMBER = "member"
    VIABLE = "viable"
    DEAD = "dead"


@dataclass(frozen=True)
class Cover(Generic[AnyStr]):
    """Members that meet a grammar's goals, and in words the goals that none was found for."""

    members: list[AnyStr]
    goals: int
    missed: list[str]


@dataclass(frozen=True)
class Different(_NoTruth):
    """Only one grammar accepts `text`. `rejection` says where the other stops."""

    text: str
    accepted_by: Literal["left", "right"]
    is_shortest: bool
    rejection: ParseError = field(repr=False, compare=False)


@dataclass(frozen=True)
class Equivalent(_NoTruth):
    """The languages are equal."""

    proof: str


@dataclass(frozen=True)
class Included(_NoTruth):
    """Every member of the left grammar is a member of the right."""

    proof: str


@dataclass(frozen=True)
class Undecided(_NoTruth):
    """No text up to `checked_length` is a witness, nor any of the samples, but there is no proof.

    `included` is the side that is proved to be within the other, if one is. `limit` is what ended
    the search, unless that was the time.
    """

    checked_length: int
    samples: int
    included: Literal["left", "right"] | None
    limit: LimitError | None = field(compare=False)


Verdict: TypeAlias = Different | Equivalent | Included | Undecided


class Fault(Enum):
    """How a function went wrong."""

    REJECTS_MEMBER = "rejects a member"
    ACCEPTS_NON_MEMBER = "accepts a non-member"
    CRASHES = "crashes"


@dataclass(frozen=True)
class Finding(Generic[AnyStr]):
    """An input on which a function goes wrong.

    `message` is the exception that it raised, if any, and `rejection` is where the grammar stops.
    """

    fault: Fault
    text: AnyStr
    message: str
    is_shrunk: bool
    rejection: ParseError | None = field(repr=False, compare=False)

    def __str__(self) -> str:
        return f"{self.fault.value}: {self.text!r}" + (f" ({self.message})" if self.message else "")


@dataclass(frozen=True)
class Report(Generic[AnyStr]):
    """One finding for each cause, and the numbers of inputs behind them.

    `unrepeatable` counts the failures that did not happen again, and `runs` includes shrinking.
    """

    findings: list[Finding[AnyStr]]
    members: int
    non_members: int
    failures: int
    unrepeatable: int
    runs: int
