"""A row for every value. A resumed run takes the values since its last save from here."""

import collections
import contextlib
import os
import zlib
from collections.abc import Sequence
from pathlib import Path

from ._numbers import Array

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
        self, path: str | os.PathLike[str], names: Sequence[str], mark: Mark | None, told: int
    ) -> None:
        """Goes on in the file that `mark` describes, of whose rows the run was `told` so many."""
        self.path, self.rows, self.length, self.checksum = Path(path), told, 0, 0
        # The values that the run has not been told, by their seed and point.
        self.spare: dict[tuple[int, str], list[float]] = collections.defaultdict(list)
        filled = self.path.is_file() and self.path.stat().st_size > 0
        if filled and not (mark is not None and self._read(mark, told)):
            raise FileExistsError(f"the log {path} exists and is not this run's: name another")
        self.file = self.path.open("ab")
        if filled:
            self.file.truncate(self.length)
        else:
            self._write(",".join(["number,seed,value,seconds", *map(_heading, names)]))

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

    def _write(self, row: str) -> None:
        line = f"{row}\n".encode()
        self.file.write(line)
        self.file.flush()
        self._add(line)

    def take_spare(self, point: Array, seed: int) -> float | None:
        values = self.spare.get((seed, _text(point)))
        return values.pop(0) if values else None

    def add(self, point: Array, seed: int, value: float, seconds: float) -> None:
        self.rows += 1
        self._write(f"{self.rows},{seed},{float(value)!r},{seconds:.6f},{_text(point)}")

    def mark(self) -> Mark:
        """Puts the rows on the disk, and describes them for a checkpoint."""
        with contextlib.suppress(OSError):
            os.fsync(self.file.fileno())
        return self.length, self.checksum

    def close(self) -> None:
        self.file.close()
