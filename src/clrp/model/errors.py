"""The failures that a user can cause or meet. Each message is one sentence that names the cause."""

import warnings
from collections.abc import Sequence

_MOST_LISTED = 5


class InputError(ValueError):
    """A file, an argument or an instance is malformed or plainly infeasible."""


class AnswerableError(InputError):
    """Further flags would answer it, once the words in capitals are filled in."""

    def __init__(self, message: str, flags: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.flags = flags


class InputWarning(UserWarning):
    """An input was usable, but perhaps not in the way that its author meant."""


class InvalidSolutionError(ValueError):
    """A solution breaks a constraint, or states a cost that its routes do not have."""


class NoSolutionError(RuntimeError):
    """The search found no feasible solution within its budget."""


def warn(text: str) -> None:
    """Every time: `warnings.warn` would keep quiet when a program reads a second such input."""
    warnings.warn_explicit(text, InputWarning, "clrp", 0)


def listed(names: Sequence[object], most: int = _MOST_LISTED) -> str:
    """The first few of a user's ids, headers or row numbers, for a message."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(repr(name)[:80] for name in names[:most]) + more


def printable(text: str) -> str:
    """Control characters in a user's text must not reach the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
