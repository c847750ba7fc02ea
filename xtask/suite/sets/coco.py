"""COCO's unimodal functions, with and without noise."""

import functools
import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import cocoex
import numpy as np

from .. import kept, peers
from ..peers import Optimiser, Task, Vector
from ..shape import Figures, Goal, Results, Row, Set, Share, Table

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
# The dimension and the noise, with the row's seeds.
SEEDS = {f"10/{noise}": 8 for noise in NOISES}
SEEDS |= {"40/none": 8, "40/relative": 12, "40/additive": 8, "160/none": 3, "160/additive": 3}
PEERS: dict[str, Optimiser] = {"BFGS": peers.bfgs, "CMA-ES": peers.cma}
PEERS_INSTANCES = [1, 2, 3]
# A score this near a peer's is level with it.
LEVEL = 0.01
MEASURES = {"targets": Share(higher_is_better=True)}


def _true_gap(function: int, dim: int, instance: int) -> Callable[[Vector], float]:
    if dim <= 40:
        problem = cocoex.BareProblem("bbob", function, dim, instance)
        least = problem.best_value()
    else:
        chosen = f"dimensions: {dim} function_indices: {function}"
        problem = cocoex.Suite("bbob-largescale", f"instances: {instance}", chosen)[0]
        least = cocoex.BareProblem("bbob", function, 2, instance).best_value()
    return lambda x: float(problem(x) - least)


class Trial(NamedTuple):
    dim: int
    noise: str
    budget: int
    functions: Sequence[int] = FUNCTIONS

    def reached(self, optimiser: Optimiser, function: int, instance: int, seed: int) -> float:
        """The share of the 51 gaps that the returned point reaches."""
        gap, noise = _true_gap(function, self.dim, instance), NOISES[self.noise]
        rng = np.random.default_rng([function, instance])
        task = Task(lambda x: noise(gap(x), rng), np.zeros(self.dim), self.budget, 2.0)
        return float(np.mean(gap(optimiser(task, seed)) <= GAPS))

    def score(self, optimiser: Optimiser) -> float:
        runs = itertools.product(self.functions, PEERS_INSTANCES)
        return round(float(np.mean([self.reached(optimiser, f, i, i) for f, i in runs])), 3)

    def run(self, optimiser: Optimiser, seed: int) -> dict[str, list[float]]:
        """Each function is a case. The seed is the instance, and no two runs share a solver's."""
        shares = [self.reached(optimiser, f, seed, 100 * seed + f) for f in self.functions]
        return {"targets": [round(share, 3) for share in shares]}


def scores(results: Results) -> dict[str, float]:
    return {row: float(sample["targets"].mean()) for row, sample in results.items()}


def mean_goal(least: float) -> Goal:
    return Goal("Mean share of targets", lambda r: float(np.mean([*scores(r).values()])), least)


def table(name: str, heading: str, results: Results) -> Table:
    theirs = kept.peers(name)
    yield heading, "`auto`", *next(iter(theirs.values()))
    for row, ours in scores(results).items():
        yield row.replace("/", " / "), *(f"{each:.2f}" for each in (ours, *theirs[row].values()))


def _trial(row: str) -> Trial:
    dim, noise = row.split("/")
    return Trial(int(dim), noise, int(dim) * (500 if int(dim) <= 40 else 300))


def _peers(row: str) -> Figures:
    return {name: _trial(row).score(peer) for name, peer in PEERS.items()}


def _level(results: Results) -> int:
    best = {row: max(theirs.values()) for row, theirs in kept.peers("coco").items()}
    return sum(round(s, 2) >= round(best[row] - LEVEL, 2) for row, s in scores(results).items())


ROWS = {
    row: Row(functools.partial(_trial(row).run, peers.auto), seeds, MEASURES)
    for row, seeds in SEEDS.items()
}
GOALS = [
    mean_goal(0.51),
    Goal(f"Of {len(ROWS)} rows, those level with the better peer or ahead", _level, len(ROWS)),
    Goal("40/relative: targets", lambda r: scores(r)["40/relative"], 0.5, row="40/relative"),
]
SETS = [Set("coco", ROWS, GOALS, functools.partial(table, "coco", "n / noise"), _peers)]
