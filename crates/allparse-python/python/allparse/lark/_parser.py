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
from ._tokens import UNKNOWN_KIND, Cursor, ParserParts, Vocabulary


class Lark:
    """A parser for a Lark grammar, with the arguments of `lark.Lark`.

    An unsupported option raises `lark.exceptions.ConfigurationError`, which names it. `cache` is accepted but writes
    no file, because reading the grammar is faster than reading a cache.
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
        self.options = options = _options.resolve_options(self._arguments)
        parser, has_indenter = self._read()
        if collisions := parser.collisions():
            lines = (f"Reduce/Reduce collision in {name} between:\n\t- {kept}\n\t- {lost}" for name, kept, lost in collisions)
            raise GrammarError("\n\n".join(lines))
        builder = builder_for(parser, options.transformer, options.tree_class, bool(options.propagate_positions))
        self._parts = ParserParts(options, Vocabulary(parser), builder)
        self._starts: dict[str | None, str] = {name: name for name in options.start}
        if len(options.start) == 1:
            self._starts[None] = options.start[0]
        self._is_lalr = options.parser == "lalr"
        self._is_dynamic = _options.is_dynamic(options)
        self._is_explicit = options.ambiguity == "explicit"
        # Whether the compiled module can lex and parse in one call, because no Python code has to see the tokens first.
        self._is_direct = (
            isinstance(options.lexer, str) and not options.lexer_callbacks and (options.postlex is None or has_indenter)
        )

    def _read(self) -> tuple[_native.LarkParser, bool]:
        """Compiles the grammar. Also returns whether the compiled module does the work of the post-lexer."""

        def read(with_indenter: bool) -> _native.LarkParser:
            settings = _options.for_reader(self.options, with_indenter=with_indenter)
            always_accepted = _options.always_accepted(self.options)
            try:
                name = str(self.source_path)
                return _native.LarkParser(name, self.source_grammar, settings, always_accepted, self._imports.load)
            except _errors.Error as error:
                raise GrammarError(str(error)) from None

        if _options.is_stock_indenter(self.options.postlex):
            try:
                return read(with_indenter=True), True
            except GrammarError:
                pass  # Lark's indenter also accepts token types that the grammar lacks, or that have their own patterns.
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
        return list(self._parts.vocabulary.terminals.values())

    @property
    def ignore_tokens(self) -> list[str]:
        """The names of the ignored terminals."""
        return self._parts.vocabulary.ignored

    @property
    def lexer_conf(self) -> LexerConf:
        """The terminals, as Lark's tools and a lexer of your own take them."""
        return self._parts.lexer_conf

    @cached_property
    def grammar(self) -> Any:
        """The grammar as Lark loads it, for its tools such as `Reconstructor`. No text is parsed with it."""
        options = self.options
        return load_grammar(self.source_grammar, self.source_path, options.import_paths, options.keep_all_tokens)[0]

    @cached_property
    def rules(self) -> list[Any]:
        """The plain rules of `grammar`."""
        return list(self.grammar.compile(self.options.start, set())[1])

    def get_terminal(self, name: str) -> TerminalDef:
        """The terminal with a name."""
        return self._parts.vocabulary.terminals[name]

    def lex(self, text: str, dont_ignore: bool = False) -> Iterator[Token]:
        """The tokens of a text, as the basic lexer and the post-lexer make them."""
        return self._cursor(text).lex(keeps_ignored=dont_ignore)

    def parse_interactive(self, text: str | None = None, start: str | None = None) -> InteractiveParser:
        """A parser that is fed token by token. It needs `parser="lalr"`."""
        if not self._is_lalr:
            raise ConfigurationError("parse_interactive() works only with parser='lalr'")
        cursor = self._cursor("" if text is None else text)
        return InteractiveParser(cursor, self._parts.builder.start_lalr(cursor.text, self._start(start)))

    def parse(
        self, text: Any, start: str | None = None, on_error: Callable[[UnexpectedInput], bool] | None = None
    ) -> Any:
        """The tree of a text, or what the transformer makes of it. It raises Lark's `UnexpectedInput`."""
        if on_error is not None and not self._is_lalr:
            raise NotImplementedError("on_error works only with parser='lalr'")
        start = self._start(start)
        if self._is_direct and isinstance(text, str):
            native_text = _native.Text(text, self._is_dynamic)
            value, failure = self._parts.builder.parse(native_text, start, self._is_explicit)
            if failure is None:
                return value
            if self._is_dynamic:
                raise self._earley_error(failure, text, native_text)
        # A text that the direct call rejected is parsed again here, to raise an error with all of Lark's details.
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
        return Cursor(self._parts, text)

    def _parse_tokens(self, cursor: Cursor, start: str) -> Any:
        """Collects all the tokens in Python, and gives them to the Earley parser."""
        tokens: list[Token] = []
        lexer_error = None
        try:
            tokens.extend(cursor.lex())
        except Exception as error:  # noqa: BLE001 - a post-lexer may raise anything, and it is raised again below.
            lexer_error = error
        kinds = [self._parts.vocabulary.kinds.get(token.type, UNKNOWN_KIND) for token in tokens]
        value, failure = self._parts.builder.parse(cursor.text, start, self._is_explicit, (tokens, kinds))
        # Lark lexes lazily, so a syntax error at an earlier token takes priority over the lexer's error.
        if lexer_error is not None and (failure is None or failure[0] == "end"):
            raise lexer_error
        if failure is not None:
            raise self._earley_error(failure, cursor.source, cursor.text)
        return value

    def _earley_error(self, failure: _native.ParseFailure, text: str, native_text: _native.Text) -> UnexpectedInput:
        """Converts a failure of the Earley parser to the exception that Lark raises."""
        cause, location, kinds = failure
        expected = self._parts.vocabulary.names(kinds)
        state = frozenset(expected)
        if cause == "characters":
            return UnexpectedCharacters(text, *native_text.position(location), set(expected), state=state)
        if cause == "token":
            return UnexpectedToken(location, set(expected), state=state)
        return UnexpectedEOF(expected, state=state)
