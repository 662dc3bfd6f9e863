"""All derivations of one input."""

from __future__ import annotations

import decimal
import operator
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from . import _native
from ._tree import Tree, wrap_tree


@dataclass(frozen=True)
class AmbiguousPlace:
    """A nonterminal with several derivations of the characters from `start` to `end`, and the rules that they use."""

    name: str
    start: int
    end: int
    text: str
    rules: list[str]


class Forest:
    """All derivations of one input, shared and packed. It has at least one.

    Iterating yields the trees lazily, in a fixed order, and `forest[n]` builds one without those before it. There is
    no `len`, because a count is often too large for it: use `count`.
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
        return map(wrap_tree, self._native.trees())

    def __getitem__(self, index: int) -> Tree:
        index = operator.index(index)
        if index < 0 and isinstance(count := self.count(), int):
            index += count
        # `str` rejects an `int` with very many digits, but accepts the equal `Decimal`.
        found = self._native.nth(str(decimal.Decimal(index))) if index >= 0 else None
        if found is None:
            raise IndexError("the forest has no tree with this index")
        return wrap_tree(found)

    def native_tree(self) -> Tree:
        """The tree that the grammar's own tool builds: Bison, ANTLR or Lark."""
        return wrap_tree(self._native.native())

    def best(self) -> Tree:
        """The tree with the highest weight."""
        return wrap_tree(self._native.best())

    def k_best(self, count: int) -> list[Tree]:
        """Up to `count` trees, in order of decreasing weight."""
        return [wrap_tree(tree) for tree in islice(self._native.best_trees(), count)]

    def samples(self, count: int, *, seed: int = 0, uniform: bool = False) -> list[Tree]:
        """Random trees, drawn by weight. They are drawn uniformly if `uniform` is set or there are no weights."""
        return [wrap_tree(tree) for tree in islice(self._native.samples(seed, uniform), count)]

    def inside(self) -> float:
        """The natural logarithm of the summed weight of all trees."""
        return self._native.inside()

    def ambiguities(self) -> list[AmbiguousPlace]:
        """The nodes that have more than one alternative."""
        return [AmbiguousPlace(*fields) for fields in self._native.ambiguities()]

    def to_svg(self) -> str:
        """A picture, with the ambiguous nodes marked."""
        return self._native.svg()

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def __repr__(self) -> str:
        return f"<Forest of {'several trees' if self.is_ambiguous else 'one tree'}>"
