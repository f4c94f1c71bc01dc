#!/usr/bin/env python3
"""Measures again the tables of docs/performance.md, and writes them in place.

Run it while nothing else does. With arguments, such as `suite memory`, it measures only those tables.
"""

import json
import os
import platform
import re
import subprocess
import sys
from pathlib import Path

from usage import measure

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "performance.md"
# The peers are built with other flags than elsewhere, so they get a folder of their own.
PEERS_TARGET = ROOT / "target" / "peers"
TISP = ROOT / "target" / "release" / "tisp"
TABLE = re.compile(r"<!-- table: (\S+) -->\n.*?<!-- end -->", re.DOTALL)
# The commands of the table `commands`, each timed once.
COMMANDS = [
    "run",
    "bounds",
    "run --workload timeline:n=1e8 --stream -s greedy",
    "plan --workload vod:n=1e6,load=1000",
    "opt --workload scatter:n=1e6,t=2",
    "opt --workload scatter:n=1e7,t=2",
]


def build() -> None:
    """Builds tisp as users do, and the benchmarks with AVX2 for the peers."""
    release = ["cargo", "build", "--release"]
    subprocess.run([*release, "--workspace"], cwd=ROOT, check=True)
    environment = {**os.environ, "CARGO_TARGET_DIR": str(PEERS_TARGET)}
    if platform.machine() == "x86_64":
        environment["RUSTC_WRAPPER"] = str(ROOT / "tools" / "avx2-for-peers")
    examples = ["--workspace", "--example", "ratios", "--example", "memory"]
    subprocess.run([*release, *examples], cwd=ROOT, env=environment, check=True)


def example(name: str, *arguments: str) -> str:
    """The output of one of the benchmark programs."""
    program = PEERS_TARGET / "release" / "examples" / name
    return subprocess.check_output([program, *arguments], text=True)


def command_row(command: str) -> str:
    """The wall time, the peak memory and, for `opt`, the bracket's width."""
    usage = measure([TISP, *command.split(), "--json", "-"])
    result = json.loads(usage.output)
    gap = ""
    if result["kind"] == "opt":
        gap = f"{result['optimum']['upper'] / result['optimum']['lower'] - 1:.3%}"
    costs = f"{usage.wall_seconds:.1f} | {usage.peak_bytes / 1e6:,.0f}"
    return f"| `tisp {command}` | {costs} | {gap} |\n"


def table(name: str) -> str:
    """The Markdown of the table called `name`."""
    if name == "memory":
        return example("memory")
    if name == "commands":
        header = "| command | seconds | peak MB | bracket |\n| --- | ---: | ---: | ---: |\n"
        return header + "".join(map(command_row, COMMANDS))
    return example("ratios", f"{name}/")


def main() -> None:
    """Replaces each table, saving the page after each."""
    known = TABLE.findall(PAGE.read_text(encoding="utf-8"))
    names = sys.argv[1:] or known
    if unknown := set(names) - set(known):
        sys.exit(f"no table {', '.join(sorted(unknown))}; choose from {', '.join(known)}")
    build()
    for name in names:
        measured = f"<!-- table: {name} -->\n{table(name).strip()}\n<!-- end -->"
        print(measured, flush=True)
        page = PAGE.read_text(encoding="utf-8")
        old = next(match[0] for match in TABLE.finditer(page) if match[1] == name)
        draft = PAGE.with_suffix(".draft")
        draft.write_text(page.replace(old, measured), encoding="utf-8")
        draft.replace(PAGE)


if __name__ == "__main__":
    main()
