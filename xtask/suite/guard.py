"""Compares a set's new results with its kept ones, row by row and in the mean."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from . import chance
from .chance import Losses
from .shape import Results, Sample, Set

# The most that the whole suite may fail by chance. Half is shared among the rows, and half among
# the sets' means, so that a small loss on many rows is seen too.
FALSE_ALARMS = 0.05
# A first look takes this share of the seeds, and the rest where the chance is below `SUSPECT`.
LOOK, SUSPECT = 0.25, 0.1
MEAN = "the mean"


class Limits(NamedTuple):
    """The chances below which a change is real."""

    row: float
    mean: float

    @classmethod
    def over(cls, sets: Iterable[Set]) -> "Limits":
        named = [[name for row in each.rows.values() for name in row.measures] for each in sets]
        rows, means = sum(map(len, named)), sum(len(set(names)) for names in named)
        return cls(FALSE_ALARMS / 2 / rows, FALSE_ALARMS / 2 / means)


class Change(NamedTuple):
    row: str
    measure: str
    size: str
    worse: float
    """The chance of results so bad if nothing had changed."""
    better: float
    limit: float
    same: bool
    """Whether every run gave its kept result, as far as the measure tells them apart."""

    @property
    def fails(self) -> bool:
        return self.worse <= self.limit


def is_kept(chosen: Set, row: str, kept: Results) -> bool:
    return row in kept and kept[row].keys() == chosen.rows[row].measures.keys()


def _is_same(losses: Losses) -> bool:
    shared = min(len(losses.kept), len(losses.new))
    return np.array_equal(losses.kept[:shared], losses.new[:shared])


def _change(chosen: Set, row: str, name: str, rows: Mapping[str, Losses], limit: float) -> Change:
    """Rows that the change did not touch say nothing of it, and are left out of the test."""
    measure = chosen.rows[next(iter(rows))].measures[name]
    moved = [losses for losses in rows.values() if not _is_same(losses)]
    size = measure.change(sum(losses.rise for losses in moved) / len(rows))
    return Change(
        row, name, size, chance.of_worse(moved), chance.of_better(moved), limit, not moved
    )


def compare(chosen: Set, kept: Results, new: Results, limits: Limits) -> list[Change]:
    """Each measure of each row that is kept, and then each measure's mean over those rows."""
    changes, by_measure = [], dict[str, dict[str, Losses]]()
    for row in (row for row in new if is_kept(chosen, row, kept)):
        for name, measure in chosen.rows[row].measures.items():
            losses = Losses(measure.losses(kept[row][name]), measure.losses(new[row][name]))
            by_measure.setdefault(name, {})[row] = losses
            changes.append(_change(chosen, row, name, {row: losses}, limits.row))
    means = [(name, rows) for name, rows in by_measure.items() if len(rows) > 1]
    return changes + [_change(chosen, MEAN, name, rows, limits.mean) for name, rows in means]


def check(
    chosen: Set,
    rows: Sequence[str],
    kept: Results,
    limits: Limits,
    samples: Callable[[Set, Mapping[str, int]], dict[str, Sample]],
    share: float = 1,
) -> tuple[Results, list[Change]]:
    """Runs a `share` of the seeds, and then all of them wherever a loss is suspected.

    So nothing fails that would not fail on all its seeds, and a look adds no false alarms.
    """
    every = {row: chosen.rows[row].seeds for row in rows}
    counts = {row: math.ceil(share * count) for row, count in every.items()}
    while True:
        new = samples(chosen, counts)
        changes = compare(chosen, kept, new, limits)
        suspects = {change.row for change in changes if change.worse < SUSPECT}
        more = every if MEAN in suspects else counts | {row: every[row] for row in suspects}
        if more == counts:
            return new, changes
        counts = more
