"""Parse with any context-free grammar, and get every derivation.

>>> import allparse
>>> language = allparse.Language("E -> E '+' E | 'a'")
>>> forest = language.parse("a + a + a")
>>> forest.count()
2
>>> print(next(iter(forest)))
(E (E (E a) + (E a)) + (E a))

`allparse.nltk` and `allparse.lark` are drop-in replacements for the parsers of NLTK and of Lark.
"""

import os

from . import _native
from ._errors import (
    AmbiguousError,
    Error,
    FileError,
    GrammarError,
    LimitError,
    RejectedError,
    UndecidedError,
)
from ._forest import AmbiguousPlace, Forest
from ._language import Language
from ._results import (
    Ambiguity,
    Change,
    Check,
    Expected,
    Finding,
    Recovered,
    Repair,
    Repairs,
)
from ._tree import Leaf, Tree

__all__ = [
    "Ambiguity",
    "AmbiguousError",
    "AmbiguousPlace",
    "Change",
    "Check",
    "Error",
    "Expected",
    "FileError",
    "Finding",
    "Forest",
    "GrammarError",
    "Language",
    "Leaf",
    "LimitError",
    "Recovered",
    "RejectedError",
    "Repair",
    "Repairs",
    "Tree",
    "UndecidedError",
]
__version__: str = _native.VERSION

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_native.note_fork)
