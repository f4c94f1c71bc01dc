"""Keywords are the command's flags, and the package keeps up with the rest of the repository."""

import re
import subprocess
import sys
import tomllib
from datetime import timedelta
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import pytest

import tisp
from tisp import _keywords, _words

REPOSITORY = Path(__file__).parents[2]
VIEWINGS = "datasets/viewings.csv"
TYPED = {
    "run": _keywords.Run,
    "plan": _keywords.Plan,
    "opt": _keywords.Optimum,
    "stats": _keywords.Stats,
    "bounds": _keywords.Bounds,
    "sweep": _keywords.Sweep,
}


@pytest.mark.parametrize("command", TYPED)
def test_the_typed_keywords_are_the_flags(command: str) -> None:
    typed, flags = set(TYPED[command].__annotations__), set(_words.keywords_of(command))
    where = f"class {TYPED[command].__name__} of python/tisp/_keywords.py"
    assert not flags - typed, f"add these to {where}, or to a base of it"
    assert typed - flags == {"progress"}, f"remove the others from {where}"


def test_values_are_spelled_as_the_flags_take_them() -> None:
    result = tisp.stats(
        VIEWINGS,
        id=["session_id", "kind"],
        gap=timedelta(minutes=90),
        timezone=ZoneInfo("Asia/Tokyo"),
        grow="-50%",
        skip_invalid=True,
        weight=None,
        seed=3,
    )
    assert result.to_dict()["command"][2:] == [
        "--id=session_id,kind",
        "--gap=5400s",
        "--timezone=Asia/Tokyo",
        "--grow=-50%",
        "--skip-invalid",
        "--seed=3",
        VIEWINGS,
    ]


def test_a_list_of_paths_is_one_trace() -> None:
    for name in ["a.csv", "b.csv"]:
        Path(name).write_text("start,end,kind\n0,5,film\n1,2,clip\n")
    result = tisp.stats(["a.csv", Path("b.csv")], where=["kind=film"])
    assert result.to_dict()["trace"]["requests"] == 2


def test_a_dash_does_not_make_a_flag_of_a_value() -> None:
    Path("--help").write_text("-a,-b\n0,5\n")
    assert tisp.stats("--help", start="-a", end="-b").to_dict()["trace"]["requests"] == 1


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"selector": "greedy"}, "did you mean 'selectors'"),
        ({"pinned": "no"}, "pinned takes True or False"),
        ({"html": True}, "html takes a value"),
        ({"selectors": [len]}, "has a method `decide`"),
    ],
)
def test_a_wrong_keyword_is_a_type_error(keywords: dict[str, Any], message: str) -> None:
    with pytest.raises(TypeError, match=message):
        tisp.run(**keywords)


def test_the_version_and_the_release_profile_are_the_programs() -> None:
    root, package = (
        tomllib.loads((REPOSITORY / f / "Cargo.toml").read_text()) for f in [".", "python"]
    )
    assert tisp.__version__ == root["workspace"]["package"]["version"]
    assert package["profile"]["release"] == root["profile"]["release"]


def test_the_examples_in_the_guide_run_and_have_the_right_types() -> None:
    guide = (REPOSITORY / "docs/python.md").read_text()
    examples = re.findall("```python\n(.*?)```", guide, re.DOTALL)
    Path("examples.py").write_text("\n".join(examples))
    assert "python-wary" in subprocess.check_output([sys.executable, "examples.py"], text=True)
    subprocess.run([sys.executable, "-m", "mypy", "--strict", "examples.py"], check=True)
