"""More small objectives of kinds that people report, this time with bounds and settings.

A run is at fault if it misses the value wanted, and says `converged` or fails.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

import ardfds

from ..peers import Vector
from .traps import View, banana, bowl, holding, noise


class Case(NamedTuple):
    true: Callable[[Any], float]
    """Its least value is 0."""
    start: Sequence[float]
    budget: int
    wanted: float
    bounds: Sequence[tuple[float, float]] | None = None
    view: View = lambda f, rng: f
    kinds: Sequence[str] | None = None


def printed(form: str) -> Callable[[Vector], float]:
    """Rosenbrock's function in a program that is handed its point as text."""
    return lambda x: banana(np.array([float(form % each) for each in x]))


def rates(x: Vector) -> float:
    first, second = (np.log10(x[0]) + 3.5) ** 2 / 4, (np.log10(x[1]) + 5) ** 2 / 16
    return float(first + second + (x[2] - 0.2) ** 2)


def staffing(x: Vector) -> float:
    return float((x[0] - 7) ** 2 / 10 + 3 * (x[1] - 0.4 * x[0]) ** 2 + abs(x[2] - x[0] - 5) / 5)


def penalised(x: Vector) -> float:
    return bowl(x - np.linspace(1, 2, 5) + 1) - 4.05 + 100 * max(0, float(x.sum()) - 3)


def ordered(x: Vector) -> float:
    return bowl(x - [2, 1, 0]) - 2 if (np.diff(x) >= 0).all() else np.nan


def in_units(*units: float) -> Callable[[Vector], float]:
    return lambda x: bowl(x / units)


# fmt: off
CASES = {
    # A start that misleads about a coordinate's size.
    "nearly-on-a-bound": Case(bowl, [2, 1.1e-16, 3], 1000, 1e-10, [(0, 10)] * 3),
    "nearly-zero": Case(bowl, [2, -3e-15, 3], 1000, 1e-10),
    "small-start-in-noise": Case(bowl, [2, 0.01], 2000, 0.01, [(0, 10)] * 2, noise(0.1)),
    "zero-in-a-wide-box": Case(
        in_units(1, 2e4), [2, 0], 2000, 3e-3, [(0, 10), (0, 1e5)], noise(0.01)),
    "zero-beside-tiny": Case(
        in_units(3e-9, 2), [1e-9, 0], 1000, 1e-10, [(0, 1e-8), (-10, 10)],
        lambda f, rng: float(f"{f:g}")),
    "zero-below-1e19": Case(in_units(3e17, 1), [0, 0], 800, 1e-10, [(0, 1e19), (-5, 5)]),
    # Kinks, walls and rounding.
    "linear-penalty": Case(penalised, [0.1] * 5, 5000, 1e-6),
    "ordered-or-nan": Case(ordered, [0, 1, 2], 3000, 1e-6),
    "x-printed-with-f": Case(printed("%f"), [-1.2, 1], 2000, 1e-7),
    "x-printed-with-g": Case(printed("%g"), [-1.2, 1], 2000, 1e-7),
    "rounded-inside": Case(
        lambda x: staffing(np.r_[np.rint(x[0]), x[1], np.rint(x[2])]), [3, 2, 4], 1500, 1e-6,
        [(0, 20)] * 3),
    # Few values.
    "twenty-values": Case(
        lambda x: (x[0] - 0.2) ** 2 + 100 * (x[1] - 0.8) ** 2, [0.5, 0.5], 20, 1e-4, [(0, 1)] * 2),
    "fifty-noisy-values": Case(
        lambda x: bowl(x) + (x[0] - x[1]) ** 2, [0] * 4, 50, 0.05, [(-3, 3)] * 4, noise(0.05)),
    # Kinds of parameter.
    "decades": Case(
        rates, [1e-2, 1e-3, 0.5], 100, 0.01, [(1e-6, 1), (1e-8, 1), (0, 1)], noise(0.01),
        ["log", "log", "real"]),
    "integers": Case(
        staffing, [3, 2, 4], 400, 1e-6, [(0, 20)] * 3, kinds=["integer", "real", "integer"]),
    "noisy-integers": Case(
        lambda x: bowl(x - np.arange(6)) / 4, [9] * 6, 1500, 0, [(0, 12)] * 6, noise(0.3),
        ["integer"] * 6),
}
# fmt: on


def _run(name: str, seed: int) -> dict[str, float]:
    case = CASES[name]
    rng = np.random.default_rng(seed)
    settings: dict[str, Any] = {"kinds": case.kinds} if case.kinds else {}
    result = ardfds.minimize(
        lambda x: case.view(case.true(x), rng),
        case.start,
        budget=case.budget,
        seed=seed,
        bounds=case.bounds,
        **settings,
    )
    end, claimed = case.true(result.x), result.stop == "converged" or not result.success
    return {"value": end, "fault": claimed and not end <= case.wanted}


SETS = [holding("reports", _run, {name: case.wanted for name, case in CASES.items()})]
