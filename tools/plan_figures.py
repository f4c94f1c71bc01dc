#!/usr/bin/env python3
"""Measures the growth rule and the margin of `tisp plan`, for docs/capacity.md.

Growth: each log is thinned at random, grown back and planned. Margin: the sample's range is
set against fresh weeks from its generator. It fails if a median from a quarter is off by more
than 20%, or if the top of the range serves fewer than nine weeks in ten.
"""

import argparse
import json
import random
import statistics
import subprocess
import sys
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

DATASETS = Path(__file__).resolve().parent.parent / "datasets"
# The public traces that need ten or more streams, with the flags to read them.
REAL_TRACES = [
    ("lancaster-vod/one-day.csv", "--time-unit ms"),
    ("hotel/resort.csv", ""),
    ("hotel/resort.csv", "--arrival booked"),
    ("genes/knownGene.hg18.chr21.bed", ""),
]
PREMIERE = datetime(2024, 1, 5, 20, tzinfo=UTC)
PREMIERE_VIEWERS = [0, 90, 300]
TOLERANCE = 0.2


class Tisp:
    def __init__(self, program: Path, folder: Path) -> None:
        self.program = program.resolve()
        self.folder = folder

    def run(self, *words: object) -> str:
        command = [str(word) for word in (self.program, *words)]
        return subprocess.run(command, capture_output=True, check=True, text=True).stdout

    def plan(self, log: Path, *flags: object) -> dict[str, float]:
        saved = self.run("plan", log, *flags, "-s", "greedy", "--seeds", 1, "--json", "-")
        answer: dict[str, float] = json.loads(saved)["answer"]
        return answer


def vod_week(tisp: Tisp, viewers: int) -> Path:
    """A generated week, with a premiere that `viewers` join within five minutes."""
    path = tisp.folder / f"vod-{viewers}.csv"
    tisp.run("gen", "vod:n=6000,load=28", "-o", path)
    rng = random.Random(1)
    with path.open("a") as file:
        for viewer in range(viewers):
            start = PREMIERE + timedelta(seconds=rng.randrange(300))
            times = (start, start + timedelta(minutes=50), start)
            print(f"p{viewer}", *(f"{time:%FT%T}Z" for time in times), sep=",", file=file)
    return path


def grown_back(tisp: Tisp, log: Path, flags: list[str], factor: int, draws: int) -> float:
    """The median answer for `log` when it is thinned by `factor` and grown back."""
    thin = tisp.folder / "thin.tisp"
    answers = []
    for seed in range(1, draws + 1):
        tisp.run("convert", log, *flags, "--grow", 1 / factor, "--seed", seed, "-o", thin)
        answers.append(tisp.plan(thin, "--grow", factor, "--seed", draws + seed)["capacity"])
    return statistics.median(answers)


def check_growth(tisp: Tisp, traces: Path | None, draws: int) -> bool:
    logs: list[tuple[Path, str]] = [(traces / n, flags) for n, flags in REAL_TRACES if traces]
    logs.append((DATASETS / "viewings.csv", ""))
    logs += [(vod_week(tisp, viewers), "") for viewers in PREMIERE_VIEWERS]
    print("| Log | Needs | From a quarter | From a tenth |\n| --- | ---: | ---: | ---: |")
    holds = True
    for log, flags in logs:
        needs = tisp.plan(log, *flags.split())["capacity"]
        quarter, tenth = (grown_back(tisp, log, flags.split(), n, draws) / needs for n in (4, 10))
        print(f"| {log.name} {flags} | {needs} | {quarter:.2f} | {tenth:.2f} |", flush=True)
        holds &= abs(quarter - 1) <= TOLERANCE
    return holds


def check_margin(tisp: Tisp, times: int, weeks: int) -> bool:
    answer = tisp.plan(DATASETS / "viewings.csv", "--grow", times)
    week = tisp.folder / "week.csv"
    needs = []
    for seed in range(2, weeks + 2):
        flags = [f"--seed={seed}", f"--times={times}", f"--output={week}"]
        subprocess.run([sys.executable, DATASETS / "make_viewings.py", *flags], check=True)
        needs.append(tisp.plan(week)["capacity"])
    served = sum(need <= answer["high"] for need in needs)
    print(
        f"At {times}x the sample needs {answer['capacity']} ({answer['low']} to {answer['high']})."
        f" {weeks} fresh weeks need {min(needs)} to {max(needs)}; `high` serves {served}."
    )
    return served >= 0.9 * weeks


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tisp", type=Path, help="the program")
    parser.add_argument("--traces", type=Path, help="the folder of public traces")
    parser.add_argument("--draws", type=int, default=15, help="thinnings of each log")
    parser.add_argument("--weeks", type=int, default=50, help="fresh weeks of the sample")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        tisp = Tisp(options.tisp, Path(folder))
        holds = [
            check_growth(tisp, options.traces, options.draws),
            check_margin(tisp, 1, options.weeks),
            check_margin(tisp, 50, max(options.weeks // 10, 1)),
        ]
    sys.exit(0 if all(holds) else "a figure is outside its limit")


if __name__ == "__main__":
    main()
