"""Ask and tell."""

import operator
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike
from typing_extensions import Unpack

from ._constraints import Caller
from ._core import Run
from ._layout import Layout, Point
from ._numbers import Array
from ._objective import stack
from ._result import Result, result_of
from ._settings import Method, Settings, Start
from ._setup import Setup
from ._value import to_each, to_fitted, to_told


@dataclass(frozen=True)
class Trial:
    """One point to evaluate. Trials with one `id` are equal."""

    id: int
    """Its number in the order of asking, from 0."""
    x: Point = field(compare=False)
    """The point, in the form of `x0`."""
    seed: int = field(compare=False)
    """Below 2**31. Equal seeds should get equal randomness."""


def _id_of(trial: Trial | int) -> int:
    given = trial.id if isinstance(trial, Trial) else trial
    if isinstance(given, bool) or not hasattr(given, "__index__"):
        raise TypeError(f"expected a Trial or its id, not {type(trial).__name__}")
    if not 0 <= given < 2**64:
        raise ValueError(f"no trial has the id {given}")
    return operator.index(given)


class Optimizer:
    """A run whose loop is yours. It takes the settings of `minimize`, and gives the same bits.

    >>> optimizer = Optimizer([3.0, -1.0], budget=1000, seed=0)
    >>> while not optimizer.done:
    ...     optimizer.tell([x @ x for x in optimizer.ask()])
    >>> optimizer.result().fun < 1e-12
    True

    With `method="least-squares"`, which also takes `sigma`, tell each point's residuals.

    It can be pickled at any moment, and every later release loads the pickle. That holds the
    functions of any `constraints`, so those must be picklable too.
    """

    def __init__(
        self,
        x0: Start = None,
        *,
        budget: float | None = None,
        seed: int | None = None,
        method: Method = "auto",
        width: int | None = None,
        sigma: ArrayLike | None = None,
        **settings: Unpack[Settings],
    ) -> None:
        given = dict(settings, budget=budget, seed=seed, method=method, width=width, sigma=sigma)
        setup = Setup(x0, given)
        self._run, self._layout = setup.run(setup.prior()), setup.layout
        self._known, self._fits = setup.known, self._run.fits

    def ask(self) -> Point:
        """The points to evaluate, along the first axis, or in a list if `x0` was a dict.

        Their number varies from round to round. Until `tell`, asking again gives the same points.
        Once the run is done there are none.
        """
        run, count = self._run, len(self._run.ask())
        if self._layout is None:
            return stack(run.point, count, run.shape)
        return [self._layout.build(run.point(index)) for index in range(count)]

    @property
    def seeds(self) -> list[int]:
        """A seed below 2**31 for each point of `ask`. Equal seeds should get equal randomness."""
        return self._run.ask()

    def tell(self, values: Iterable[Any]) -> None:
        """Take a value for each point, in order. An error leaves the state as it was."""
        self._run.tell(to_each(values, self._fits))

    def ask_one(self) -> Trial | None:
        """A trial for a free worker. Any number may be under way, and the budget counts them all.

        There is none only if the run is done, or must wait for trials that are under way. A run
        that has begun to go by trials takes no more rounds.
        """
        handed = self._run.ask_one()
        return handed and self._trial(*handed)

    def tell_one(self, trial: Trial | int, value: Any) -> None:
        """Take the value of a trial, or of the one with this id, in any order.

        A trial that is not under way is refused, and nothing changes.
        """
        self._run.tell_one(_id_of(trial), (to_fitted if self._fits else to_told)(value))

    def forget(self, trial: Trial | int) -> None:
        """Give up a trial whose value will never come. It still counts towards the budget."""
        self._run.forget(_id_of(trial))

    @property
    def under_way(self) -> list[Trial]:
        """The trials that have been asked, and neither told nor forgotten, oldest first."""
        return [self._trial(*handed) for handed in self._run.under_way()]

    def _trial(self, id: int, x: Array, seed: int) -> Trial:
        return Trial(id, x if self._layout is None else self._layout.build(x), seed)

    @property
    def done(self) -> bool:
        """Whether the run has ended, its final estimate included."""
        return self._run.done

    def result(self) -> Result:
        """What the run has reached so far."""
        return result_of(self._run, self._layout)

    def extend(self, budget: float) -> None:
        """Between rounds, set a new budget for the whole run. One that had run out goes on."""
        self._run.extend(budget)

    def __getstate__(self) -> dict[str, Any]:
        layout = self._layout and self._layout.plain()
        return vars(self) | {"_run": self._run.encode(), "_layout": layout}

    def __setstate__(self, state: dict[str, Any]) -> None:
        layout = state.get("_layout") and Layout.from_plain(state["_layout"])
        vars(self).update(state, _run=Run.decode(state["_run"]), _layout=layout)
        self._known, self._fits = state.get("_known", []), self._run.fits
        self._run.reattach(Caller(self._run.shape, layout).bound(self._known))
