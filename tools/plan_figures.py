#!/usr/bin/env python3
"""Measures the growth rule and the forecast of `tisp plan`, for docs/capacity.md.

Growth: each log is thinned at random, grown back and planned. Forecast: some weeks of an invented
audience are planned, and the advice is set against the weeks that follow. It fails if a median from
a quarter is off by more than 20%, or if advice from four weeks is enough under three times in four.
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
# The flags of make_viewings.py for each audience.
AUDIENCES = {
    "Steady": [],
    "Days differ by 30%": ["--variation=0.3"],
    "Grows by 4% a week": ["--growth=0.04", "--variation=0.05"],
}
FIRST_DAY = datetime(2025, 3, 3, tzinfo=UTC)
FEWEST_ENOUGH = 0.75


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


def advised_over_needed(tisp: Tisp, audience: list[str], weeks: int, seed: int) -> float:
    """The advice from `weeks` of an audience, over what as many more weeks needed."""
    log = tisp.folder / "weeks.csv"
    flags = [*audience, f"--weeks={2 * weeks}", f"--seed={seed}", f"--output={log}"]
    subprocess.run([sys.executable, DATASETS / "make_viewings.py", *flags], check=True)
    header, *rows = log.read_text().splitlines(keepends=True)
    cut = f"{FIRST_DAY + timedelta(weeks=weeks):%F}"
    log.write_text(header + "".join(row for row in rows if row.split(",")[2] < cut))
    advised = tisp.plan(log)["advised"]
    log.write_text(header + "".join(row for row in rows if row.split(",")[2] >= cut))
    return advised / tisp.plan(log)["capacity"]


def check_forecast(tisp: Tisp, trials: int) -> bool:
    print("| Audience | Weeks | Enough | Advised over needed |\n| --- | ---: | ---: | ---: |")
    holds = True
    for name, audience in AUDIENCES.items():
        for weeks in (1, 4):
            ratios = [advised_over_needed(tisp, audience, weeks, seed) for seed in range(trials)]
            enough, median = sum(ratio >= 1 for ratio in ratios), statistics.median(ratios)
            print(f"| {name} | {weeks} | {enough} of {trials} | {median:.2f} |", flush=True)
            holds &= weeks == 1 or enough >= FEWEST_ENOUGH * trials
    return holds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tisp", type=Path, help="the program")
    parser.add_argument("--traces", type=Path, help="the folder of public traces")
    parser.add_argument("--draws", type=int, default=15, help="thinnings of each log")
    parser.add_argument("--trials", type=int, default=30, help="forecasts for each audience")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        tisp = Tisp(options.tisp, Path(folder))
        holds = [
            check_growth(tisp, options.traces, options.draws),
            check_forecast(tisp, options.trials),
        ]
    sys.exit(0 if all(holds) else "a figure is outside its limit")


if __name__ == "__main__":
    main()
