"""The result types of `Language`, other than forests and trees."""

from __future__ import annotations

from dataclasses import dataclass, field

from . import _native
from ._forest import Forest
from ._tree import Tree, wrap_tree


@dataclass(frozen=True)
class Expected:
    """The terminals that can follow a prefix, and whether the prefix is itself a sentence."""

    terminals: list[str]
    can_end: bool


@dataclass(frozen=True)
class Finding:
    """A diagnostic about a grammar or a text. `kind` is a lint's name such as `unreachable`, or `error` in a text."""

    kind: str
    message: str
    help: str | None = None
    line: int | None = None
    column: int | None = None


@dataclass(frozen=True)
class Check:
    """A grammar's lint findings, and whether it is in each class, such as `lalr1`: None if a limit was reached first."""

    findings: list[Finding]
    classes: dict[str, bool | None]


@dataclass(frozen=True)
class Ambiguity:
    """Whether a grammar is ambiguous, or None if that is unknown. If it is, this has a sentence and two of its trees."""

    is_ambiguous: bool | None
    sentence: str | None
    trees: list[Tree]


@dataclass(frozen=True)
class Change:
    """One edit at the token with the index `at`: that token is deleted, a terminal is inserted before it, or both."""

    at: int
    deletes: bool
    inserts: str | None


@dataclass(frozen=True)
class Repair:
    """A list of edits that makes an input a sentence. `tokens` names the terminals of the result."""

    description: str
    tokens: list[str]
    changes: list[Change]


@dataclass(frozen=True)
class Repairs:
    """The repairs with the fewest edits, the best first. `is_minimal` says whether that number is proven minimal."""

    edits: int
    is_minimal: bool
    repairs: list[Repair]


@dataclass(frozen=True)
class Recovered:
    """Every error of a text, and the forest of the repaired text."""

    errors: list[Finding]
    forest: Forest
    _recovered: _native.Recovered = field(repr=False, compare=False)

    def tree(self) -> Tree:
        """The tree of the repaired text, as `Language.tree` would give it. Inserted leaves are marked as missing."""
        return wrap_tree(self._recovered.tree())
