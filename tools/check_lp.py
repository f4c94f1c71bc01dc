#!/usr/bin/env python3
"""Check that HiGHS, given the models that `tisp opt --lp` exports, finds tisp's optimum.

Needs `pip install highspy`. Real traces are added when TISP_TRACES names their folder.
"""

import argparse
import json
import math
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import highspy

OBJECTIVES = ("count", "length", "weight")
# For each solver, on each case.
TIME_LIMIT_SECONDS = 120.0
# HiGHS computes in floats. This is below one unit of any objective here.
RELATIVE_TOLERANCE = 1e-9

REAL_CASES = (
    "lancaster-vod/one-day.csv",
    "lancaster-vod/one-day.csv --objective length",
    "lancaster-vod/one-day.csv --capacity 4",
    "lancaster-vod/cheese.actions --objective length",
    "netflix/ViewingActivity.csv --capacity 2",
    "genes/knownGene.hg18.chr21.bed --objective length",
    "hotel/resort.csv --capacity 100 --objective length",
    "graphs/1tc.32.txt",
)


def write_trace(path: Path, requests: int, segments: int, max_demand: int) -> None:
    """Write random requests with decimal weights, on two resources."""
    rng = random.Random(path.name)
    lines = ["id,start,end,weight,demand,resource"]
    for request in range(requests):
        weight = rng.randint(0, 9999) / 100
        rest = f"{weight},{rng.randint(1, max_demand)},{rng.choice('ab')}"
        for _ in range(rng.randint(1, segments)):
            start = rng.randrange(12 * requests)
            lines.append(f"{request},{start},{start + rng.randint(1, 100)},{rest}")
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def cases(folder: Path) -> Iterator[list[str]]:
    """Yield the arguments of each `tisp opt` to check."""
    for name, requests, segments, max_demand, capacities in (
        ("empty.csv", 0, 1, 1, (1,)),
        ("single.csv", 300, 1, 1, (1, 2)),
        ("split.csv", 120, 3, 1, (1, 3)),
        ("demands.csv", 50, 2, 7, (5, 9)),
    ):
        write_trace(folder / name, requests, segments, max_demand)
        for capacity in capacities:
            for objective in OBJECTIVES:
                yield [name, "--capacity", str(capacity), "--objective", objective]
    # Four of these exceed the capacity by less than a solver's tolerance.
    (folder / "fine.csv").write_text("start,end,demand\n" + "0,9,0.2500001\n" * 4, encoding="utf-8")
    yield ["fine.csv"]
    yield ["--workload", "vod:n=3000,load=300"]
    yield ["--workload", "scatter:n=2000,t=2"]
    yield ["--workload", "vod:n=300,load=8", "--capacity", "3", "--objective", "length"]
    if traces := os.environ.get("TISP_TRACES"):
        for case in REAL_CASES:
            name, *flags = case.split()
            yield [str(Path(traces, name).resolve()), *flags]
    else:
        print("NOT CHECKED: the real traces, since TISP_TRACES is not set")


def highs_optimum(model: Path) -> float:
    """Solve an LP file to proven optimality."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("time_limit", TIME_LIMIT_SECONDS)
    if highs.readModel(str(model)) != highspy.HighsStatus.kOk:
        sys.exit("HiGHS could not read the exported model")
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        sys.exit(f"HiGHS found no optimum: {highs.getModelStatus()}")
    return float(highs.getInfo().objective_function_value)


def agrees(tisp: Path, arguments: list[str], folder: Path) -> bool:
    """Whether tisp proves the very optimum that HiGHS finds."""
    command = [str(tisp), "opt", *arguments, "--lp", "model.lp", "--json", "-"]
    finished = subprocess.run(
        command, cwd=folder, stdout=subprocess.PIPE, check=True, timeout=TIME_LIMIT_SECONDS
    )
    optimum = json.loads(finished.stdout)["optimum"]
    lower, upper = optimum["lower"], optimum["upper"]
    theirs = highs_optimum(folder / "model.lp")
    is_same = lower == upper and math.isclose(lower, theirs, rel_tol=RELATIVE_TOLERANCE)
    verdict = "ok" if is_same else "FAILED"
    print(f"{verdict}: {' '.join(arguments)}: {lower} to {upper}, HiGHS {theirs:.12g}")
    return is_same


def main() -> int:
    """Check every case, and return the exit code."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tisp", type=Path, help="the tisp program")
    tisp = parser.parse_args().tisp.resolve()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        verdicts = [agrees(tisp, arguments, folder) for arguments in cases(folder)]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
