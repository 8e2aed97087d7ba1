"""Classes that call a method for each node, by the name of its label or its rule.

Invariant: nothing here recurses, so a tree may be of any depth.
"""

import keyword
import re
from collections.abc import Callable
from typing import Any

from ._native import Node

_Method = Callable[..., Any]


class _Methods(dict[tuple[str | None, str], _Method]):
    """The method of `owner` for each label and rule, looked up when it is first needed."""

    def __init__(self, owner: "Visitor | Transformer", base: type) -> None:
        self.owner = owner
        self.taken = {*keyword.kwlist, *dir(base)}

    def __missing__(self, names: tuple[str | None, str]) -> _Method:
        methods = (getattr(self.owner, self.spelled(name), None) for name in names if name)
        self[names] = method = next(filter(callable, methods), self.owner.default)
        return method

    def spelled(self, name: str) -> str:
        name = re.sub(r"\W", "_", name)
        return name + "_" if name in self.taken else name


class Visitor:
    """Calls `method(node)` for each node, from the root down and from left to right.

    The method is the one named for the node's label, or else for its rule, or else `default`. In
    its name `_` stands for `-` and other marks, and follows a keyword, `visit` or `default`.
    """

    def visit(self, root: Node[Any]) -> None:
        """Visits `root` and all within it."""
        methods = _Methods(self, Visitor)
        for node in root.nodes():
            methods[node.label, node.name](node)

    def default(self, node: Node[Any]) -> None:
        """Does nothing."""


class Transformer:
    """Makes a value for each node from the leaves up, by calling `method(node, values)`.

    `values` are those of the node's children. Methods are named as those of a `Visitor` are.
    """

    def transform(self, root: Node[Any]) -> Any:
        """The value of `root`."""
        methods = _Methods(self, Transformer)
        return root.fold(lambda node, values: methods[node.label, node.name](node, values))

    def default(self, node: Node[Any], values: list[Any]) -> Any:
        """The text of a leaf, the value of an only child, or else the list of values."""
        if not values:
            return node.text
        return values[0] if len(values) == 1 else values
