"""The types of the arguments. Only type checkers use them: a call asks the command for its flags.

A new flag works without a line here, and `test_keywords.py` says which line to add.
"""

from collections.abc import Callable, Sequence
from datetime import timedelta, tzinfo
from decimal import Decimal
from os import PathLike
from typing import Any, Literal, Protocol, TypedDict

from ._native import Coins, Offer


class ArrowStream(Protocol):
    def __arrow_c_stream__(self) -> object: ...


class Client(Protocol):
    """A Dask `distributed.Client`."""

    def submit(self, function: Any, /, *arguments: Any, **options: Any) -> Any: ...


class Selector(Protocol):
    """An online rule. It may also have `name`, `setup`, `proven_ratio` and `flips_are_local`."""

    def decide(self, offer: Offer, coins: Coins, /) -> bool:
        """Whether to accept the request. One that does not fit is declined all the same."""


Path = str | PathLike[str]
Trace = Path | Sequence[Path] | ArrowStream
Column = str | int | Sequence[str | int] | None
Names = str | Sequence[str] | None
Number = float | Decimal | str | None
Length = float | timedelta | str | None
OneSelector = str | Selector | type[Selector]
Selectors = OneSelector | Sequence[OneSelector] | None
OnProgress = Callable[[str, int, int | None], object]


class General(TypedDict, total=False):
    seed: int | None
    threads: int | None
    json: Path | None
    html: Path | None
    progress: bool | OnProgress | None


class Reading(General, total=False):
    workload: str | None
    id: Column
    start: Column
    end: Column
    duration: Column
    arrival: Column
    weight: Column
    demand: Column
    resource: Column
    predicted: Column
    bytes: Column
    time: Column
    event: Column
    play: Names
    pause: Names
    stop: Names
    where: Names
    hits: bool
    tail: Length
    segment: Length
    log_format: str | None
    sheet: str | int | None
    separator: str | None
    format: str | None
    encoding: str | None
    time_unit: str | None
    time_format: str | None
    timezone: str | tzinfo | None
    decimal_mark: Literal["point", "comma"] | None
    decimals: int | None
    skip_invalid: bool
    gap: Length
    order: Literal["file", "start", "random"] | None
    fold: Length
    grow: Number
    strict: bool


class Rules(Reading, total=False):
    pinned: bool
    objective: Literal["count", "length", "weight"] | None


class Run(Rules, total=False):
    selectors: Selectors
    trials: int | None
    capacity: Number
    opt_time: Length
    no_opt: bool
    stream: bool
    rate: Number
    hold_p99: Length
    forecast: Path | None
    predict: Names
    decisions: bool | Path | None
    hgrm: Path | None
    hlog: Path | None


class Plan(Rules, total=False):
    selectors: Selectors
    target: Number
    for_: Length
    confidence: Number
    per: Literal["period", "day"] | None
    busy_hour: bool
    wait: Length
    capacity: Number
    server_size: Number
    bookings: bool
    live: bool
    details: bool
    csv: Path | None
    spare: int | None
    demand_unit: str | None
    seeds: int | None
    trials: int | None


class Optimum(Rules, total=False):
    capacity: Number
    opt_time: Length
    schedule: bool | Path | None
    lp: Path | None


class Stats(Reading, total=False):
    pass


class Sweep(General, total=False):
    csv: Path | None
    shard: str | None
    strict: bool
    journal: Path | None


class Bounds(General, total=False):
    selectors: Selectors
    adversaries: Names
    details: bool
    trials: int | None
    csv: Path | None
