#!/usr/bin/env python3
"""Measures how often `tisp bench --against`, at its defaults, gives the right verdict.

It prints the table of docs/ci-gate.md, and exits with 3 if a rate misses its target. Run it on a
quiet machine.
"""

import argparse
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
EXAMPLE = "regressions"
GATE_FAILED = 3
# The share of comparisons that must end as they should.
TARGET = 0.9
# Far more than a comparison takes.
TIME_LIMIT_SECONDS = 900


@dataclass(frozen=True)
class Scenario:
    title: str
    # The name under which the example runs as the new build, which sets its fault.
    program: str
    flags: tuple[str, ...]
    is_slowed: bool


SCENARIOS = {
    "same": Scenario("An unchanged build, with `--strict`", "sound", ("--strict",), False),
    "slowed": Scenario("One selector slowed by 10%", "slowed-10", (), True),
}


@dataclass(frozen=True)
class Outcome:
    has_failed: bool
    # The verdict on each benchmark's speed, by its name.
    verdicts: dict[str, str]
    seconds: float

    def with_verdict(self, verdict: str) -> set[str]:
        return {name for name, given in self.verdicts.items() if given == verdict}

    def wrongly_slower(self, scenario: Scenario) -> set[str]:
        slowed = {name for name in self.verdicts if name.endswith("/subject")}
        return self.with_verdict("slower") - (slowed if scenario.is_slowed else set())

    def is_right(self, scenario: Scenario) -> bool:
        """Whether an unchanged build passed, or the slowed selector and no other was blamed."""
        if not scenario.is_slowed:
            return not self.has_failed
        is_caught = self.has_failed and bool(self.with_verdict("slower"))
        return is_caught and not self.wrongly_slower(scenario)


def build_example() -> Path:
    command = ["cargo", "build", "--release", "--example", EXAMPLE]
    command += ["--message-format", "json-render-diagnostics"]
    built = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True)
    messages = (json.loads(line) for line in built.stdout.splitlines())
    return next(Path(message["executable"]) for message in messages if message.get("executable"))


def compare(old: Path, new: Path, flags: tuple[str, ...]) -> Outcome:
    start = time.monotonic()
    command = [str(new), "bench", "--against", str(old), "--json", "-", *flags]
    run = subprocess.run(
        command, capture_output=True, text=True, check=False, timeout=TIME_LIMIT_SECONDS
    )
    seconds = time.monotonic() - start
    if run.returncode not in (0, GATE_FAILED) or not run.stdout:
        sys.exit(f"the gate ended with {run.returncode}: {run.stderr}")
    pairs: list[dict[str, Any]] = json.loads(run.stdout)["benchmarks"]
    verdicts = {pair["name"]: pair["speed"]["verdict"] for pair in pairs}
    return Outcome(run.returncode == GATE_FAILED, verdicts, seconds)


def repeat(scenario: Scenario, example: Path, runs: int) -> list[Outcome]:
    """Runs the comparisons one after another, since two at once would disturb each other."""
    outcomes = []
    with tempfile.TemporaryDirectory() as folder:
        old, new = (Path(folder, name + example.suffix) for name in ("old", scenario.program))
        for copy in (old, new):
            shutil.copy(example, copy)
        for run in range(1, runs + 1):
            outcome = compare(old, new, scenario.flags)
            outcomes.append(outcome)
            slower, unclear = (sorted(outcome.with_verdict(v)) for v in ("slower", "inconclusive"))
            progress = f"{scenario.program} {run}/{runs}, {outcome.seconds:.1f} s"
            print(f"{progress}: slower {slower}, inconclusive {unclear}", file=sys.stderr)
    return outcomes


def judge(scenario: Scenario, outcomes: list[Outcome]) -> tuple[str, bool]:
    """The row of `scenario`, and whether it met its target."""
    runs = len(outcomes)
    right = sum(outcome.is_right(scenario) for outcome in outcomes)
    false_alarms = sum(bool(outcome.wrongly_slower(scenario)) for outcome in outcomes)
    seconds = statistics.median(outcome.seconds for outcome in outcomes)
    rate = f"{right} {'caught' if scenario.is_slowed else 'passed'} in {runs}"
    row = f"| {scenario.title} | {rate} | {false_alarms} in {runs} | {seconds:.0f} s |"
    return row, right >= TARGET * runs and (scenario.is_slowed or false_alarms == 0)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20, help="comparisons in each row (20)")
    parser.add_argument("--only", action="append", choices=SCENARIOS, help="measure this row")
    parser.add_argument("--example", type=Path, help=f"the example `{EXAMPLE}`, already built")
    arguments = parser.parse_args()
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    example = arguments.example or build_example()

    scenarios = [SCENARIOS[name] for name in arguments.only or SCENARIOS]
    judged = [judge(it, repeat(it, example, arguments.runs)) for it in scenarios]
    print("| Comparison | Right verdicts | False alarms | Median time |")
    print("| --- | --- | --- | ---: |")
    print("\n".join(row for row, _ in judged))
    return 0 if all(is_met for _, is_met in judged) else GATE_FAILED


if __name__ == "__main__":
    sys.exit(main())
