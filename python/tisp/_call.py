"""Runs one command on a thread, while the caller's thread shows progress and hears Ctrl-C."""

import os
import random
import tempfile
import threading
import warnings
from collections.abc import Mapping
from concurrent.futures import Future, wait
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from . import _frames, _words
from ._errors import Error, TispWarning
from ._keywords import Client, OnProgress
from ._native import Job
from ._progress import progress_line
from ._result import Result
from ._shares import Shares

POLL_SECONDS = 0.1
# Work that is slower to stop, such as a read from a silent pipe, is left to end by itself.
STOP_SECONDS = 2.0
# The keyword by which each command writes the fate of every request.
DECISION_KEYWORDS = {"run": "decisions", "opt": "schedule"}
# Warnings point to the user's line, which is above `_warn`, `call` and the public function.
CALLER_LEVEL = 4


def call(
    command: str, trace: object, given: Mapping[str, object], client: Client | None = None
) -> Result:
    keywords: dict[str, Any] = dict(given)
    progress = keywords.pop("progress", None)
    in_python: dict[str, object] = {}
    if keywords.get("selectors") is not None:
        keywords["selectors"], in_python = _words.name_selectors(keywords["selectors"])
    paths, table, library = _words.path_words(trace), None, None
    if not paths and trace is not None:
        table, library = _frames.exportable(trace), _frames.library_of(trace)

    if client is not None and (not paths or keywords.get("stream")):
        raise Error("client= takes files, and reads them whole", "setting")

    with ExitStack() as stack:
        unrecorded = []
        keyword = DECISION_KEYWORDS.get(command, "")
        decisions_path = keywords.get(keyword)
        if decisions_path is True:
            del keywords[keyword]
            folder = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
            decisions_path = Path(folder, "decisions.csv")
            unrecorded.append(f"--{keyword}={decisions_path}")
        words = [command, *_words.flag_words(command, keywords), *paths]
        files = paths[1:] if paths[:1] == ["--"] else paths
        shares = Shares(client, words, files) if client is not None else None
        if shares:
            stack.callback(shares.cancel)
        awaited = (files, shares.share_of) if shares else None
        job = Job(words, unrecorded, table, awaited, list(in_python.items()))
        show = stack.enter_context(progress_line(progress))
        random_state = random.getstate()
        try:
            json, text, failure = _follow(job, show, keywords.get("stream", False))
        finally:
            _warn(job.take_warnings())
        _warn(shares.warnings() if shares else [])
        has_decisions = decisions_path and os.path.isfile(decisions_path)
        decisions = Path(str(decisions_path)).read_bytes() if has_decisions else None

    result = Result(json, failure=failure, decisions=decisions, library=library)
    result._text = text
    if failure and keywords.get("strict") and result.doubts:
        raise Error(failure)
    _warn([failure] if failure else [])
    if in_python and random.getstate() != random_state:
        _warn(["`random` was used, so results that are called exact may not be; draw from `coins`"])
    return result


def _follow(job: Job, show: OnProgress, is_stream: bool) -> tuple[str, str, str | None]:
    """Runs `job` on a thread, and shows its progress until it ends or is interrupted."""
    outcome: Future[tuple[str, str, str | None]] = Future()

    def work() -> None:
        try:
            outcome.set_result(job.run())
        except BaseException as error:  # noqa: BLE001 - the caller's thread raises it
            outcome.set_exception(error)

    try:
        threading.Thread(target=work, name="tisp", daemon=True).start()
        while not wait([outcome], POLL_SECONDS).done:
            show(*job.progress())
    except BaseException as error:
        job.cancel()
        has_stopped = wait([outcome], STOP_SECONDS).done
        # As on the command line, Ctrl-C ends a stream with the results so far.
        has_result = has_stopped and outcome.exception() is None
        if not (is_stream and has_result and isinstance(error, KeyboardInterrupt)):
            raise
    return outcome.result()


def _warn(messages: list[str]) -> None:
    for message in messages:
        warnings.warn(message, TispWarning, stacklevel=CALLER_LEVEL)
