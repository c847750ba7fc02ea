"""The checkpoint file of `minimize`.

It stays locked: each save locks the new file before that takes the old one's name.
"""

import contextlib
import os
import stat
import sys
import time
from pathlib import Path
from typing import BinaryIO

from ._core import Run
from ._lock import open_locked

INTERVAL_SECONDS = 2.0
# A run so large that saving is slow saves less often, spending one part in this many on it.
PATIENCE = 20


class Checkpoint:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).resolve()
        self.partial = self.path.with_name(self.path.name + ".partial")
        self.held: BinaryIO | None = None
        self.next: BinaryIO | None = None
        self.due = 0.0

    def open(self) -> Run | None:
        """Takes the lock, and gives the saved run if there is one."""
        if not self.path.exists():
            # Of two new runs, the second finds either this locked or the first one's checkpoint.
            self.next = self._locked(self.partial, "ab")
        if not self.path.exists():
            return None
        if not self.path.is_file():
            raise ValueError(f"the checkpoint {self.path} is not an ordinary file")
        self.held = self._locked(self.path, "rb")
        # An empty file, as tempfile makes one, is a new checkpoint.
        if not (saved := self.held.read()):
            return None
        try:
            return Run.decode(saved)
        except ValueError as error:
            raise ValueError(f"{self.path} is no checkpoint of minimize: {error}") from None

    def _locked(self, path: Path, mode: str) -> BinaryIO:
        return open_locked(path, mode, f"the checkpoint {self.path}")

    def is_due(self) -> bool:
        return time.monotonic() >= self.due

    def save(self, run: Run) -> None:
        """Replaces the file in one step, so that a kill at any moment leaves a whole checkpoint."""
        start = time.monotonic()
        self.due = start + INTERVAL_SECONDS
        file = self.next = self.next or self._locked(self.partial, "ab")
        with contextlib.suppress(OSError):
            self.partial.chmod(stat.S_IMODE(self.path.stat().st_mode))
        file.truncate(0)
        file.write(run.encode())
        file.flush()
        os.fsync(file.fileno())
        old, self.next = self.held, None
        if sys.platform == "win32":
            # It has no such locks, and does not rename open files.
            for each in filter(None, [old, file]):
                each.close()
        self.partial.replace(self.path)
        self.held = file
        if old is not None:
            old.close()
        now = time.monotonic()
        self.due = now + max(INTERVAL_SECONDS, PATIENCE * (now - start))

    def close(self) -> None:
        if self.next is not None:
            with contextlib.suppress(OSError):
                self.partial.unlink()
        for file in filter(None, [self.held, self.next]):
            with contextlib.suppress(OSError):
                file.close()
