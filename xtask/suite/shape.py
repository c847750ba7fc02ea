"""What a set of problems is made of."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]
"""One measure of one row: a line for each seed, and a column for each of the row's cases."""
Sample = Mapping[str, Values]
"""A row's values, by measure."""
Results = Mapping[str, Sample]
"""A set's samples, by row."""
Figures = dict[str, Any]
Table = Iterable[Sequence[object]]
"""A header, and then the lines."""


class Measure(Protocol):
    """How one number that a run gives is compared and shown."""

    def losses(self, values: Values) -> Values:
        """On a scale where lower is better, and a mean makes sense."""

    def figure(self, values: Values) -> float:
        """The one number that stands for them."""

    def change(self, loss: float) -> str:
        """A rise in the mean of the losses, in the figure's terms."""


@dataclass(frozen=True)
class Score:
    """Lower is better, and changes are factors. Values within `floor` of zero count as equal."""

    floor: float

    def losses(self, values: Values) -> Values:
        # The ceiling keeps a run that blew up from hiding all the others.
        decades = np.log10(np.clip(np.abs(values), self.floor, 1e25 * self.floor) / self.floor)
        return np.asarray(np.sign(values) * decades)

    def figure(self, values: Values) -> float:
        return float(np.median(values))

    def change(self, loss: float) -> str:
        return f"{10**loss:.3g} times"


@dataclass(frozen=True)
class Share:
    """A number from 0 to 1, or a yes or no, whose changes are differences."""

    higher_is_better: bool = False

    def losses(self, values: Values) -> Values:
        return -values if self.higher_is_better else values

    def figure(self, values: Values) -> float:
        return float(np.mean(values))

    def change(self, loss: float) -> str:
        return f"{-loss if self.higher_is_better else loss:+.3f}"


@dataclass(frozen=True)
class Row:
    run: Callable[[int], Mapping[str, float | Sequence[float]]]
    """A function of the seed alone. It gives each measure a number, or one for each case."""
    seeds: int
    measures: Mapping[str, Measure]


@dataclass(frozen=True)
class Goal:
    """A figure that is printed, with what it should reach, if anything. It never fails a run."""

    name: str
    figure: Callable[[Results], float]
    at_least: float | None = None
    at_most: float | None = None
    row: str | None = None
    """The one row that it reads. By default it needs them all."""


@dataclass(frozen=True)
class Set:
    name: str
    rows: Mapping[str, Row]
    goals: Sequence[Goal]
    table: Callable[[Results], Table] | None = None
    """For the manual."""
    peers: Callable[[str], Figures] | None = None
    """Measures the other optimisers on a row."""


class Unavailable(Exception):
    """A row cannot be run here, and is skipped."""


def median(sample: Sample, measure: str) -> float:
    return float(np.median(sample[measure]))


def digits(number: float, count: int = 3) -> str:
    """So many significant digits, without an exponent where none is needed."""
    return f"{float(f'{number:.{count}g}'):g}"


def data_file(name: str) -> Path:
    """One of LIBSVM's data sets. A folder that is named must hold it."""
    if not (folder := os.environ.get("ARDFDS_DATA")):
        raise Unavailable(f"it needs `{name}` in the folder of --data or ARDFDS_DATA")
    return Path(folder, name).resolve(strict=True)
