"""The package's exceptions. The compiled module raises them by their names."""

from collections.abc import Sequence


class Error(Exception):
    """Any error of allparse. It prints as the command prints it: the cause, the line itself, and what to do.

    `line` and `column` count from 1, in characters. They are None if the error has no position.
    """

    line: int | None = None
    column: int | None = None


class GrammarError(Error):
    """The grammar is invalid, or an option does not apply to it."""


class FileError(Error, OSError):
    """A file cannot be read, or is not text."""


class RejectedError(Error):
    """The input is not in the language.

    `token` is the index of the first token that no sentence can have there, and `found` is its text, or None at the
    end of the input. `expected` names the terminals that are valid at that position.
    """

    token: int | None = None
    found: str | None = None
    expected: Sequence[str] = ()


class AmbiguousError(Error):
    """One tree was asked for, and the input has several. `Language.parse` gives them all."""


class LimitError(Error):
    """A limit was exceeded. The input may or may not be in the language."""


class UndecidedError(Error):
    """The result cannot be determined, for example because it depends on a prose value in the grammar."""
