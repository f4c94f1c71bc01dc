"""A selector in Python decides as the same rule in Rust does, under the same guarantees."""

import os
import random
import traceback
from pathlib import Path
from typing import Any

import pytest

import tisp
from tisp import Coins, Offer

VIEWINGS = "datasets/viewings.csv"


class Greedy:
    def decide(self, offer: Offer, coins: Coins) -> bool:
        return offer.fits()


class Rule:
    """Decides by a function, which its copies share."""

    def __init__(self, decide: Any) -> None:
        self.decide = decide


def accepted(result: tisp.Result) -> list[float]:
    return [one["accepted"]["mean"] for one in result.to_dict()["results"]]


@pytest.mark.skipif("TISP_TRACES" not in os.environ, reason="needs TISP_TRACES")
def test_greedy_accepts_96_of_the_lancaster_day() -> None:
    day = Path(os.environ["TISP_TRACES"], "lancaster-vod/one-day.csv")
    assert accepted(tisp.run(day, selectors=[Greedy], no_opt=True)) == [96]


@pytest.mark.parametrize(
    "model",
    [
        {"trace": VIEWINGS},
        {"trace": VIEWINGS, "capacity": 3, "pinned": True, "resource": "kind"},
        {"workload": "timeline:n=300", "stream": True},
    ],
)
def test_accepting_everything_is_greedy_since_nothing_can_conflict(model: Any) -> None:
    selectors: Any = ["greedy", Greedy, Greedy(), Rule(lambda *_: True)]
    result = tisp.run(selectors=selectors, no_opt=True, **model)
    assert len(set(accepted(result))) == 1
    labels = ["greedy", "python-greedy", "python-greedy-2", "python-rule"]
    assert list(result.table()["selector"]) == labels
    assert "python-greedy" in str(result) and "python-greedy" in result.to_html()


def test_each_trial_and_resource_starts_afresh() -> None:
    class FirstThree:
        def __init__(self) -> None:
            self.seen: list[tisp.Request] = []

        def decide(self, offer: Offer, coins: Coins) -> bool:
            self.seen.append(offer.request)
            return len(self.seen) <= 3 and (coins.flip(0.5) or True)

    Path("own.csv").write_text("start,end,resource\n" + "0,1,a\n0,1,b\n" * 20)
    original = FirstThree()
    assert accepted(tisp.run("own.csv", selectors=[original], capacity=99, trials=5)) == [6]
    assert original.seen == []


def test_it_sees_the_request_the_room_and_its_marks() -> None:
    Path("own.csv").write_text(
        "id,start,end,weight,demand,arrival\na,1,3,7,2,0\na,5,9,7,2,0\nb,3,4,1,1,1\nb,8,9,1,1,1\n"
    )
    seen = []

    def decide(offer: Offer, coins: Coins) -> bool:
        r = offer.request
        marks = [offer.meets_mark(segment) for segment in r.segments]
        facts = [r.segments, r.start, r.end, r.length, r.longest, r.arrival, r.weight, r.demand]
        seen.append((facts, offer.fits_leaving(1), marks, offer.mark()))
        return True

    tisp.run("own.csv", selectors=[Rule(decide)], capacity=3)
    assert seen[:2] == [
        ([[(1, 3), (5, 9)], 1, 9, 6, 4, 0, 7, 2], True, [False, False], False),
        ([[(3, 4), (8, 9)], 3, 9, 2, 1, 1, 1, 1], False, [False, True], True),
    ]


def test_coins_give_exact_expectations_and_follow_the_seed() -> None:
    Path("own.csv").write_text("start,end\n0,9\n1,2\n3,4\n")
    quarter = Rule(lambda offer, coins: coins.flip(0.25))
    [result] = tisp.run("own.csv", selectors=[quarter]).to_dict()["results"]
    assert (result["exact"], result["accepted"]["mean"]) == (True, 0.25 + 0.75 * 2 * 0.25)
    keywords: Any = {"workload": "vod:n=200", "selectors": [quarter], "trials": 8, "no_opt": True}
    assert accepted(tisp.run(**keywords)) == accepted(tisp.run(**keywords, threads=3))


