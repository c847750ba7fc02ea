"""What `minimize` keeps on disk: its checkpoint and its log."""

import contextlib
import json
import os
import sys
import warnings
import weakref
from collections.abc import Iterator
from typing import Any

from ._core import Checkpoint, Log, Run
from ._objective import Timed
from ._plateau import Plateau
from ._prior import Names, PathLike

_OPEN: weakref.WeakSet[Checkpoint | Log] = weakref.WeakSet()


def _close_all() -> None:
    """A pool's forked workers may outlive their parent, and must not keep its locks."""
    for file in list(_OPEN):
        # Another thread was writing to it.
        with contextlib.suppress(RuntimeError):
            file.close()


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
        self.log_path, self.plateau = log, plateau
        self.checkpoint: Checkpoint | None = None
        self.log: Log | None = None
        # Saved with the run: its call, its log's mark, the rows never to reuse, and the plateau.
        self.record: dict[str, Any] = {"call": {}, "log": None, "doubtful": 0, "stretch": None}
        if checkpoint is not None:
            self.checkpoint = Checkpoint(checkpoint)
            _OPEN.add(self.checkpoint)

    def recall(self) -> Run | None:
        """The saved run, if there is one."""
        saved = None if self.checkpoint is None else self.checkpoint.read()
        if saved is not None:
            self.record |= json.loads(saved.record or "{}")
        return saved

    def begin(self, run: Run, names: Names) -> None:
        """Writes each file once, so that a bad path fails before the first value."""
        if self.log_path is not None:
            mark, told = self.record["log"], max(run.evaluations, self.record["doubtful"])
            self.log = Log(self.log_path, run, names(), mark and tuple(mark), told)
            _OPEN.add(self.log)
        self._save(run)

    def _save(self, run: Run, mark: tuple[int, int] | None = None) -> None:
        if self.checkpoint is not None:
            if self.log is not None:
                self.record["log"] = mark or self.log.mark()
            if self.plateau is not None:
                self.record["stretch"] = self.plateau.stretch
            run.record = json.dumps(self.record)
            self.checkpoint.save(run)

    def save(self, run: Run, mark: tuple[int, int] | None = None) -> None:
        """`mark` is the one that the log is about to have."""
        with _going_on():
            self._save(run, mark)

    def note(self, run: Run, index: int, seed: int, timed: Timed) -> None:
        """Logs a value of the open round."""
        if self.log is not None:
            with _going_on():
                self.log.add(run.point(index), seed, timed, lambda mark: self.save(run, mark))

    def doubt_the_log(self) -> None:
        """Keeps a later call from reusing the values logged so far."""
        self.record["doubtful"] = 0 if self.log is None else self.log.rows

    def close(self) -> None:
        for file in filter(None, [self.checkpoint, self.log]):
            file.close()
