"""A call gives what the command gives."""

import csv
import html
import json
import os
import pickle
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

import pytest

import tisp

TISP = os.path.join(sysconfig.get_path("scripts"), "tisp")
VIEWINGS = "datasets/viewings.csv"
VARYING = {"command", "requests_per_second", "latency_ns", "clock_overhead_ns", "solve_seconds"}


def command(line: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([TISP, *line.split()], check=False, capture_output=True, text=True)


def steady(text: str) -> Any:
    return json.loads(text, object_hook=lambda o: {k: o[k] for k in o if k not in VARYING})


@pytest.mark.parametrize(
    ("function", "keywords", "line"),
    [
        (
            tisp.run,
            {"trace": VIEWINGS, "selectors": ["greedy", "av"], "trials": 3, "seed": 7},
            f"run {VIEWINGS} -s greedy -s av --trials 3 --seed 7",
        ),
        (
            tisp.plan,
            {"trace": Path(VIEWINGS), "target": 0.9, "selectors": "greedy"},
            f"plan {VIEWINGS} --target 90% -s greedy",
        ),
        (
            tisp.optimum,
            {"workload": "vod:n=200", "capacity": 2, "pinned": True},
            "opt --workload vod:n=200 --capacity 2 --pinned",
        ),
        (tisp.stats, {"trace": VIEWINGS, "demand": "mbps"}, f"stats {VIEWINGS} --demand mbps"),
        (
            tisp.bounds,
            {"adversaries": ["halving:n=4"], "selectors": ["rog"]},
            "bounds -a halving:n=4 -s rog",
        ),
    ],
)
def test_a_result_is_the_commands(
    function: Any, keywords: dict[str, Any], line: str, capfd: pytest.CaptureFixture[str]
) -> None:
    result = function(**keywords, json="saved.json", html="page.html")
    assert capfd.readouterr() == ("", "")
    assert steady(function(**keywords).to_json()) == steady(command(f"{line} --json -").stdout)
    assert result.to_dict() == json.loads(Path("saved.json").read_text())
    assert result.to_html() == Path("page.html").read_text()
    assert html.escape(result.to_html()) in result._repr_html_()
    assert f"{pickle.loads(pickle.dumps(result))}\n" == command("report saved.json").stdout
    for name in result.table_names():
        frames = [result.table(name, library=one) for one in ["pandas", "polars", "pyarrow"]]
        assert len({frame.shape for frame in frames}) == 1


def test_a_plan_forecasts_the_period_that_it_is_given() -> None:
    result = tisp.plan(VIEWINGS, for_="3w", confidence=0.8, per="day", live=True, csv="days.csv")
    forecast = result.to_dict()["forecast"]
    assert (forecast["to"], forecast["confidence"]) == ("2025-03-30", 0.8)
    assert repr(result).startswith(f"Plan for {forecast['capacity']} streams.")
    assert "details=True" in repr(result)
    assert sum(result.table("days")["requests"]) == 1820
    assert len(Path("days.csv").read_text().splitlines()) == 8
    with pytest.raises(tisp.Error, match="for_="):
        tisp.plan(VIEWINGS, for_="3h")


def test_tables_hold_the_figures_of_the_json() -> None:
    result = tisp.plan(VIEWINGS, selectors=["greedy", "reserve"], target="90%")
    plans = result.to_dict()["plans"]
    assert list(result.table()["capacity"]) == [plan["capacity"] for plan in plans]
    curve = result.table("plans.curve", library="polars").select("selector", "served").rows()
    assert curve == [(p["selector"], point["served"]) for p in plans for point in p["curve"]]
    assert list(result.table("summary")["trace.requests"]) == [1820]
    with pytest.raises(KeyError, match="choose from summary, "):
        result.table("curve")


@pytest.mark.parametrize("ids", [[7, 2**60 + 1, -3], ["007", "=1+1", "NA"], ["1", "'a,\"b", "x"]])
def test_decisions_have_the_ids_of_the_trace(ids: list[Any]) -> None:
    with open("own.csv", "w", newline="") as file:
        csv.writer(file).writerows([["id", "start", "end"], *zip(ids, [5, 0, 20], [9, 6, 30])])
    result = tisp.run("own.csv", selectors=["greedy"], decisions=True)
    decisions = result.decisions()
    assert list(decisions["id"]) == ids
    assert list(decisions["decision"]) == ["accepted", "declined", "accepted"]
    assert list(decisions["blocked_by"].dropna()) == [ids[0]]
    assert result.to_dict()["command"] == ["tisp", "run", "--selector=greedy", "own.csv"]
    best = tisp.optimum("own.csv", objective="length", schedule="best.csv").decisions()
    assert list(best[best["decision"] == "accepted"]["id"]) == ids[1:]
    with pytest.raises(ValueError, match="decisions=True"):
        tisp.stats("own.csv").decisions()


@pytest.mark.parametrize(
    ("keywords", "line", "kind"),
    [
        ({"trace": "none.csv"}, "none.csv", "input"),
        ({"selectors": ["gredy"]}, "-s gredy", "setting"),
        ({"trace": "bad.csv", "json": "bad.csv"}, "bad.csv --json bad.csv", "setting"),
        ({"html": "no/page.html"}, "--html no/page.html", "io"),
    ],
)
def test_an_error_that_names_no_setting_has_the_commands_message(
    keywords: dict[str, Any], line: str, kind: str
) -> None:
    Path("bad.csv").write_text("start,end\n1,2\n3,soon\n")
    with pytest.raises(tisp.Error) as caught:
        tisp.run(**keywords)
    assert f"error: {caught.value}\n" == command(f"run {line}").stderr
    assert (caught.value.kind, caught.value.line) == (kind, None)


def test_a_bad_row_has_the_commands_message_with_a_keyword_for_its_flag() -> None:
    Path("bad.csv").write_text("start,end\n1,2\n3,soon\n")
    with pytest.raises(tisp.Error) as caught:
        tisp.run("bad.csv")
    printed = command("run bad.csv").stderr
    assert f"error: {caught.value}\n" == printed.replace("--skip-invalid", "skip_invalid=True")
    assert (caught.value.kind, caught.value.line) == ("input", 3)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"trials": 0}, 'invalid value "0" for trials=: 0 is not in 1..=10000000'),
        ({"order": "up"}, 'invalid value "up" for order=: choose from file, start, random'),
        ({"hold_p99": "soon"}, 'invalid value "soon" for hold_p99=: expected a time'),
        ({"stream": True, "opt_time": 1}, "stream=True cannot be used with opt_time="),
        ({"trace": VIEWINGS, "workload": "vod"}, "workload= cannot be used with trace="),
        ({"trace": VIEWINGS, "decimals": "few"}, 'decimals= "few": '),
        ({"capacity": 0}, "capacity= must be from 1"),
        ({"selectors": "trust"}, 'forecast= or predict="forecast"'),
    ],
)
def test_a_bad_setting_is_named_as_its_keyword(keywords: dict[str, Any], message: str) -> None:
    with pytest.raises(tisp.Error) as caught:
        tisp.run(**keywords)
    assert message in str(caught.value) and "--" not in str(caught.value)
    assert (caught.value.kind, caught.value.line) == ("setting", None)


