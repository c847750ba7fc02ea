"""What a run has reached."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from ._core import Run, write_report
from ._history import EMPTY, History, plot
from ._layout import Layout, Point
from ._numbers import Array
from ._prior import PathLike
from ._report import summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Minimum(NamedTuple):
    """One of the minima that a run has found."""

    x: Point
    fun: float


# Stored results must keep loading, so a new field needs a default.
@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """What a run has reached, under SciPy's names where it has them."""

    x: Point
    """The returned point, in the form of `x0`. After a failure it is the last good one."""
    fun: float
    """The mean of fresh values at `x`. In a run that has not reached that estimate it is a value
    already seen at or near `x`, or NaN if there is none."""
    standard_error: float | None
    """The standard error of `fun`, if that is a mean of fresh values."""
    nfev: int
    """How many values were used."""
    non_finite: int
    """How many of them were NaN or infinite."""
    nit: int
    """How many rounds the search took."""
    seconds: float
    """How long the run took."""
    success: bool
    """Whether the run ended without a failure, at a feasible point and a finite value. Using up
    the budget is a noisy run's normal end, so this does not claim convergence: `stop` does."""
    stop: str | None
    """Why the run ended, such as "budget", "converged" or "diverged". None while it goes on."""
    message: str
    """The same in words, with any warning about the returned point."""
    notes: tuple[str, ...]
    """What you should know, such as that no gain over the start was shown and what to try, or that
    a published method's run is outside its theorem."""
    settings: dict[str, Any]
    """Everything given, defaulted or calibrated, the seed included."""
    minima: tuple[Minimum, ...] = field(default=(), repr=False)
    """The minima that `restarts` found, best first, each with its `x` and `fun`."""
    history: History = field(default=EMPTY, repr=False)
    """The run's progress, as arrays of `evaluations` and `values`."""
    feasible: bool = True
    """Whether `x` meets every constraint. If not, there is no `success`."""
    constraints: Any = None
    """The measured constraints at `x`, in a dict or an array, as the objective gives them."""
    constraint_errors: Any = field(default=None, repr=False)
    """Their standard errors in the same form, which are NaN where they are not known."""
    binding: tuple[Any, ...] = field(default=(), repr=False)
    """The keys or indices of those that bind."""
    outputs: Any = None
    """The objective's outputs at `x`. Under noise they are means of fresh evaluations."""
    x_error: Point = None
    """After `least_squares`, each parameter's standard error, in the form of `x`. It is infinite
    where the data cannot tell."""
    residuals: Array | None = field(default=None, repr=False)
    """The residuals at `x`, flat, each over its `sigma`. `fun` is the sum of their squares."""
    jacobian: Array | None = field(default=None, repr=False)
    """Their derivatives: a row for each, and a column for each coordinate of the flat `x`."""
    covariance: Array | None = field(default=None, repr=False)
    """The covariance of those coordinates."""
    log: str | None = field(default=None, repr=False)
    """The absolute path of the run's log, if it has one."""

    def report(
        self, path: PathLike, *, log: PathLike | None = None, data: tuple[Any, Any] | None = None
    ) -> None:
        """Write one HTML file that explains the run, with its plots inside.

        It shows more if the run has a log. Name that as `log` if it has moved. For a fit, `data`
        is `(observed, fitted)`, which are then drawn beside the residuals.
        """
        write_report(summary(self, data), log or self.log, path)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the history with matplotlib, on `ax` or in a new figure, and return the axes."""
        return plot(self.history, ax)


def result_of(run: Run, layout: Layout | None) -> Result:
    result = result_so_far(run, layout)
    run.check()
    return result


def result_so_far(run: Run, layout: Layout | None) -> Result:
    """Even if a known constraint's function raises meanwhile."""
    # The history first, since it needs a copy of the point for a moment.
    history, report = History(*run.history()), run.report()
    minima = report.pop("minima")
    if layout is not None:
        report["x"], settings = layout.build(report["x"]), report["settings"]
        minima = [(layout.build(x), fun) for x, fun in minima]
        if "x_error" in report:
            report["x_error"] = layout.build(report["x_error"], ints=False)
        for name in settings.keys() & {"scale", "lower", "upper"}:
            settings[name] = layout.build(settings[name], ints=False)
    return Result(**report, minima=tuple(Minimum(*each) for each in minima), history=history)
