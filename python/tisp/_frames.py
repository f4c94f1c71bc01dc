"""Data frames, in and out. No library is imported until it is needed."""

from contextlib import suppress
from importlib.util import find_spec
from typing import Any, Literal, get_args

Library = Literal["pandas", "polars", "pyarrow"]
LIBRARIES: tuple[Library, ...] = get_args(Library)
Columns = dict[str, list[Any]]


def library_of(table: object) -> Library | None:
    packages = {base.__module__.partition(".")[0] for base in type(table).__mro__}
    return next((library for library in LIBRARIES if library in packages), None)


def exportable(table: Any) -> object:
    """`table`, ready to give its columns as an Arrow stream."""
    kind = type(table).__name__
    if not hasattr(table, "__arrow_c_stream__") or kind in {"Series", "ChunkedArray"}:
        hint = "; call its collect()" if hasattr(table, "collect") else ""
        raise TypeError(f"a trace is a path, or a pandas, polars or Arrow table, not {kind}{hint}")
    match library_of(table):
        case "pandas":
            return _from_pandas(table)
        case "polars":
            return _from_polars(table)
        case _:
            return table


def _from_polars(frame: Any) -> object:
    """Makes text of the types that polars exports in a way of its own, which Arrow refuses."""
    import polars

    def standard(kind: Any) -> Any:
        if isinstance(kind, polars.Struct):
            return polars.Struct({field.name: standard(field.dtype) for field in kind.fields})
        if isinstance(kind, polars.List | polars.Array):
            return polars.List(standard(kind.inner))
        return polars.String if str(kind) in {"Null", "Int128", "UInt128"} else kind

    def convert(column: Any) -> object:
        if column.dtype != polars.Object:
            return column.cast(standard(column.dtype))
        # These would be exported as their addresses.
        texts = [None if value is None else str(value) for value in column]
        return polars.Series(column.name, texts, polars.String)

    return polars.DataFrame([convert(column) for column in frame.get_columns()])


def _from_pandas(frame: Any) -> object:
    """Converts column by column. pandas would refuse the whole frame for one odd, unused column."""
    try:
        import pyarrow
    except ImportError as error:
        raise ImportError("tisp reads pandas through pyarrow: pip install pyarrow") from error

    def is_guessed(values: Any, kind: Any) -> bool:
        """Whether pyarrow may have forced the first date's zone, unit or kind on the others."""
        if values.dtype != object or not pyarrow.types.is_temporal(kind):
            return False
        return pyarrow.types.is_timestamp(kind) or len(set(map(type, values.dropna()))) > 1

    def convert(values: Any) -> object:
        with suppress(pyarrow.ArrowException, TypeError, OverflowError):
            array = pyarrow.array(values, from_pandas=True)
            if not is_guessed(values, array.type):
                return array
        # Values of mixed types, as from a spreadsheet, are read as a CSV would have them.
        return pyarrow.array(values.astype(object).astype("string"), from_pandas=True)

    columns = list(frame.items())
    for level, name in enumerate(frame.index.names):
        if name is not None and name not in frame.columns:
            columns.append((name, frame.index.get_level_values(level)))
    names = [str(name) for name, _ in columns]
    return pyarrow.table([convert(values) for _, values in columns], names=names)


def frame(columns: Columns, library: Library | None) -> Any:
    """A data frame of `library`, or of the first that is installed."""
    match library or next((name for name in LIBRARIES if find_spec(name)), None):
        case "pandas":
            import pandas

            def keeping_integers(values: list[Any]) -> Any:
                has_gaps = set(map(type, values)) == {int, type(None)}
                return pandas.array(values) if has_gaps else values

            return pandas.DataFrame({name: keeping_integers(v) for name, v in columns.items()})
        case "polars":
            import polars

            return polars.DataFrame(columns, strict=False)
        case "pyarrow":
            import pyarrow

            return pyarrow.table(columns)
        case None:
            raise ImportError("a data frame needs pandas, polars or pyarrow; install one")
        case other:
            raise ValueError(f"library is one of {', '.join(LIBRARIES)}, not {other!r}")
