"""Every public name of release 0.1.1 (commit 059ffdc) still works, with the same types.

Nothing here may change to suit a later release.
"""

from pathlib import Path
from typing import Any

import pytest

import tisp

GENERAL = "seed threads json html progress"
READING = f"""{GENERAL} workload id start end duration arrival weight demand resource predicted
    bytes time event play pause stop where hits tail sheet separator format encoding time_unit
    time_format timezone decimal_mark decimals skip_invalid gap order fold grow"""
RULES = f"{READING} pinned objective"
KEYWORDS = {
    "run": f"""{RULES} selectors trials capacity opt_time no_opt stream rate hold_p99 forecast
        predict decisions hgrm hlog""",
    "plan": f"""{RULES} selectors target busy_hour wait capacity server_size spare demand_unit
        seeds trials""",
    "optimum": f"{RULES} capacity opt_time schedule lp",
    "stats": READING,
    "bounds": f"{GENERAL} selectors adversaries",
}
NAMES = """Coins Error Offer Request Result Selector Setup Shape TispWarning Trace __version__
    bounds optimum plan run stats"""


class Everything:
    """Uses all that a selector can, and accepts what fits."""

    name = "all"
    flips_are_local = True

    def setup(self, setup: tisp.Setup) -> None:
        lengths: tuple[int, int] | None = setup.length_range()
        assert (setup.capacity, setup.objective, lengths) == (1, "count", (5, 5))

    def decide(self, offer: tisp.Offer, coins: tisp.Coins) -> bool:
        request: tisp.Request = offer.request
        times: list[int | None] = [request.start, request.end, request.arrival]
        sizes: list[int] = [request.length, request.longest, request.weight, request.demand]
        assert (times, sizes) == ([0, 5, None], [5, 5, 1, 1])
        assert (request.resource, request.predicted, request.segments) == (0, False, [(0, 5)])
        assert offer.meets_mark(segment=request.segments[0]) == offer.mark()
        assert offer.fits_leaving(spare=0) == offer.fits()
        return coins.flip(chance=1.0) and coins.pick(chance=1.0)

    def proven_ratio(self, shape: tisp.Shape) -> float:
        assert (shape.max_segments, shape.depth, shape.lengths) == (1, 2, [5])
        return 7.0


def two_requests() -> tisp.Trace:
    Path("two.csv").write_text("start,end\n0,5\n0,5\n")
    return "two.csv"


def test_every_name_is_exported() -> None:
    assert set(NAMES.split()) <= set(tisp.__all__)
    assert all(hasattr(tisp, name) for name in NAMES.split())
    assert isinstance(tisp.__version__, str)


@pytest.mark.parametrize("function", KEYWORDS)
def test_every_keyword_is_taken(function: str) -> None:
    keywords: dict[str, Any] = dict.fromkeys(KEYWORDS[function].split())
    if function == "bounds":
        keywords |= {"selectors": "greedy", "adversaries": "stack:q=3"}
    else:
        keywords["trace"] = two_requests()
    assert isinstance(getattr(tisp, function)(**keywords), tisp.Result)


def test_a_selector_runs_and_its_result_has_every_form() -> None:
    selector: tisp.Selector = Everything()
    result: tisp.Result = tisp.run(two_requests(), selectors=[selector], decisions=True)
    [saved] = result.to_dict()["results"]
    assert (saved["selector"], saved["proven_ratio"], result.failure) == ("python-all", 7, None)
    assert "python-all" in str(result) and "python-all" in result.to_html()
    assert "<iframe" in result._repr_html_()
    assert "results" in result.table_names()
    assert len(result.table()) == len(result.table(name="results", library="polars")) == 1
    assert len(result.decisions()) == len(result.decisions(library="pyarrow")) == 2

    opened = tisp.Result(saved=result.to_json(), failure="why", decisions=None, library="pandas")
    assert (opened.to_dict(), opened.failure) == (result.to_dict(), "why")


def test_errors_and_warnings_keep_their_kinds() -> None:
    error: ValueError = tisp.Error(message="why", kind="setting", line=3)
    assert isinstance(error, tisp.Error)
    assert (str(error), error.kind, error.line) == ("why", "setting", 3)
    assert issubclass(tisp.TispWarning, UserWarning)
