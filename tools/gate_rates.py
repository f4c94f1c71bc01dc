#!/usr/bin/env python3
"""Measures how often `tisp bench --against` cries wolf, and how often it finds a regression.

It prints the table of docs/ci-gate.md, and exits with 3 if a rate misses its target.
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


@dataclass(frozen=True)
class Scenario:
    title: str
    # The name under which the example runs as the new build, which sets its fault.
    program: str
    # The share of comparisons that must end as they should.
    target: float
    is_busy: bool = False
    flags: tuple[str, ...] = ()

    def is_right(self, result: dict[str, Any]) -> bool:
        """Whether the gate blamed the faulty selector, for its fault, and nothing else."""
        blamed = [pair for pair in result["benchmarks"] if pair["fails"]]
        if self.program == "sound":
            return bool(result["verdict"] != "failed")
        return bool(blamed) and all(
            pair["name"].endswith("/subject")
            and (pair["behaviour"] == "same") == (self.program == "slowed")
            for pair in blamed
        )


SCENARIOS = {
    "same": Scenario("A build against itself", "sound", 0.95),
    "busy": Scenario("The same, beside a busy process", "sound", 0.95, is_busy=True),
    "slowed": Scenario("One selector slowed by 15%", "slowed", 0.9),
    "changed": Scenario("One decision changed", "changed", 1.0, flags=("--behaviour-only",)),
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


def compare(old: Path, new: Path, flags: list[str]) -> tuple[dict[str, Any], float]:
    """The result of one comparison, and the seconds that it took."""
    start = time.monotonic()
    command = [str(new), "bench", "--against", str(old), "--json", "-", *flags]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if not run.stdout:
        sys.exit(run.stderr)
    result = json.loads(run.stdout)
    if run.returncode != (GATE_FAILED if result["verdict"] == "failed" else 0):
        sys.exit(f"the verdict is {result['verdict']}, but the exit code {run.returncode}")
    return result, time.monotonic() - start


def measure(scenario: Scenario, example: Path, runs: int, max_time: str | None) -> bool:
    """Prints the row of `scenario`, and says whether it met its target."""
    flags = list(scenario.flags or (["--max-time", max_time] if max_time else []))
    with tempfile.TemporaryDirectory() as folder:
        old, new = (Path(folder, name + example.suffix) for name in ("old", scenario.program))
        for copy in (old, new):
            shutil.copy(example, copy)
        with busy_process() if scenario.is_busy else nullcontext():
            outcomes = [compare(old, new, flags) for _ in range(runs)]
    verdicts = [result["verdict"] for result, _ in outcomes]
    counts = [str(verdicts.count(verdict)) for verdict in ("passed", "inconclusive", "failed")]
    seconds = statistics.median(seconds for _, seconds in outcomes)
    right = sum(scenario.is_right(result) for result, _ in outcomes)
    rate = f"{runs - right} false alarms" if scenario.program == "sound" else f"{right} caught"
    cells = [scenario.title, f"{rate} in {runs}", *counts, f"{seconds:.1f} s"]
    print("|", " | ".join(cells), "|", flush=True)
    return right >= scenario.target * runs


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20, help="comparisons in each scenario")
    parser.add_argument("--only", action="append", choices=SCENARIOS, help="run this scenario")
    parser.add_argument("--max-time", help="passed on to `tisp bench`")
    parser.add_argument("--example", type=Path, help=f"the example `{EXAMPLE}`, already built")
    arguments = parser.parse_args()
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    example = arguments.example or build_example()

    print("| Comparison | Rate | Passed | Inconclusive | Failed | Median time |")
    print("| --- | --- | ---: | ---: | ---: | ---: |", flush=True)
    met = [
        measure(SCENARIOS[name], example, arguments.runs, arguments.max_time)
        for name in arguments.only or SCENARIOS
    ]
    return 0 if all(met) else GATE_FAILED


if __name__ == "__main__":
    sys.exit(main())
