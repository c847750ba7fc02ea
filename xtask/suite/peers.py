"""The optimisers that are scored. Each takes a task and a seed, and returns one point."""

import contextlib
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.optimize
from numpy.typing import NDArray

import ardfds

Vector = NDArray[np.float64]
Box = tuple[Vector, Vector]
# What a failed value is to a peer that cannot take NaN.
FAILED = 1e30


def box_of(bounds: Sequence[tuple[float, float]]) -> Box:
    lower, upper = np.array(bounds, float).T.copy()
    return lower, upper


@dataclass(frozen=True)
class Task:
    f: Callable[..., float]
    """f(x), or f(x, seed=s) if paired."""
    x0: Vector
    budget: int
    sigma: float | Vector
    """The first step, for the peers that need one. `auto` is not told."""
    box: Box | None = None
    paired: bool = False
    restarts: bool = False
    """Whether `auto` is asked to look for other minima."""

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


def stay(task: Task, seed: int) -> Vector:
    """Returns the start, so that it is scored as an end is."""
    return task.x0


def auto(task: Task, seed: int, **settings: Any) -> Vector:
    settings |= {"budget": task.budget, "paired": task.paired, "bounds": task.bounds}
    if task.restarts:
        settings["restarts"] = True
    return np.asarray(ardfds.minimize(task.f, task.x0, seed=seed, **settings).x)


def auto_on_eight(task: Task, seed: int) -> Vector:
    """As on 8 workers: twice the values, in at most a third of one worker's waits."""
    return auto(replace(task, budget=2 * task.budget), seed, width=4, iterations=task.budget // 3)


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


def simplex(task: Task, seed: int) -> Vector:
    """SciPy's Nelder-Mead."""
    options = {"xatol": 0, "fatol": 0, "maxfev": 10**9, "maxiter": 10**9}
    options["adaptive"] = len(task.x0) > 4
    given: Any = {"method": "Nelder-Mead", "bounds": task.bounds, "options": options}
    return _best_seen(task, lambda f: scipy.optimize.minimize(f, task.x0, **given))


def cobyqa(task: Task, seed: int) -> Vector:
    """SciPy's COBYQA, in units of `sigma`."""
    unit = np.ones(len(task.x0)) * task.sigma
    options = {"initial_tr_radius": 1.0, "final_tr_radius": 1e-12, "maxfev": 10**6}
    given: Any = {"method": "COBYQA", "options": options}
    if task.box is not None:
        given["bounds"] = list(zip(task.box[0] / unit, task.box[1] / unit, strict=True))

    def run(f: Callable[..., float]) -> None:
        def in_units(u: Vector) -> float:
            return f(task.clip(u * unit))

        scipy.optimize.minimize(in_units, task.x0 / unit, **given)

    return _best_seen(task, run)


def bobyqa(task: Task, seed: int) -> Vector:
    """Powell's BOBYQA, from NLopt."""
    import nlopt

    def run(f: Callable[..., float]) -> None:
        solver = nlopt.opt(nlopt.LN_BOBYQA, len(task.x0))
        solver.set_min_objective(f)
        solver.set_maxeval(task.budget)
        solver.set_xtol_rel(1e-14)
        if task.box is None:
            solver.set_initial_step(task.sigma)
        else:
            solver.set_lower_bounds(task.box[0])
            solver.set_upper_bounds(task.box[1])
        solver.optimize(task.x0)

    return _best_seen(task, run)


def lq_cma(task: Task, seed: int) -> Vector:
    """Hansen's lq-CMA-ES, which ranks by a quadratic model. It is not told the bounds."""
    import cma as pycma

    options = {"seed": seed + 1, "verbose": -9}
    return _best_seen(
        task, lambda f: pycma.fmin_lq_surr2(f, task.x0, task.sigma, options, restarts=9)
    )


def ipop_cma(task: Task, seed: int) -> Vector:
    """pycma, which starts again in the box with twice the population whenever it stops."""
    import cma as pycma

    assert task.box is not None, "restarts need a box"
    lower, upper = task.box

    def run(f: Callable[..., float]) -> None:
        rng, x0, size = np.random.default_rng(seed), task.x0, 4 + int(3 * np.log(len(task.x0)))
        options = {"verbose": -9, "tolfun": 1e-10, "bounds": [list(lower), list(upper)]}
        while True:
            options |= {"seed": int(rng.integers(1, 2**31)), "popsize": size}
            search = pycma.CMAEvolutionStrategy(x0, task.sigma, dict(options))
            while not search.stop():
                points = search.ask()
                search.tell(points, [f(x) for x in points])
            x0, size = lower + (upper - lower) * rng.uniform(0.1, 0.9, len(x0)), 2 * size

    return _best_seen(task, run)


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


def mezo(task: Task, seed: int, rate: float, eps: float, decays: bool) -> Vector:
    """Malladi and others, arXiv 2305.17333: SGD on one Gaussian direction a step."""
    rng, x, steps = np.random.default_rng(seed), task.x0.astype(np.float32), task.budget // 2
    for k in range(steps):
        e, sample = rng.standard_normal(len(x), np.float32), int(rng.integers(2**31))
        slope = (task.f(x + eps * e, seed=sample) - task.f(x - eps * e, seed=sample)) / (2 * eps)
        if not np.isfinite(slope):
            break
        x -= rate * (1 - decays * k / steps) * slope * e
    return x.astype(float)
