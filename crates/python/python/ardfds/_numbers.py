"""From what users pass and return to doubles."""

import math
import reprlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


def to_array(name: str, given: ArrayLike) -> Array:
    """Contiguous doubles. NumPy alone would parse text and drop imaginary parts and masks."""
    try:
        array = np.asarray(given)
        if array.dtype.kind == "O":
            return np.array([to_value(item) for item in array.flat]).reshape(array.shape)
    except (TypeError, ValueError, OverflowError, RuntimeError) as error:
        raise TypeError(f"{name} must be an array of real numbers: {error}") from None
    if array.dtype.kind not in "biuf" or np.ma.is_masked(given):
        raise TypeError(f"{name} must be an array of real numbers, not {reprlib.repr(given)}")
    return np.require(array, np.float64, ["C", "A"])


def spread(name: str, given: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    """A flat array with an entry for each coordinate of a start of this shape."""
    try:
        return np.broadcast_to(given, shape or (1,)).flatten()
    except ValueError:
        raise ValueError(f"{name} has shape {given.shape}, but x0 has {shape}") from None


def to_value(value: Any) -> float:
    """One real number, from a Python or NumPy scalar or any library's one-element array."""
    if isinstance(value, float):
        return value
    item = np.asarray(value, dtype=object) if isinstance(value, list | tuple) else value
    if hasattr(item, "item"):
        shape = tuple(getattr(item, "shape", ()))
        if math.prod(shape) != 1:
            raise ValueError(f"a value must be one number, not an array of shape {shape}")
        item = math.nan if np.ma.is_masked(item) else item.item()
    if not hasattr(item, "__float__") or isinstance(item, complex):
        raise TypeError(f"a value must be a real number, not {reprlib.repr(value)}")
    return float(item)


def untabled(given: Any) -> Any:
    """A data frame's or a series' cells, since iterating over a frame gives its labels."""
    return given.to_numpy() if hasattr(type(given), "to_numpy") else given


def in_order(values: Any) -> Any:
    """One item for each point."""
    values = untabled(values)
    if isinstance(values, np.ndarray) and values.ndim == 0:
        values = values.item()
    elif isinstance(values, np.ndarray) and values.ndim == 2 and len(values) == 1:
        values = values.T
    # Iterating over these would silently give something other than the values in order.
    if isinstance(values, Mapping | set | frozenset | bytes) or not np.iterable(values):
        raise TypeError(f"expected one value for each point, in order, not {reprlib.repr(values)}")
    return values
