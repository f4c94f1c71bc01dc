#!/usr/bin/env python3
"""Checks that a sweep on Dask, with one of two workers killed midway, equals one run.

Usage: check_dask.py PATH_OF_TISP
"""

# Dask leaves some of its constructors without annotations.
# mypy: allow-untyped-calls

import csv
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from distributed import Client, LocalCluster

DRIVER = Path(__file__).with_name("dask_sweep.py")
SHARDS = 8
TIMEOUT_SECONDS = 300
SWEEP = """
selectors = ["greedy", "rog", "adaptive"]
capacities = [1, 3]
seeds = { from = 1, to = 4 }
trials = 8
inputs = [{ workload = "scatter:n=2000,t=3" }, { workload = "poisson:n=2e4,load=4" }]
"""


def counts_and_ratios(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return [
            {k: v for k, v in row.items() if not k.endswith(("_ns", "_per_second"))}
            for row in csv.DictReader(file)
        ]


def kill_in_mid_shard(worker: psutil.Process) -> None:
    """Kills `worker` and the shard that it is running, as the loss of a node would."""
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while time.monotonic() < deadline:
        worker.suspend()
        shards = [child for child in worker.children() if child.status() != "zombie"]
        if shards:
            for process in [*shards, worker]:
                os.kill(process.pid, signal.SIGKILL)
            return
        worker.resume()
        time.sleep(0.01)
    sys.exit("the worker never ran a shard, so its death was not tested")


def sweep_on_dask(tisp: str, folder: Path) -> None:
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            worker_dashboard_address="127.0.0.1:0",
            local_directory=str(folder),
        ) as cluster,
        Client(cluster) as client,
    ):
        victim = psutil.Process(min(client.run(os.getpid).values()))
        # The output comes first, where it could be taken for the grid.
        command = [sys.executable, str(DRIVER), "--json", "dask.json", "grid.toml", "--tisp", tisp]
        command += ["--scheduler", cluster.scheduler_address, "--shards", str(SHARDS)]
        with subprocess.Popen(
            command,
            cwd=folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        ) as driver:
            assert driver.stderr is not None
            try:
                first = driver.stderr.readline()
                if not first.startswith(f"1 of {SHARDS}"):
                    sys.exit(f"the driver said: {first}")
                kill_in_mid_shard(victim)
                _, said = driver.communicate(timeout=TIMEOUT_SECONDS)
            finally:
                driver.kill()
        if driver.returncode != 0:
            sys.exit(f"the driver ended with {driver.returncode}: {said}")


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    tisp = str(Path(sys.argv[1]).resolve())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["TMPDIR"] = name  # The killed worker cannot tidy up after itself.
        (folder / "grid.toml").write_text(SWEEP, encoding="utf-8")
        command = [tisp, "sweep", "grid.toml", "--csv", "one.csv"]
        subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL, check=True)
        sweep_on_dask(tisp, folder)
        expected = counts_and_ratios(folder / "one.csv")
        if not expected or counts_and_ratios(folder / "dask.csv") != expected:
            sys.exit("the counts or ratios on Dask differ from those of one run")
    print(f"{len(expected)} cells agree, with a worker killed midway")


if __name__ == "__main__":
    main()
