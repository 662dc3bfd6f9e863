"""Trees and their leaves."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, overload

from . import _native


class Leaf(str):
    """A leaf: a string that also has its terminal and its position.

    `name` is that of its token, or a literal's text. `start` and `end` index the input's characters. `is_missing` says
    that a repair inserted it.
    """

    name: str
    start: int
    end: int
    is_missing: bool


class Outline:
    """A whole tree as a flat list of entries in preorder, so that neither walking nor freeing it recurses.

    Pickled trees refer to this class by its name.
    """

    def __init__(self, native: _native.Tree) -> None:
        self.native = native

    def __reduce__(self) -> tuple[Any, ...]:
        return Outline, (self.native,)

    @cached_property
    def entries(self) -> list[_native.Entry]:
        return self.native.entries()

    @cached_property
    def text(self) -> str:
        return self.native.text()

    @cached_property
    def children(self) -> list[list[int]]:
        """For each entry, the indexes of its children."""
        children: list[list[int]] = [[] for _ in self.entries]
        ancestors: list[int] = []
        for index, (*_, depth, _) in enumerate(self.entries):
            del ancestors[depth:]
            if ancestors:
                children[ancestors[-1]].append(index)
            ancestors.append(index)
        return children

    def subtree_indexes(self, index: int) -> range:
        """The indexes of an entry and of its descendants."""
        last = index
        while self.children[last]:
            last = self.children[last][-1]
        return range(index, last + 1)

    def child(self, index: int) -> Tree | Leaf:
        """Wraps the entry at `index` as a `Tree` or a `Leaf`."""
        name, _, _, start, end, _, leaf_fields = self.entries[index]
        if leaf_fields is None:
            return Tree(self, index)
        leaf = Leaf(leaf_fields[0])
        leaf.name, leaf.start, leaf.end, leaf.is_missing = name, start, end, leaf_fields[1]
        return leaf


class Tree(Sequence["Tree | Leaf"]):
    """A node and its descendants. It is a sequence of its children, which are trees and leaves.

    `tree[0]` is a child, `tree[0, 1]` a grandchild, and `tree["name"]` the child that `name:x` names in the grammar.
    `str(tree)` is one line of brackets, which `nltk.Tree.fromstring` reads. Trees are equal if they have the same
    shape, names, labels and leaves.
    """

    __slots__ = ("_index", "_outline")

    def __init__(self, outline: Outline, index: int = 0) -> None:
        """Trees come from a `Language` or a `Forest`."""
        self._outline = outline
        self._index = index

    def __reduce__(self) -> tuple[Any, ...]:
        return Tree, (self._outline, self._index)

    @property
    def name(self) -> str:
        """The name of its nonterminal."""
        return self._outline.entries[self._index][0]

    @property
    def label(self) -> str | None:
        """The label of its alternative, as `=> Label` gives it."""
        return self._outline.entries[self._index][1]

    @property
    def start(self) -> int:
        """The index of its first character in the input. A list of words counts as joined by spaces."""
        return self._outline.entries[self._index][3]

    @property
    def end(self) -> int:
        """The index after its last character."""
        return self._outline.entries[self._index][4]

    @property
    def text(self) -> str:
        """The part of the input that it covers."""
        return self._outline.text[self.start : self.end]

    @property
    def ln_weight(self) -> float:
        """The natural logarithm of the product of its rules' weights. Only a whole tree has it."""
        return self._require_root("ln_weight").ln_weight()

    def derivation(self) -> list[int]:
        """The numbers of the rules of its leftmost derivation, from 1. Only a whole tree has it."""
        return self._require_root("derivation").derivation()

    def to_json(self) -> str:
        """What `--output tree-json` prints, with spans in bytes. Only a whole tree has it."""
        return self._require_root("to_json").json()

    def to_svg(self) -> str:
        """A picture. Only a whole tree has it."""
        return self._require_root("to_svg").svg()

    def _repr_svg_(self) -> str | None:
        return self.to_svg() if self._index == 0 else None

    def _require_root(self, wanted: str) -> _native.Tree:
        """Returns the native tree, or raises if this is only a subtree. `wanted` names the attribute for the message."""
        if self._index != 0:
            raise ValueError(f"only the root of a tree has {wanted}")
        return self._outline.native

    def leaves(self) -> list[Leaf]:
        """All leaves below it, from left to right."""
        children = map(self._outline.child, self._outline.subtree_indexes(self._index))
        return [child for child in children if isinstance(child, Leaf)]

    def subtrees(self, name: str | None = None) -> Iterator[Tree]:
        """This node and its descendant nodes in preorder. If `name` is given, only the nodes with that name."""
        for child in map(self._outline.child, self._outline.subtree_indexes(self._index)):
            if isinstance(child, Tree) and name in (None, child.name):
                yield child

    def __len__(self) -> int:
        return len(self._outline.children[self._index])

    def __bool__(self) -> bool:
        return True

    def __iter__(self) -> Iterator[Tree | Leaf]:
        return map(self._outline.child, self._outline.children[self._index])

    @overload
    def __getitem__(self, key: int | str | tuple[int | str, ...]) -> Tree | Leaf: ...
    @overload
    def __getitem__(self, key: slice) -> list[Tree | Leaf]: ...
    def __getitem__(self, key: int | str | tuple[int | str, ...] | slice) -> Tree | Leaf | list[Tree | Leaf]:
        outline, children = self._outline, self._outline.children[self._index]
        if isinstance(key, slice):
            return [outline.child(index) for index in children[key]]
        if isinstance(key, str):
            for index in children:
                if outline.entries[index][2] == key:
                    return outline.child(index)
            raise KeyError(key)
        if not isinstance(key, tuple):
            return outline.child(children[key])
        found: Tree | Leaf = self
        for step in key:
            if isinstance(found, Leaf):
                raise IndexError("the path goes on below a leaf")
            found = found[step]
        return found

    def _comparison_key(self) -> tuple[object, ...]:
        entries = self._outline.entries
        top = entries[self._index][5]
        subtree = (entries[index] for index in self._outline.subtree_indexes(self._index))
        return tuple((name, label, depth - top, leaf) for name, label, _, _, _, depth, leaf in subtree)

    def __eq__(self, other: object) -> bool:
        return self._comparison_key() == other._comparison_key() if isinstance(other, Tree) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._comparison_key())

    def __str__(self) -> str:
        return self._outline.native.bracketed(self._index)

    def __repr__(self) -> str:
        return f"<Tree {self}>"


def wrap_tree(native: _native.Tree) -> Tree:
    return Tree(Outline(native))
