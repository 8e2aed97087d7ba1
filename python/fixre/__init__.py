"""Parsing with derivatives: any grammar, loaded at run time.

>>> parser = Parser(Grammar('s = "" | "a" s "b"'))
>>> parser.is_match("aabb")
True
"""

from ._errors import (
    Error,
    GrammarError,
    GrammarWarning,
    InternalError,
    LimitError,
    NoMemberError,
    NotAllowedError,
    ParseError,
)
from ._native import (
    CharSet,
    Checkpoint,
    Constraint,
    Generator,
    Grammar,
    Limits,
    Matcher,
    Node,
    Parser,
    Vocabulary,
    diff,
    fuzz,
)
from ._native import __version__ as __version__
from ._results import (
    Cover,
    Different,
    Equivalent,
    Fault,
    Finding,
    Included,
    Report,
    Status,
    Undecided,
    Verdict,
)
from ._visitor import Transformer, Visitor

__all__ = [
    "CharSet",
    "Checkpoint",
    "Constraint",
    "Cover",
    "Different",
    "Equivalent",
    "Error",
    "Fault",
    "Finding",
    "Generator",
    "Grammar",
    "GrammarError",
    "GrammarWarning",
    "Included",
    "InternalError",
    "LimitError",
    "Limits",
    "Matcher",
    "NoMemberError",
    "Node",
    "NotAllowedError",
    "ParseError",
    "Parser",
    "Report",
    "Status",
    "Transformer",
    "Undecided",
    "Verdict",
    "Visitor",
    "Vocabulary",
    "diff",
    "fuzz",
]

# Tracebacks and pickles name a class by the module that users import.
for _name in __all__:
    if isinstance(_class := globals()[_name], type) and _class.__module__ != __name__:
        _class.__module__ = __name__
