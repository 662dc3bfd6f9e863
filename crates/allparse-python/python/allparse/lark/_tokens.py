"""Lexes one token at a time, for callbacks, post-lexers and other Python code that sees tokens before the parser."""

from __future__ import annotations

import copy
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from lark import Token, UnexpectedCharacters, UnexpectedToken
from lark.common import LexerConf
from lark.exceptions import LexError
from lark.lark import LarkOptions
from lark.lexer import LexerState, LexerThread, PatternRE, PatternStr, TerminalDef

from .. import _native

# A token kind that no rule accepts.
UNKNOWN_KIND = 2**32 - 1


class Vocabulary:
    """The terminals of one grammar, by Lark's names and by the kinds of the compiled module."""

    def __init__(self, parser: _native.LarkParser) -> None:
        self._parser = parser
        self._names = parser.names()
        # If two kinds have the same name, the first wins: a terminal comes before its pattern.
        self.kinds = {name: kind for kind, name in reversed(list(enumerate(self._names)))}

    def names(self, kinds: Iterable[int]) -> list[str]:
        return [self._names[kind] for kind in kinds]

    @cached_property
    def terminals(self) -> dict[str, TerminalDef]:
        terminals = {}
        for name, priority, is_string, value, flags, _ in self._parser.terminals():
            kind, mark = (PatternStr, '"') if is_string else (PatternRE, "/")
            terminals[name] = TerminalDef(name, kind(value, flags, raw=f"{mark}{value}{mark}{flags}"), priority)
        return terminals

    @cached_property
    def ignored(self) -> list[str]:
        return [name for name, *_, is_ignored in self._parser.terminals() if is_ignored]


@dataclass
class ParserParts:
    """The parts that one `Lark` shares with its cursors and interactive parsers."""

    options: LarkOptions
    vocabulary: Vocabulary
    builder: _native.Builder

    @cached_property
    def custom_lexer(self) -> Any:
        """The instance of the user's own class of lexer, if there is one."""
        lexer: Any = self.options.lexer
        return lexer(self.lexer_conf) if isinstance(lexer, type) else None

    @cached_property
    def lexer_conf(self) -> LexerConf:
        terminals = list(self.vocabulary.terminals.values())
        return LexerConf(terminals, re, self.vocabulary.ignored, callbacks=self.options.lexer_callbacks)


class Cursor:
    """A position in one input, from which tokens are read."""

    def __init__(self, parts: ParserParts, source: Any) -> None:
        self.parts = parts
        self.source = source
        self.text = _native.Text(source if isinstance(source, str) else "", False)
        self.byte = 0
        self.last_token: Token | None = None

    def lex(self, state: Any = None, *, keeps_ignored: bool = False) -> Iterator[Token]:
        """The tokens from here on, after the post-lexer. `state` is that of the parser which takes them."""
        parts = self.parts
        tokens = self._builtin_tokens(state, keeps_ignored) if parts.custom_lexer is None else self._custom_tokens(state)
        if parts.options.postlex is not None:
            tokens = parts.options.postlex.process(tokens)
        return tokens

    def _custom_tokens(self, state: Any) -> Iterator[Token]:
        """Yields the tokens of the user's lexer, through either of Lark's two lexer interfaces."""
        lexer, source = self.parts.custom_lexer, self.source
        if not getattr(lexer, "__future_interface__", 0):
            yield from lexer.lex(source)
            return
        lexer_state = LexerThread.from_text(lexer, source).state if isinstance(source, str) else LexerState(source)
        yield from lexer.lex(lexer_state, state)

    def _builtin_tokens(self, state: Any, keeps_ignored: bool) -> Iterator[Token]:
        """Yields the tokens of the built-in lexer, after `lexer_callbacks`."""
        next_token, text, callbacks = self.parts.builder.next_token, self.text, self.parts.options.lexer_callbacks
        run = None if state is None else state.run
        wants_ignored = keeps_ignored or any(name in callbacks for name in self.parts.vocabulary.ignored)
        while True:
            token, is_ignored, self.byte, allowed = next_token(text, self.byte, run, wants_ignored)
            if token is None:
                if allowed is None:
                    return
                raise self._failure(allowed, state)
            if callbacks and token.type in callbacks:
                token = callbacks[token.type](token)
                if not is_ignored and not isinstance(token, Token):
                    raise LexError(f"Callbacks must return a token (returned {token!r})")
            if keeps_ignored or not is_ignored:
                self.last_token = token
                yield token

    def _failure(self, kinds: list[int], state: Any) -> Exception:
        """Builds a lexing error. As in Lark, it is `UnexpectedToken` if the basic lexer can match a token here."""
        vocabulary, last_token = self.parts.vocabulary, self.last_token
        allowed = set(vocabulary.names(kinds)) or {"<END-OF-FILE>"}
        token, _, after, _ = self.parts.builder.next_token(self.text, self.byte, None, False)
        if token is not None:
            callback = self.parts.options.lexer_callbacks.get(token.type)
            token = token if callback is None else callback(token)
            self.byte, self.last_token = after, token
            return UnexpectedToken(
                token, allowed, state=state, token_history=[last_token], terminals_by_name=vocabulary.terminals
            )
        return UnexpectedCharacters(
            self.source,
            *self.text.position(self.byte),
            allowed=allowed,
            state=state,
            token_history=last_token and [last_token],
            terminals_by_name=vocabulary.terminals,
        )

    def skip_character(self) -> None:
        index, _, _ = self.text.position(self.byte)
        self.byte += len(self.source[index : index + 1].encode())

    def copy(self) -> Cursor:
        return copy.copy(self)
