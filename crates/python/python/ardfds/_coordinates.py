"""The settings that have a number for each coordinate, as flat arrays.

Each takes the layout of a start that is a dict, or else the order of its labels.
"""

import math
import reprlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._bounds import shape_of, to_entry_sides, to_sides
from ._labels import Order
from ._layout import Layout
from ._numbers import Array, spread, to_array

# The bindings take each kind as its place here.
KINDS = ("real", "log", "integer", "log-integer")


def outline(bounds: Any, name: str = "") -> Any:
    """Zeros in the form of the start that these bounds describe."""
    if isinstance(bounds, Mapping):
        return {key: outline(item, f"{name}[{key!r}]") for key, item in bounds.items()}
    if bounds is None:
        raise TypeError(f"x0 must be given unless the bounds are finite, but bounds{name} is None")
    return np.zeros(shape_of(bounds, may_be_one_pair=bool(name)))


def are(kinds: NDArray[np.uint8], half: str) -> NDArray[np.bool_]:
    """Which of the kinds are "log", or which are "integer". One kind is both."""
    return np.array([half in kind for kind in KINDS])[kinds]


def kinds(given: Any, x: Array, layout: Layout | Order) -> NDArray[np.uint8]:
    if isinstance(layout, Order):
        return _kinds("kinds", given, x.shape, layout)
    flat = np.zeros(x.size, np.uint8)
    for entry, words in layout.pick("kinds", given):
        flat[entry.span] = _kinds(entry.place("kinds"), words, entry.shape, entry.labels)
    return flat


def _kinds(place: str, given: Any, shape: tuple[int, ...], order: Order) -> NDArray[np.uint8]:
    words = np.array(order.arrange(place, given), dtype=object)
    for word in words.flat:
        if not (isinstance(word, str) and word in KINDS):
            error = ValueError if isinstance(word, str) else TypeError
            allowed = "'real', 'log', 'log-integer' or 'integer'"
            raise error(f"{place} must be {allowed}, not {reprlib.repr(word)}")
    numbers = np.array([KINDS.index(word) for word in words.flat], np.uint8).reshape(words.shape)
    if words.ndim == 1 and words.size != math.prod(shape):
        raise ValueError(f"{place} has {words.size} kinds for {math.prod(shape)} coordinates")
    return numbers if words.ndim == 1 else spread(place, numbers, shape)


def sides(bounds: Any, x: Array, layout: Layout | Order) -> tuple[Array, Array]:
    if isinstance(layout, Order):
        return to_sides(bounds, x.shape, layout)
    lower, upper = np.full(x.size, -math.inf), np.full(x.size, math.inf)
    for entry, given in layout.pick("bounds", bounds):
        sides = to_entry_sides(entry.place("bounds"), given, entry.shape, entry.labels)
        lower[entry.span], upper[entry.span] = sides
    return lower, upper


def scales(scale: Any, x: Array, layout: Layout | Order) -> Array:
    if isinstance(layout, Order):
        return spread("scale", to_array("scale", layout.arrange("scale", scale)), x.shape)
    flat = np.empty(x.size)
    for leaf in layout.leaves():
        # One size for a whole array, since a weight that starts near zero is like its neighbours.
        size = float(np.abs(x[leaf.span]).mean()) if x[leaf.span].size else 0
        flat[leaf.span] = size if np.finfo(float).tiny <= size < math.inf else 1
    for entry, given in layout.pick("scale", scale):
        place = entry.place("scale")
        sizes = to_array(place, entry.labels.arrange(place, given))
        flat[entry.span] = sizes = spread(place, sizes, entry.shape)
        if (unfit := sizes[~((sizes > 0) & np.isfinite(sizes))]).size:
            raise ValueError(f"{place} must be positive and finite, not {unfit[0]}")
    return flat
