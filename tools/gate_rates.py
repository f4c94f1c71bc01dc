#!/usr/bin/env python3
"""Measures how often `tisp bench --against` raises a false alarm, and how often it finds a regression.

It prints the rates of docs/ci-gate.md, and exits with 3 if a rate misses its target.
"""

import argparse
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
EXAMPLE = "regressions"
GATE_FAILED = 3
SHORT_TIME = ("--max-time", "1s")
# Far more than a comparison takes beyond its `--max-time`, even of a build that hangs.
TIME_LIMIT_SECONDS = 3600


@dataclass(frozen=True)
class Outcome:
    code: int
    # A hang leaves no result.
    result: dict[str, Any] | None
    messages: str
    seconds: float

    def verdict(self) -> str:
        return str(self.result["verdict"]) if self.result else "failed"

    def changes(self) -> list[float]:
        """The changes in speed that the gate measured for the faulty selector."""
        pairs = self.result["benchmarks"] if self.result else []
        speeds = [pair["speed"] for pair in pairs if pair["name"].endswith("/subject")]
        return [speed["change"] for speed in speeds if speed and speed["change"] is not None]


@dataclass(frozen=True)
class Scenario:
    title: str
    # The name under which the example runs as the new build, which sets its fault.
    program: str
    # The share of comparisons that must end as they should.
    target: float
    is_busy: bool = False
    flags: tuple[str, ...] = ()

    def is_right(self, outcome: Outcome) -> bool:
        """Whether the gate blamed the faulty selector, for its fault, and nothing else."""
        if self.program == "sound":
            return outcome.code == 0
        if outcome.result is None:
            # A selector that is hundreds of times slower may be taken for hung.
            return "/subject: this build gave no answer" in outcome.messages
        blamed = [pair for pair in outcome.result["benchmarks"] if pair["fails"]]
        return bool(blamed) and all(
            pair["name"].endswith("/subject")
            and (pair["behaviour"] == "same") == self.program.startswith("slowed")
            for pair in blamed
        )


def far_slower(factor: int) -> Scenario:
    title = f"One selector {factor} times slower, `--max-time 1s`"
    return Scenario(title, f"slowed-{100 * (factor - 1)}", 1.0, flags=SHORT_TIME)


SCENARIOS = {
    "same": Scenario("A build against itself", "sound", 0.95),
    "busy": Scenario("The same, beside a busy process", "sound", 0.95, is_busy=True),
    "short": Scenario("The same, idle, `--max-time 1s`", "sound", 0.95, flags=SHORT_TIME),
    "7": Scenario("One selector slowed by 7%", "slowed-7", 0.9),
    "15": Scenario("One selector slowed by 15%", "slowed-15", 0.9),
    "changed": Scenario("One decision changed", "changed", 1.0, flags=("--behaviour-only",)),
    **{f"{factor}x": far_slower(factor) for factor in (2, 20, 400)},
    "hung": Scenario("One selector hangs, `--max-time 1s`", "hung", 1.0, flags=SHORT_TIME),
}


def build_example() -> Path:
    command = ["cargo", "build", "--release", "--example", EXAMPLE]
    command += ["--message-format", "json-render-diagnostics"]
    built = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True)
    messages = (json.loads(line) for line in built.stdout.splitlines())
    return next(Path(message["executable"]) for message in messages if message.get("executable"))


@contextmanager
def busy_process() -> Iterator[None]:
    """Keeps a core busy, and sweeps the shared cache too."""
    code = "data = bytes(range(256)) * 2**17\nwhile True: data = data[::-1]"
    with subprocess.Popen([sys.executable, "-c", code]) as process:
        try:
            yield
        finally:
            process.kill()


def compare(old: Path, new: Path, flags: list[str]) -> Outcome:
    start = time.monotonic()
    command = [str(new), "bench", "--against", str(old), "--json", "-", *flags]
    run = subprocess.run(
        command, capture_output=True, text=True, check=False, timeout=TIME_LIMIT_SECONDS
    )
    result = json.loads(run.stdout) if run.stdout else None
    outcome = Outcome(run.returncode, result, run.stderr, time.monotonic() - start)
    if outcome.code != (GATE_FAILED if outcome.verdict() == "failed" else 0):
        sys.exit(f"the gate ended with {outcome.code}: {run.stderr}")
    return outcome


def measure(scenario: Scenario, example: Path, runs: int, max_time: str) -> bool:
    """Prints the row of `scenario`, and says whether it met its target."""
    flags = list(scenario.flags or ["--max-time", max_time])
    with tempfile.TemporaryDirectory() as folder:
        old, new = (Path(folder, name + example.suffix) for name in ("old", scenario.program))
        for copy in (old, new):
            shutil.copy(example, copy)
        with busy_process() if scenario.is_busy else nullcontext():
            outcomes = [compare(old, new, flags) for _ in range(runs)]
    verdicts = [outcome.verdict() for outcome in outcomes]
    counts = [str(verdicts.count(verdict)) for verdict in ("passed", "inconclusive", "failed")]
    seconds = statistics.median(outcome.seconds for outcome in outcomes)
    changes = [change for outcome in outcomes for change in outcome.changes()]
    change = f"{statistics.median(changes):+,.1%}" if changes else ""
    right = sum(scenario.is_right(outcome) for outcome in outcomes)
    rate = f"{runs - right} false alarms" if scenario.program == "sound" else f"{right} caught"
    cells = [scenario.title, f"{rate} in {runs}", *counts, change, f"{seconds:.1f} s"]
    print("|", " | ".join(cells), "|", flush=True)
    return right >= scenario.target * runs


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20, help="comparisons in each scenario")
    parser.add_argument("--only", action="append", choices=SCENARIOS, help="run this scenario")
    parser.add_argument("--max-time", default="15s", help="for the rows that set none (15s)")
    parser.add_argument("--example", type=Path, help=f"the example `{EXAMPLE}`, already built")
    arguments = parser.parse_args()
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    example = arguments.example or build_example()

    print("| Comparison | Rate | Passed | Inconclusive | Failed | Change seen | Median time |")
    print("| --- | --- | ---: | ---: | ---: | ---: | ---: |", flush=True)
    met = [
        measure(SCENARIOS[name], example, arguments.runs, arguments.max_time)
        for name in arguments.only or SCENARIOS
    ]
    return 0 if all(met) else GATE_FAILED


if __name__ == "__main__":
    sys.exit(main())
