"""The settings that every entry point takes, and the run that they start."""

import difflib
import secrets
from collections.abc import Mapping
from typing import Any, Literal, NoReturn, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from ._core import Run
from ._numbers import to_array

VECTORS = 9

Method = Literal["auto", "ardfds", "rdfds", "rsgf"]


class Settings(TypedDict, total=False):
    iterations: int | None
    max_seconds: float | None
    target: float | None
    scale: ArrayLike | None
    norm: Literal[1, 2] | None
    lipschitz: float | None
    smoothing: float | None
    batch: int | None
    step_scale: float | None
    iterate: Literal["output", "last"] | None
    directions: Literal["signs", "sphere"] | None
    exponent: Literal["integer", "paper"] | None
    center: Literal["start", "origin"] | None


NAMES = ["budget", "seed", "method", "width", *Settings.__annotations__]
LOOP_NAMES = ["paired", "vectorized", "executor", "callback", "progress"]
SCIPY_NAMES = {"maxiter": "iterations", "maxfev": "budget", "maxfun": "budget", "disp": "progress"}


def refuse_constraint(name: str) -> NoReturn:
    raise ValueError(
        f"ardfds cannot honour {name}: it solves unconstrained problems. Optimise a "
        "transformed variable, such as the logarithm of a positive one, or add a penalty"
    )


def _refuse_unknown(name: str) -> None:
    if name in ("bounds", "constraints"):
        refuse_constraint(name)
    if name in LOOP_NAMES:
        raise TypeError(f"{name} is for minimize; with an Optimizer you call the objective")
    if name not in NAMES:
        known = {known: known for known in NAMES + LOOP_NAMES} | SCIPY_NAMES
        known["workers"] = "executor"
        near = [known[match] for match in difflib.get_close_matches(name, known, 1)]
        hint = f"did you mean {near[0]!r}?" if near else f"the settings are {', '.join(NAMES)}"
        raise TypeError(f"unknown setting {name!r}; {hint}")


def start(x0: ArrayLike, settings: Mapping[str, Any]) -> Run:
    given = {name: value for name, value in settings.items() if value is not None}
    for name, value in given.items():
        _refuse_unknown(name)
        if isinstance(value, bool):
            raise TypeError(f"{name} cannot be {value}")
    x = to_array("x0", x0)
    # Rust ends the process when memory runs out, so ask first for what the run will need.
    np.empty((VECTORS, x.size))
    given.setdefault("seed", secrets.randbits(32))
    if "scale" in given:
        scale = to_array("scale", given["scale"])
        try:
            given["scale"] = np.broadcast_to(scale, x.shape).flatten()
        except ValueError:
            raise ValueError(f"scale has shape {scale.shape}, but x0 has {x.shape}") from None
    return Run(x.ravel(), x.shape, given)
