#!/usr/bin/env python3
"""Times `tisp stats` beside a query in DuckDB, on one generated log of viewings with dates.

It checks that both find the same peak, and prints the table of docs/traces.md.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from usage import Command, measure, measure_in_turns

ROOT = Path(__file__).resolve().parent.parent
# A viewing that ends as another starts does not overlap it, so -1 sorts before +1.
PEAK_QUERY = """
with viewings as materialized (select start, "end" from {table}),
changes as (
    select start as moment, 1 as change from viewings union all select "end", -1 from viewings
)
select max(load) from (
    select sum(change) over (order by moment, change rows unbounded preceding) as load from changes
)
"""


def quoted(path: Path) -> str:
    """`path` as a string of SQL."""
    return "'" + str(path).replace("'", "''") + "'"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tisp", type=Path, default=ROOT / "target/release/tisp")
    parser.add_argument("--duckdb", default="duckdb", help="DuckDB's command-line program")
    parser.add_argument("--workload", default="vod:n=1e6,load=1000")
    parser.add_argument("--rounds", type=int, default=15, help="the median of each counts")
    args = parser.parse_args()

    print("| From | `tisp stats` | DuckDB | Share of DuckDB's time |")
    print("| --- | ---: | ---: | ---: |")
    duckdb = [args.duckdb, "-csv", "-noheader", "-c"]
    with tempfile.TemporaryDirectory() as folder:
        csv, parquet = Path(folder, "log.csv"), Path(folder, "log.parquet")
        measure([args.tisp, "gen", args.workload, "-o", csv])
        measure([*duckdb, f"copy (from {quoted(csv)}) to {quoted(parquet)}"])
        for name, log in [("CSV", csv), ("Parquet", parquet)]:
            commands: list[Command] = [
                [args.tisp, "stats", log, "--json", "-"],
                [*duckdb, PEAK_QUERY.format(table=quoted(log))],
            ]
            ours, theirs = measure_in_turns(commands, args.rounds)
            peaks = json.loads(ours.output)["trace"]["depth"], int(theirs.output)
            if peaks[0] != peaks[1]:
                sys.exit(f"from {name}, tisp finds a peak of {peaks[0]}, and DuckDB of {peaks[1]}")
            times = f"{ours.wall_seconds:.2f} s | {theirs.wall_seconds:.2f} s"
            print(f"| {name} | {times} | {ours.wall_seconds / theirs.wall_seconds:.2f} |")


if __name__ == "__main__":
    main()
