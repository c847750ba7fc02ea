"""The settings that have a number for each coordinate, as flat arrays."""

import math
from typing import Any

import numpy as np

from ._bounds import to_entry_sides, to_sides
from ._layout import Layout
from ._numbers import Array, spread, to_array


def sides(bounds: Any, x: Array, layout: Layout | None) -> tuple[Array, Array]:
    if layout is None:
        return to_sides(bounds, x.shape)
    lower, upper = np.full(x.size, -math.inf), np.full(x.size, math.inf)
    for entry, given in layout.pick("bounds", bounds):
        sides = to_entry_sides(entry.place("bounds"), given, entry.shape)
        lower[entry.span], upper[entry.span] = sides
    return lower, upper


def scales(scale: Any, x: Array, layout: Layout | None) -> Array:
    if layout is None:
        return spread("scale", to_array("scale", scale), x.shape)
    flat = np.empty(x.size)
    for leaf in layout.leaves():
        # One size for a whole array, since a weight that starts near zero is like its neighbours.
        size = float(np.abs(x[leaf.span]).mean()) if x[leaf.span].size else 0
        flat[leaf.span] = size if np.finfo(float).tiny <= size < math.inf else 1
    for entry, given in layout.pick("scale", scale):
        place = entry.place("scale")
        flat[entry.span] = sizes = spread(place, to_array(place, given), entry.shape)
        if (unfit := sizes[~((sizes > 0) & np.isfinite(sizes))]).size:
            raise ValueError(f"{place} must be positive and finite, not {unfit[0]}")
    return flat
