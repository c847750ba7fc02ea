"""A job of a kind that people bring, and how optimisers are scored on it."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .peers import Box, Optimiser, Task, Vector, cma, spsa, stay
from .shape import Figures, Goal, Results

Sample = Callable[[Vector, np.random.Generator], float]
Start = Callable[[np.random.Generator], Vector]
PEERS_SEEDS = range(7)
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
    start: Start
    budget: int
    size: float | Vector | None = None
    """The unit of the peers' grids. By default it is each coordinate's start."""
    paired: bool = False
    box: Box | None = None

    @property
    def dim(self) -> int:
        return len(self.start(np.random.default_rng(0)))

    def end(self, optimiser: Optimiser, seed: int, sigma: float = 0.3) -> float:
        x0, own = self.start(np.random.default_rng([1, seed])), np.random.default_rng([2, seed])

        def f(x: Vector, seed: int | None = None) -> float:
            return self.sample(x, own if seed is None else np.random.default_rng(seed))

        step = sigma * (np.abs(x0) if self.size is None else self.size)
        x = optimiser(Task(f, x0, self.budget, step, self.box, self.paired), seed)
        return float(np.nan_to_num(self.score(x), nan=np.inf))

    def median(self, optimiser: Optimiser, seeds: Sequence[int], sigma: float = 0.3) -> float:
        return float(np.median([self.end(optimiser, seed, sigma) for seed in seeds]))

    def facts(self) -> Figures:
        """What is kept beside the peers' figures."""
        start = float(f"{self.median(stay, PEERS_SEEDS):.5g}")
        return {"n": self.dim, "budget": self.budget, "start": start}

    def tuned(self, peer: str, seeds: Sequence[int]) -> float:
        """The median of the peer's setting that does best on two other seeds."""
        best, sigma = min(
            GRIDS[peer],
            key=lambda each: sum(self.end(each[0], seed, each[1]) for seed in (100, 101)),
        )
        return self.median(best, seeds, sigma)


def mean_of(sample: Sample, count: int) -> Callable[[Vector], float]:
    return lambda x: float(
        np.mean([sample(x, np.random.default_rng([3, i])) for i in range(count)])
    )


def capped(ratio: float) -> float:
    """A row's ratio to its peer, held to 1.25 so that one great win hides no loss in a mean."""
    return float(np.clip(ratio, 0, 1.25))


def ratio_goals(
    ratios: Callable[[Results], Mapping[str, float]],
    mean: float | None = None,
    least: float | None = None,
) -> list[Goal]:
    return [
        Goal("Mean ratio", lambda results: float(np.mean([*ratios(results).values()])), mean),
        Goal("Least ratio", lambda results: min(ratios(results).values()), least),
    ]


Table = Mapping[str, Callable[[], Workload]]
