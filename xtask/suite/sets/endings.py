"""How often a run's ending says something false, over hundreds of seeds."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import ardfds

from ..peers import Vector
from ..shape import Goal, Results, Row, Set, Share, Table
from .traps import View, bowl, coin, dip, noise


class Objective(NamedTuple):
    true: Callable[[Vector], float]
    view: View


BOWL, GAMES = Objective(bowl, noise(1)), Objective(dip, coin)
NOISE, TOSSES = Objective(lambda x: 0.0, noise(1)), Objective(lambda x: 0.5, coin)


class Rate(NamedTuple):
    objective: Objective
    settings: dict[str, Any]
    is_wrong: Callable[[ardfds.Result, float], bool]
    """Given the true value at the returned point."""
    most: float


def claimed(result: ardfds.Result, truth: float) -> bool:
    return result.stop == "target"


def unclaimed(result: ardfds.Result, truth: float) -> bool:
    return result.stop != "target"


def uncovered(result: ardfds.Result, truth: float) -> bool:
    """A run that gives no standard error covers nothing."""
    return not abs(result.fun - truth) <= 2 * (result.standard_error or 0)


def silent(result: ardfds.Result, truth: float) -> bool:
    return not any("no gain" in note for note in result.notes)


# The bowl's least is 0 and it starts at 4. The games' are 0.1 and 0.67.
RATES = {
    "false-target/bowl": Rate(BOWL, {"budget": 10_000, "target": -0.1}, claimed, 0.02),
    "false-target/games": Rate(GAMES, {"budget": 10_000, "target": 0.08}, claimed, 0.02),
    "target-not-claimed/bowl": Rate(BOWL, {"budget": 10_000, "target": 1}, unclaimed, 0.1),
    "target-not-claimed/games": Rate(GAMES, {"budget": 10_000, "target": 0.35}, unclaimed, 0.1),
    "outside-two-errors/bowl/100": Rate(BOWL, {"budget": 100}, uncovered, 0.08),
    "outside-two-errors/bowl/200": Rate(BOWL, {"budget": 200}, uncovered, 0.08),
    "outside-two-errors/games/100": Rate(GAMES, {"budget": 100}, uncovered, 0.08),
    "outside-two-errors/games/200": Rate(GAMES, {"budget": 200}, uncovered, 0.08),
    "no-note/noise/200": Rate(NOISE, {"budget": 200}, silent, 0.02),
    "no-note/noise/2000": Rate(NOISE, {"budget": 2000}, silent, 0.02),
    "no-note/noise/20000": Rate(NOISE, {"budget": 20_000}, silent, 0.02),
    "no-note/tosses/2000": Rate(TOSSES, {"budget": 2000}, silent, 0.02),
}


def _run(rate: Rate, seed: int) -> dict[str, float]:
    (true, view), rng = rate.objective, np.random.default_rng(seed)
    result = ardfds.minimize(lambda x: view(true(x), rng), np.zeros(4), seed=seed, **rate.settings)
    return {"wrong": rate.is_wrong(result, true(result.x))}


def _row(rate: Rate) -> Row:
    seeds = (
        400 if rate.settings["budget"] <= 200 else 200 if rate.settings["budget"] <= 2000 else 100
    )
    return Row(functools.partial(_run, rate), seeds, {"wrong": Share()})


def _goal(name: str) -> Goal:
    return Goal(name, lambda r: float(r[name]["wrong"].mean()), at_most=RATES[name].most, row=name)


def _table(results: Results) -> Table:
    yield "Ending / objective / budget", "Wrong runs", "Of"
    for name, sample in results.items():
        yield name.replace("/", " / "), int(sample["wrong"].sum()), len(sample["wrong"])


ROWS = {name: _row(rate) for name, rate in RATES.items()}
SETS = [Set("endings", ROWS, [*map(_goal, RATES)], _table)]
