#!/usr/bin/env python3
"""Checks tisp's reading of real servers' logs against what their viewers did.

It plays a timetable of viewers against nginx and Icecast for a minute. The truth is what the
viewers noted by their own clocks. One server has a limit, and must serve the share that
`tisp plan` predicts from the log of its twin, which has none.
"""

import argparse
import asyncio
import json
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import Any

from real_servers import OWN_LOG_FORMAT, Ports, serving
from viewers import Player, Viewer, Visit, peak, play_film, play_hls, play_radio, timetable, visit

# The limit is this far below the peak of the timetable.
MISSING_SLOTS = 3
# The share by which the viewing time may be off. A log of segments or of whole seconds shows the end
# of a viewing only to about a second, and the shortest lasts eleven.
COARSE_TOLERANCE, FINE_TOLERANCE = 0.1, 0.02
# If viewers were later than this, the machine stalled, and a disagreement proves nothing.
STALL_SECONDS = 0.5
ATTEMPTS = 3
# Icecast notices that a listener has left only when it next sends.
SETTLING_SECONDS = 2
TISP_SECONDS = 120
OWN_FORMAT = ("--log-format", OWN_LOG_FORMAT)


@dataclass(frozen=True)
class Audience:
    """The viewers of one server."""

    title: str
    port: int
    viewers: list[Viewer]
    # The viewers take these in turn.
    players: tuple[Player, ...]
    log: str
    flags: tuple[str, ...] = ()


@dataclass(frozen=True)
class Finding:
    title: str
    truth: float
    by_tisp: float
    tolerance: float = 0

    def agrees(self) -> bool:
        return abs(self.by_tisp - self.truth) <= self.tolerance

    def __str__(self) -> str:
        verdict = "ok" if self.agrees() else "WRONG"
        return f"{verdict:5}  {self.title}: {self.truth:.4g}, and by tisp {self.by_tisp:.4g}"


def audiences(ports: Ports, seed: int, film_viewers: list[Viewer]) -> list[Audience]:
    in_households = timetable(f"hls {seed}", per_address=2)
    mixed, listeners = timetable(f"mixed {seed}"), timetable(f"radio {seed}")
    films, both = (play_film,), (play_hls, play_film)
    return [
        Audience("HLS", ports.hls, in_households, (play_hls,), "hls.log"),
        Audience("HLS and files behind a proxy", ports.proxy, mixed, both, "origin.log"),
        Audience("Icecast", ports.icecast, listeners, (play_radio,), "icecast.log"),
        Audience("Files", ports.unlimited, film_viewers, films, "unlimited.log", OWN_FORMAT),
        Audience("Files, limited", ports.limited, film_viewers, films, "limited.log", OWN_FORMAT),
    ]


async def play(all_audiences: list[Audience]) -> dict[str, list[Visit]]:
    """The visits behind each log."""
    # Starting in mid-second, every run's stamps are rounded alike.
    zero = time.monotonic() + 1.5 - time.time() % 1

    async def visits(audience: Audience) -> tuple[str, list[Visit]]:
        cast = zip(audience.viewers, cycle(audience.players))
        each = (visit(viewer, player, audience.port, zero) for viewer, player in cast)
        return audience.log, await asyncio.gather(*each)

    return dict(await asyncio.gather(*map(visits, all_audiences)))


def ask(tisp: Path, *arguments: str | Path) -> Any:
    """The result of a command. Its warnings and doubts go to standard error."""
    command = [tisp, *arguments, "--json", "-"]
    run = subprocess.run(command, stdout=subprocess.PIPE, check=True, timeout=TISP_SECONDS)
    return json.loads(run.stdout)


def check_reading(stats: Any, audience: Audience, visits: list[Visit]) -> list[Finding]:
    title = audience.title
    # Only the format of our own has milliseconds.
    tolerance = FINE_TOLERANCE if audience.flags == OWN_FORMAT else COARSE_TOLERANCE
    served = [visit for visit in visits if visit.is_served]
    seconds = sum(visit.end - visit.start for visit in served)
    read_seconds = stats["measures"]["total_length"]
    return [
        Finding(f"{title}, viewings", len(served), stats["trace"]["requests"]),
        Finding(f"{title}, peak", peak(served), stats["trace"]["depth"], 1),
        Finding(f"{title}, seconds", seconds, read_seconds, tolerance * seconds),
        Finding(f"{title}, refusals", len(visits) - len(served), stats["reading"]["refused"]),
        Finding(f"{title}, doubts", 0, len(stats["doubts"])),
    ]


def check_plan(plan: Any, limit: int, visits: list[Visit]) -> Finding:
    share = sum(visit.is_served for visit in visits) / len(visits)
    if share == 1:
        sys.exit("the limited server refused nobody, so it tests nothing")
    predicted = plan["present"]["served"]
    return Finding(f"The share served by {limit} slots", share, predicted, 1e-6)


def attempt(tisp: Path, folder: Path, seed: int) -> tuple[list[Finding], float]:
    """The findings of one performance, and the most that a viewer was late."""
    film_viewers = timetable(f"films {seed}")
    limit = peak(film_viewers) - MISSING_SLOTS
    with serving(folder, limit) as ports:
        all_audiences = audiences(ports, seed, film_viewers)
        visits = asyncio.run(play(all_audiences))
        time.sleep(SETTLING_SECONDS)

    findings = []
    for audience in all_audiences:
        stats = ask(tisp, "stats", folder / audience.log, *audience.flags)
        findings += check_reading(stats, audience, visits[audience.log])
    plan = ask(tisp, "plan", folder / "unlimited.log", *OWN_FORMAT, "--capacity", str(limit))
    findings.append(check_plan(plan, limit, visits["limited.log"]))
    return findings, max(visit.lateness for of_log in visits.values() for visit in of_log)


def keep_logs(folder: Path, destination: Path) -> None:
    destination.mkdir(parents=True, exist_ok=True)
    for log in folder.glob("*.log"):
        shutil.copy(log, destination)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tisp", type=Path, help="the program to check")
    parser.add_argument("--seed", type=int, default=0, help="of the timetables (0)")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="copy the logs here")
    arguments = parser.parse_args()
    # These would otherwise end the check without stopping its servers.
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)

    for _ in range(ATTEMPTS):
        with tempfile.TemporaryDirectory() as folder:
            try:
                findings, lateness = attempt(arguments.tisp, Path(folder), arguments.seed)
            finally:
                if arguments.keep:
                    keep_logs(Path(folder), arguments.keep)
        print(*findings, sep="\n", flush=True)
        if all(finding.agrees() for finding in findings):
            return 0
        if lateness <= STALL_SECONDS:
            break
        print(f"The machine stalled: a viewer was {lateness:.1f} s late.", flush=True)
    return 1


if __name__ == "__main__":
    sys.exit(main())
