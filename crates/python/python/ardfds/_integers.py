"""Integers above 2**53, most of which no double equals."""

import math
import numbers
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._numbers import Array

EXACT_UP_TO = 2**53


def _within(given: Any) -> Iterator[Any]:
    """Every number in a start or in bounds, as it was given."""
    if isinstance(given, numbers.Number):
        # NumPy would compare its own integers as doubles.
        yield int(given) if isinstance(given, numbers.Integral) else given
        return
    if hasattr(given, "lb") and hasattr(given, "ub"):
        given = [given.lb, given.ub]
    elif isinstance(given, Mapping):
        given = list(given.values())
    elif hasattr(given, "shape"):
        # One array of a frame's mixed columns would hold doubles.
        given = np.ravel(given.astype(object) if hasattr(given, "astype") else given).tolist()
    for item in given if isinstance(given, list | tuple) else ():
        yield from _within(item)


def is_rounded(given: Any) -> bool:
    """Whether it holds an integer that no double equals."""
    return any(isinstance(number, int) and number != float(number) for number in _within(given))


def _rounded(given: Any, doubles: Array, whole: NDArray[np.bool_]) -> Iterator[tuple[int, Any]]:
    """The `whole` coordinates whose `doubles` differ from what was `given`, each with that."""
    large = np.flatnonzero(whole & np.isfinite(doubles) & (np.abs(doubles) >= EXACT_UP_TO))
    for number in set(_within(given)) if large.size else ():
        if number != float(number):
            yield from ((at, number) for at in large[doubles[large] == float(number)].tolist())


def check_start(x0: Any, x: Array, whole: NDArray[np.bool_], name: Callable[[int], str]) -> None:
    for at, number in _rounded(x0, x.ravel(), whole):
        raise _inexact(name(at), number)


def narrow(
    bounds: Any, lower: Array, upper: Array, whole: NDArray[np.bool_], name: Callable[[int], str]
) -> None:
    """Moves each bound that rounding has widened to the next double inside."""
    if not lower.size == upper.size == whole.size:
        return
    for side, inward in [(lower, math.inf), (upper, -math.inf)]:
        for at, number in list(_rounded(bounds, side, whole)):
            if (number > side.item(at)) == (inward > 0):
                side[at] = math.nextafter(side[at], inward)
                if lower[at] > upper[at]:
                    raise _inexact(name(at), number)


def _inexact(name: str, number: Any) -> ValueError:
    return ValueError(
        f"{name} would be {int(float(number))}, not {number}, since a run holds doubles and they "
        "skip integers above 2**53: pass such a number in args, or search its offset from one"
    )
