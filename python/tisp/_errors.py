"""What a call raises, and what it warns of."""

from typing import Literal

Kind = Literal["setting", "input", "io"]


class Error(ValueError):
    """A call failed. The message says why, and which keywords to change.

    `kind` says what is at fault, and `line` is the line or row of a trace, from 1.
    """

    __module__ = "tisp"

    def __init__(self, message: str, kind: Kind = "input", line: int | None = None) -> None:
        super().__init__(message)
        self.kind = kind
        self.line = line


class TispWarning(UserWarning):
    """Something to check, which the command would put on standard error."""

    __module__ = "tisp"
