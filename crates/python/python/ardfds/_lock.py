"""The system's own lock on an open file, which ends with the process."""

import contextlib
import os
import sys
import weakref
from pathlib import Path
from typing import BinaryIO, cast

_OPEN: weakref.WeakSet[BinaryIO] = weakref.WeakSet()


def open_locked(path: Path, mode: str, name: str) -> BinaryIO:
    """Opens a file for this run alone. `name` is what a refusal calls it."""
    file = cast(BinaryIO, path.open(mode))
    _OPEN.add(file)
    busy = False
    if sys.platform != "win32" and path.is_file():
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # If it has lost its name since it was opened, another run has just replaced it.
            busy = not os.path.samestat(os.fstat(file.fileno()), path.stat())
        except OSError as error:
            # A file system without locks is no reason to refuse the run.
            busy = isinstance(error, BlockingIOError | FileNotFoundError)
    if busy:
        file.close()
        raise RuntimeError(f"{name} is in use by another run")
    return file


def _close_all() -> None:
    """A pool's forked workers may outlive their parent, and must not keep its locks."""
    for file in list(_OPEN):
        with contextlib.suppress(OSError):
            file.close()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_close_all)
