"""Small objectives of kinds that people report trouble with.

A trap holds if 9 of 10 seeds reach the value wanted, none ends above its start, and none that
misses says `converged`.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

import ardfds

from . import show
from .peers import Vector
from .request import Request

# What a call returns, given the true value.
View = Callable[[float, np.random.Generator], float]


class Trap(NamedTuple):
    true: Callable[[Any], float]
    start: Sequence[float]
    budget: int
    wanted: float
    view: View = lambda f, rng: f


def bowl(x: Vector) -> float:
    return float(np.sum((x - 1) ** 2))


def dip(x: Vector) -> float:
    return float(1 - 0.9 * np.exp(-bowl(x) / 4))


def waves(x: Vector) -> float:
    return float(np.mean(1 - np.cos(x - np.linspace(0.3, 2.5, len(x)))))


def banana(x: Vector) -> float:
    return float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2))


def coin(f: float, rng: np.random.Generator) -> float:
    return float(rng.random() < f)


def noise(size: float) -> View:
    return lambda f, rng: f + size * rng.normal()


def failing(chance: float, failure: float, size: float | None = None) -> View:
    return lambda f, rng: failure if rng.random() < chance else noise(size)(f, rng) if size else f


TRAPS = {
    "win-or-lose": Trap(dip, [0] * 4, 10000, 0.13, coin),
    "range-below-noise": Trap(dip, [0] * 4, 10000, 0.12, noise(0.2)),
    "angles-with-shots": Trap(waves, [0] * 8, 4000, 3e-3, lambda f, r: r.binomial(100, f / 2) / 50),
    "rare-event": Trap(lambda x: min(1, 0.01 + 0.03 * bowl(x)), [0] * 2, 20000, 0.02, coin),
    "mixed-units": Trap(lambda x: bowl(x / [1e3, 1e-6]), [2e3, 2e-6], 500, 1e-12),
    "mixed-units-from-zero": Trap(lambda x: bowl(x / [1e3, 1, 1e-4]), [0] * 3, 1000, 1e-12),
    "penalty-wall": Trap(
        lambda x: 1e10 if abs(x - 0.5).max() > 0.5 else bowl(x + 0.1), [0.5] * 2, 1000, 1e-10
    ),
    "penalty-at-random": Trap(bowl, [0] * 10, 4000, 1e-8, failing(0.01, 1e10)),
    "fails-at-random": Trap(bowl, [0] * 10, 4000, 5e-3, failing(0.1, math.nan, 0.1)),
    "start-on-the-edge": Trap(lambda x: math.nan if x[0] < 0 else bowl(x), [0] * 2, 1000, 1e-10),
    "start-in-a-corner": Trap(lambda x: 1e10 if (x < 0).any() else bowl(x), [0] * 10, 4000, 1e-8),
    "sixty-values": Trap(bowl, [0] * 2, 60, 1e-6),
    "hundred-noisy-values": Trap(bowl, [0] * 2, 100, 0.05, noise(0.1)),
    "start-at-a-maximum": Trap(lambda x: 1 + np.cos(x[0]), [0], 500, 1e-10),
    "start-at-a-saddle": Trap(lambda x: 1 + np.sin(x[0]) * np.sin(2 * x[1]), [0] * 2, 1000, 1e-10),
    "minimax": Trap(lambda x: abs(x - np.arange(10)).max(), [0] * 10, 10000, 0.03),
    "relative-noise": Trap(banana, [-1.2, 1], 4000, 1e-3, lambda f, r: f * (1 + 0.05 * r.normal())),
    "huge-values": Trap(lambda x: 1e160 * bowl(x), [0] * 3, 1000, 1e150),
    "tiny-values": Trap(lambda x: 1e-170 * bowl(x), [0] * 3, 1000, 1e-180),
}


def _end(trap: Trap, seed: int) -> tuple[float, bool]:
    """The true value at the returned point, and whether the run claimed to have converged."""
    rng = np.random.default_rng(seed)
    try:
        result = ardfds.minimize(
            lambda x: trap.view(trap.true(x), rng), trap.start, budget=trap.budget, seed=seed
        )
    except ValueError:
        return math.inf, False
    return float(np.nan_to_num(trap.true(result.x), nan=np.inf)), result.stop == "converged"


def run(request: Request, needed: int = 9) -> bool:
    show.header("Trap", "Median", "Wanted", "Reached", "Worse", "Falsely converged")
    names, held = request.rows(TRAPS), 0
    for name in names:
        trap = TRAPS[name]
        ends = [_end(trap, seed) for seed in request.seeds(10)]
        reached = sum(end <= trap.wanted for end, _ in ends)
        worse = sum(end > trap.true(np.array(trap.start, float)) for end, _ in ends)
        false = sum(claimed and end > trap.wanted for end, claimed in ends)
        median = np.median([end for end, _ in ends])
        show.row(name, f"{median:.2g}", f"{trap.wanted:g}", reached, worse, false)
        held += reached >= needed and not worse and not false
    return show.reaches("Traps that hold", held, len(names))
