"""A custom method for `scipy.optimize.minimize`."""

from __future__ import annotations

import dataclasses
import functools
import inspect
import math
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._bounds import to_sides
from ._labels import Order, of_array
from ._minimize import minimize
from ._numbers import Array, to_array
from ._plateau import Plateau
from ._result import Result
from ._settings import LOOP_NAMES, NAMES, SCIPY_NAMES

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

STATUS = {"converged": 0, "target": 0, "requested": 99}
STATUS |= dict.fromkeys(["budget", "iterations", "time", "stalled"], 1)


def scipy_method(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    *,
    jac: object = None,
    hess: object = None,
    hessp: object = None,
    bounds: object = None,
    constraints: object = (),
    callback: Callable[..., object] | None = None,
    tol: float | None = None,
    **options: Any,
) -> OptimizeResult:
    """Pass this as `method=` to `scipy.optimize.minimize`.

    `options` takes the keywords of `ardfds.minimize`, and SciPy's `maxiter`, `maxfev` and `disp`.
    With `tol`, the run also ends once its value has stayed within `tol` for the last half of the
    run, which must hold 100 rounds and 50 values a dimension, or over 20 values a dimension that
    made three small gains. Noise hides that, so a noisy run goes on to its limit.

    `callback` may have either of SciPy's forms, and ends the run by raising
    StopIteration. A start outside the `bounds` is clipped, with a warning. One outside the
    `constraints` is moved inside, and `fun` is called only where they hold.

    The result holds the fields of `ardfds.Result` and a `status`: 0 if the run converged or met its
    target or `tol`, 1 if it reached a limit or found no feasible point, 2 if it failed, and 99 if
    the callback ended it. A start where the value is not finite is a failure, not an error.
    """
    if type(fun).__name__ == "MemoizeJac":
        # SciPy's wrapper for `jac=True` answers a repeat from its cache, which hides the noise.
        fun = functools.partial(_value_alone, vars(fun)["fun"])
    for name, derivative in [("jac", jac), ("hess", hess), ("hessp", hessp)]:
        if derivative is not None:
            warnings.warn(f"ardfds uses values only, not {name}", RuntimeWarning, stacklevel=3)
    notify = None if callback is None else _in_its_form(callback)
    plateau = None if tol is None else Plateau(tol, notify)
    keywords = _keywords(options)
    keywords["constraints"] = constraints
    x0, order = of_array(x0, keywords.get("names"))
    x0 = to_array("x0", x0)
    if bounds is not None:
        x0, keywords["bounds"] = _clipped(x0, bounds, order)
    try:
        result = minimize(fun, x0, args, callback=plateau or notify, **keywords)
    except ValueError as error:
        if vars(error).get("ardfds_start") is None:
            raise
        # SciPy's global methods start anywhere, and expect a failure to be a result.
        value, count = vars(error)["ardfds_start"]
        so_far = vars(error)["ardfds_result"]
        result = dataclasses.replace(so_far, fun=value, nfev=count, message=str(error))
    fields = vars(result) | {"status": STATUS.get(result.stop or "", 2)}
    if not result.feasible and result.stop in STATUS:
        fields["status"] = 1
    elif not result.success:
        fields["status"] = 2
    elif result.stop == "requested" and plateau is not None and plateau.stretch.reached:
        message = "; ".join(["the value has settled to within tol", *result.notes])
        fields |= {"status": 0, "stop": "tol", "message": message}
    elif result.stop == "requested":
        fields |= {"success": False, "message": "`callback` raised `StopIteration`."}
    return _as_scipys(fields)


def _value_alone(both: Callable[..., Any], /, *args: Any, **seed: Any) -> Any:
    return both(*args, **seed)[0]


def _clipped(x0: Array, bounds: object, order: Order) -> tuple[Array, Array]:
    """The start within the bounds, and those as pairs. Faulty ones are left for the run to name."""
    from scipy.optimize import OptimizeWarning

    lower, upper = to_sides(bounds, x0.shape, order)
    if lower.size == upper.size == 1:
        # In SciPy one pair serves every coordinate.
        lower, upper = lower.repeat(x0.size), upper.repeat(x0.size)
    if lower.size == upper.size == x0.size and (lower <= upper).all():
        inside = np.clip(x0.ravel(), lower, upper).reshape(x0.shape)
        if np.isfinite(inside).all() and (inside != x0).any():
            message = "Initial guess is not within the specified bounds"
            warnings.warn(message, OptimizeWarning, stacklevel=4)
            x0 = inside
    return x0, np.column_stack([lower, upper])


def _as_scipys(fields: dict[str, Any]) -> OptimizeResult:
    from scipy.optimize import OptimizeResult

    return OptimizeResult(**fields)


def _keywords(options: dict[str, Any]) -> dict[str, Any]:
    from scipy.optimize import OptimizeWarning

    keywords: dict[str, Any] = {}
    for option, value in options.items():
        name = SCIPY_NAMES.get(option, option)
        if value is None or (option in SCIPY_NAMES and value == math.inf):
            continue
        if name in keywords:
            raise ValueError(f"the options give {name} twice, once as {option}")
        if name in NAMES + LOOP_NAMES:
            keywords[name] = value
        else:
            # Not an error, since later versions of SciPy may pass more.
            warnings.warn(f"Unknown solver options: {option}", OptimizeWarning, stacklevel=4)
    return keywords


def _in_its_form(callback: Callable[..., object]) -> Callable[[Result], None]:
    """SciPy tells its two forms apart by the name of the only parameter."""
    try:
        wants_result = set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except ValueError:
        wants_result = False

    def notify(result: Result) -> None:
        if wants_result:
            callback(intermediate_result=_as_scipys(vars(result)))
        else:
            callback(result.x)

    return notify
