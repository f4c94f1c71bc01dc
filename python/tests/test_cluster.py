"""Two local Dask workers give what one process gives, even if one of them is killed on the way."""

# Dask leaves some of its constructors without annotations.
# mypy: allow-untyped-calls

import csv
import gzip
import os
import random
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
from distributed import Client, LocalCluster

import tisp

SWEEP = """
selectors = ["greedy", "rog", "adaptive"]
capacities = [1, 3]
seeds = { from = 1, to = 4 }
trials = 8
inputs = [{ workload = "scatter:n=2000,t=3" }, { workload = "poisson:n=2e4,load=4" }]
"""
VIEWERS = 600
FILES = 6


@pytest.fixture
def client(tmp_path: Path) -> Iterator[Client]:
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            worker_dashboard_address="127.0.0.1:0",
            local_directory=str(tmp_path),
            # A worker that is killed cannot tidy up after itself.
            env={"TMPDIR": str(tmp_path)},
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


class Deadly:
    """A client whose third task kills its worker, the first time that it is run."""

    def __init__(self, client: Client) -> None:
        self.client, self.submitted, self.mark = client, 0, Path("killed").absolute()

    def submit(self, function: Any, /, *arguments: Any, **options: Any) -> Any:
        self.submitted += 1
        mark = self.mark

        def die_once(*arguments: Any) -> Any:
            result = function(*arguments)
            if not mark.exists():
                mark.touch()
                os.kill(os.getpid(), signal.SIGKILL)
            return result

        return self.client.submit(
            die_once if self.submitted == 3 else function, *arguments, **options
        )


def write_log() -> Path:
    """A folder of gzip files, in turn. Each viewing lasts 10 minutes, so many span two."""
    chance = random.Random(1)
    starts = [1_750_000_000 + chance.randrange(3600) for _ in range(VIEWERS)]
    hits = sorted(
        (start + 4 * n, viewer, n) for viewer, start in enumerate(starts) for n in range(150)
    )
    lines = [
        f"198.51.{viewer // 250}.{viewer % 250} - - "
        f"[{time.strftime('%d/%b/%Y:%H:%M:%S +0000', time.gmtime(second))}] "
        f'"GET /film/{n}.ts HTTP/1.1" 200 {500_000 + viewer} "-" "Player/1"\n'
        for second, viewer, n in hits
    ]
    folder = Path("log")
    folder.mkdir()
    size = len(lines) // FILES
    for number in range(FILES):
        text = "".join(lines[number * size : (number + 1) * size])
        (folder / f"access-{number}.log.gz").write_bytes(gzip.compress(text.encode(), 1))
    return folder


def without_provenance(result: tisp.Result) -> dict[str, Any]:
    saved = result.to_dict()
    return {key: saved[key] for key in ("trace", "reading", "measures", "doubts") if key in saved}


@pytest.mark.filterwarnings("error:the cluster read only")
def test_a_log_gives_the_digest_of_one_process(client: Client) -> None:
    folder, deadly = write_log(), Deadly(client)
    alone = without_provenance(tisp.stats(folder, bytes="bytes"))
    assert alone["trace"]["requests"] == VIEWERS
    assert without_provenance(tisp.stats(folder, bytes="bytes", client=deadly)) == alone
    assert deadly.mark.exists()
    plans = [tisp.plan(folder, client=given).to_dict()["plans"] for given in (None, client)]
    assert plans[0] == plans[1]


def test_what_cannot_be_spread_is_read_here_and_errors_are_the_same(client: Client) -> None:
    for name in "abc":
        Path(f"{name}.csv").write_text(f"id,start,end\n{name},0,5\n")
    with pytest.warns(tisp.TispWarning, match="read only 0 of 3 files"):
        assert tisp.stats(["a.csv", "b.csv", "c.csv"], client=client).table()["trace.depth"][0] == 3
    folder = write_log()
    (folder / "access-4.log.gz").write_bytes((folder / "access-4.log.gz").read_bytes()[:-900])
    with pytest.raises(tisp.Error, match="access-4.log.gz.*cut short"):
        tisp.stats(folder, client=client)
    with pytest.raises(tisp.Error, match="client= takes files"):
        tisp.stats(workload="vod:n=10", client=client)


def counts_and_ratios(path: str) -> list[dict[str, str]]:
    with open(path, newline="", encoding="utf-8") as file:
        return [
            {key: cell for key, cell in row.items() if not key.endswith(("_ns", "_per_second"))}
            for row in csv.DictReader(file)
        ]


def test_a_sweep_gives_the_cells_of_one_process(client: Client) -> None:
    Path("grid.toml").write_text(SWEEP, encoding="utf-8")
    tisp.sweep("grid.toml", csv="one.csv")
    assert len(counts_and_ratios("one.csv")) == 48
    deadly = Deadly(client)
    tisp.sweep("grid.toml", client=deadly, shards=5, csv="dask.csv")
    assert deadly.mark.exists()
    assert counts_and_ratios("dask.csv") == counts_and_ratios("one.csv")

    script = Path(__file__).parents[2] / "tools/dask_sweep.py"
    command = [sys.executable, str(script), "--json", "tool.json", "grid.toml", "--shards", "2"]
    subprocess.run([*command, "--scheduler", client.scheduler_info()["address"]], check=True)
    assert counts_and_ratios("tool.csv") == counts_and_ratios("one.csv")
