#!/usr/bin/env python3
"""Runs the shards of a tisp sweep on a Dask cluster, and merges them.

Every worker needs the program, the sweep file and its traces, at the same paths as
here. The parts come back through Dask.
"""

# Dask leaves some of its constructors without annotations.
# mypy: allow-untyped-calls

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from distributed import Client, KilledWorker, as_completed

OUTPUTS = ("json", "csv", "html")


def run_shard(command: list[str], shard: str) -> bytes:
    """The JSON of one shard. It runs on a worker."""
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [*command, "--shard", shard, "--json", "-"],
            cwd=folder,
            capture_output=True,
            check=False,
        )
    # With failed cells there is still a result, and the merge names them.
    if done.returncode in (0, 1) and done.stdout:
        return done.stdout
    message = done.stderr.decode(errors="replace").strip()
    raise RuntimeError(f"shard {shard} ended with {done.returncode}: {message}")


def run_shards(
    client: Client, command: list[str], count: int, retries: int, folder: Path
) -> list[Path]:
    """Runs all shards, and saves each in `folder` as it arrives."""
    shards = [f"{number}/{count}" for number in range(1, count + 1)]
    futures = [
        client.submit(run_shard, command, shard, retries=retries, pure=False) for shard in shards
    ]
    parts: list[Path] = []
    arrivals = as_completed(futures, loop=client.loop)
    futures.clear()  # Dask computes a result again if its worker dies while it is held.
    for future in arrivals:
        parts.append(folder / f"{len(parts)}.json")
        parts[-1].write_bytes(future.result())
        print(f"{len(parts)} of {count} shards done", file=sys.stderr, flush=True)
    return parts


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("it must be at least 1")
    return int(text)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("sweep", type=Path, help="the sweep file")
    add("--scheduler", required=True, help="its address, such as tcp://head:8786")
    add("--shards", type=positive, default=64, help="the number of parts (64)")
    add("--threads", type=positive, default=1, help="threads of each shard (1)")
    add("--retries", type=int, default=2, help="further tries of a failed shard (2)")
    add("--seed", default="0", help="the seed, if the sweep file has none (0)")
    add("--tisp", default="tisp", help="the program (tisp)")
    for name in OUTPUTS:
        add(f"--{name}", metavar="FILE", help="as for `tisp sweep`")
    options = parser.parse_args()
    paths = {name: getattr(options, name) for name in OUTPUTS}
    merge_options = [f"--{name}={path}" for name, path in paths.items() if path is not None]

    found = shutil.which(options.tisp)
    if found is None:
        parser.error(f"cannot find {options.tisp}; give its path with --tisp")
    tisp = str(Path(found).absolute())
    command = [tisp, "sweep", str(options.sweep.absolute())]
    command += ["--threads", str(options.threads), "--seed", options.seed]

    folder = Path(tempfile.mkdtemp(prefix="tisp-parts-"))
    try:
        with Client(options.scheduler) as client:
            parts = run_shards(client, command, options.shards, options.retries, folder)
    except (OSError, RuntimeError, KilledWorker) as error:
        shutil.rmtree(folder)
        print(f"error: {error}", file=sys.stderr)
        return 1
    merge = subprocess.run([tisp, "merge", *parts, *merge_options], check=False)
    if merge.returncode == 0:
        shutil.rmtree(folder)
    else:
        print(f"the parts are kept in {folder}", file=sys.stderr)
    return merge.returncode


if __name__ == "__main__":
    sys.exit(main())
