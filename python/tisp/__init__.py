"""A benchmark engine for online t-interval selection.

Each function is a command of `tisp`, and its keywords are the command's flags with `_` for `-`:

    result = tisp.run("viewings.csv", selectors=["greedy"], capacity=40)

A trace is a path, or a pandas, polars or Arrow table. `tisp COMMAND --help` explains every flag.
With a Dask `client`, its workers read the files of a log, or run the shards of a sweep.
"""

from typing import Unpack

from . import _keywords
from ._call import call as _call
from ._errors import Error, TispWarning
from ._keywords import Selector, Trace
from ._native import VERSION as __version__
from ._native import Coins, Offer, Request, Setup, Shape
from ._result import Doubt, Result
from ._shards import sweep_on as _sweep_on

__all__ = [
    "Coins",
    "Doubt",
    "Error",
    "Offer",
    "Request",
    "Result",
    "Selector",
    "Setup",
    "Shape",
    "TispWarning",
    "Trace",
    "__version__",
    "bounds",
    "optimum",
    "plan",
    "run",
    "stats",
    "sweep",
]


def run(
    trace: Trace | None = None,
    *,
    client: _keywords.Client | None = None,
    **keywords: Unpack[_keywords.Run],
) -> Result:
    """Drives a trace through selectors: accepted, ratio to the optimum, throughput and latency.

    With no trace or `workload` it runs a built-in evening, and with no `selectors`, all of them.
    `decisions=True` keeps each request's fate for `Result.decisions`.
    """
    return _call("run", trace, keywords, client)


def plan(
    trace: Trace | None = None,
    *,
    client: _keywords.Client | None = None,
    **keywords: Unpack[_keywords.Plan],
) -> Result:
    """Forecasts the capacity that will serve the `target` share of the requests after a log.

    `for_` is the period, such as `"3w"`. `Result.table("days")` has what each day of the log needed.
    """
    return _call("plan", trace, keywords, client)


def optimum(
    trace: Trace | None = None,
    *,
    client: _keywords.Client | None = None,
    **keywords: Unpack[_keywords.Optimum],
) -> Result:
    """Finds the offline optimum, exactly or within a proven bracket, as `tisp opt` does.

    `schedule=True` keeps the best schedule for `Result.decisions`.
    """
    return _call("opt", trace, keywords, client)


def stats(
    trace: Trace | None = None,
    *,
    client: _keywords.Client | None = None,
    **keywords: Unpack[_keywords.Stats],
) -> Result:
    """Says how a trace was read, and what it holds."""
    return _call("stats", trace, keywords, client)


def bounds(**keywords: Unpack[_keywords.Bounds]) -> Result:
    """Measures the ratios that adversaries force on selectors, beside the proven bounds."""
    return _call("bounds", None, keywords)


def sweep(
    file: _keywords.Path,
    *,
    client: _keywords.Client | None = None,
    shards: int = 64,
    retries: int = 2,
    program: _keywords.Path | None = None,
    **keywords: Unpack[_keywords.Sweep],
) -> Result:
    """Runs the grid in a sweep file, here or on the workers of a Dask `client`.

    On a cluster it is cut into `shards`, and one that fails is tried `retries` more times. `program`
    is a build of `tisp` with selectors of your own, which the workers run in place of this package.
    """
    if client is not None:
        return _sweep_on(client, file, shards, retries, program, keywords)
    if program is not None:
        raise Error("program= needs a client=", "setting")
    return _call("sweep", file, keywords)