def test_chance_from_elsewhere_is_warned_of() -> None:
    with pytest.warns(tisp.TispWarning, match="draw from `coins`"):
        tisp.run(workload="vod:n=9", selectors=[Rule(lambda *_: random.random() < 0.5)])


def test_a_look_at_later_requests_is_reported() -> None:
    class Shortest:
        def setup(self, setup: tisp.Setup) -> None:
            assert (setup.capacity, setup.objective) == (2, "length")
            self.shortest, _ = setup.length_range() or (0, 0)

        def decide(self, offer: Offer, coins: Coins) -> bool:
            return offer.request.length == self.shortest

    Path("own.csv").write_text("start,end\n0,9\n1,2\n3,4\n")
    result = tisp.run("own.csv", selectors=[Shortest], capacity=2, objective="length")
    assert accepted(result) == [2]
    assert result.to_dict()["results"][0]["from_whole_trace"] == ["length_range"]


def test_adversaries_force_the_same_ratios_and_break_a_false_bound() -> None:
    adversaries = ["halving:n=4", "two-length-pairs:q=10,k=8"]
    rows = tisp.bounds(selectors=["greedy", Greedy], adversaries=adversaries).to_dict()["rows"]
    assert [row["ratio"] for row in rows[::2]] == [row["ratio"] for row in rows[1::2]]

    class Boastful(Greedy):
        def proven_ratio(self, shape: tisp.Shape) -> float:
            return shape.max_segments

    with pytest.warns(tisp.TispWarning, match="python-boastful"):
        assert tisp.bounds(selectors=[Boastful], adversaries=["halving:n=4"]).failure


def test_the_search_finds_the_worst_case_of_a_python_selector() -> None:
    result = tisp.bounds(selectors=["greedy", Greedy], adversaries=["search:delta=2,runs=3000"])
    built_in, in_python = result.to_dict()["rows"]
    assert (in_python["ratio"], in_python["found"]) == (3, built_in["found"])


@pytest.mark.parametrize(
    ("function", "keywords"),
    [
        (tisp.run, {}),
        (tisp.run, {"workload": "timeline:n=1000", "stream": True}),
        (tisp.plan, {}),
        (tisp.bounds, {}),
    ],
)
def test_its_exception_comes_back_with_its_traceback(
    function: Any, keywords: Any, capfd: pytest.CaptureFixture[str]
) -> None:
    def divide(offer: Offer, coins: Coins) -> bool:
        return 1 / (offer.request.weight - 1) > 0

    with pytest.raises(ZeroDivisionError) as caught:
        function(selectors=[Rule(divide)], **keywords, json="saved.json")
    assert traceback.extract_tb(caught.tb)[-1].name == "divide"
    assert capfd.readouterr().err == ""
    assert os.listdir() == ["datasets"]


def test_misuse_is_an_exception() -> None:
    kept: list[Offer] = []

    def ask_the_first(offer: Offer, coins: Coins) -> bool:
        kept.append(offer)
        return kept[0].fits()

    cases: list[tuple[Any, type[Exception], str]] = [
        (ask_the_first, RuntimeError, "only in the call of decide"),
        (lambda offer, coins: None, TypeError, "True or False, not None"),
        (lambda offer, coins: offer.fits, TypeError, "True or False"),
        (lambda offer, coins: coins.flip(float("nan")), ValueError, "from 0 to 1"),
        (lambda offer, coins: offer.meets_mark((-2, -1)), ValueError, "no segment of"),
    ]
    for decide, kind, message in cases:
        with pytest.raises(kind, match=message):
            tisp.run(workload="vod:n=9", selectors=[Rule(decide)])
    with pytest.raises(RuntimeError):
        kept[0].mark()
