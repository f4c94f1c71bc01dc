"""The time and memory that commands take, for the scripts that set tisp beside a peer."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Usage:
    wall_seconds: float
    cpu_seconds: float
    peak_bytes: int
    output: str


def measure(command: Command) -> Usage:
    """The usage of a command and of its children. The script ends if the command fails."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        began = time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        wall_seconds = time.perf_counter() - began
        if status != 0:
            errors.seek(0)
            sys.exit(f"{command[0]} failed: {errors.read().decode(errors='replace')}")
        output.seek(0)
        peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        cpu_seconds = usage.ru_utime + usage.ru_stime
        return Usage(wall_seconds, cpu_seconds, peak_bytes, output.read().decode())


def measure_in_turns(commands: Sequence[Command], rounds: int) -> list[Usage]:
    """The run of each command with the median wall time. They take turns, so drift hits all alike."""
    turns = [[measure(command) for command in commands] for _ in range(rounds)]
    return [
        sorted(runs, key=lambda run: run.wall_seconds)[rounds // 2]
        for runs in zip(*turns, strict=True)
    ]
