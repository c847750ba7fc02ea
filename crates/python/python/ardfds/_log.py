"""A row for every value. A resumed run takes the values since its last save from here."""

import collections
import contextlib
import os
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path

from ._lock import open_locked
from ._numbers import Array

COLUMNS = "number,seed,value,seconds,"

# The length and the CRC-32 of a file's start, by which a checkpoint knows its own log.
Mark = Sequence[int]


def _heading(name: str) -> str:
    """A name as a cell that a spreadsheet takes for text."""
    name = "'" + name if name.startswith(tuple("=+-@\t\r")) else name
    return '"' + name.replace('"', '""') + '"' if set(name) & set(',;"\t\n\r') else name


def _text(point: Array) -> str:
    return ",".join(map(repr, point.ravel().tolist()))


class Log:
    def __init__(
        self,
        path: str | os.PathLike[str],
        names: Sequence[str],
        mark: Mark | None,
        told: int,
        save: Callable[[], None],
    ) -> None:
        """Goes on in the file that `mark` describes, of whose rows the run was `told` so many.

        `save` stores the log's mark in the checkpoint, if there is one.
        """
        self.path, self.rows, self.length, self.checksum = Path(path), told, 0, 0
        self.save = save
        # Many logs share a header, so a mark must hold a row.
        self.marked: Mark | None = None
        # The values that the run has not been told, by their seed and point.
        self.spare: dict[tuple[int, str], list[float]] = collections.defaultdict(list)
        header = f"{COLUMNS}{','.join(map(_heading, names))}\n".encode()
        self.file = open_locked(self.path, "ab", f"the log {path}")
        if self.path.is_file():
            if not (self._is_blank(header) or (mark is not None and self._read(mark, told))):
                self.file.close()
                raise FileExistsError(f"the log {path} exists and is not this run's: name another")
            self.file.truncate(self.length)
        if self.length == 0:
            self._write(header)
        else:
            self.marked = self.length, self.checksum

    def _is_blank(self, header: bytes) -> bool:
        """Whether the file holds a header at most, as a call that died early leaves it."""
        with self.path.open("rb") as file:
            first, rest = file.readline(), file.read(len(header))
        return first + rest in (b"", header) or (first.startswith(COLUMNS.encode()) and not rest)

    def _read(self, mark: Mark, told: int) -> bool:
        own = False
        with self.path.open("rb") as file:
            for line in filter(lambda line: line.endswith(b"\n"), file):
                self._add(line)
                own |= [self.length, self.checksum] == list(mark)
                # The header is no row.
                with contextlib.suppress(ValueError):
                    number, seed, value, _, point = line.decode().rstrip().split(",", 4)
                    if int(number) > told:
                        self.spare[int(seed), point].append(float(value))
                        self.rows = max(self.rows, int(number))
        return own

    def _add(self, line: bytes) -> None:
        self.length, self.checksum = self.length + len(line), zlib.crc32(line, self.checksum)

    def _write(self, line: bytes) -> None:
        self.file.write(line)
        self.file.flush()
        self._add(line)

    def take_spare(self, point: Array, seed: int) -> float | None:
        values = self.spare.get((seed, _text(point)))
        return values.pop(0) if values else None

    def add(self, point: Array, seed: int, value: float, seconds: float) -> None:
        self.rows += 1
        line = f"{self.rows},{seed},{float(value)!r},{seconds:.6f},{_text(point)}\n".encode()
        if self.marked is None:
            # Saved ahead of the first row, so that no kill leaves a row that nobody owns.
            self.marked = self.length + len(line), zlib.crc32(line, self.checksum)
            self.save()
        self._write(line)
        self.marked = self.length, self.checksum

    def mark(self) -> Mark | None:
        """Puts the rows on the disk, and describes them for a checkpoint."""
        with contextlib.suppress(OSError):
            os.fsync(self.file.fileno())
        return self.marked

    def close(self) -> None:
        self.file.close()
