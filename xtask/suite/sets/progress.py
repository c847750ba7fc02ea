"""`auto`'s progress on each family of job, over that of the best peer.

Progress is the decades by which the median gap fell, up to 6.
"""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .. import kept, peers
from ..shape import Figures, Results, Row, Score, Set, Table, digits, median
from ..workload import GRIDS, PEERS_SEEDS, Workload, capped, ratio_goals

FULL = {
    "hymod": "a rainfall model",
    "moments": "simulated moments",
    "garch": "a likelihood",
    "gillespie": "stochastic kinetics",
    "optics": "adaptive optics",
    "pulse": "a qubit's control",
    "coating": "thin films",
    "steering": "a wind farm's wakes",
    "registration": "aligning two images",
    "class-weights": "for macro F1",
    "tuning": "hyperparameters",
    "mgh09": "from NIST",
    "rat43": "from NIST",
}
FRESH = {
    "orbits": "two planets from radial velocities",
    "truss": "a cantilever's mass, with a linear penalty",
    "dosing": "chemotherapy on 8 simulated patients",
}
FEW = ["hymod", "moments", "garch", "gillespie", "coating", "registration", "tuning", "rat43"]
FEW += ["vqe-16", "epidemic"]
FEW_A_DIMENSION = 20
# NIST's far starts are so high that six decades below one can still be four times the least sum.
# So these count until the gap is a millionth of that sum, which a full budget is set against.
CERTIFIED, REACHED = ["mgh09", "rat43"], 1e-6


@functools.cache
def _load(family: str) -> Workload:
    from ..problems import families, jobs
    from ..problems.families import fresh

    return {**families.FAMILIES, **fresh.FRESH, **jobs.JOBS}[family]()


def _best_peer(work: Workload) -> Figures:
    untuned = {"BFGS": peers.bfgs}
    # The others take too long beyond these sizes.
    if work.dim <= 32:
        untuned |= {"Nelder-Mead": peers.simplex, "BOBYQA": peers.bobyqa}
    if work.budget <= 320:
        untuned |= {"COBYQA": peers.cobyqa}
    gaps = {name: work.tuned(name, PEERS_SEEDS) for name in GRIDS}
    gaps |= {name: work.median(peer, PEERS_SEEDS) for name, peer in untuned.items()}
    gap, name = min((gap, name) for name, gap in gaps.items())
    return work.facts() | {"peer": name, "gap": float(f"{gap:.3g}")}


class Progress(NamedTuple):
    families: Sequence[str]
    against: str
    """The set whose peers and budgets it has."""
    optimiser: peers.Optimiser = peers.auto

    def work(self, family: str) -> Workload:
        work = _load(family)
        return replace(work, budget=FEW_A_DIMENSION * work.dim) if self.against == "few" else work

    def run(self, family: str, seed: int) -> dict[str, float]:
        return {"gap": self.work(family).end(self.optimiser, seed)}

    def floor(self, family: str) -> float:
        """The gap below which nothing more counts."""
        start = kept.peers(self.against).get(family, {}).get("start", 1)
        return REACHED if family in CERTIFIED else 1e-6 * float(start)

    def ratio(self, family: str, gap: float) -> float:
        best, floor = kept.peers(self.against)[family], self.floor(family)
        wanted = 0 if family in CERTIFIED and self.against == "full" else best["gap"]
        ours, theirs = (np.log10(best["start"] / max(each, floor)) for each in (gap, wanted))
        return capped(ours / theirs)

    def ratios(self, results: Results) -> Mapping[str, float]:
        return {family: self.ratio(family, median(results[family], "gap")) for family in results}

    def table(self, results: Results) -> Table:
        yield "Family", "n", "Budget", "Start", "`auto`", "Its worst", "Best peer", "Ratio"
        for family, ratio in self.ratios(results).items():
            best, ours = kept.peers(self.against)[family], results[family]
            gaps = median(ours, "gap"), ours["gap"].max(), best["gap"]
            ends = ["0" if gap <= self.floor(family) else digits(gap, 2) for gap in gaps]
            about = "" if self.against == "few" else f": {(FULL | FRESH)[family]}"
            facts = best["n"], best["budget"], digits(best["start"])
            yield family + about, *facts, *ends[:2], f"{best['peer']}, {ends[2]}", f"{ratio:.2f}"


def _set(name: str, of: Progress, seeds: int, *wanted: float) -> Set:
    rows = {
        family: Row(functools.partial(of.run, family), seeds, {"gap": Score(of.floor(family))})
        for family in of.families
    }
    goals = ratio_goals(of.ratios, *wanted)
    if name != of.against:
        return Set(name, rows, goals)
    return Set(name, rows, goals, of.table, lambda family: _best_peer(of.work(family)))


SETS = [
    # A goal would make these one more thing that `auto` is tuned to.
    _set("fresh", Progress(list(FRESH), "fresh"), 48),
    _set("full", Progress(list(FULL), "full"), 48, 0.97, 0.75),
    _set("few", Progress(FEW, "few"), 64, 0.95, 0.65),
    _set("few8", Progress(FEW, "few", peers.auto_on_eight), 64, 0.90),
]
