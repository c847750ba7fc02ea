"""From a start and its settings, as users give them, to a run."""

import secrets
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from . import _coordinates
from ._core import Run
from ._layout import Layout, Point
from ._numbers import to_array
from ._settings import checked

# The most vectors that a large run holds: plain, and besides for a scale and for bounds.
VECTORS = 9
MORE_VECTORS = {"scale": 3, "bounds": 7}
# Beyond so many coordinates a run does not keep a dict's names, which outweigh its numbers.
MOST_NAMES = 1000


class Setup:
    """It may hold a copy of the start, so drop it once the run is made."""

    def __init__(self, x0: Point, settings: Mapping[str, Any]) -> None:
        given = checked(settings)
        self.layout = layout = Layout.of(x0) if isinstance(x0, Mapping) else None
        self.x = x = to_array("x0", x0) if layout is None else layout.flatten("x0", x0)
        if layout is not None and "names" in given:
            raise TypeError("names cannot be given with a dict as x0, whose keys are the names")
        # Rust ends the process when memory runs out, so ask first for what the run will need.
        np.empty((VECTORS + sum(MORE_VECTORS.get(name, 0) for name in given), x.size))
        given.setdefault("seed", secrets.randbits(32))
        if "bounds" in given:
            given["lower"], given["upper"] = _coordinates.sides(given.pop("bounds"), x, layout)
        if "scale" in given:
            given["scale"] = _coordinates.scales(given["scale"], x, layout)
        if layout is not None and x.size <= MOST_NAMES:
            given["names"] = layout.names()
        self.given = given

    def names(self) -> Sequence[str] | None:
        return self.given.get("names") if self.layout is None else self.layout.names()

    def run(self, **others: Any) -> Run:
        try:
            return Run(self.x.ravel(), self.x.shape, self.given | others)
        except ValueError:
            if self.layout is None or "names" in self.given:
                raise
        # It fails again, and this time names the key.
        return Run(self.x.ravel(), self.x.shape, self.given | others | {"names": self.names()})
