"""COCO's unimodal functions, with and without noise."""

import functools
from collections.abc import Callable, Sequence

import cocoex
import numpy as np

from . import peers, show
from .peers import Optimiser, Task, Vector
from .request import Figures, Request

FUNCTIONS = [1, 2, 6, 7, 8, 9, 10, 11, 12, 13, 14]
GAPS = np.logspace(2, -8, 51)
NOISES: dict[str, Callable[[float, np.random.Generator], float]] = {
    "none": lambda gap, rng: gap,
    "relative": lambda gap, rng: gap * np.exp(0.01 * rng.normal()),
    "additive": lambda gap, rng: gap + 0.1 * rng.normal(),
    "outliers": lambda gap, rng: (
        gap + 0.01 * (1000 + (rng.random() < 0.05) * rng.standard_cauchy())
    ),
    "severe": lambda gap, rng: gap * np.exp(rng.normal()),
    "float32": lambda gap, rng: float(np.float32(gap + 1)),
}
# The dimension and the noise.
ROWS = [f"10/{noise}" for noise in NOISES]
ROWS += ["40/none", "40/relative", "40/additive", "160/none", "160/additive"]
PEERS: dict[str, Optimiser] = {"BFGS": peers.bfgs, "CMA-ES": peers.cma}
# A score within `LEVEL` of a peer's is level with it. The rows' mean must reach `MEAN`.
LEVEL, MEAN = 0.01, 0.51


def _true_gap(function: int, dim: int, instance: int) -> Callable[[Vector], float]:
    if dim <= 40:
        problem = cocoex.BareProblem("bbob", function, dim, instance)
        least = problem.best_value()
    else:
        chosen = f"dimensions: {dim} function_indices: {function}"
        problem = cocoex.Suite("bbob-largescale", f"instances: {instance}", chosen)[0]
        least = cocoex.BareProblem("bbob", function, 2, instance).best_value()
    return lambda x: float(problem(x) - least)


def score(
    optimiser: Optimiser,
    dim: int,
    noise: str,
    instances: Sequence[int],
    budget: int,
    functions: Sequence[int] = FUNCTIONS,
) -> float:
    """The share of the 51 gaps that the returned points reach."""

    def end(function: int, instance: int) -> float:
        gap, rng = _true_gap(function, dim, instance), np.random.default_rng([function, instance])
        task = Task(lambda x: NOISES[noise](gap(x), rng), np.zeros(dim), budget, 2.0)
        return gap(optimiser(task, instance))

    ends = np.array([end(function, instance) for function in functions for instance in instances])
    return float((ends[:, None] <= GAPS).mean())


def run(request: Request, chosen: Sequence[str] = ROWS, share: float = 1) -> bool:
    """Whether each row is level with this `share` of its best peer, and all reach their mean."""

    def score_on(row: str, optimiser: Optimiser) -> float:
        dim, noise = int(row.split("/")[0]), row.split("/")[1]
        return score(optimiser, dim, noise, request.instances, dim * (500 if dim <= 40 else 300))

    def measure(row: str) -> Figures:
        return {name: round(score_on(row, peer), 2) for name, peer in PEERS.items()}

    show.header("n / noise", "auto", *PEERS)
    rows = request.rows(chosen)
    scores, level = [], 0
    for row in rows:
        theirs = request.kept("coco", row, functools.partial(measure, row)).values()
        scores.append(score_on(row, peers.auto))
        show.row(row, *(f"{found:.2f}" for found in (scores[-1], *theirs)))
        level += round(scores[-1], 2) >= round(share * max(theirs) - LEVEL, 2)
    met = show.reaches("Rows level or ahead", level, len(rows))
    return met & (rows != ROWS or show.reaches("Mean score", float(np.mean(scores)), MEAN))
