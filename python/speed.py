"""Measures `tisp.stats` on a million rows in each form, and the rate of a selector in Python."""

import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa

import tisp

ROWS = 1_000_000
ROUNDS = 7


class Greedy:
    def decide(self, offer: tisp.Offer, coins: tisp.Coins) -> bool:
        return offer.fits()


def compare(title: str, log: pd.DataFrame, path: Path) -> None:
    """Prints the median CPU time of each form. They take turns, so that load weighs on all alike."""
    log.to_parquet(path)
    forms: dict[str, tisp.Trace] = {
        "Parquet": path,
        "pandas": log,
        "polars": pl.from_pandas(log),
        "Arrow": pa.table(log),
    }
    seconds: dict[str, list[float]] = {form: [] for form in forms}
    digests = set()
    for _ in range(ROUNDS):
        for form, trace in forms.items():
            began = time.process_time()
            digests.add(tisp.stats(trace, progress=False).to_dict()["trace"]["digest"])
            seconds[form].append(time.process_time() - began)
    assert len(digests) == 1
    print(title, *(f"{form} {statistics.median(s):.2f} s" for form, s in seconds.items()), sep="; ")


def main() -> None:
    chance = np.random.default_rng(0)
    start = np.sort(chance.integers(0, 30 * 86_400, ROWS))
    numbers = pd.DataFrame(
        {"id": np.arange(ROWS), "start": start, "end": start + chance.integers(1, 7200, ROWS)}
    )
    dates = numbers.assign(
        id="viewer-" + numbers["id"].astype(str),
        start=pd.to_datetime(numbers["start"], unit="s", origin="2025-01-01", utc=True),
        end=pd.to_datetime(numbers["end"], unit="s", origin="2025-01-01", utc=True),
    )
    with tempfile.TemporaryDirectory() as folder:
        compare("integers", numbers, Path(folder, "log.parquet"))
        compare("text and dates", dates, Path(folder, "log.parquet"))
    for rows in [10_000, ROWS]:
        result = tisp.run(numbers[:rows], selectors=[Greedy], no_opt=True).to_dict()["results"][0]
        print(f"greedy in Python on {rows:,} rows: {result['requests_per_second']:,.0f} a second")


if __name__ == "__main__":
    main()
