"""A run's progress, and its picture."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._numbers import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class History(NamedTuple):
    """The first 128 rounds, 64 from each later doubling, and the last."""

    evaluations: NDArray[np.int64]
    """How many values had been used."""
    values: Array
    """A value seen at or near the run's point then, which may be noisy."""


EMPTY = History(np.empty(0, np.int64), np.empty(0))


def plot(history: History, axes: Axes | None) -> Axes:
    if axes is None:
        try:
            from matplotlib import pyplot
        except ImportError as error:
            raise ImportError("Result.plot needs matplotlib: pip install matplotlib") from error
        axes = pyplot.subplots()[1]
    axes.plot(*history)
    axes.set(xlabel="function values", ylabel="value")
    positive = history.values[history.values > 0]
    if positive.size and history.values.min() >= 0 and positive.max() > 30 * positive.min():
        axes.set_yscale("log")
    return axes
