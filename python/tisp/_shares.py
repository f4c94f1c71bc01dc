"""Has the workers of a Dask cluster read the files of a log, for one call to join."""

import os
from collections.abc import Sequence

from . import _native
from ._keywords import Client

# A worker is told of this many files before its own. Their first rows show how the log is read.
FIRST_FILES = 100


class Shares:
    """The tasks for all the files but the first, which the caller reads."""

    def __init__(self, client: Client, words: Sequence[str], paths: Sequence[str]) -> None:
        files = _native.files_in(paths)
        absolute = [os.path.abspath(file) for file in files]
        self._file_count = len(files)
        self._shared_count = 0
        self._futures = {
            file: client.submit(
                read_share,
                _native.VERSION,
                words,
                [*absolute[: min(place, FIRST_FILES)], absolute[place]],
                pure=False,
            )
            for place, file in enumerate(files)
            if place > 0
        }

    def share_of(self, file: str) -> bytes | None:
        """Waits for a file's share. Dask reads the file again if its worker dies."""
        if file not in self._futures:
            return None
        share: bytes | None = self._futures[file].result()
        self._futures.pop(file, None)
        self._shared_count += share is not None
        return share

    def cancel(self) -> None:
        """Ends the tasks that are left, and any wait for them."""
        for future in list(self._futures.values()):
            future.cancel()

    def warnings(self) -> list[str]:
        """Says so if the cluster was of little use."""
        if 2 * self._shared_count >= max(self._file_count - 1, 1):
            return []
        return [
            (
                f"the cluster read only {self._shared_count} of {self._file_count} files; it takes a "
                "log of downloads in many files, at paths that every worker can open"
            )
        ]


def read_share(version: str, words: Sequence[str], paths: Sequence[str]) -> bytes | None:
    """Runs on a worker."""
    if version != _native.VERSION:
        raise RuntimeError(f"a worker has tisp {_native.VERSION}; install {version} on all of them")
    return _native.read_share(words, paths)
