"""Progress in a fixed time, on a simulated clock, where evaluations take unequal times.

Sixteen workers have the time that one would need for an eighth of the family's budget. The ratio
is to the best peer's progress on one worker, with all of that budget.
"""

import functools
import heapq
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import ardfds

from .. import kept
from ..peers import Task, Vector
from ..shape import Goal, Measure, Results, Row, Score, Set, Share, Table, digits, median
from ..workload import Workload
from .progress import Progress

FAMILIES = {
    "full": "moments garch gillespie optics pulse coating steering registration class-weights",
    "few": "hymod moments gillespie coating tuning vqe-16 epidemic",
}
WORKERS = 16


class Clock(NamedTuple):
    workers: int = WORKERS
    slowness: Callable[[Vector], float] = lambda x: 1
    """The mean time of an evaluation there. Times are log-normal: a tenth take over 2.2 means."""

    def run(self, task: Task, seed: int) -> tuple[Vector, float]:
        """The point when the time is up, and the share of it that the workers were busy."""
        rng, end = np.random.default_rng([4, seed]), 2 * task.budget / WORKERS
        budget, width = round(end * self.workers), self.workers // 2
        run = ardfds.Optimizer(task.x0, budget=budget, seed=seed, bounds=task.bounds, width=width)
        now, busy = 0.0, 0.0
        running: list[tuple[float, int, ardfds.Trial]] = []
        while True:
            if len(running) < self.workers and (trial := run.ask_one()):
                time = self.slowness(trial.x) * rng.lognormal(-0.5, 1)
                heapq.heappush(running, (now + time, trial.id, trial))
                busy += min(time, end - now)
            elif running and running[0][0] <= end:
                now, _, trial = heapq.heappop(running)
                run.tell_one(trial, task.f(trial.x, **{"seed": trial.seed} if task.paired else {}))
            else:
                return np.asarray(run.result().x), busy / self.workers / (end if running else now)


def _bowl(x: Vector) -> float:
    return float(np.logspace(0, 2, len(x)) @ (x - 1) ** 2)


# The bowl's bottom takes ten times as long as the start.
SLOW = Workload(
    lambda x, rng: _bowl(x) + 0.1 * rng.normal(), _bowl, lambda rng: rng.normal(0, 0.1, 6), 4000
)
SLOW_CLOCK = Clock(slowness=lambda x: 0.2 + 1.8 * float(np.clip(x.mean(), 0, 1)))


def _family(against: str, family: str) -> Workload:
    return Progress([], against).work(family)


def _run(work: Callable[[], Workload], clock: Clock, seed: int) -> dict[str, float]:
    shares = []

    def optimiser(task: Task, seed: int) -> Vector:
        x, share = clock.run(task, seed)
        shares.append(share)
        return x

    return {"gap": work().end(optimiser, seed), "busy": shares[0]}


def _row(work: Callable[[], Workload], floor: float, clock: Clock, seeds: int = 16) -> Row:
    measures: dict[str, Measure] = {"gap": Score(floor), "busy": Share(higher_is_better=True)}
    return Row(functools.partial(_run, work, clock), seeds, measures)


def _of_family(against: str, family: str, clock: Clock, seeds: int = 16) -> Row:
    floor = Progress([], against).floor(family)
    return _row(functools.partial(_family, against, family), floor, clock, seeds)


def _ratio(results: Results, row: str) -> float:
    against, family, *_ = row.split("/")
    return Progress([], against).ratio(family, median(results[row], "gap"))


def _busy(results: Results, row: str) -> float:
    return float(results[row]["busy"].mean())


def _goals(against: str, mean: float, least: float) -> list[Goal]:
    rows = [f"{against}/{family}" for family in FAMILIES[against].split()]

    def goal(
        name: str, of: Callable[[Results, str], float], by: Callable[..., float], at: float
    ) -> Goal:
        return Goal(f"{against}: {name}", lambda r: float(by([of(r, row) for row in rows])), at)

    return [
        goal("mean ratio", _ratio, np.mean, mean),
        goal("least ratio", _ratio, min, least),
        goal("busy share", _busy, np.mean, 0.9),
    ]


def _table(results: Results) -> Table:
    yield "Budget / family / workers, if not 16", "Start", "`auto`", "Ratio", "Busy"
    for row, sample in results.items():
        start, ratio = _bowl(np.zeros(6)), ""
        if "/" in row:
            against, family, *_ = row.split("/")
            start, ratio = kept.peers(against)[family]["start"], f"{_ratio(results, row):.2f}"
        gaps = digits(start), digits(median(sample, "gap"), 2)
        yield row.replace("/", " / "), *gaps, ratio, f"{_busy(results, row):.0%}"


ROWS = {
    f"{against}/{family}": _of_family(against, family, Clock())
    for against, families in FAMILIES.items()
    for family in families.split()
}
ROWS |= {
    f"few/vqe-16/{count}": _of_family("few", "vqe-16", Clock(count), 8) for count in (128, 316)
}
ROWS["slow-minimum"] = _row(lambda: SLOW, 1e-9, SLOW_CLOCK, 8)
SETS = [Set("pace", ROWS, [*_goals("full", 0.95, 0.65), *_goals("few", 0.80, 0.25)], _table)]
