"""A table is read as the same trace in a file is."""

import random
import warnings
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import tisp

VIEWINGS = "datasets/viewings.csv"
DATES = ["started_at", "ended_at"]


def in_pandas() -> pd.DataFrame:
    return pd.read_csv(VIEWINGS, parse_dates=DATES)


def in_tokyo() -> pd.DataFrame:
    log = in_pandas()
    return log.assign(
        **{c: log[c].dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo") for c in DATES}
    )


def with_durations() -> pd.DataFrame:
    log = in_pandas()
    log["duration"] = log.pop("ended_at") - log["started_at"]
    return log


def in_chunks() -> Any:
    table = pa.table(in_pandas())
    return pa.concat_tables([table.slice(0, 1001), table.slice(5, 0), table.slice(1001)])


def in_parquet() -> str:
    pq.write_table(pa.table(in_tokyo()), "viewings.parquet")
    return "viewings.parquet"


FORMS: dict[str, Callable[[], Any]] = {
    "pandas text": lambda: pd.read_csv(VIEWINGS, dtype=str),
    "pandas dates": in_pandas,
    "pandas zone": in_tokyo,
    "pandas durations": with_durations,
    "pandas index": lambda: in_pandas().set_index(["session_id", "started_at"]),
    "pandas categories": lambda: pd.read_csv(VIEWINGS, dtype="category"),
    "pandas on Arrow": lambda: pd.read_csv(VIEWINGS, engine="pyarrow", dtype_backend="pyarrow"),
    "pandas odd columns": lambda: in_pandas().assign(
        note=pd.Series([1, "a", object()] * 1071), z=1j
    ),
    "polars text": lambda: pl.read_csv(VIEWINGS, infer_schema=False),
    "polars dates": lambda: pl.read_csv(VIEWINGS, try_parse_dates=True),
    "polars zone": lambda: pl.from_pandas(in_tokyo()),
    "polars durations": lambda: pl.from_pandas(with_durations()),
    "polars categories": lambda: pl.read_csv(VIEWINGS, infer_schema=False).cast(pl.Categorical),
    "polars odd columns": lambda: pl.read_csv(VIEWINGS).with_columns(
        a=None,
        b=pl.lit([]),
        e=pl.struct(x=None),
        c=pl.lit(1, pl.Int128),
        d=pl.Series([object()] * 3213),
    ),
    "Arrow chunks": in_chunks,
    "Arrow reader": lambda: in_chunks().to_reader(100),
    "Parquet": in_parquet,
}


def answers(trace: Any) -> object:
    saved = tisp.run(trace, selectors=["greedy"], capacity=9, demand="mbps", no_opt=True).to_dict()
    return saved["trace"] | {"name": ""}, saved["results"][0]["accepted"], saved["picture"]


@pytest.fixture(scope="module")
def from_the_file() -> object:
    return answers(Path(__file__).parents[2] / VIEWINGS)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_files_digest_and_answers(form: str, from_the_file: object) -> None:
    assert answers(FORMS[form]()) == from_the_file


def understood(trace: Any, **keywords: Any) -> object:
    saved = tisp.stats(trace, **keywords).to_dict()
    return saved["trace"]["digest"], saved["measures"]


INTEGERS = [getattr(pa, f"{sign}int{bits}")() for sign in ["", "u"] for bits in [8, 16, 32, 64]]
FRACTIONS = [pa.decimal32(5, 2), pa.decimal64(9, 3), pa.decimal128(30, 12)]
TEXTS = [pa.string(), pa.large_string(), pa.string_view(), pa.binary(), pa.binary_view()]
CLOCKS = [pa.time32("s"), pa.time32("ms"), pa.time64("us"), pa.time64("ns")]
UNITS = ["s", "ms", "us", "ns"]
MOMENTS = [datetime(1969, 12, 31, 23, 59, 58), datetime(2024, 2, 29, 1)]
LENGTHS = [timedelta(seconds=61), timedelta(days=2, seconds=1)]


@pytest.mark.parametrize(
    ("kind", "values", "text"),
    [
        *[(kind, [3, 120], "3,120") for kind in INTEGERS],
        *[(kind, [-0.1, 2.5], "-0.1,2.5") for kind in [pa.float32(), pa.float64()]],
        *[(kind, [Decimal("-0.25"), Decimal(7)], "-0.25,7") for kind in FRACTIONS],
        *[(kind, [" 3", "4 "], "3,4") for kind in TEXTS],
        *[(kind, [time(9, 30), time(23, 0, 5)], "9:30,23:00:05") for kind in CLOCKS],
        *[(pa.timestamp(u), MOMENTS, "1969-12-31 23:59:58,2024-02-29 01:00") for u in UNITS],
        *[(pa.duration(u), LENGTHS, "0:01:01,48:00:01") for u in UNITS],
        *[
            (kind, [date(2024, 2, 28), date(2024, 3, 1)], "2024-02-28,2024-03-01")
            for kind in [pa.date32(), pa.date64()]
        ],
        (pa.timestamp("ns"), [1, 10**9], "1970-01-01 00:00:00.000000001,1970-01-01 00:00:01"),
    ],
    ids=str,
)
def test_each_type_means_what_its_text_does(kind: Any, values: list[Any], text: str) -> None:
    Path("own.csv").write_text(f"start,end\n{text}\n")
    both = pa.array(values, kind)
    assert understood(pa.table({"start": both[:1], "end": both[1:]})) == understood("own.csv")


@pytest.mark.parametrize(("unit", "reach"), [("ms", 2**45), ("us", 2**55), ("ns", 2**60)])
def test_random_moments_are_read_as_from_parquet(unit: str, reach: int) -> None:
    starts = random.Random(1).sample(range(-reach, reach), 500)
    table = pa.table(
        {"start": pa.array(starts, pa.timestamp(unit, "UTC")), "duration_s": [1] * 500}
    )
    pq.write_table(table, "own.parquet")
    assert understood(table) == understood("own.parquet")


def test_a_zone_settles_the_hour_that_repeats_and_only_dates_without_one_take_timezone() -> None:
    instants = pd.to_datetime(["2024-10-27 00:30Z", "2024-10-27 01:30Z"]).tz_convert(
        "Europe/Lisbon"
    )
    log = pd.DataFrame({"start": instants[:1], "end": instants[1:]})
    measures = tisp.stats(log, timezone="Asia/Tokyo").to_dict()["measures"]
    assert (measures["first_start"], measures["span"]) == ("2024-10-27T00:30:00Z", 3600)
    local = pd.DataFrame({"start": [datetime(2024, 1, 1, 9)], "duration_ms": [timedelta(hours=1)]})
    measures = tisp.stats(local, timezone="Asia/Tokyo").to_dict()["measures"]
    assert (measures["first_start"], measures["span"]) == ("2024-01-01T00:00:00Z", 3600)


@pytest.mark.parametrize(
    "first", [date(2024, 1, 1), datetime.fromisoformat("2024-01-01T00:00+09:00")]
)
def test_dates_of_mixed_kinds_each_keep_their_meaning(first: date) -> None:
    log = pd.DataFrame({"start": [first, datetime(2024, 1, 1, 9, 30)], "duration_s": [60, 60]})
    assert tisp.stats(log, timezone="Asia/Tokyo").to_dict()["measures"]["span"] == 9.5 * 3600 + 60


def test_settings_and_event_logs_apply_to_a_table() -> None:
    keywords = {"gap": "10m", "fold": "1d", "grow": 2, "resource": "kind", "seed": 4}
    assert understood(in_pandas(), **keywords) == understood(VIEWINGS, **keywords)
    events = "datasets/player-events.csv"
    assert understood(pl.read_csv(events)) == understood(events)


def test_a_struct_is_its_fields_and_a_missing_one_is_missing_in_each() -> None:
    table = pa.table({"at": [{"from": 1, "to": 4}, None, {"from": 2, "to": 9}]})
    saved = tisp.stats(table, start="at.from", end="at.to", skip_invalid=True).to_dict()
    assert (saved["trace"]["skipped"], saved["measures"]["total_length"]) == (1, 10)
    assert saved["reading"]["format"] == "table"


def test_frames_come_back_in_the_library_of_the_trace() -> None:
    result = tisp.run(pl.read_csv(VIEWINGS), selectors="greedy", no_opt=True, decisions=True)
    assert isinstance(result.table(), pl.DataFrame)
    assert (
        result.decisions().join(pl.read_csv(VIEWINGS), left_on="id", right_on="session_id").height
        == 3213
    )


DAY = datetime(2024, 1, 1)


@pytest.mark.parametrize(
    ("columns", "keywords", "message"),
    [
        ({"start": [1, None], "end": [3, 4]}, {}, 'row 2, column "start": the value is missing'),
        ({"start": [1], "end": [float("inf")]}, {}, 'row 1, column "end"'),
        ({"start": [DAY], "duration": [timedelta(seconds=-5)]}, {}, "-0:00:05"),
        ({"start": [1], "duration": [timedelta(seconds=5)]}, {}, "time_unit="),
        ({"start": [[1]], "end": [[3]]}, {}, 'column "start" holds lists'),
        ({"start": pd.period_range(DAY, periods=1), "duration": [1]}, {}, "holds periods"),
        ({"a": [1], "b": [3]}, {}, 'The columns are "a", "b"'),
        ({}, {}, "start="),
        ({"start": [1], "end": [3]}, {"stream": True}, "stream=True needs a file"),
        ({"start": [1], "end": [3]}, {"workload": "vod"}, "not both"),
        ({"start": [1], "end": [3]}, {"format": "bed"}, "only to a file"),
    ],
)
def test_a_bad_table_is_refused(columns: Any, keywords: Any, message: str) -> None:
    with pytest.raises(tisp.Error, match=message):
        tisp.run(pd.DataFrame(columns), **keywords)


def test_what_is_no_table_is_refused_and_an_empty_one_is_warned_of() -> None:
    for thing in [{"start": [1]}, pl.LazyFrame(), pd.Series([1]), pl.Series([1])]:
        with pytest.raises(TypeError, match="a trace is a path"):
            understood(thing)
    with pytest.warns(tisp.TispWarning, match="no requests"):
        tisp.stats(in_pandas()[:0])


@pytest.mark.parametrize("odd_end", [None, 0, 500, 2**62])
def test_an_odd_row_among_whole_numbers_is_read_as_in_a_csv(odd_end: int | None) -> None:
    ends = [odd_end if start == 500 else start + 7 for start in range(1000)]
    table = pl.DataFrame({"id": [n // 2 for n in range(1000)], "start": range(1000), "end": ends})
    table.write_csv("odd.csv")
    table.write_parquet("odd.parquet")
    forms: list[Any] = ["odd.parquet", table]
    found = [tisp.stats(form, skip_invalid=True).to_dict()["trace"] for form in forms]
    expected = tisp.stats("odd.csv", skip_invalid=True).to_dict()["trace"]
    assert [trace["digest"] for trace in found] == [expected["digest"]] * 2


@pytest.mark.parametrize("setting", [{"sheet": "2"}, {"separator": ";"}, {"encoding": "utf-8"}])
def test_the_settings_of_a_file_are_refused(setting: dict[str, Any]) -> None:
    [keyword] = setting
    with pytest.raises(tisp.Error, match=f"^{keyword}= applies only to a file") as caught:
        tisp.stats(in_pandas(), **setting)
    assert caught.value.kind == "setting"


ODD_VALUES = [None, 0, -1, 1, 2**31, 2**62, -(2**63), 2**63 - 1]
COLUMN_TYPES = [
    pa.int64(),
    pa.timestamp("ms"),
    pa.timestamp("ns", "UTC"),
    pa.timestamp("s"),
    pa.duration("us"),
    pa.date64(),
    pa.time64("ns"),
    pa.float64(),
    pa.string(),
]


def test_a_table_with_odd_values_is_refused_or_has_each_row_counted() -> None:
    outcomes = set()
    for seed in range(300):
        chance = random.Random(seed)
        kind = chance.choice(COLUMN_TYPES)
        rows: list[list[int | None]] = [[row, 1000 * row, 1000 * row + 5000] for row in range(20)]
        for _ in range(chance.randrange(4)):
            chance.choice(rows)[chance.randrange(1, 3)] = chance.choice(ODD_VALUES)
        columns = [pa.array(column, pa.int64()) for column in zip(*rows, strict=True)]
        for place in (1, 2):
            odd_kind = chance.choice(COLUMN_TYPES) if chance.random() < 0.1 else kind
            columns[place] = columns[place].cast(odd_kind, safe=False)
        table = pa.table(columns, names=["id", "start", "end"]).slice(chance.randrange(3))
        try:
            with warnings.catch_warnings(action="ignore", category=tisp.TispWarning):
                trace = tisp.stats(table, skip_invalid=seed % 2 == 0).to_dict()["trace"]
        except tisp.Error:
            outcomes.add("refused")
        else:
            assert trace["requests"] + trace["skipped"] == len(table), seed
            outcomes.add("read")
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("timezone", [None, "Europe/Lisbon"])
@pytest.mark.parametrize("zone", [None, "UTC"])
@pytest.mark.parametrize("last", ["end", "duration", "minutes"])
def test_typed_rows_past_the_sample_are_read_as_their_text_is(
    timezone: str | None, zone: str | None, last: str
) -> None:
    chance = random.Random(1)
    count = 12_000
    seconds = pd.to_timedelta([chance.randrange(10**6) for _ in range(count)], unit="s")
    starts = pd.Series(pd.Timestamp("2024-06-01", tz=zone) + seconds)
    starts[11_000] += pd.Timedelta("1ms")
    minutes = pd.Series([chance.randrange(90) for _ in range(count)])
    lengths = pd.to_timedelta(minutes, unit="min")
    log = pd.DataFrame(
        {
            "id": [chance.choice(["v", " v", "", "0"]) + str(row // 2) for row in range(count)],
            "start": starts,
            last: {"end": starts + lengths, "duration": lengths, "minutes": minutes}[last],
            "resource": [["a", "é", "e\u0301"][row // 2 % 3] for row in range(count)],
        }
    )
    as_text = log.astype(str)
    if last == "duration":
        as_text[last] = minutes.astype(str) + "m"
    keywords = {"timezone": timezone, "id": "id", "order": "start"}
    assert understood(log, **keywords) == understood(as_text, **keywords)
