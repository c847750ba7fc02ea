"""Calling the user's function, here or on a worker."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._core import Run, rebuild
from ._numbers import Array, to_value, to_values

# As `Run.base` and `Run.queries` give them.
Base = tuple[Array, bool]
Query = tuple[int, float, int]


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
    law: str
    scale: Array | None

    @classmethod
    def of(
        cls, run: Run, fun: Callable[..., Any], args: Any, paired: bool, vectorized: bool
    ) -> "Objective":
        scale = run.settings.get("scale")
        scale = None if scale is None else scale.ravel()
        # As in SciPy, anything but a tuple is one argument.
        args = args if isinstance(args, tuple) else (args,)
        return cls(fun, args, paired, vectorized, run.shape, run.law, scale)

    def values(self, point: Callable[[int], Array], seeds: list[int]) -> list[float]:
        """The value at `point(i)` under `seeds[i]`, for each i."""
        fun, args = self.fun, self.args
        if self.vectorized:
            return self._at_once(stack(point, len(seeds), self.shape), seeds)
        if self.paired:
            return [to_value(fun(point(i), *args, seed=seed)) for i, seed in enumerate(seeds)]
        return [to_value(fun(point(i), *args)) for i in range(len(seeds))]

    def _at_once(self, points: Array, seeds: list[int]) -> list[float]:
        keywords = {"seed": np.array(seeds)} if self.paired else {}
        values = to_values(self.fun(points, *self.args, **keywords))
        if len(values) != len(seeds):
            raise ValueError(
                f"the vectorized objective returned {len(values)} values for {len(seeds)} points, "
                "which lie along the first axis"
            )
        return values

    def around(self, base: Base, queries: list[Query]) -> list[float]:
        """The values for some of a round's queries, whose points are rebuilt from their seeds."""
        x, scaled = base
        # Unpickling can leave an array in a buffer that is not aligned.
        x = np.require(x, requirements="A")
        scale = np.require(self.scale, requirements="A") if scaled else None

        def point(index: int) -> Array:
            return rebuild(x, queries[index], self.law, scale, self.shape)

        return self.values(point, [sample for _, _, sample in queries])