def test_warnings_and_printed_results_name_keywords_and_saved_results_flags() -> None:
    Path("own.csv").write_text("start,duration,kind\n2024-01-01 10:00,5,a\n2024-01-01 11:00,5,b\n")
    with pytest.warns(tisp.TispWarning, match="pass time_unit=$"):
        result = tisp.plan("own.csv", where="kind=a")
    assert "pass time_unit=" in str(pickle.loads(pickle.dumps(result)))
    for saved in [result.to_json(), result.to_html()]:
        assert "left out by --where" in saved and "pass --time-unit" in saved


def test_a_name_that_looks_like_a_setting_is_kept() -> None:
    Path("own.csv").write_text("start,end,resource\n0,5,‹east›\n0,5,west\n", encoding="utf-8")
    for result in [tisp.stats("own.csv"), tisp.plan("own.csv")]:
        assert all("‹east›" in text for text in [str(result), result.to_json(), result.to_html()])
        assert "‹east›" in list(result.table("by_resource")["name"])
    with pytest.raises(tisp.Error, match="‹east›"):
        tisp.stats("own.csv", start="‹east›")


def test_a_failed_check_keeps_its_result_and_warns_at_the_callers_line() -> None:
    with pytest.warns(tisp.TispWarning, match="out of reach") as caught:
        result = tisp.plan(VIEWINGS, selectors=["threshold:max=1s"])
    assert caught[0].filename == __file__
    printed = command(f"plan {VIEWINGS} -s threshold:max=1s")
    assert printed.returncode == 3
    assert printed.stderr.replace("--target", "target=") == f"failed: {result.failure}\n"


