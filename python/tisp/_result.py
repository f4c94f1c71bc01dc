"""The result of a call."""

import html
import json
from typing import Any, NamedTuple

from . import _frames, _native, _tables
from ._frames import Library

MAIN_TABLES = {"run": "results", "plan": "plans", "bounds": "rows", "sweep": "points"}


class Doubt(NamedTuple):
    """A sign that a trace was misread, or cannot show the truth."""

    kind: str
    """A name by which a program can recognise it, such as `shared-address`."""
    message: str
    """What was seen, and the remedy. As in the JSON, a keyword is named by its flag."""


class Result:
    """All that the command prints or saves. It prints as text, and is a page in a notebook.

    `Result(text)` opens JSON that was saved. Data frames are of the `library` that is asked for,
    or else that of the trace, or else the first of pandas, polars and pyarrow that is installed.
    """

    __module__ = "tisp"
    # The text from the call itself, whose warnings name keywords where those in the JSON name flags.
    _text: str | None = None

    def __init__(
        self,
        saved: str,
        *,
        failure: str | None = None,
        decisions: bytes | None = None,
        library: Library | None = None,
    ) -> None:
        self._json = saved
        self._decisions = decisions
        self._library = library
        self.failure = failure
        """The check that the call failed, such as a target out of reach."""

    @property
    def doubts(self) -> list[Doubt]:
        """The signs that the trace was misread. The call gave a `TispWarning` for each."""
        return [Doubt(it["kind"], it["message"]) for it in self.to_dict().get("doubts", [])]

    def to_dict(self) -> dict[str, Any]:
        """What the command saves with `--json`."""
        saved: dict[str, Any] = json.loads(self._json)
        return saved

    def to_json(self) -> str:
        """The same, as text."""
        return self._json

    def to_html(self) -> str:
        """What the command saves with `--html`: one self-contained page."""
        return _native.page(self._json)

    def table_names(self) -> list[str]:
        """The names that `table` takes."""
        return list(_tables.tables(self.to_dict()))

    def table(self, name: str | None = None, *, library: Library | None = None) -> Any:
        """The main table as a data frame, or the one at a path in the JSON, such as `plans.curve`.

        A column is named by its path too, as in `accepted.mean`.
        """
        saved = self.to_dict()
        tables = _tables.tables(saved)
        name = name or MAIN_TABLES.get(saved["kind"], "summary")
        if name not in tables:
            raise KeyError(f"there is no table {name!r}; choose from {', '.join(tables)}")
        return _frames.frame(tables[name], library or self._library)

    def decisions(self, *, library: Library | None = None) -> Any:
        """Each request's fate as a data frame: in a run's first trial, or in the best schedule."""
        if self._decisions is None:
            raise ValueError(
                "pass decisions=True to run, or schedule=True to optimum, to keep them"
            )
        return _frames.frame(_tables.decisions(self._decisions), library or self._library)

    def __repr__(self) -> str:
        return (self._text or _native.text(self._json)).rstrip("\n")

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles and the notebook's apart.
        return (
            f'<iframe title="tisp" sandbox="allow-scripts" srcdoc="{html.escape(self.to_html())}" '
            'style="width: 100%; height: 640px; border: 0; resize: vertical"></iframe>'
        )
