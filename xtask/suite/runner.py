"""Runs rows for their seeds, over processes, and remembers what this build has already given."""

import hashlib
import json
import sys
import zlib
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

import ardfds

from .sets import SETS, own
from .shape import Sample, Set, Unavailable

HERE = Path(__file__).parent
# What a run that gave no finite number scores.
FAILED = 1e300
Measured = dict[str, list[float]]


class Run(NamedTuple):
    set: str
    row: str
    seed: int

    def __str__(self) -> str:
        return f"{self.set}/{self.row}, seed {self.seed}"


def seeds(name: str, row: str, count: int, draw: int) -> range:
    """Each row has seeds of its own, so that rows are independent, as the test of a mean assumes.

    A seed is also COCO's instance, which must stay below 214,000.
    """
    first = 1000 + zlib.crc32(f"{name}/{row}/{draw}".encode()) % 200_000
    return range(first, first + count)


def _rounded(values: object) -> list[float]:
    finite = np.nan_to_num(np.array(values, float, ndmin=1), nan=FAILED, posinf=FAILED)
    return [float(f"{value:.5g}") for value in finite]


def _measure(run: Run) -> Measured | Unavailable:
    try:
        with np.errstate(all="ignore"):
            found = SETS[run.set].rows[run.row].run(run.seed)
    except Unavailable as reason:
        return reason
    except Exception as error:
        raise RuntimeError(f"{run} failed") from error
    return {measure: _rounded(values) for measure, values in found.items()}


def memory() -> Path:
    """A file that is named by all that decides a result: the build, the suite and Python."""
    package, digest = Path(ardfds.__file__).parent, hashlib.sha256()
    digest.update(f"{sys.prefix} {sys.version} {np.__version__}".encode())
    for path in sorted([*package.iterdir(), *HERE.rglob("*.py"), own.command()]):
        if path.is_file():
            digest.update(path.read_bytes())
    return HERE.parents[1] / "target" / "suite" / f"{digest.hexdigest()[:16]}.jsonl"


class Runner:
    def __init__(self, pool: Executor | None, draw: int, memory: Path | None) -> None:
        self._map = pool.map if pool else map
        self._draw, self._memory = draw, memory
        self._known: dict[str, Measured] = {}
        self.skipped: dict[tuple[str, str], str] = {}
        """Why, by set and row."""
        if memory:
            memory.parent.mkdir(parents=True, exist_ok=True)
            lines = memory.read_text().splitlines() if memory.exists() else []
            self._known = dict(map(json.loads, lines))

    def samples(self, chosen: Set, counts: Mapping[str, int]) -> dict[str, Sample]:
        """Each row's first seeds. A row that cannot be run here is left out."""
        runs = {
            row: [Run(chosen.name, row, s) for s in seeds(chosen.name, row, count, self._draw)]
            for row, count in counts.items()
        }
        self._learn(chosen.name, (run for each in runs.values() for run in each))
        return {
            row: {
                measure: np.array([self._known[str(run)][measure] for run in runs[row]])
                for measure in chosen.rows[row].measures
            }
            for row in runs
            if (chosen.name, row) not in self.skipped
        }

    def _learn(self, name: str, runs: Iterable[Run]) -> None:
        unknown = [run for run in runs if str(run) not in self._known]
        found = zip(unknown, self._map(_measure, unknown), strict=True)
        for run, measured in tqdm(found, name, len(unknown), leave=False, disable=None):
            if isinstance(measured, Unavailable):
                self.skipped[run.set, run.row] = str(measured)
                continue
            self._known[str(run)] = measured
            if self._memory:
                with self._memory.open("a") as file:
                    file.write(json.dumps([str(run), measured]) + "\n")
