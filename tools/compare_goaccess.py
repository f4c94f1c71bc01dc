#!/usr/bin/env python3
"""Times `tisp stats` beside GoAccess on one generated nginx log, compressed with gzip.

It checks what both counted, prints the table of docs/logs.md, and exits with 3 if tisp is less
than 5 times as fast.
"""

import argparse
import gzip
import json
import random
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from usage import Command, measure_in_turns

ROOT = Path(__file__).resolve().parent.parent
TARGET_RATIO = 5
TARGET_MISSED = 3
FIRST_SECOND = 1_741_377_600
SEGMENT_SECONDS = 6
AGENTS = [
    f"Mozilla/5.0 ({system}) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/{version}.0 Safari/537.36"
    for system in ["X11; Linux x86_64", "Windows NT 10.0; Win64; x64", "Linux; Android 14"]
    for version in range(120, 135)
]


@dataclass
class Viewing:
    address: str
    agent: str
    title: int
    segments: int
    next_segment: int = 0


def write_log(path: Path, hits: int, viewers: int) -> int:
    """Writes `hits` lines, of `viewers` at once, and returns how many viewings they make."""
    rng = random.Random(1)
    slots: dict[int, Viewing] = {}
    viewings = 0
    with gzip.open(path, "wt", compresslevel=6) as file:
        for first_hit in range(0, hits, viewers):
            second = FIRST_SECOND + SEGMENT_SECONDS * (first_hit // viewers)
            stamps = [
                time.strftime("%d/%b/%Y:%H:%M:%S +0000", time.gmtime(second + offset))
                for offset in range(SEGMENT_SECONDS)
            ]
            lines = []
            for slot in range(min(viewers, hits - first_hit)):
                viewing = slots.get(slot)
                if viewing is None or viewing.next_segment == viewing.segments:
                    viewings += 1
                    address = f"10.{viewings >> 16 & 255}.{viewings >> 8 & 255}.{viewings & 255}"
                    title, segments = rng.randrange(200), rng.randint(10, 400)
                    viewing = slots[slot] = Viewing(address, rng.choice(AGENTS), title, segments)
                lines.append(
                    f"{viewing.address} - - [{stamps[SEGMENT_SECONDS * slot // viewers]}] "
                    f'"GET /vod/{viewing.title}/{viewing.next_segment}.ts HTTP/1.1" 200 '
                    f'{rng.randrange(10**6, 4 * 10**6)} "https://tv.example/" "{viewing.agent}"\n'
                )
                viewing.next_segment += 1
            file.write("".join(lines))
    return viewings


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tisp", type=Path, default=ROOT / "target/release/tisp")
    parser.add_argument("--hits", type=int, default=2_000_000)
    parser.add_argument("--viewers", type=int, default=2000, help="how many watch at once")
    parser.add_argument("--rounds", type=int, default=3, help="the median of each counts")
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        log, report = Path(folder, "access.log.gz"), Path(folder, "goaccess.json")
        viewings = write_log(log, args.hits, args.viewers)
        stats = [args.tisp, "stats", log, "--bytes", "bytes", "--json", "-"]
        # GoAccess reads no gzip itself, and its manual pipes it in.
        goaccess = 'gzip -dc "$0" | goaccess - --log-format=COMBINED --no-progress -o "$1"'
        commands: dict[str, Command] = {
            "`tisp stats --bytes bytes`": stats,
            "The same with `--threads 1`": [*stats, "--threads", "1"],
            "`gzip -dc` into GoAccess": ["sh", "-c", goaccess, log, report],
        }
        runs = measure_in_turns(list(commands.values()), args.rounds)
        counted = (
            json.loads(runs[0].output)["trace"]["requests"],
            json.loads(report.read_text())["general"]["valid_requests"],
        )
    if counted != (viewings, args.hits):
        sys.exit(f"expected {viewings} viewings and {args.hits} hits, and got {counted}")

    print(f"| {args.hits:,} hits, {viewings:,} viewings | Wall time | CPU time | Memory |")
    print("| --- | ---: | ---: | ---: |")
    for name, run in zip(commands, runs, strict=True):
        times = f"{run.wall_seconds:.2f} s | {run.cpu_seconds:.2f} s"
        print(f"| {name} | {times} | {run.peak_bytes / 1e6:.0f} MB |")
    if runs[-1].wall_seconds < TARGET_RATIO * runs[0].wall_seconds:
        sys.exit(TARGET_MISSED)


if __name__ == "__main__":
    main()
