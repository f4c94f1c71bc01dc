#!/usr/bin/env python3
"""Runs a sweep on a Dask cluster. It needs the Python package, with its extra `dask`."""

# Dask leaves some of its constructors without annotations.
# mypy: allow-untyped-calls

import argparse
import sys

import tisp
from distributed import Client, KilledWorker

parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
parser.add_argument("file", help="the sweep file")
parser.add_argument("--scheduler", required=True, help="its address, such as tcp://head:8786")
parser.add_argument("--tisp", dest="program", help="a program with selectors of your own")
for name in ("shards", "threads", "retries", "seed"):
    parser.add_argument(f"--{name}", type=int, help="as for tisp.sweep")
for name in ("json", "csv", "html"):
    parser.add_argument(f"--{name}", metavar="FILE", help="as for tisp.sweep")
given = {name: value for name, value in vars(parser.parse_args()).items() if value is not None}
try:
    with Client(given.pop("scheduler")) as client:
        result = tisp.sweep(client=client, **given)
except (OSError, KilledWorker, tisp.Error) as error:
    sys.exit(f"error: {error}")
print(result)
sys.exit(1 if result.failure else 0)
