"""What `minimize` keeps on disk: its checkpoint and its log."""

import contextlib
import json
import os
import sys
import warnings
import weakref
from collections.abc import Iterator
from typing import Any

from . import _core
from ._core import Run
from ._objective import Timed
from ._plateau import Plateau
from ._prior import Names, PathLike

_OPEN: weakref.WeakSet[_core.Keeper] = weakref.WeakSet()


def _close_all() -> None:
    """A pool's forked workers may outlive their parent, and must not keep its locks."""
    for files in list(_OPEN):
        # Another thread was writing to them.
        with contextlib.suppress(RuntimeError):
            files.close()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_close_all)


@contextlib.contextmanager
def _going_on() -> Iterator[None]:
    """A full disk does not end the run, which may still return its result."""
    try:
        yield
    except OSError as error:
        warnings.warn(f"{error.strerror or error}; the run goes on", RuntimeWarning, stacklevel=3)


class Keeper:
    def __init__(
        self, checkpoint: PathLike | None, log: PathLike | None, plateau: Plateau | None
    ) -> None:
        for name, path in [("checkpoint", checkpoint), ("log", log)]:
            if not isinstance(path, str | os.PathLike | None):
                raise TypeError(f"{name} must be a path, not {type(path).__name__}")
        if checkpoint and log and os.path.realpath(checkpoint) == os.path.realpath(log):
            raise ValueError("checkpoint and log name the same file")
        self.checkpoint, self.log, self.plateau = checkpoint, log, plateau
        self.log_path = None if log is None else os.path.abspath(log)
        self.files = _core.Keeper(checkpoint)
        _OPEN.add(self.files)
        # Saved with the run.
        self.record: dict[str, Any] = {"call": {}, "stretch": None}

    def read(self) -> Run | None:
        """The saved run, if there is one."""
        if (saved := self.files.read()) is not None:
            self.record |= json.loads(saved.record or "{}")
        return saved

    def begin(self, run: Run, names: Names) -> None:
        """Writes each file once, so that a bad path fails before the first value."""
        mark, doubtful = self.record.pop("log", None), self.record.pop("doubtful", 0)
        released = (mark and tuple(mark), doubtful) if mark or doubtful else None
        self.files.begin(run, self.log, None if self.log is None else names(), released)
        self._save(run)

    def _save(self, run: Run) -> None:
        if self.checkpoint is not None:
            if self.plateau is not None:
                self.record["stretch"] = self.plateau.stretch
            self.files.save(run, json.dumps(self.record))

    def save(self, run: Run) -> None:
        with _going_on():
            self._save(run)

    def note(self, run: Run, index: int, timed: Timed) -> None:
        """Logs a value of the open round."""
        if self.log is not None:
            with _going_on():
                self.files.note(run, index, timed)
        else:
            self.files.count(timed[1])

    def check(self) -> None:
        """Warns once if a trial could not be logged."""
        if self.log is not None:
            with _going_on():
                self.files.check()

    def close(self) -> None:
        self.files.close()
