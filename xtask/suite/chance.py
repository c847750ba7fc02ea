"""Whether new results are worse than kept ones beyond chance: a permutation test.

If nothing changed, the labels "kept" and "new" could be dealt out afresh among a case's runs. The
chance of a result is the share of such deals that look at least as bad, so no law is assumed.
A deal is judged by the larger of two standardised sums over the new runs: of their losses, which
sees a few runs go far wrong, and of their ranks, which sees a small shift beside wild runs.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.stats

from .shape import Values

# Dealing stops once this many deals were as extreme, which keeps the chance exact (Besag and
# Clifford's rule), or else at the most deals.
ENOUGH, MOST_DEALS, AT_ONCE = 30, 200_000, 1000


class Losses(NamedTuple):
    kept: Values
    new: Values

    @property
    def rise(self) -> float:
        return float(self.new.mean() - self.kept.mean())


def _standardised(scores: Values, new: int) -> Values:
    """So that the sum over any `new` runs of each case has mean 0 and variance 1."""
    centred, runs = scores - scores.mean(0), len(scores)
    centred[:, np.ptp(scores, axis=0) == 0] = 0
    variance = np.sum(centred**2) * new * (runs - new) / (runs * (runs - 1))
    return np.asarray(centred / np.sqrt(variance or 1))


class _Pool:
    """A row's runs, the new ones first."""

    def __init__(self, losses: Losses) -> None:
        self.new, pooled = len(losses.new), np.concatenate([losses.new, losses.kept])
        both = pooled, scipy.stats.rankdata(pooled, axis=0)
        scores = np.stack([_standardised(each, self.new) for each in both], axis=2)
        self.cases = [case for case in scores.swapaxes(0, 1) if case.any()]

    def seen(self) -> Values:
        return sum((case[: self.new].sum(0) for case in self.cases), np.zeros(2))

    def dealt(self, rng: np.random.Generator) -> Values:
        sums = np.zeros((AT_ONCE, 2))
        for case in self.cases:
            labels = np.tile(np.arange(len(case)) < self.new, (AT_ONCE, 1)).astype(float)
            sums += rng.permuted(labels, axis=1) @ case
        return sums


def of_worse(rows: Sequence[Losses]) -> float:
    """The chance of new losses so high, over rows that each count alike."""
    pools, rng = [_Pool(row) for row in rows], np.random.default_rng(0)
    # Sums that differ only by rounding are ties.
    seen = sum((pool.seen() for pool in pools), np.zeros(2)).max() - 1e-9
    extreme = 0
    for deals in range(0, MOST_DEALS, AT_ONCE):
        sums = sum((pool.dealt(rng) for pool in pools), np.zeros((AT_ONCE, 2)))
        found = np.flatnonzero(sums.max(1) >= seen)
        if extreme + len(found) >= ENOUGH:
            return ENOUGH / (deals + int(found[ENOUGH - extreme - 1]) + 1)
        extreme += len(found)
    return (extreme + 1) / (MOST_DEALS + 1)


def of_better(rows: Sequence[Losses]) -> float:
    return of_worse([Losses(-row.kept, -row.new) for row in rows])
