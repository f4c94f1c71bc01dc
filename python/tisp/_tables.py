"""The tables in a result's JSON and in its CSV of decisions, as columns."""

import csv
import io
import re
from collections.abc import Mapping
from typing import Any

from ._frames import Columns
from ._native import unguarded

# These hold drawings and encoded counts, which only a page has a use for.
NOT_TABULAR = {"picture", "histogram"}
# Text such as 007 is a name, and must come back as it went in.
INTEGER = re.compile("0|-?[1-9][0-9]{0,18}")
ID_COLUMNS = {"id", "blocked_by"}

Row = dict[str, Any]


def tables(saved: Mapping[str, Any]) -> dict[str, Columns]:
    """Each list of objects or lists by its path, and everything else as the one row of `summary`."""
    found: dict[str, list[Row]] = {}

    def add_row(table: str, record: Mapping[str, Any], inherited: Row) -> None:
        row = dict(inherited)
        found.setdefault(table, []).append(row)
        owner = inherited | {key: record[key] for key in ["selector"] if key in record}
        path = "" if record is saved else f"{table}."

        def add_fields(prefix: str, fields: Mapping[str, Any]) -> None:
            for key, value in fields.items():
                if key in NOT_TABULAR:
                    continue
                if isinstance(value, dict):
                    add_fields(f"{prefix}{key}.", value)
                elif not isinstance(value, list):
                    row[prefix + key] = value
                elif value and isinstance(value[0], dict):
                    for item in value:
                        add_row(path + prefix + key, item, owner)
                elif value and isinstance(value[0], list):
                    # These may mix text with numbers, which no one column can hold.
                    for item in value:
                        add_row(path + prefix + key, {str(n): v for n, v in enumerate(item)}, owner)
                elif value:
                    row[prefix + key] = value

        add_fields("", record)

    add_row("summary", saved, {})
    return {name: _by_column(rows) for name, rows in found.items()}


def _by_column(rows: list[Row]) -> Columns:
    names = dict.fromkeys(name for row in rows for name in row)
    # An object that is null in one row has its columns from the others.
    plain = [name for name in names if not any(other.startswith(f"{name}.") for other in names)]
    return {name: [row.get(name) for row in rows] for name in plain}


def decisions(data: bytes) -> Columns:
    """Columns of whole numbers become integers, so that ids join with those of the trace."""
    header, *rows = csv.reader(io.StringIO(data.decode(), newline=""))
    texts = {name: [row[index] for row in rows] for index, name in enumerate(header)}

    def are_integers(cells: list[str]) -> bool:
        distinct = set(cells) - {""}
        fits = (INTEGER.fullmatch(cell) and abs(int(cell)) < 2**63 for cell in distinct)
        return bool(distinct) and all(fits)

    ids_are_integers = are_integers(texts["id"])
    columns: Columns = {}
    for name, cells in texts.items():
        read = (
            int if (ids_are_integers if name in ID_COLUMNS else are_integers(cells)) else unguarded
        )
        columns[name] = [read(cell) if cell else None for cell in cells]
    return columns
