"""What a `Language` answers, beside forests and trees."""

from __future__ import annotations

from dataclasses import dataclass, field

from . import _native
from ._forest import Forest
from ._tree import Tree, tree_of


@dataclass(frozen=True)
class Expected:
    """The terminals that can follow the start of a sentence, and whether it is a sentence as it stands."""

    terminals: list[str]
    can_end: bool


@dataclass(frozen=True)
class Finding:
    """Something about a place in a grammar or a text. `kind` is a name such as `unreachable`, or `error` in a text."""

    kind: str
    message: str
    help: str | None = None
    line: int | None = None
    column: int | None = None


@dataclass(frozen=True)
class Check:
    """What is doubtful in a grammar, and whether it is in each class, such as `lalr1`: None if a limit kept that open."""

    findings: list[Finding]
    classes: dict[str, bool | None]


@dataclass(frozen=True)
class Ambiguity:
    """Whether a grammar is ambiguous: None if neither was shown. If it is, here is a sentence with two of its trees."""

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
    """One way to make an input a sentence. `tokens` names the terminals of the result."""

    description: str
    tokens: list[str]
    changes: list[Change]


@dataclass(frozen=True)
class Repairs:
    """The repairs with the fewest edits, the best first. `is_minimal` says whether it is proven that no fewer will do."""

    edits: int
    is_minimal: bool
    repairs: list[Repair]


@dataclass(frozen=True)
class Recovered:
    """Every error of a text, and the forest of the text with those mended."""

    errors: list[Finding]
    forest: Forest
    _recovered: _native.Recovered = field(repr=False, compare=False)

    def tree(self) -> Tree:
        """The tree of the mended text, as `Language.tree` would give it. Inserted leaves are marked as missing."""
        return tree_of(self._recovered.tree())
