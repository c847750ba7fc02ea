"""`auto`'s progress on each family of job, over that of the best peer.

Progress is the decades by which the median gap of 7 seeds fell, up to 6.
"""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from . import peers, show
from .families import FAMILIES
from .families.fresh import FRESH
from .jobs import JOBS
from .request import Figures, Request
from .workload import GRIDS, Workload, capped

FEW = ["hymod", "moments", "garch", "gillespie", "coating", "registration", "tuning", "rat43"]
FEW += ["vqe-16", "epidemic"]
FEW_A_DIMENSION = 20


class Set(NamedTuple):
    families: Iterable[str]
    few: bool
    """Whether the budget is 20 values a dimension, and not the family's own."""
    optimiser: peers.Optimiser
    mean: float | None = None
    floor: float | None = None


SETS = {
    "full": Set(FAMILIES, False, peers.auto, 0.97, 0.75),
    "few": Set(FEW, True, peers.auto, 0.95, 0.65),
    "few8": Set(FEW, True, peers.auto_on_eight, 0.90),
    # A target would make these one more thing that `auto` is tuned to.
    "fresh": Set(FRESH, False, peers.auto),
}


def _load(name: str, few: bool) -> Workload:
    work = {**FAMILIES, **FRESH, **JOBS}[name]()
    assert work is not None, "these families read no file"
    return replace(work, budget=FEW_A_DIMENSION * work.dim) if few else work


def _best_peer(work: Workload, seeds: Sequence[int]) -> Figures:
    untuned = {"BFGS": peers.bfgs}
    # The others take too long beyond these sizes.
    if work.dim <= 32:
        untuned |= {"Nelder-Mead": peers.simplex, "BOBYQA": peers.bobyqa}
    if work.budget <= 320:
        untuned |= {"COBYQA": peers.cobyqa}
    gaps = {name: work.tuned(name, seeds) for name in GRIDS}
    gaps |= {name: work.median(peer, seeds) for name, peer in untuned.items()}
    gap, name = min((gap, name) for name, gap in gaps.items())
    return {"peer": name, "gap": float(f"{gap:.3g}")}


def run(name: str, request: Request) -> bool:
    """Whether the mean of the rows' ratios, and the least of them, meet the set's targets."""
    chosen, seeds, ratios = SETS[name], request.seeds(7), []
    show.header("Family", "Start", "auto", "Its worst", "Best peer", "Its gap", "Ratio")
    for family in request.rows(chosen.families):
        work, row = _load(family, chosen.few), f"{'few' if chosen.few else 'full'}/{family}"
        best = request.kept("progress", row, functools.partial(_best_peer, work, seeds))
        start = work.median(peers.stay, seeds)
        ends = [work.end(chosen.optimiser, seed) for seed in seeds]
        median = float(np.median(ends))
        ours, theirs = (np.log10(start / max(gap, 1e-6 * start)) for gap in (median, best["gap"]))
        ratios.append(capped(ours / theirs))
        gaps = f"{start:.3g}", f"{median:.2g}", f"{max(ends):.2g}"
        show.row(family, *gaps, best["peer"], f"{best['gap']:.2g}", f"{ratios[-1]:.2f}")
    met = show.reaches("Mean ratio", float(np.mean(ratios)), chosen.mean)
    return met & show.reaches("Least ratio", min(ratios), chosen.floor)
