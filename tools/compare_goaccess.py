#!/usr/bin/env python3
"""Times `tisp stats` beside GoAccess on one generated nginx log, compressed with gzip.

It checks what both counted, prints the table of docs/logs.md, and exits with 3 if tisp is less
than 5 times as fast.
"""

import argparse
import gzip
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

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


@dataclass(frozen=True)
class Usage:
    wall_seconds: float
    cpu_seconds: float
    peak_mib: float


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


def measure(command: list[str]) -> Usage:
    """The usage of a command and of its children."""
    began = time.perf_counter()
    with tempfile.TemporaryFile() as errors:
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=errors
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            errors.seek(0)
            sys.exit(f"{command[0]} failed: {errors.read().decode(errors='replace')}")
    seconds = time.perf_counter() - began
    return Usage(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tisp", type=Path, default=ROOT / "target/release/tisp")
    parser.add_argument("--hits", type=int, default=10_000_000)
    parser.add_argument("--viewers", type=int, default=2000, help="how many watch at once")
    parser.add_argument("--rounds", type=int, default=3, help="the fastest of each counts")
    parser.add_argument("--cpu", action="store_true", help="judge by CPU time, on a busy machine")
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        log, ours, theirs = (Path(folder, name) for name in ["a.log.gz", "a.json", "b.json"])
        viewings = write_log(log, args.hits, args.viewers)
        # GoAccess reads no gzip itself, and its manual pipes it in.
        goaccess = 'gzip -dc "$0" | goaccess - --log-format=COMBINED --no-progress -o "$1"'
        commands = {
            "tisp": [str(args.tisp), "stats", str(log), "--bytes", "bytes", "--json", str(ours)],
            "GoAccess": ["sh", "-c", goaccess, str(log), str(theirs)],
        }
        rounds = [[measure(each) for each in commands.values()] for _ in range(args.rounds)]
        counted = (
            json.loads(ours.read_text())["trace"]["requests"],
            json.loads(theirs.read_text())["general"]["valid_requests"],
        )
    if counted != (viewings, args.hits):
        sys.exit(f"expected {viewings} viewings and {args.hits} hits, and got {counted}")

    def seconds(usage: Usage) -> float:
        return usage.cpu_seconds if args.cpu else usage.wall_seconds

    best = [min(runs, key=seconds) for runs in zip(*rounds, strict=True)]
    print(f"| {args.hits:,} hits, {viewings:,} viewings | Wall | CPU | Memory |")
    print("| --- | --- | --- | --- |")
    for name, usage in zip(commands, best, strict=True):
        times = f"{usage.wall_seconds:.2f} s | {usage.cpu_seconds:.2f} s"
        print(f"| {name} | {times} | {usage.peak_mib:.0f} MiB |")
    ratio = seconds(best[1]) / seconds(best[0])
    print(f"\ntisp is {ratio:.1f} times as fast, by {'CPU' if args.cpu else 'wall'} time.")
    if ratio < TARGET_RATIO:
        sys.exit(TARGET_MISSED)


if __name__ == "__main__":
    main()
