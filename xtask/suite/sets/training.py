"""How far `auto` lowers each model's loss, over how far MeZO does at its best rate."""

import functools
from collections.abc import Sequence

from .. import kept, peers
from ..shape import Figures, Results, Row, Score, Set, Table, Unavailable, median
from ..workload import Workload, capped, ratio_goals

MODELS = ["scratch", "finetune", "gentle", "lora", "accuracy", "letters", "million"]


@functools.cache
def _load(name: str) -> tuple[Workload, float]:
    """The model, and its loss at the start."""
    from ..problems import models

    work = models.MODELS[name]()
    return work, work.end(peers.stay, 0)


def _mezo(work: Workload, settings: Figures, seeds: Sequence[int]) -> float:
    return work.median(functools.partial(peers.mezo, **settings), seeds)


def _tune(work: Workload) -> Figures:
    """Climbs a ladder of rates, each 3.2 times the last, for two schedules and longer probes."""

    @functools.cache
    def end(at: tuple[int, float, bool]) -> float:
        return _mezo(work, {"rate": 10 ** (at[0] / 2), "eps": at[1], "decays": at[2]}, [100])

    best = (-7, 1e-3, False)
    for eps, decays in [(1e-3, False), (1e-3, True), (1e-2, None), (3e-2, None), (3e-2, True)]:
        at = (best[0], eps, best[2] if decays is None else decays)
        while (better := min([(at[0] + d, at[1], at[2]) for d in (0, -1, 1)], key=end)) != at:
            at = better
        best = min(best, at, key=end)
    return {"rate": float(f"{10 ** (best[0] / 2):.2g}"), "eps": best[1], "decays": best[2]}


def _peers(name: str) -> Figures:
    work, _ = _load(name)
    settings = _tune(work)
    return work.facts() | {"end": round(_mezo(work, settings, range(3)), 4), "settings": settings}


def _run(name: str, seed: int) -> dict[str, float]:
    work, start = _load(name)
    # Another release of Python has other text, and another processor pretrains to other weights.
    if abs(kept.peers("training")[name]["start"] - start) > 1e-4:
        raise Unavailable("it is another model here. Measure it with --peers, and then --keep")
    return {"loss": work.end(peers.auto, seed)}


def _ratios(results: Results) -> dict[str, float]:
    def ratio(ours: float, mezo: Figures) -> float:
        return capped((mezo["start"] - ours) / (mezo["start"] - mezo["end"]))

    theirs = kept.peers("training")
    return {name: ratio(median(results[name], "loss"), theirs[name]) for name in results}


def _table(results: Results) -> Table:
    yield "Model", "Weights", "Budget", "Start", "`auto`", "Its worst", "MeZO", "Ratio"
    for name, ratio in _ratios(results).items():
        mezo, ours = kept.peers("training")[name], results[name]
        losses = mezo["start"], median(ours, "loss"), ours["loss"].max(), mezo["end"]
        yield name, mezo["n"], mezo["budget"], *(f"{loss:.3g}" for loss in losses), f"{ratio:.2f}"


ROWS = {name: Row(functools.partial(_run, name), 8, {"loss": Score(1e-9)}) for name in MODELS}
SETS = [Set("training", ROWS, ratio_goals(_ratios, 0.98, 0.80), _table, _peers)]
