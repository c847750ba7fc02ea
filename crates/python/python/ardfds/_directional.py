"""ARDFDS and RDFDS on directional derivatives."""

import contextlib
import reprlib
from collections.abc import Callable
from typing import Any, Literal

from ._core import directional
from ._layout import Point
from ._numbers import Array, to_value
from ._result import Result
from ._settings import LOOP_NAMES, Start
from ._setup import Setup


def minimize_directional(
    derivative: Callable[..., Any],
    x0: Start,
    *,
    lipschitz: float,
    method: Literal["ardfds", "rdfds"] = "ardfds",
    paired: bool = False,
    **settings: Any,
) -> Result:
    """Minimise a function whose derivative along a direction is cheap, as with `jax.jvp`.

    `derivative(x, e)` returns the value at `x` and the derivative along `e`, which has the form of
    `x`. With `paired` it also gets a seed, from which it must draw all its randomness. An iteration
    takes one call for each sample. The other settings are those of `minimize` for the published
    methods, without `smoothing`. There are no workers, logs or checkpoints.

    If `derivative` raises, the exception's `ardfds_result` has the last good point.

    >>> bowl = lambda x, e: (x @ x, 2 * x @ e)
    >>> minimize_directional(bowl, [1.0] * 10, lipschitz=2, norm=2, budget=20_000).fun < 1e-12
    True
    """
    for name in [*LOOP_NAMES, "prior", "constraints"]:
        if name in settings:
            raise TypeError(f"{name} cannot be given with directional derivatives")
    setup = Setup(x0, {**settings, "lipschitz": lipschitz, "method": method})

    def shaped(flat: Array) -> Point:
        return flat.reshape(setup.x.shape) if setup.layout is None else setup.layout.build(flat)

    def call(x: Array, e: Array, seed: int) -> tuple[float, float]:
        given = derivative(shaped(x), shaped(e), *[seed] * paired)
        try:
            value, slope = given
        except (TypeError, ValueError):
            wanted = "the value and the derivative along e"
            raise TypeError(f"expected {wanted}, not {reprlib.repr(given)}") from None
        return to_value(value), to_value(slope)

    fields, error = directional(call, setup.x.ravel(), setup.given)
    result = Result(**fields | {"x": shaped(fields["x"])})
    if error is not None:
        with contextlib.suppress(AttributeError):
            error.ardfds_result = result  # type: ignore[attr-defined]
        raise error
    return result
