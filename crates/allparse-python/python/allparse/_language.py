"""A grammar that is ready to parse."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from . import _native
from ._forest import Forest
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
from ._tree import Tree, wrap_tree

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Options(TypedDict, total=False):
    """The keyword arguments of a `Language`."""

    notation: str
    encoding: str
    start: str
    engine: str
    pick: Literal["first", "native"]
    leaves: Iterable[str]
    hide: Iterable[str]
    split: Literal["words", "chars"]
    no_precedence: bool
    true_predicates: bool
    no_imports: bool
    lark: Mapping[str, object]
    max_work: int
    max_memory: int
    max_input_length: int
    max_grammar_size: int
    max_nesting: int


# The options that a pickle must keep. All the others are already applied to the grammar that it stores.
PARSE_OPTIONS = ("engine", "pick", "max_work", "max_memory", "max_input_length", "max_grammar_size", "max_nesting")


def format_lark_value(value: object) -> str:
    """Formats the value of one of Lark's options in the syntax of `--lark`."""
    return "+".join(map(str, value)) if isinstance(value, list | tuple | set | frozenset) else str(value)


def native_settings(options: Mapping[str, Any]) -> dict[str, Any]:
    """Validates the keyword arguments, and converts them to the complete dictionary that `_native` expects."""
    settings: dict[str, Any] = dict.fromkeys(Options.__annotations__)
    for name in options.keys() - settings.keys():
        raise TypeError(f"a Language has no option '{name}': they are {', '.join(settings)}")
    settings.update(options)
    for name in ("leaves", "hide"):
        settings[name] = [settings[name]] if isinstance(settings[name], str) else list(settings[name] or ())
    for name in ("no_precedence", "true_predicates", "no_imports"):
        settings[name] = bool(settings[name])
    if settings["lark"] is not None:
        settings["lark"] = ",".join(f"{name}={format_lark_value(value)}" for name, value in settings["lark"].items())
        settings["notation"] = settings["notation"] or "lark"
    return settings


def check_input(sentence: str | Sequence[str]) -> str | Sequence[str]:
    """Returns `sentence`, or raises if it is neither valid text nor a sequence of words."""
    if isinstance(sentence, str):
        if not sentence.isascii():
            sentence.encode()  # Raises an error with the position if the text has a lone surrogate.
    elif isinstance(sentence, bytes) or not isinstance(sentence, Sequence):
        raise TypeError(f"an input is a str or a list of words, not {type(sentence).__name__}")
    return sentence


def check_batch(sentences: Iterable[str | Sequence[str]]) -> list[str | Sequence[str]]:
    if isinstance(sentences, str):
        raise TypeError("a batch is a list of inputs, not one str")
    return [check_input(sentence) for sentence in sentences]


