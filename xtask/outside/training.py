"""How far `auto` lowers each model's loss, over how far MeZO does at its best rate."""

import functools
from collections.abc import Sequence

import numpy as np

from . import peers, show
from .models import MODELS
from .request import Figures, Request
from .workload import Workload, capped

MEAN, FLOOR = 0.98, 0.80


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


def _tuned_mezo(name: str, work: Workload, start: float, request: Request) -> float:
    def measure() -> Figures:
        settings = _tune(work)
        end = _mezo(work, settings, request.seeds(3))
        return {"start": round(start, 4), "end": round(end, 4), "settings": settings}

    kept = request.kept("training", name, measure)
    # Another release of Python has other text, and the kept loss is then of another model.
    same = abs(kept["start"] - start) <= 1e-4
    return float(kept["end"]) if same else _mezo(work, kept["settings"], request.seeds(3))


def run(request: Request) -> bool:
    """Whether the mean of the rows' ratios, and the least of them, meet their targets."""
    show.header("Model", "Weights", "Start", "auto", "Its worst", "MeZO", "Ratio")
    ratios = []
    for name in request.rows(MODELS):
        work = MODELS[name]()
        start = work.end(peers.stay, 0)
        mezo = _tuned_mezo(name, work, start, request)
        ends = [work.end(peers.auto, seed) for seed in request.seeds(3)]
        median = float(np.median(ends))
        ratios.append(capped((start - median) / (start - mezo)))
        losses = (f"{loss:.3g}" for loss in (start, median, max(ends), mezo))
        show.row(name, work.dim, *losses, f"{ratios[-1]:.2f}")
    met = show.reaches("Mean ratio", float(np.mean(ratios)), MEAN)
    return met & show.reaches("Least ratio", min(ratios), FLOOR)