def test_a_doubt_is_a_warning_and_a_strict_call_raises(tmp_path: Path) -> None:
    logs = [tmp_path / "a.csv", tmp_path / "b.csv"]
    for log in logs:
        log.write_text("start,end\n" + "".join(f"{n},{3 * n + 1}\n" for n in range(50)))
    with pytest.warns(tisp.TispWarning) as heard:
        result = tisp.stats(logs)
    assert [doubt.kind for doubt in result.doubts] == ["repeated-rows"] and len(heard) == 1
    assert result.failure is None and tisp.Result(result.to_json()).doubts == result.doubts
    with pytest.warns(tisp.TispWarning), pytest.raises(tisp.Error, match="strict=True"):
        tisp.stats(logs, strict=True, json=tmp_path / "saved.json")
    assert (tmp_path / "saved.json").exists()
    assert tisp.stats(logs[0], strict=True).doubts == []


def test_the_installed_command_can_start_its_own_workers() -> None:
    Path("suite.toml").write_text('[[cases]]\nname = "few"\nworkload = "vod:n=20"\n')
    for program in [[TISP], [sys.executable, "-m", "tisp"]]:
        arguments = ["bench", "suite.toml", "-s", "greedy", "--rounds", "1"]
        assert "greedy" in subprocess.check_output([*program, *arguments], text=True)


ENDLESS = 'workload="timeline:n=1e12", stream=True, selectors=["greedy"]'
MANY_TRIALS = 'workload="vod:n=2000", selectors=["av"], trials=10_000_000'
SLOW = 'workload="vod:n=2000", selectors=[Slow]'


@pytest.mark.parametrize(
    ("keywords", "ending"), [(ENDLESS, "partial"), (MANY_TRIALS, "stopped"), (SLOW, "stopped")]
)
def test_a_long_call_shows_progress_and_stops_on_ctrl_c(keywords: str, ending: str) -> None:
    script = f"""
import signal, threading, time, tisp
signal.signal(signal.SIGINT, signal.default_int_handler)
class Slow:
    def decide(self, offer, coins):
        return not time.sleep(0.1)
try:
    print(tisp.run({keywords}, progress=True).to_dict()["partial"] and "partial")
except KeyboardInterrupt:
    print("stopped")
for thread in set(threading.enumerate()) - {{threading.main_thread()}}:
    thread.join()
print(signal.getsignal(signal.SIGINT).__name__, tisp.stats(workload="vod:n=9").table_names()[0])
signal.raise_signal(signal.SIGINT)
"""
    pipe = subprocess.PIPE
    with subprocess.Popen([sys.executable, "-c", script], stdout=pipe, stderr=pipe) as child:
        try:
            # Python draws this, so the work does not hold the interpreter lock.
            assert child.stderr and child.stderr.read(7) == b"\rtisp: "
            child.send_signal(signal.SIGINT)
            output, errors = child.communicate(timeout=60)
        finally:
            child.kill()
    assert output.decode().split() == [ending, "default_int_handler", "summary"]
    assert errors.endswith(b"KeyboardInterrupt\n")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_installed_command_and_leaves_no_file(number: signal.Signals) -> None:
    os.mkfifo("pipe.csv")
    # If the tests were started with Ctrl-C ignored, a child would ignore it too.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen([TISP, "stats", "pipe.csv", "--json", "saved.json"]) as child:
        try:
            # Opening the pipe waits until the command reads it.
            with open("pipe.csv", "w"):
                child.send_signal(number)
                assert child.wait(timeout=60) == -number
        finally:
            child.kill()
    assert sorted(os.listdir()) == ["datasets", "pipe.csv"]
