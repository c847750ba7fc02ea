"""COCO's unimodal functions, with and without noise."""

from collections.abc import Callable, Mapping, Sequence

import cocoex
import numpy as np

from .peers import Optimiser, Task, Vector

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
# The score that `auto` must reach, by dimension and noise.
TARGETS = {
    (10, "none"): 0.82,
    (10, "relative"): 0.68,
    (10, "additive"): 0.30,
    (10, "outliers"): 0.74,
    (10, "severe"): 0.04,
    (10, "float32"): 0.72,
    (40, "none"): 0.72,
    (40, "relative"): 0.50,
    (40, "additive"): 0.23,
    (160, "none"): 0.36,
    (160, "additive"): 0.17,
}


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
    optimiser: Optimiser, row: tuple[int, str], instances: Sequence[int], budget: int | None = None
) -> float:
    """The share of the 51 gaps that the returned points reach."""
    dim, noise = row[0], NOISES[row[1]]

    def end(function: int, instance: int) -> float:
        gap, rng = _true_gap(function, dim, instance), np.random.default_rng([function, instance])
        values = budget or dim * (500 if dim <= 40 else 300)
        return gap(
            optimiser(Task(lambda x: noise(gap(x), rng), np.zeros(dim), values, 2.0), instance)
        )

    ends = np.array([end(function, instance) for function in FUNCTIONS for instance in instances])
    return float((ends[:, None] <= GAPS).mean())


def run(
    optimisers: Mapping[str, Optimiser],
    instances: Sequence[int],
    most_dim: int = 160,
    share: float = 1,
) -> bool:
    """Whether the first of the `optimisers` reaches this `share` of each target."""
    print(f"| n / noise | Target | {' | '.join(optimisers)} |\n|---|---|{'---|' * len(optimisers)}")
    met = True
    for row, target in TARGETS.items():
        if row[0] <= most_dim:
            scores = [score(optimiser, row, instances) for optimiser in optimisers.values()]
            cells = " | ".join(f"{found:.2f}" for found in scores)
            print(f"| {row[0]} / {row[1]} | {target:.2f} | {cells} |", flush=True)
            met &= round(scores[0], 2) >= share * target
    return met
