"""What the families are built from."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from ...peers import Box, Vector
from ...workload import Start, Workload

Function = TypeVar("Function", bound=Callable[..., Any])


def jit(function: Function) -> Function:
    """Compiled, with NumPy's answer to a division by zero."""
    return cast(Function, numba.njit(function, error_model="numpy"))


def exact(
    f: Callable[[Vector], float],
    least: float,
    start: Start,
    budget: int,
    size: float | Vector | None,
    box: Box | None = None,
) -> Workload:
    """A workload without noise."""
    return Workload(lambda x, rng: f(x), lambda x: f(x) - least, start, budget, size, box=box)
