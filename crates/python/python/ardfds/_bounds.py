"""From the ways to write bounds to two flat arrays."""

import math
import reprlib
from collections.abc import Iterable
from typing import Any, Protocol

import numpy as np

from ._labels import Order
from ._numbers import Array, spread, to_array, to_value


class Box(Protocol):
    """SciPy's `Bounds`, or anything like it."""

    @property
    def lb(self) -> Any: ...
    @property
    def ub(self) -> Any: ...


Bounds = Box | Iterable[Any]


def to_sides(bounds: Any, shape: tuple[int, ...], order: Order) -> tuple[Array, Array]:
    """The lower and the upper bounds of a start of this shape, with infinities for open sides."""
    if (sides := _sides_of(bounds, order)) is not None:
        lower, upper = _both(sides, order)
        return _side(lower, shape), _side(upper, shape)
    if isinstance(bounds, str | bytes | dict | set) or not np.iterable(bounds):
        raise TypeError(
            "bounds must be SciPy's Bounds or one (low, high) for each coordinate, "
            f"not {reprlib.repr(bounds)}"
        )
    bounds = order.arrange("bounds", bounds, rows=True)
    pairs = bounds if isinstance(bounds, np.ndarray) else list(bounds)
    if len(shape) > 1 and (nested := np.array(pairs, dtype=object)).shape == (*shape, 2):
        pairs = nested.reshape(-1, 2)
    if isinstance(pairs, np.ndarray) and pairs.dtype.kind in "iuf" and pairs.shape[1:] == (2,):
        table = to_array("bounds", pairs)
    else:
        table = np.array([_pair(index, pair) for index, pair in enumerate(pairs)]).reshape(-1, 2)
    return table[:, 0].copy(), table[:, 1].copy()


def to_entry_sides(
    place: str, bounds: Any, shape: tuple[int, ...], order: Order
) -> tuple[Array, Array]:
    """The same for an entry of a dict, whose coordinates may also share one (low, high)."""
    try:
        if _is_one_pair(bounds):
            low, high = _both(bounds, order)
            return spread("low", low, shape), spread("high", high, shape)
        lower, upper = to_sides(bounds, shape, order)
    except (TypeError, ValueError) as error:
        raise type(error)(f"{place}: {error}") from None
    if not lower.size == upper.size == math.prod(shape):
        raise ValueError(f"{place} has {lower.size} pairs, but x0 has shape {shape}")
    return lower, upper


def shape_of(bounds: Any, may_be_one_pair: bool) -> tuple[int, ...]:
    """The shape of the start that they are for. Faulty ones are left for their reader to name."""
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        sides = [bounds.lb, bounds.ub]
    elif may_be_one_pair and _is_one_pair(bounds):
        sides = bounds
    else:
        shape = np.array(bounds, dtype=object).shape
        return shape[:-1] if len(shape) > 1 else shape
    return max((np.array(side, dtype=object).shape for side in sides), key=math.prod)


def _sides_of(bounds: Any, order: Order) -> Any:
    """The two sides of a box, or of two series with the start's labels, which are no two pairs."""
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        return bounds.lb, bounds.ub
    is_two = isinstance(bounds, list | tuple) and len(bounds) == 2
    return bounds if is_two and any(map(order.fits, bounds)) else None


def _both(sides: Any, order: Order) -> tuple[Array, Array]:
    low, high = order.arrange("low", sides[0]), order.arrange("high", sides[1])
    return _numbers(low, -math.inf), _numbers(high, math.inf)


def _is_one_pair(bounds: Any) -> bool:
    if not (
        isinstance(bounds, list | tuple | np.ndarray) and np.iterable(bounds) and len(bounds) == 2
    ):
        return False
    # Two rows could be the two sides or two coordinates' pairs. The tuple is the pair.
    is_tuple = isinstance(bounds, tuple) and not any(isinstance(row, tuple) for row in bounds)
    return is_tuple or not all(map(np.iterable, bounds))


def _pair(index: int, pair: Any) -> tuple[float, float]:
    try:
        low, high = pair
        return _bound(low, -math.inf), _bound(high, math.inf)
    except (TypeError, ValueError):
        raise ValueError(
            f"the bounds of coordinate {index} must be a pair (low, high) of numbers or None, "
            f"not {reprlib.repr(pair)}"
        ) from None


def _bound(given: Any, open_side: float) -> float:
    return open_side if given is None else to_value(given)


def _numbers(given: Any, open_side: float) -> Array:
    side = np.asarray(given)
    if side.dtype.kind == "O":
        side = np.array([_bound(item, open_side) for item in side.flat]).reshape(side.shape)
    return to_array("bounds", side)


def _side(side: Array, shape: tuple[int, ...]) -> Array:
    try:
        return spread("bounds", side, shape)
    except ValueError:
        # Either it is flat already, or the run will name the coordinate that has no bound.
        return side.flatten()
