"""Small objectives of kinds that people report trouble with.

A run is at fault if it ends above its start, or misses the value wanted and says `converged`.
"""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

import ardfds

from ..peers import Vector
from ..shape import Goal, Results, Row, Score, Set, Share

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


def _run(trap: Trap, seed: int) -> dict[str, float]:
    rng = np.random.default_rng(seed)
    try:
        result = ardfds.minimize(
            lambda x: trap.view(trap.true(x), rng), trap.start, budget=trap.budget, seed=seed
        )
    except ValueError:
        return {"value": math.inf, "fault": True}
    end = trap.true(result.x)
    rose = not end <= trap.true(np.array(trap.start, float))
    return {"value": end, "fault": rose or (end > trap.wanted and result.stop == "converged")}


def holding(
    name: str, run: Callable[[str, int], Mapping[str, float]], wanted: dict[str, float]
) -> Set:
    """A set whose rows hold if 9 runs in 10 reach the value wanted, and none is at fault."""

    def holds(row: str, results: Results) -> bool:
        sample = results[row]
        return bool(np.mean(sample["value"] <= wanted[row]) >= 0.9 and not sample["fault"].any())

    def row(row: str) -> Row:
        # Far below what is wanted, a change matters to nobody.
        value = Score(wanted[row] / 10 or 0.01)
        return Row(functools.partial(run, row), 40, {"value": value, "fault": Share()})

    held = Goal(
        f"Of {len(wanted)}, those that hold", lambda r: sum(holds(k, r) for k in r), len(wanted)
    )
    return Set(name, {each: row(each) for each in wanted}, [held])


WANTED = {name: trap.wanted for name, trap in TRAPS.items()}
SETS = [holding("traps", lambda name, seed: _run(TRAPS[name], seed), WANTED)]
