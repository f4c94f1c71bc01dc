"""Runs the shards of a sweep on a Dask cluster."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from . import _keywords, _words
from ._call import call
from ._errors import Error
from ._progress import progress_line
from ._result import Result

# The others are for the merge.
SHARD_KEYWORDS = ("seed", "threads")


def sweep_on(
    client: _keywords.Client,
    file: _keywords.Path,
    shards: int,
    retries: int,
    program: _keywords.Path | None,
    keywords: Mapping[str, Any],
) -> Result:
    if shards < 1:
        raise Error("shards= must be at least 1", "setting")
    for_merge = {key: value for key, value in keywords.items() if key not in SHARD_KEYWORDS}
    # A wrong keyword is refused now, and not after all the shards have run.
    _words.flag_words("merge", {key: for_merge[key] for key in for_merge if key != "progress"})
    # A worker runs one shard on each of its own threads.
    for_shards = {"seed": keywords.get("seed"), "threads": keywords.get("threads") or 1}
    words = ["sweep", os.path.abspath(file), *_words.flag_words("sweep", for_shards)]
    program = program and os.fspath(program)
    futures = [
        client.submit(run_shard, program, words, f"{n}/{shards}", retries=retries, pure=False)
        for n in range(1, shards + 1)
    ]
    with tempfile.TemporaryDirectory() as folder:
        parts = [Path(folder, f"{number}.json") for number in range(shards)]
        with progress_line(keywords.get("progress")) as show:
            for done, part in enumerate(parts, 1):
                # Dask would compute a result again if its worker died while the future was held.
                part.write_bytes(futures.pop(0).result())
                show("shards", done, shards)
        return call("merge", parts, for_merge)


def run_shard(program: str | None, words: Sequence[str], shard: str) -> bytes:
    """The JSON of one shard. It runs on a worker, in a process and a folder of its own."""
    start = [program] if program else [sys.executable, "-m", "tisp"]
    with tempfile.TemporaryDirectory() as folder:
        command = [*start, *words, "--shard", shard, "--json", "-"]
        done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    # With failed cells there is still a result, and the merge names them.
    if done.returncode in (0, 1) and done.stdout:
        return done.stdout
    message = done.stderr.decode(errors="replace").strip().removeprefix("error: ")
    raise Error(f"shard {shard} ended with {done.returncode}: {message}")
