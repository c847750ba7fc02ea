"""All 24 of COCO's bbob functions in their box, with few values or many minima."""

import functools
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from . import coco, peers, show
from .peers import Optimiser, Task, Vector
from .request import Figures, Request


class Set(NamedTuple):
    functions: list[int]
    rows: list[str]
    """The dimension, the values a dimension and the noise."""
    peers: Mapping[str, Optimiser]
    restarts: bool
    mean: float


SETS = {
    "bbob-few": Set(
        [1, 2, *range(5, 15)],
        [f"{row}/none" for row in ("5/10", "5/30", "10/10", "10/30", "20/10")]
        + ["5/30/additive", "10/30/relative"],
        {"COBYQA": peers.cobyqa, "BOBYQA": peers.bobyqa, "lq-CMA-ES": peers.lq_cma},
        restarts=False,
        mean=0.27,
    ),
    "bbob-many": Set(
        [3, 4, *range(15, 25)],
        ["5/300/none", "5/2000/none", "10/1000/none"],
        {"IPOP-CMA-ES": peers.ipop_cma},
        restarts=True,
        mean=0.33,
    ),
}


def score(optimiser: Optimiser, chosen: Set, row: str, request: Request) -> float:
    dim, each, noise = row.split("/")
    box = peers.box_of([(-5, 5)] * int(dim))

    def boxed(task: Task, seed: int) -> Vector:
        return optimiser(replace(task, box=box, restarts=chosen.restarts), seed)

    budget = int(dim) * int(each)
    return coco.score(boxed, int(dim), noise, request.instances, budget, chosen.functions)


def run(name: str, request: Request) -> bool:
    """Whether the mean of the rows' scores meets the set's target."""
    chosen, scores = SETS[name], []

    def measure(row: str) -> Figures:
        found = {name: score(peer, chosen, row, request) for name, peer in chosen.peers.items()}
        return {name: round(share, 3) for name, share in found.items()}

    show.header("n / values a dimension / noise", "auto", *chosen.peers)
    for row in request.rows(chosen.rows):
        theirs = request.kept(name, row, functools.partial(measure, row))
        scores.append(score(peers.auto, chosen, row, request))
        show.row(row, *(f"{share:.2f}" for share in (scores[-1], *theirs.values())))
    return show.reaches("Mean score", float(np.mean(scores)), chosen.mean)
