"""Writes viewings.csv: an invented week of a small Video-on-Demand service.

With `--weeks 8 --growth 0.04 --output eight-weeks.csv.gz` it writes the longer sample.
"""

import argparse
import csv
import gzip
import io
import random
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from itertools import cycle
from pathlib import Path

MONDAY = datetime(2025, 3, 3, tzinfo=UTC)
VIEWINGS_BY_DAY = [210, 200, 215, 230, 290, 350, 325]
# The share of viewings that start in each hour: a quiet night, a lunch bump, an evening peak.
HOUR_WEIGHTS = [3, 2, 1, 1, 1, 1, 2, 3, 3, 3, 3, 4]
HOUR_WEIGHTS += [7, 6, 4, 4, 6, 9, 14, 24, 34, 30, 16, 7]
# Name, length in minutes, and how often it is chosen.
KINDS = [("clip", 6, 2), ("comedy", 24, 4), ("drama", 48, 4), ("film", 112, 2)]


def periods(rng: random.Random, seconds: int) -> Iterator[tuple[int, int]]:
    """The periods, in seconds from its start, in which one viewing plays."""
    left = seconds if rng.random() < 0.65 else rng.randint(20, seconds)
    now = 0
    while left > 0:
        played = min(left, 30 + int(rng.expovariate(1 / 2700)))
        yield now, now + played
        left -= played
        now += played + 5 + int(rng.lognormvariate(4.8, 1.1))


def log(rng: random.Random, viewings_by_day: Iterable[int]) -> str:
    starts = sorted(
        MONDAY + timedelta(days=day, hours=hour, seconds=rng.randrange(3600))
        for day, count in enumerate(viewings_by_day)
        for hour in rng.choices(range(24), HOUR_WEIGHTS, k=count)
    )
    text = io.StringIO()
    rows = csv.writer(text, lineterminator="\n")
    rows.writerow(["session_id", "kind", "started_at", "ended_at", "mbps"])
    for session, start in enumerate(starts, start=1001):
        [(kind, minutes, _)] = rng.choices(KINDS, [kind[2] for kind in KINDS])
        [mbps] = rng.choices([2.5, 5, 16], [3, 6, 1])
        for period in periods(rng, 60 * minutes):
            times = (start + timedelta(seconds=offset) for offset in period)
            rows.writerow([session, kind, *(f"{t:%F %T}" for t in times), mbps])
    return text.getvalue()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="another seed gives another week")
    parser.add_argument("--times", type=int, default=1, help="multiplies each day's viewings")
    parser.add_argument("--weeks", type=int, default=1)
    parser.add_argument("--growth", type=float, default=0, help="each week's, such as 0.04")
    parser.add_argument("--variation", type=float, default=0, help="between days, such as 0.3")
    parser.add_argument("--output", type=Path, default=Path(__file__).with_name("viewings.csv"))
    options = parser.parse_args()
    rng = random.Random(options.seed)
    luck = random.Random(f"days {options.seed}")
    factors = (
        options.times
        * (1 + options.growth) ** (day / 7)
        * luck.lognormvariate(0, options.variation)
        for day in range(7 * options.weeks)
    )
    counts = (round(count * factor) for count, factor in zip(cycle(VIEWINGS_BY_DAY), factors))
    text = log(rng, counts).encode()
    is_compressed = options.output.suffix == ".gz"
    options.output.write_bytes(gzip.compress(text, mtime=0) if is_compressed else text)


if __name__ == "__main__":
    main()
