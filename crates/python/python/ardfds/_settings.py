"""The settings that every entry point takes."""

import difflib
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._bounds import Bounds
from ._prior import Earlier

Start = ArrayLike | Mapping[Any, Any] | None
Method = Literal["auto", "ardfds", "rdfds", "rsgf", "least-squares"]
# Those that take a width.
WIDE = "auto", "least-squares"


class Settings(TypedDict, total=False):
    iterations: int | None
    max_seconds: float | None
    target: float | None
    patience: int | None
    maximize: bool | None
    names: Sequence[str] | None
    bounds: Bounds | None
    constraints: Any
    scale: ArrayLike | Mapping[Any, Any] | None
    kinds: str | Sequence[Any] | NDArray[Any] | Mapping[Any, Any] | None
    radius: float | None
    restarts: bool | None
    prior: Earlier | None
    norm: Literal[1, 2] | None
    lipschitz: float | None
    smoothing: float | None
    batch: int | None
    step_scale: float | None
    strong_convexity: float | None
    iterate: Literal["output", "last"] | None
    directions: Literal["signs", "sphere"] | None
    exponent: Literal["integer", "paper"] | None
    center: Literal["start", "origin"] | None


NAMES = ["budget", "seed", "method", "width", *Settings.__annotations__]
LOOP_NAMES = ["paired", "vectorized", "executor", "callback", "progress"]
LOOP_NAMES += ["checkpoint", "extend", "log", "asynchronous"]
SCIPY_NAMES = {"maxiter": "iterations", "maxfev": "budget", "maxfun": "budget", "disp": "progress"}


def _refuse_unknown(name: str) -> None:
    if name in LOOP_NAMES:
        raise TypeError(f"{name} is for minimize; with an Optimizer you call the objective")
    if name not in NAMES:
        known = {known: known for known in NAMES + LOOP_NAMES} | SCIPY_NAMES
        known |= {"workers": "executor", "lower": "bounds", "upper": "bounds", "sigma": "radius"}
        known |= {"integrality": "kinds", "warm_start": "prior"}
        near = [known[match] for match in difflib.get_close_matches(name, known, 1)]
        hint = f"did you mean {near[0]!r}?" if near else f"the settings are {', '.join(NAMES)}"
        raise TypeError(f"unknown setting {name!r}; {hint}")


def checked(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are not None."""
    given = {name: value for name, value in settings.items() if value is not None}
    for name, value in given.items():
        if name != "sigma" or given.get("method") != "least-squares":
            _refuse_unknown(name)
        if isinstance(value, bool | np.bool_) != (name in ("maximize", "restarts")):
            raise TypeError(f"{name} cannot be {value!r}")
    return given
