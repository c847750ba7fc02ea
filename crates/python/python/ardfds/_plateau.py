"""SciPy's `tol`."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ._core import Run
from ._numbers import to_value
from ._result import Result, result_of


class Stretch(NamedTuple):
    """The latest rounds in which the value has stayed within `tol`. Checkpoints hold it."""

    # The rounds and the values before it.
    nit: int = 0
    nfev: int = 0
    low: float = math.inf
    high: float = -math.inf
    # The rounds within it in which `auto` gained.
    gains: int = 0
    # The last round seen, and whether the stretch was then long enough.
    last: int = 0
    reached: bool = False

    @classmethod
    def starting_at(cls, result: Result) -> "Stretch":
        return cls(result.nit, result.nfev, result.fun, result.fun, 0, result.nit)

    @classmethod
    def from_stored(cls, stored: Sequence[Any]) -> "Stretch":
        # An earlier release kept one more count before the last two.
        return cls._make([*stored[:5], *stored[-2:]])


class Plateau:
    """A callback that ends the run after a long stretch in which the value stays within `tol`."""

    def __init__(self, tol: float, notify: Callable[[Result], None] | None) -> None:
        self.tol, self.notify, self.stretch = to_value(tol), notify, Stretch()
        if not self.tol >= 0:
            raise ValueError(f"tol must be zero or more, not {tol}")

    def __call__(self, result: Result) -> bool:
        reached = self.sees(result)
        if self.notify is not None:
            self.notify(result)
        return reached

    def resume(self, run: Run, stored: Sequence[Any] | None, other_tol: bool) -> bool:
        """Takes up a saved run's stretch, and says whether the plateau is reached."""
        so_far = result_of(run, None)
        self.stretch = (
            Stretch.from_stored(stored) if stored and not other_tol else Stretch.starting_at(so_far)
        )
        if not (other_tol or stored or self.notify):
            # The first releases saved no stretch, but nothing else can have asked for the end.
            self.stretch = self.stretch._replace(reached=so_far.stop == "requested")
        # The run may have been cut off between a round and its callback.
        return self.sees(so_far)

    def sees(self, result: Result) -> bool:
        """Whether the plateau is reached. Seeing a round again changes nothing."""
        if result.nit > self.stretch.last:
            self.stretch = self._after(result)
        return self.stretch.reached

    def _after(self, result: Result) -> Stretch:
        old, dim = self.stretch, result.x.size
        low, high = min(result.fun, old.low), max(result.fun, old.high)
        # Under noise `auto` keeps one value until it can prove a gain, which is no plateau.
        if not (high - low <= self.tol and result.settings.get("deterministic", True)):
            return Stretch.starting_at(result)
        gains = old.gains + (
            result.settings["method"] == "auto" and high - low > old.high - old.low
        )
        rounds, values = result.nit - old.nit, result.nfev - old.nfev
        # One round moves along one direction of many, so a short lull means nothing.
        lull = rounds >= 100 and values >= max(result.nfev / 2, 50 * dim)
        # The probes of a single gradient make small gains too, so it takes the values of several.
        creeping = gains >= 3 and values >= 20 * (dim + 1)
        return Stretch(old.nit, old.nfev, low, high, gains, result.nit, lull or creeping)
