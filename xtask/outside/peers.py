"""The optimisers that are scored. Each takes a task and a seed, and returns one point."""

import contextlib
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.optimize
from numpy.typing import NDArray

import ardfds

Vector = NDArray[np.float64]
# What a failed value is to a peer that cannot take NaN.
FAILED = 1e30


@dataclass(frozen=True)
class Task:
    f: Callable[..., float]
    """f(x), or f(x, seed=s) if paired."""
    x0: Vector
    budget: int
    sigma: float | Vector
    """The first step, for the peers that need one. `auto` is not told."""
    box: tuple[Vector, Vector] | None = None
    paired: bool = False

    @property
    def bounds(self) -> list[tuple[float, float]] | None:
        return None if self.box is None else list(zip(*self.box, strict=True))

    def clip(self, x: Vector) -> Vector:
        return x if self.box is None else np.clip(x, *self.box)

    def sample(self, rng: np.random.Generator) -> Callable[[Vector], float]:
        """f under one fresh seed."""
        seed = {"seed": int(rng.integers(2**31))} if self.paired else {}
        return lambda x: value if np.isfinite(value := self.f(x, **seed)) else FAILED


Optimiser = Callable[[Task, int], Vector]


def auto(task: Task, seed: int) -> Vector:
    return ardfds.minimize(
        task.f, task.x0, budget=task.budget, seed=seed, paired=task.paired, bounds=task.bounds
    ).x


class Spent(Exception):
    """The budget ran out inside a peer's own loop."""


def _best_seen(task: Task, run: Callable[[Callable[..., float]], object]) -> Vector:
    """Runs a peer that may overshoot its budget, and returns the point of its least value."""
    least, best, used = np.inf, task.x0, 0

    def f(x: Vector, *_: object) -> float:
        nonlocal least, best, used
        if used >= task.budget:
            raise Spent
        used += 1
        if (value := float(task.f(np.array(x)))) < least:
            least, best = value, np.array(x)
        return value

    # A peer that gives up keeps its best point.
    with warnings.catch_warnings(), contextlib.suppress(Exception):
        warnings.simplefilter("ignore")
        run(f)
    return best


def bfgs(task: Task, seed: int) -> Vector:
    """SciPy on finite differences: BFGS, or L-BFGS-B with bounds or above 100 dimensions."""
    given: Any = {"method": "BFGS", "options": {"gtol": 1e-12, "maxiter": 10**9}}
    if task.box is not None or len(task.x0) > 100:
        given |= {"method": "L-BFGS-B", "bounds": task.bounds}
        given["options"] |= {"ftol": 0, "maxfun": 10**9}
    return _best_seen(task, lambda f: scipy.optimize.minimize(f, task.x0, **given))


def cma(task: Task, seed: int) -> Vector:
    """pycma, diagonal above 100 dimensions, with one sample a generation. It returns its mean."""
    import cma as pycma

    rng, n = np.random.default_rng(seed), len(task.x0)
    options: dict[str, Any] = {"seed": seed + 1, "verbose": -9, "CMA_diagonal": n > 100}
    options["CMA_stds"] = np.ones(n) * task.sigma
    if task.box is not None:
        # It refuses equal bounds.
        options["bounds"] = [list(task.box[0]), list(np.maximum(task.box[1], task.box[0] + 1e-9))]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        search = pycma.CMAEvolutionStrategy(task.x0, 1.0, options)
        while search.countevals + search.popsize <= task.budget and search.sigma > 1e-14:
            points, f = search.ask(), task.sample(rng)
            search.tell(points, [f(x) for x in points])
    return np.asarray(search.result.xfavorite, float)


def spsa(task: Task, seed: int, gain: float = 1.0) -> Vector:
    """Spall's SPSA with his exponents. Its first steps are `gain` times the probes' `sigma`."""
    rng, x, rounds = np.random.default_rng(seed), task.x0.astype(float), task.budget // 2 - 25

    def slope(k: int) -> tuple[float, Vector]:
        e, f, c = rng.choice([-1.0, 1.0], len(x)) * task.sigma, task.sample(rng), k**-0.101
        up, down = f(task.clip(x + c * e)), f(task.clip(x - c * e))
        return (0.0 if max(up, down) == FAILED else (up - down) / (2 * c)), e

    a = gain / max(float(np.mean([abs(slope(1)[0]) for _ in range(25)])), 1e-300)
    for k in range(1, rounds + 1):
        g, e = slope(k)
        x = task.clip(x - a * ((1 + rounds / 10) / (k + rounds / 10)) ** 0.602 * g * e)
    return x