class Language:
    """A grammar, its lexer and an engine, prepared once. Threads may share it, and it can be pickled.

    An input is a text, or a list of words if the grammar has no token patterns. Other threads run while one is parsed,
    and Ctrl-C stops it.
    """

    def __init__(self, grammar: str, **options: Unpack[Options]) -> None:
        """Reads the text of a grammar, and raises `GrammarError` if it is wrong.

        Each option does what the command's flag of that name does:

        - `notation`: cfg, abnf, ebnf, bnf, gbnf, yacc, antlr, lark, jff or json. By default it is detected.
        - `start`: the start symbol.
        - `leaves`, `hide`: nonterminals that show as one leaf, and symbols that trees leave out.
        - `pick`: which tree `tree` gives of an ambiguous input.
        - `split`: whether a token is a word or a character.
        - `no_precedence`, `true_predicates`: ignore precedence declarations, and take predicates as true.
        - `no_imports`: make an import an error, so that the grammar cannot open any file.
        - `lark`: the arguments that a Lark grammar was written for, such as `{"parser": "lalr"}`.
        - `engine`: by default it is `auto`.
        - `max_work`, `max_memory`: the limits on one input, in steps and in bytes.
        - `max_input_length`, `max_grammar_size`, `max_nesting`: the other limits.
        """
        self._initialize(_native.Language.read(grammar, native_settings(options)), options)

    @classmethod
    def open(cls, path: str | os.PathLike[str], **options: Unpack[Options]) -> Language:
        """Reads a grammar's file in any notation, with those that it imports. `encoding` names its code page."""
        language = cls.__new__(cls)
        language._initialize(_native.Language.open(path, native_settings(options)), options)
        return language

    def _initialize(self, native: _native.Language, options: Mapping[str, Any]) -> None:
        self._native = native
        self._options = {name: options[name] for name in PARSE_OPTIONS if name in options}

    def __getstate__(self) -> tuple[str, dict[str, Any]]:
        return self.convert("json"), self._options

    def __setstate__(self, state: tuple[str, dict[str, Any]]) -> None:
        stored, options = state
        self._initialize(_native.Language.read(stored, native_settings({**options, "notation": "json"})), options)

    def __repr__(self) -> str:
        return f"<Language of {self._native.rule_count()} rules, from {self.start}>"

    @property
    def start(self) -> str:
        """The name of the start symbol."""
        return self._native.start()

    @property
    def warnings(self) -> list[str]:
        """The warnings about the grammar and its file."""
        return self._native.warnings()

    def parse(self, sentence: str | Sequence[str]) -> Forest:
        """All derivations of an input. It raises `RejectedError` if there is none."""
        return Forest(self._native.parse(check_input(sentence)))

    def tree(self, sentence: str | Sequence[str]) -> Tree:
        """The tree of an input. An ambiguous input raises `AmbiguousError`, unless a `pick` applies."""
        return wrap_tree(self._native.tree(check_input(sentence)))

    def best(self, sentence: str | Sequence[str]) -> Tree:
        """The tree with the highest weight. It is faster than `parse(sentence).best()`."""
        return wrap_tree(self._native.best(check_input(sentence)))

    def recognize(self, sentence: str | Sequence[str]) -> bool:
        """Whether an input is in the language."""
        return self._native.recognize(check_input(sentence))

    def count(self, sentence: str | Sequence[str]) -> int | float:
        """The number of an input's trees: 0 if it is rejected, and perhaps `math.inf`."""
        return self._native.count(check_input(sentence))

    def parse_batch(self, sentences: Iterable[str | Sequence[str]]) -> list[Forest | None]:
        """The forest of each input, or None if it is rejected. It uses all cores."""
        forests = self._native.parse_batch(check_batch(sentences))
        return [None if forest is None else Forest(forest) for forest in forests]

    def count_batch(self, sentences: Iterable[str | Sequence[str]]) -> list[int | float]:
        """The count of each input. It uses all cores."""
        return self._native.count_batch(check_batch(sentences))

    def expected(self, start: str | Sequence[str]) -> Expected:
        """The terminals that can follow a prefix. It raises `RejectedError` if no sentence has that prefix."""
        return Expected(*self._native.expected(check_input(start)))

    def repair(self, sentence: str | Sequence[str], *, max_repairs: int = 10, max_edits: int | None = None) -> Repairs:
        """The repairs with the fewest edits. It raises `RejectedError` if more than `max_edits` are needed."""
        edits, is_minimal, found = self._native.repair(check_input(sentence), max_repairs, max_edits)
        repairs = [Repair(words, tokens, [Change(*change) for change in changes]) for words, tokens, changes in found]
        return Repairs(edits, is_minimal, repairs)

    def recover(self, text: str) -> Recovered:
        """Parses a text, and repairs it if it is rejected."""
        recovered = self._native.recover(text)
        findings = [Finding("error", message, None, *(position or ())) for message, position in recovered.errors()]
        return Recovered(findings, Forest(recovered.forest()), recovered)

    def check(self) -> Check:
        """The grammar's lint findings, and the classes that it is in."""
        lints, classes = _native.check(self._native)
        findings = [Finding(kind, message, advice, *(position or ())) for kind, message, advice, position in lints]
        return Check(findings, dict(classes))

    def ambiguity(self, *, max_length: int | None = None, seconds: float = 10) -> Ambiguity:
        """Searches for a sentence with two trees, of at most `max_length` tokens and for about `seconds`."""
        is_ambiguous, sentence, trees = _native.ambiguity(self._native, max_length, seconds)
        return Ambiguity(is_ambiguous, sentence, [wrap_tree(tree) for tree in trees])

    def compare(self, other: Language, *, max_length: int = 10) -> str | None:
        """A shortest sentence that only one of two languages has, or None if they agree up to `max_length` tokens."""
        return _native.compare(self._native, other._native, max_length)

    def generate(self, count: int = 100, *, max_length: int | None = None) -> list[str]:
        """Up to `count` sentences, the shortest first. A token pattern is shown by examples."""
        return _native.generate(self._native, count, max_length, None)

    def random_sentences(self, count: int, *, length: int, seed: int = 0) -> list[str]:
        """Random sentences of `length` tokens, drawn by weight if the grammar has weights."""
        return _native.generate(self._native, count, None, (length, seed))

    def transform(self, *steps: str) -> Language:
        """The same language under a rewritten grammar. The steps are those of `allparse transform --to`, such as `cnf`."""
        language = Language.__new__(Language)
        language.__setstate__((_native.transform(self._native, steps), self._options))
        return language

    def convert(self, notation: str = "cfg") -> str:
        """The grammar as text: cfg, abnf, ebnf, bnf, jff or json."""
        return self._native.write(notation)
