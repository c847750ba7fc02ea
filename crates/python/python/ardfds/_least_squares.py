"""Fitting parameters to data."""

from collections.abc import Callable
from typing import Any, Literal

from numpy.typing import ArrayLike
from typing_extensions import Unpack

from ._minimize import minimize
from ._prior import PathLike
from ._result import Result
from ._settings import Settings, Start
from ._workers import Executor


class Keywords(Settings, total=False):
    budget: float | None
    seed: int | None
    paired: bool
    vectorized: bool
    executor: Executor | None
    asynchronous: bool
    width: int | None
    callback: Callable[[Result], object] | None
    progress: bool
    checkpoint: PathLike | None
    extend: bool
    log: PathLike | None


def least_squares(
    residuals: Callable[..., Any],
    x0: Start = None,
    args: Any = (),
    *,
    sigma: ArrayLike | None = None,
    method: Literal["auto", "least-squares"] = "auto",
    **keywords: Unpack[Keywords],
) -> Result:
    """Minimise the sum of the squares of `residuals(x, *args)`, and say how well that fixes `x`.

    >>> fit = least_squares(lambda x: [x[0] - 9.9, x[0] - 10.3], [1.0], sigma=[0.3, 0.4])
    >>> print(f"{fit.x[0]:.3f} ± {fit.x_error[0]:.2f}")
    10.044 ± 0.24

    Parameters
    ----------
    residuals
        Returns a real array of the same size each time, such as simulated minus observed, or a
        `Value` that holds one. It may be noisy, and may return NaN where it is undefined. With
        `vectorized`, the points lie along the first axis.
    sigma
        The data's known standard errors: one for each residual, or one for all. Without it their
        common size is estimated from the misfit.
    **keywords
        Those of `minimize`.

    Returns
    -------
    Result
        `fun` is the sum of squares. It also has `residuals`, `jacobian`, `covariance` and
        `x_error`, and its `notes` name the parameters that the data cannot tell apart.
    """
    if not callable(residuals):
        raise TypeError(f"residuals must be callable, not {type(residuals).__name__}")
    if method not in ("auto", "least-squares"):
        raise ValueError(f"least_squares has one method, and cannot use {method!r}")
    given: dict[str, Any] = dict(keywords, sigma=sigma)
    return minimize(residuals, x0, args, method="least-squares", **given)
