"""The `tisp` command."""

import os
import shutil
import signal
import sys

from . import _native


def main() -> int:
    # Python's handler would only run once the command was over.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # `bench --instructions` subtracts one worker's count from another's, so they must start alike.
    os.environ.setdefault("PYTHONHASHSEED", "0")
    return _native.main(sys.argv[1:], _script())


def _script() -> str | None:
    """The installed `tisp`, by which `bench` starts its workers."""
    if __name__ != "__main__":
        return os.path.abspath(sys.argv[0])
    import sysconfig

    return shutil.which("tisp", path=sysconfig.get_path("scripts")) or shutil.which("tisp")


if __name__ == "__main__":
    sys.exit(main())
