"""All derivations of one input."""

from __future__ import annotations

import decimal
import operator
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from . import _native
from ._tree import Tree, tree_of


@dataclass(frozen=True)
class AmbiguousPlace:
    """A nonterminal that derives the characters from `start` to `end` in several ways, by these rules."""

    name: str
    start: int
    end: int
    text: str
    rules: list[str]


class Forest:
    """All derivations of one input, shared and packed. It has at least one.

    Iterating gives the trees lazily, in a fixed order, and `forest[n]` gives one without those before it. It has no
    `len`, since that could not hold most counts.
    """

    def __init__(self, native: _native.Forest) -> None:
        """Forests come from `Language.parse`."""
        self._native = native

    def count(self) -> int | float:
        """The number of trees: an `int` of any size, or `math.inf`."""
        return self._native.count()

    @property
    def is_ambiguous(self) -> bool:
        """Whether it has more than one tree."""
        return self._native.is_ambiguous()

    def __iter__(self) -> Iterator[Tree]:
        return map(tree_of, self._native.trees())

    def __getitem__(self, index: int) -> Tree:
        index = operator.index(index)
        if index < 0 and isinstance(count := self.count(), int):
            index += count
        # `str` refuses an `int` of very many digits, and a `Decimal` does not.
        found = self._native.nth(str(decimal.Decimal(index))) if index >= 0 else None
        if found is None:
            raise IndexError("the forest has no tree with this index")
        return tree_of(found)

    def native_tree(self) -> Tree:
        """The tree that the grammar's own tool builds: Bison, ANTLR or Lark."""
        return tree_of(self._native.native())

    def best(self) -> Tree:
        """The heaviest tree."""
        return tree_of(self._native.best())

    def k_best(self, count: int) -> list[Tree]:
        """Up to `count` trees, the heaviest first."""
        return [tree_of(tree) for tree in islice(self._native.best_trees(), count)]

    def samples(self, count: int, *, seed: int = 0, uniform: bool = False) -> list[Tree]:
        """Random trees, drawn by weight; or all equally often, if `uniform` is set or there are no weights."""
        return [tree_of(tree) for tree in islice(self._native.samples(seed, uniform), count)]

    def inside(self) -> float:
        """The natural logarithm of the summed weight of all trees."""
        return self._native.inside()

    def ambiguities(self) -> list[AmbiguousPlace]:
        """Where its readings part."""
        return [AmbiguousPlace(*place) for place in self._native.ambiguities()]

    def to_svg(self) -> str:
        """A picture, with the ambiguous nodes marked."""
        return self._native.svg()

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def __repr__(self) -> str:
        return f"<Forest of {'several trees' if self.is_ambiguous else 'one tree'}>"
