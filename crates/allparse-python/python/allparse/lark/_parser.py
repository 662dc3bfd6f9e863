"""The class `Lark`."""

from __future__ import annotations

import os
import pickle
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import IO, Any

from lark import (
    Token,
    UnexpectedCharacters,
    UnexpectedEOF,
    UnexpectedInput,
    UnexpectedToken,
)
from lark.common import LexerConf
from lark.exceptions import ConfigurationError, GrammarError
from lark.lexer import TerminalDef
from lark.load_grammar import FromPackageLoader, load_grammar

from .. import _errors, _native
from . import _options
from ._callbacks import builder_for
from ._imports import Imports
from ._interactive import InteractiveParser
from ._tokens import UNKNOWN_KIND, Cursor, Front, Vocabulary


class Lark:
    """A parser for a Lark grammar, with the arguments of `lark.Lark`.

    An option that cannot be honoured raises `lark.exceptions.ConfigurationError`, which names it. `cache` is taken, and
    writes no file: reading the grammar is quicker than that.
    """

    def __init__(self, grammar: str | IO[str], **options: Any) -> None:
        source_path = options.get("source_path") or getattr(grammar, "name", "<string>")
        text = grammar.read() if hasattr(grammar, "read") else grammar
        if not isinstance(text, str):
            raise _options.unsupported(f"a {type(text).__name__} in place of a grammar's text")
        self.__setstate__((text, source_path, options, Imports(source_path, options.get("import_paths", ()))))

    def __getstate__(self) -> tuple[str, Any, dict[str, Any], Imports]:
        return self.source_grammar, self.source_path, self._arguments, self._imports

    def __setstate__(self, state: tuple[str, Any, dict[str, Any], Imports]) -> None:
        self.source_grammar, self.source_path, self._arguments, self._imports = state
        self.options = options = _options.settled(self._arguments)
        machine, has_indenter = self._read()
        if collisions := machine.collisions():
            lines = (f"Reduce/Reduce collision in {name} between:\n\t- {one}\n\t- {other}" for name, one, other in collisions)
            raise GrammarError("\n\n".join(lines))
        builder = builder_for(machine, options.transformer, options.tree_class, bool(options.propagate_positions))
        self._front = Front(options, Vocabulary(machine), builder)
        self._starts: dict[str | None, str] = {name: name for name in options.start}
        if len(options.start) == 1:
            self._starts[None] = options.start[0]
        self._is_lalr = options.parser == "lalr"
        self._is_dynamic = _options.is_dynamic(options)
        self._is_explicit = options.ambiguity == "explicit"
        # Whether none of the user's Python has to see the tokens before the parser does.
        self._is_direct = (
            isinstance(options.lexer, str) and not options.lexer_callbacks and (options.postlex is None or has_indenter)
        )

    def _read(self) -> tuple[_native.Machine, bool]:
        """The grammar, and whether the compiled module does the work of the post-lexer."""

        def read(with_indenter: bool) -> _native.Machine:
            settings = _options.for_reader(self.options, with_indenter=with_indenter)
            always_accepted = _options.always_accepted(self.options)
            try:
                name = str(self.source_path)
                return _native.Machine(name, self.source_grammar, settings, always_accepted, self._imports.load)
            except _errors.Error as error:
                raise GrammarError(str(error)) from None

        if _options.is_stock_indenter(self.options.postlex):
            try:
                return read(with_indenter=True), True
            except GrammarError:
                pass  # Lark's indenter also takes tokens that the grammar lacks, or that have patterns of their own.
        return read(with_indenter=False), False

    @classmethod
    def open(cls, grammar_filename: str, rel_to: str | None = None, **options: Any) -> Lark:
        """Reads a grammar's file, which lies beside the file `rel_to` if that is given."""
        folder = os.path.dirname(rel_to) if rel_to else ""
        with open(os.path.join(folder, grammar_filename), encoding="utf8") as file:
            return cls(file, **options)

    @classmethod
    def open_from_package(
        cls, package: str, grammar_path: str, search_paths: Sequence[str] = ("",), **options: Any
    ) -> Lark:
        """Reads a grammar that is installed with a package, where its imports are looked for too."""
        loader = FromPackageLoader(package, search_paths)
        path, text = loader(None, grammar_path)
        options = {"source_path": path, **options, "import_paths": [*options.get("import_paths", ()), loader]}
        return cls(text, **options)

    def save(self, f: IO[bytes]) -> None:
        """Pickles the parser, for this class's `load`."""
        pickle.dump(self, f)

    @classmethod
    def load(cls, f: IO[bytes]) -> Lark:
        """Reads what this class's `save` wrote. As with any pickle, the file must be trusted."""
        parser = pickle.load(f)
        if not isinstance(parser, cls):
            raise _options.unsupported("loading a parser that lark.Lark saved")
        return parser

    def __repr__(self) -> str:
        return f"Lark(open({self.source_path!r}), parser={self.options.parser!r}, lexer={self.options.lexer!r}, ...)"

    @property
    def terminals(self) -> list[TerminalDef]:
        """The terminals that have a pattern, in the order in which the lexer tries them."""
        return list(self._front.vocabulary.terminals.values())

    @property
    def ignore_tokens(self) -> list[str]:
        """The names of those that are ignored."""
        return self._front.vocabulary.ignored

    @property
    def lexer_conf(self) -> LexerConf:
        """The terminals, as Lark's tools and a lexer of your own take them."""
        return self._front.lexer_conf

    @cached_property
    def grammar(self) -> Any:
        """Lark's own reading of the grammar, for its tools such as `Reconstructor`. No text is parsed with it."""
        options = self.options
        return load_grammar(self.source_grammar, self.source_path, options.import_paths, options.keep_all_tokens)[0]

    @cached_property
    def rules(self) -> list[Any]:
        """The plain rules of `grammar`."""
        return list(self.grammar.compile(self.options.start, set())[1])

    def get_terminal(self, name: str) -> TerminalDef:
        """The terminal with a name."""
        return self._front.vocabulary.terminals[name]

    def lex(self, text: str, dont_ignore: bool = False) -> Iterator[Token]:
        """The tokens of a text, as the basic lexer and the post-lexer make them."""
        return self._cursor(text).lex(keeps_ignored=dont_ignore)

    def parse_interactive(self, text: str | None = None, start: str | None = None) -> InteractiveParser:
        """A parser that is fed token by token. It needs `parser="lalr"`."""
        if not self._is_lalr:
            raise ConfigurationError("parse_interactive() works only with parser='lalr'")
        cursor = self._cursor("" if text is None else text)
        return InteractiveParser(cursor, self._front.builder.run(cursor.text, self._start(start)))

    def parse(
        self, text: Any, start: str | None = None, on_error: Callable[[UnexpectedInput], bool] | None = None
    ) -> Any:
        """The tree of a text, or what the transformer makes of it. It raises Lark's `UnexpectedInput`."""
        if on_error is not None and not self._is_lalr:
            raise NotImplementedError("on_error works only with parser='lalr'")
        start = self._start(start)
        if self._is_direct and isinstance(text, str):
            native_text = _native.Text(text, self._is_dynamic)
            value, stop = self._front.builder.parse(native_text, start, self._is_explicit)
            if stop is None:
                return value
            if self._is_dynamic:
                raise self._earley_error(stop, text, native_text)
        # This way is also the one to an error with all that Lark tells of it.
        if self._is_lalr:
            return self.parse_interactive(text, start)._parse(on_error)
        return self._parse_tokens(self._cursor(text), start)

    def _start(self, start: str | None) -> str:
        if start not in self._starts:
            raise ConfigurationError(f"start must be one of {self.options.start}, not {start!r}")
        return self._starts[start]

    def _cursor(self, text: Any) -> Cursor:
        if not isinstance(text, str) and isinstance(self.options.lexer, str):
            raise TypeError(f"allparse.lark parses a str, not a {type(text).__name__}")
        return Cursor(self._front, text)

    def _parse_tokens(self, cursor: Cursor, start: str) -> Any:
        tokens: list[Token] = []
        of_lexer = None
        try:
            tokens.extend(cursor.lex())
        except Exception as error:  # noqa: BLE001 - a post-lexer may raise anything, and it is raised again below.
            of_lexer = error
        kinds = [self._front.vocabulary.kinds.get(token.type, UNKNOWN_KIND) for token in tokens]
        value, stop = self._front.builder.parse(cursor.text, start, self._is_explicit, (tokens, kinds))
        # Lark reads no further than it parses, so a token that it cannot take comes before the lexer's error.
        if of_lexer is not None and (stop is None or stop[0] == "end"):
            raise of_lexer
        if stop is not None:
            raise self._earley_error(stop, cursor.source, cursor.text)
        return value

    def _earley_error(self, stop: _native.Stop, text: str, native_text: _native.Text) -> UnexpectedInput:
        cause, place, kinds = stop
        expected = self._front.vocabulary.names(kinds)
        state = frozenset(expected)
        if cause == "characters":
            return UnexpectedCharacters(text, *native_text.place(place), set(expected), state=state)
        if cause == "token":
            return UnexpectedToken(place, set(expected), state=state)
        return UnexpectedEOF(expected, state=state)
