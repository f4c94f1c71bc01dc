"""Every test runs in an empty folder that has a copy of `datasets`."""

import shutil
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    shutil.copytree(Path(__file__).parents[2] / "datasets", tmp_path / "datasets")
    monkeypatch.chdir(tmp_path)
