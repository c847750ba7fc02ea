"""From a `Result` to what its report needs."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ._layout import Layout
from ._numbers import to_array, untabled

if TYPE_CHECKING:
    from ._result import Result


def summary(result: Result, data: tuple[Any, Any] | None) -> dict[str, Any]:
    settings = result.settings
    layout = Layout.of(result.x) if isinstance(result.x, Mapping) else None

    def flat(numbers: Any, layout: Layout | None = layout) -> list[float]:
        if numbers is None:
            return []
        array = np.ravel(numbers) if layout is None else layout.flatten("x", numbers)
        return list(map(float, array))

    levels, errors = _labelled(result.constraints), _labelled(result.constraint_errors)
    constraints = [
        {"name": name, "level": level, "standard_error": None if math.isnan(error) else error}
        | {"binds": name in result.binding or i in result.binding}
        for i, ((name, level), (_, error)) in enumerate(zip(levels, errors, strict=True))
    ]
    return {
        "method": settings["method"],
        "message": result.message,
        "notes": result.notes,
        "maximize": settings.get("maximize", False),
        "exact": settings.get("deterministic"),
        "value": result.fun,
        "standard_error": result.standard_error,
        "evaluations": result.nfev,
        "non_finite": result.non_finite,
        "seconds": result.seconds,
        "x": flat(result.x),
        "x_error": flat(result.x_error),
        "names": settings.get("names", []) if layout is None else layout.names(),
        "lower": flat(settings.get("lower")),
        "upper": flat(settings.get("upper")),
        "kinds": settings.get("kinds", []),
        "infeasible": not result.feasible,
        "constraints": constraints,
        "known": settings.get("known_constraints", []),
        "outputs": _labelled(result.outputs),
        "residuals": flat(result.residuals, None),
        "covariance": [] if result.covariance is None else result.covariance.tolist(),
        "data": [] if data is None else _pairs(*data),
        "history": list(zip(*(each.tolist() for each in result.history), strict=True)),
    }


def _labelled(numbers: Any) -> list[tuple[str, float]]:
    """A sequence is numbered from 1, as in the log."""
    if isinstance(numbers, Mapping):
        return list(numbers.items())
    return [] if numbers is None else [(str(i), float(x)) for i, x in enumerate(numbers, 1)]


def _pairs(*both: Any) -> list[tuple[float, float]]:
    observed, fitted = (to_array("data", untabled(each)).ravel().tolist() for each in both)
    if len(observed) != len(fitted):
        raise ValueError(f"data has {len(observed)} observations, but {len(fitted)} fitted numbers")
    return list(zip(observed, fitted, strict=True))
