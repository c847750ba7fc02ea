"""A job of a kind that people bring, and how optimisers are scored on it."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .peers import Optimiser, Task, Vector, auto, cma, spsa

Sample = Callable[[Vector, np.random.Generator], float]
# Each peer's settings, with the first step in units of the coordinates' sizes.
GRIDS: dict[str, list[tuple[Optimiser, float]]] = {
    "CMA-ES": [(cma, sigma) for sigma in (0.05, 0.2, 0.6)],
    "SPSA": [
        (functools.partial(spsa, gain=gain), sigma)
        for sigma in (0.05, 0.2)
        for gain in (0.01, 0.1, 0.5)
    ],
}


@dataclass(frozen=True)
class Workload:
    sample: Sample
    score: Callable[[Vector], float]
    """Exact, or a mean over fixed samples that no run has seen."""
    start: Callable[[np.random.Generator], Vector]
    budget: int
    size: float | None = None
    """The unit of the peers' grids. By default it is each coordinate's start."""
    paired: bool = False
    box: tuple[Vector, Vector] | None = None

    def end(self, optimiser: Optimiser, seed: int, sigma: float = 0.3) -> float:
        x0, own = self.start(np.random.default_rng([1, seed])), np.random.default_rng([2, seed])

        def f(x: Vector, seed: int | None = None) -> float:
            return self.sample(x, own if seed is None else np.random.default_rng(seed))

        step = sigma * (np.abs(x0) if self.size is None else self.size)
        x = optimiser(Task(f, x0, self.budget, step, self.box, self.paired), seed)
        return float(np.nan_to_num(self.score(x), nan=np.inf))

    def tuned(self, peer: str, seeds: Sequence[int]) -> float:
        """The median of the peer's setting that does best on two other seeds."""
        best, sigma = min(
            GRIDS[peer],
            key=lambda each: sum(self.end(each[0], seed, each[1]) for seed in (100, 101)),
        )
        return float(np.median([self.end(best, seed, sigma) for seed in seeds]))


def mean_of(sample: Sample, count: int) -> Callable[[Vector], float]:
    return lambda x: float(
        np.mean([sample(x, np.random.default_rng([3, i])) for i in range(count)])
    )


Table = Mapping[str, tuple[Callable[[], Workload | None], float | None]]


def run(table: Table, seeds: Sequence[int], peers: bool) -> bool:
    """Whether each median meets its target, with the worst seed at least half way there."""
    names, met = list(GRIDS) if peers else [], True
    columns = ["Workload", "Start", "Target", "auto", "Its worst", *names]
    print(f"| {' | '.join(columns)} |\n|{'---|' * len(columns)}")
    for name, (load, target) in table.items():
        if (work := load()) is None:
            continue
        start = float(np.median([work.end(lambda task, _: task.x0, seed) for seed in seeds]))
        ends = [work.end(auto, seed) for seed in seeds]
        median, worst = float(np.median(ends)), max(ends)
        figures = [start, target, median, worst, *(work.tuned(peer, seeds) for peer in names)]
        cells = ["" if figure is None else f"{figure:.4g}" for figure in figures]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
        aim = start if target is None else target
        met &= median <= aim and worst <= (start + aim) / 2
    return met
