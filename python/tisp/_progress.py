"""One line of progress on standard error."""

import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ._keywords import OnProgress

QUIET_SECONDS = 0.5


@contextmanager
def progress_line(is_wanted: bool | OnProgress | None) -> Iterator[OnProgress]:
    """Gives a function that redraws the line, unless the user has one.

    With None, it draws only in a terminal or notebook.
    """
    if callable(is_wanted):
        yield is_wanted
        return
    if is_wanted is None:
        is_wanted = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    began = time.monotonic()
    shown = ""

    def draw(line: str) -> None:
        nonlocal shown
        if line != shown:
            # Notebooks know the carriage return, but no codes that erase.
            print("\r" + line.ljust(len(shown)), end="" if line else "\r", file=sys.stderr)
            sys.stderr.flush()
            shown = line

    def show(stage: str, done: int, total: int | None) -> None:
        seconds = time.monotonic() - began
        if is_wanted and seconds >= QUIET_SECONDS:
            count = f"{done}/{total} " if total else f"{done:,} " if done else ""
            draw(f"tisp: {seconds:.0f}s {count}{stage}"[: shutil.get_terminal_size().columns - 1])

    try:
        yield show
    finally:
        draw("")
