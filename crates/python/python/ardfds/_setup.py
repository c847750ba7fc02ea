"""From a start and its settings, as users give them, to a run."""

import functools
import secrets
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from . import _constraints, _coordinates, _integers, _labels
from ._core import Prior, Run, middle
from ._layout import Layout, Point
from ._numbers import to_array, untabled
from ._prior import fill
from ._settings import checked

# The most vectors that a large run holds: plain, and besides for these settings.
VECTORS = 9
MORE_VECTORS = {"scale": 3, "bounds": 7, "kinds": 7, "restarts": 3}
# Beyond so many coordinates a run does not keep a dict's names, which outweigh its numbers.
MOST_NAMES = 1000

T = TypeVar("T")


class Setup:
    """It may hold a copy of the start, so drop it once the run is made."""

    def __init__(self, x0: Point, settings: Mapping[str, Any]) -> None:
        self.given = given = checked(settings)
        self.earlier = given.pop("prior", None)
        self.constraints = given.pop("constraints", ())
        if isinstance(given.get("bounds"), Iterator):
            given["bounds"] = list(given["bounds"])
        start = _coordinates.outline(given.get("bounds")) if x0 is None else x0
        self.layout = layout = Layout.of(start) if isinstance(start, Mapping) else None
        start, self.order = _labels.of_array(start, given.get("names"))
        self.x = x = to_array("x0", start) if layout is None else layout.flatten("x0", start)
        if layout is not None and "names" in given:
            raise TypeError("names cannot be given with a dict as x0, whose keys are the names")
        # Rust ends the process when memory runs out, so ask first for what the run will need.
        np.empty((VECTORS + sum(MORE_VECTORS.get(name, 0) for name in given), x.size))
        given.setdefault("seed", secrets.randbits(32))
        if layout is not None and x.size <= MOST_NAMES:
            given["names"] = layout.names()
        scale, bounds = given.pop("scale", None), given.pop("bounds", None)
        form = self.order if layout is None else layout
        if bounds is not None:
            given["lower"], given["upper"] = _coordinates.sides(bounds, x, form)
        if "kinds" in given:
            given["kinds"] = _coordinates.kinds(given["kinds"], x, form)
            whole = _coordinates.are(given["kinds"], "integer")
            _integers.check_start(x0, x, whole, self._name)
            if bounds is not None:
                _integers.narrow(bounds, given["lower"], given["upper"], whole, self._name)
            self.layout = layout and layout.with_integers(whole)
        if "sigma" in given:
            given["sigma"] = to_array("sigma", untabled(given["sigma"])).ravel()
        if x0 is None:
            self.x = self._naming(middle, given).reshape(x.shape)
        if scale is not None:
            given["scale"] = _coordinates.scales(scale, self.x, form)

    def _name(self, at: int) -> str:
        names = self.names()
        return repr(names[at]) if names is not None and at < len(names) else f"coordinate {at}"

    def names(self) -> Sequence[str] | None:
        return self.given.get("names") if self.layout is None else self.layout.names()

    @functools.cached_property
    def known(self) -> list[_constraints.Known]:
        return _constraints.parse(self.constraints, self.x, self.layout)

    def run(self, prior: Prior | None = None, constrained: bool = True, **others: Any) -> Run:
        x, known = self.x, self.bound() if constrained else []
        return self._naming(
            lambda given: Run(x.ravel(), x.shape, given, prior, known), self.given | others
        )

    def bound(self) -> list[Any]:
        return _constraints.Caller(self.x.shape, self.layout).bound(self.known)

    def prior(self) -> Prior | None:
        """Reads the earlier values, if there are any."""
        if self.earlier is None:
            return None
        prior = Prior(self.given, self.x.size)
        earlier = _labels.of_prior(self.earlier, self.order if self.layout is None else None)
        fits = self.given.get("method") == "least-squares"
        fill(prior, earlier, self.x, self.layout, self.names, self.order, fits)
        return prior

    def _naming(self, make: Callable[[dict[str, Any]], T], given: dict[str, Any]) -> T:
        try:
            return make(given)
        except ValueError:
            if self.layout is None or "names" in given:
                raise
        # It fails again, and this time names the key.
        return make(given | {"names": self.names()})
