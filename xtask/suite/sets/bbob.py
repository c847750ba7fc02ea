"""All 24 of COCO's bbob functions in their box, with few values or many minima."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from .. import peers
from ..peers import Optimiser, Task, Vector
from ..shape import Figures, Row, Set
from . import coco

HEADING = "n / evaluations per parameter / noise"


class Boxed(NamedTuple):
    functions: Sequence[int]
    peers: Mapping[str, Optimiser]
    restarts: bool

    def trial(self, row: str) -> coco.Trial:
        dim, each, noise = row.split("/")
        return coco.Trial(int(dim), noise, int(dim) * int(each), self.functions)

    def within(self, optimiser: Optimiser) -> Optimiser:
        def boxed(task: Task, seed: int) -> Vector:
            box = peers.box_of([(-5, 5)] * len(task.x0))
            return optimiser(replace(task, box=box, restarts=self.restarts), seed)

        return boxed

    def measure_peers(self, row: str) -> Figures:
        return {name: self.trial(row).score(self.within(peer)) for name, peer in self.peers.items()}


def _set(name: str, of: Boxed, names: Sequence[str], mean: float) -> Set:
    auto = of.within(peers.auto)
    rows = {row: Row(functools.partial(of.trial(row).run, auto), 8, coco.MEASURES) for row in names}
    table = functools.partial(coco.table, name, HEADING)
    return Set(name, rows, [coco.mean_goal(mean)], table, of.measure_peers)


FEW_PEERS = {"COBYQA": peers.cobyqa, "BOBYQA": peers.bobyqa, "lq-CMA-ES": peers.lq_cma}
FEW = Boxed([1, 2, *range(5, 15)], FEW_PEERS, restarts=False)
FEW_ROWS = [f"{row}/none" for row in ("5/10", "5/30", "10/10", "10/30", "20/10")]
MANY = Boxed([3, 4, *range(15, 25)], {"IPOP-CMA-ES": peers.ipop_cma}, restarts=True)
SETS = [
    _set("bbob-few", FEW, [*FEW_ROWS, "5/30/additive", "10/30/relative"], 0.27),
    _set("bbob-many", MANY, ["5/300/none", "5/2000/none", "10/1000/none"], 0.33),
]
