"""Ask and tell."""

from collections.abc import Iterable
from typing import Any

from typing_extensions import Unpack

from ._core import Run
from ._layout import Layout, Point
from ._numbers import to_values
from ._objective import stack
from ._result import Result, result_of
from ._settings import Method, Settings, Start
from ._setup import Setup


class Optimizer:
    """A run whose loop is yours. It takes the settings of `minimize`, and gives the same bits.

    >>> optimizer = Optimizer([3.0, -1.0], budget=1000, seed=0)
    >>> while not optimizer.done:
    ...     optimizer.tell([x @ x for x in optimizer.ask()])
    >>> optimizer.result().fun < 1e-12
    True

    It can be pickled at any moment, and every later release loads the pickle.
    """

    def __init__(
        self,
        x0: Start = None,
        *,
        budget: float | None = None,
        seed: int | None = None,
        method: Method = "auto",
        width: int | None = None,
        **settings: Unpack[Settings],
    ) -> None:
        setup = Setup(x0, dict(settings, budget=budget, seed=seed, method=method, width=width))
        self._run, self._layout = setup.run(setup.prior()), setup.layout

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
        self._run.tell(to_values(values))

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
