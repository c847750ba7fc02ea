"""Small problems without noise, after Moré, Garbow and Hillstrom, and Hock and Schittkowski."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .. import peers
from ..peers import Optimiser, Task, Vector
from ..shape import Figures, Goal, Results, Row, Score, Set

T = np.arange(1, 11) / 10
# A run solves its problem if it reaches this relative gap.
WANTED = 1e-7


class Classic(NamedTuple):
    """A sum of squares."""

    residuals: Callable[[Any], Any]
    start: Sequence[float]
    box: tuple[Sequence[float], Sequence[float]] | None = None
    least: float = 0


def rosenbrock(x: Vector) -> Vector:
    return np.concatenate([10 * (x[1:] - x[:-1] ** 2), 1 - x[:-1]])


def beale(x: Vector) -> Any:
    return [1.5, 2.25, 2.625] - x[0] * (1 - x[1] ** np.arange(1, 4))


def powell(x: Vector) -> Any:
    a, b, c, d = x
    return [a + 10 * b, 5**0.5 * (c - d), (b - 2 * c) ** 2, 10**0.5 * (a - d) ** 2]


def wood(x: Vector) -> Any:
    a, b, c, d = x
    coupling = [10**0.5 * (b + d - 2), (b - d) / 10**0.5]
    return [10 * (b - a * a), 1 - a, 90**0.5 * (d - c * c), 1 - c, *coupling]


def helix(x: Vector) -> Any:
    turn = np.arctan(x[1] / x[0]) / (2 * np.pi) + 0.5 * (x[0] < 0)
    return [10 * (x[2] - 10 * turn), 10 * (np.hypot(x[0], x[1]) - 1), x[2]]


def broyden(x: Vector) -> Any:
    return (3 - 2 * x) * x - np.r_[0, x[:-1]] - 2 * np.r_[x[1:], 0] + 1


def fit(model: Callable[[Any], Any], truth: Sequence[float]) -> Callable[[Vector], Any]:
    return lambda x: model(x) - model(np.array(truth))


two_decays = fit(lambda x: x[2] * np.exp(-T * x[0]) - x[3] * np.exp(-T * x[1]), [1, 10, 1, 5])
decay = fit(lambda x: x[0] * np.exp(-x[1] * 50 * T) + x[2], [240, 0.06, 12])
CLASSICS = {
    "Rosenbrock": Classic(rosenbrock, [-1.2, 1]),
    "Rosenbrock, n = 8": Classic(rosenbrock, [0] * 8),
    "Beale": Classic(beale, [1, 1]),
    "Powell singular": Classic(powell, [3, -1, 0, 1]),
    "Powell badly scaled": Classic(
        lambda x: [1e4 * x[0] * x[1] - 1, np.exp(-x).sum() - 1.0001], [0, 1]
    ),
    "Brown badly scaled": Classic(lambda x: [x[0] - 1e6, x[1] - 2e-6, x[0] * x[1] - 2], [1, 1]),
    "Brown almost linear": Classic(lambda x: np.r_[x[:-1] + x.sum() - 8, x.prod() - 1], [0.5] * 7),
    "Wood": Classic(wood, [-3, -1, -3, -1]),
    "Helical valley": Classic(helix, [-1, 0, 0]),
    "Broyden tridiagonal": Classic(broyden, [-1] * 10),
    "Box": Classic(
        lambda x: np.exp(-T * x[0]) - np.exp(-T * x[1]) - x[2] * (np.exp(-T) - np.exp(-10 * T)),
        [0, 10, 20],
    ),
    "Two decays": Classic(two_decays, [1, 2, 1, 1]),
    "A decay in its units": Classic(decay, [100, 0.1, 1]),
    "The same, bounded": Classic(decay, [100, 0.1, 0], ([0, 0, 0], [1000, 1, 100])),
    "Rosenbrock on a face": Classic(rosenbrock, [-1.2, 1], ([-2, -2], [0.5, 2]), 0.25),
    "Wood, bounded": Classic(wood, [-3, -1, -3, -1], ([-10] * 4, [10] * 4)),
}


def _end(optimiser: Optimiser, classic: Classic, seed: int) -> float:
    """Every tenth seed has the usual start. The others move each coordinate by about a fifth."""

    def gap(x: Vector) -> float:
        return float(np.sum(np.square(classic.residuals(x))) - classic.least)

    box = classic.box and (np.array(classic.box[0], float), np.array(classic.box[1], float))
    shake = np.random.default_rng(seed).normal(0, 0.2 * (seed % 10 > 0), len(classic.start))
    x0 = np.array(classic.start) * np.exp(shake)
    x0 = np.clip(x0, *box) if box else x0
    return gap(optimiser(Task(gap, x0, 100 * (len(x0) + 1), 0.5, box), seed)) / gap(x0)


def _run(classic: Classic, seed: int) -> dict[str, float]:
    return {"gap": _end(peers.auto, classic, seed)}


def _peers(name: str) -> Figures:
    """How many of ten starts each solves."""
    return {
        peer: sum(_end(optimiser, CLASSICS[name], seed) <= WANTED for seed in range(10))
        for peer, optimiser in {"BFGS": peers.bfgs, "CMA-ES": peers.cma}.items()
    }


def _solved(results: Results) -> float:
    return float(np.mean([np.mean(sample["gap"] <= WANTED) for sample in results.values()]))


ROWS = {
    name: Row(functools.partial(_run, classic), 40, {"gap": Score(WANTED)})
    for name, classic in CLASSICS.items()
}
SETS = [Set("classics", ROWS, [Goal("Share of runs solved", _solved, 0.89)], peers=_peers)]
