"""Lark's LALR parser, token by token."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from lark import Token, UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from .. import _native
from ._tokens import UNKNOWN_KIND, Cursor


class ValueStack(Sequence[Any]):
    """A lazy view of the parser's values. Reading the top takes the same time however long the input is."""

    def __init__(self, run: _native.LalrState) -> None:
        self._run = run

    def __len__(self) -> int:
        return self._run.state()[1] - 1

    def __getitem__(self, key: int | slice) -> Any:
        indexes = range(len(self))[key]
        return self._run.value(indexes) if isinstance(indexes, int) else [self._run.value(index) for index in indexes]


class ParserState:
    """The parser's stack. As in Lark, two are equal if they have the same depth and the same state on top."""

    def __init__(self, run: _native.LalrState) -> None:
        self.run = run

    @property
    def position(self) -> int:
        """The number of the state on top."""
        return self.run.state()[0]

    @property
    def value_stack(self) -> Sequence[Any]:
        """A read-only view of the values on the stack."""
        return ValueStack(self.run)

    def __eq__(self, other: object) -> bool:
        return self.run.state() == other.run.state() if isinstance(other, ParserState) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.run.state())


class InteractiveParser:
    """What `Lark.parse_interactive` gives, and what an error has as its `interactive_parser`."""

    def __init__(self, cursor: Cursor, run: _native.LalrState) -> None:
        self._cursor = cursor
        self._vocabulary = cursor.parts.vocabulary
        self.parser_state = ParserState(run)
        self.result: Any = None

    def feed_token(self, token: Token) -> Any:
        """Gives the parser a token. After `$END` it returns the result."""
        run = self.parser_state.run
        if not run.feed(self._vocabulary.kinds.get(token.type, UNKNOWN_KIND), token):
            raise self._unexpected(token)
        return run.value(0) if token.type == "$END" else None

    def _unexpected(self, token: Token) -> UnexpectedToken:
        return UnexpectedToken(token, self._terminal_names(self.parser_state.run.expected()), state=self.parser_state)

    def _terminal_names(self, kinds: list[int]) -> set[str]:
        """The upper-case names of `kinds`. Lark identifies terminals by case here, so it omits imported, prefixed ones."""
        return {name for name in self._vocabulary.names(kinds) if name.isupper()}

    def feed_eof(self, last_token: Token | None = None) -> Any:
        """Ends the input, and returns the result."""
        end = Token("$END", "", 0, 1, 1) if last_token is None else Token.new_borrow_pos("$END", "", last_token)
        return self.feed_token(end)

    def iter_parse(self) -> Iterator[Token]:
        """Yields each further token of the text, and then feeds it."""
        for token in self._cursor.lex(self.parser_state):
            yield token
            self.result = self.feed_token(token)

    def exhaust_lexer(self) -> list[Token]:
        """Feeds the rest of the text but not its end, and returns the tokens."""
        return list(self.iter_parse())

    def accepts(self) -> set[str]:
        """The types of the tokens that the parser can take next."""
        return self._terminal_names(self.parser_state.run.accepted())

    def choices(self) -> dict[str, None]:
        """The terminals that the current state has an action for. Unlike Lark's, it has no actions and no rules."""
        return dict.fromkeys(self._vocabulary.names(self.parser_state.run.expected()))

    def copy(self) -> InteractiveParser:
        """An independent parser in the same state. It shares the trees that are already built."""
        return InteractiveParser(self._cursor.copy(), self.parser_state.run.copy())

    __copy__ = copy

    def resume_parse(self) -> Any:
        """Feeds the rest of the text and its end, and returns the result."""
        feed, kinds, token = self.parser_state.run.feed, self._vocabulary.kinds, self._cursor.last_token
        try:
            for token in self._cursor.lex(self.parser_state):
                if not feed(kinds.get(token.type, UNKNOWN_KIND), token):
                    raise self._unexpected(token)
            return self.feed_eof(token or None)
        except UnexpectedInput as error:
            error.interactive_parser = self  # type: ignore[assignment]
            raise

    def _parse(self, on_error: Callable[[UnexpectedInput], bool] | None) -> Any:
        """Parses to the end, and resumes after each error for which `on_error` returns true."""
        was_at_end = False
        while True:
            try:
                return self.resume_parse()
            except UnexpectedInput as error:
                is_at_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
                if on_error is None or (is_at_end and was_at_end):
                    raise
                was_at_end, byte = is_at_end, self._cursor.byte
                if not on_error(error):
                    raise
                if isinstance(error, UnexpectedCharacters) and byte == self._cursor.byte:
                    self._cursor.skip_character()
