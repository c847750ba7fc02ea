"""Calling the user's function, here or on a worker."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._core import Run, rebuild
from ._layout import Layout, Point
from ._numbers import Array
from ._value import Told, to_each, to_fitted, to_told

# As `Run.base` gives it.
Base = tuple[str, list[Array], bool] | None
# Where a value is wanted, as a direction's seed and an offset or else as the point, and its sample.
Query = tuple[tuple[int, float] | Array, int]
# A value, and the seconds that it took.
Timed = tuple[Told, float]


def _aligned(vectors: list[Array]) -> list[Array]:
    """Unpickling can leave an array in a buffer that is not aligned."""
    return [np.require(vector, requirements="A") for vector in vectors]


def _from(first: int, point: Callable[[int], Array]) -> Callable[[int], Array]:
    return lambda index: point(first + index)


def _built(layout: Layout, point: Callable[[int], Array]) -> Callable[[int], Point]:
    return lambda index: layout.build(point(index))


def stack(point: Callable[[int], Array], count: int, shape: Sequence[int]) -> Array:
    points = np.empty((count, *shape))
    for index in range(count):
        points[index] = point(index)
    return points


@dataclass(frozen=True)
class Objective:
    """Everything that a worker needs and that stays the same for the whole run."""

    fun: Callable[..., Any]
    args: tuple[Any, ...]
    paired: bool
    vectorized: bool
    shape: tuple[int, ...]
    layout: Layout | None
    law: str
    frame: tuple[list[Array], list[Array]]
    fits: bool
    """Whether `fun` returns residuals."""

    @classmethod
    def of(
        cls,
        run: Run,
        layout: Layout | None,
        fun: Callable[..., Any],
        args: tuple[Any, ...],
        paired: bool,
        vectorized: bool,
    ) -> "Objective":
        return cls(fun, args, paired, vectorized, run.shape, layout, run.law, run.frame(), run.fits)

    def values(self, point: Callable[[int], Array], seeds: list[int]) -> list[Told]:
        """The value at `point(i)` under `seeds[i]`, for each i."""
        fun, args, read = self.fun, self.args, to_fitted if self.fits else to_told
        if self.vectorized:
            return self._at_once(stack(point, len(seeds), self.shape), seeds)
        if self.layout is not None:
            point = _built(self.layout, point)
        if self.paired:
            return [read(fun(point(i), *args, seed=seed)) for i, seed in enumerate(seeds)]
        return [read(fun(point(i), *args)) for i in range(len(seeds))]

    def timed(self, point: Callable[[int], Array], seeds: list[int]) -> list[Timed]:
        """The same with each value's time, which is an even share of a vectorized call's."""
        size, timed = len(seeds) if self.vectorized else 1, []
        for first in range(0, len(seeds), size):
            start = time.perf_counter()
            values = self.values(_from(first, point), seeds[first : first + size])
            seconds = (time.perf_counter() - start) / size
            timed += [(value, seconds) for value in values]
        return timed

    def _at_once(self, points: Array, seeds: list[int]) -> list[Told]:
        keywords = {"seed": np.array(seeds)} if self.paired else {}
        shaped = points if self.layout is None else self.layout.build(points)
        values = to_each(self.fun(shaped, *self.args, **keywords), self.fits)
        if len(values) != len(seeds):
            raise ValueError(
                f"the vectorized objective returned {len(values)} values for {len(seeds)} points, "
                "which lie along the first axis"
            )
        return values

    def around(self, base: Base, queries: list[Query]) -> list[Timed]:
        """The values for some of a round's queries, whose points are rebuilt from their seeds."""
        kind, vectors, framed = base or ("", [], False)
        recipe = kind, _aligned(vectors)
        frame = (_aligned(self.frame[0]), _aligned(self.frame[1])) if framed else ([], [])

        def point(index: int) -> Array:
            place, sample = queries[index]
            if isinstance(place, np.ndarray):
                return place.copy()
            return rebuild(recipe, (*place, sample), self.law, frame, self.shape)

        return self.timed(point, [sample for _, sample in queries])
