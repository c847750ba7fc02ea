"""The share of COCO's targets that each optimiser reaches, against its budget."""

import functools

import matplotlib
from matplotlib.figure import Figure

from . import coco, peers
from .request import Figures, Request

DIM = 10
BUDGETS = [50, 100, 200, 400, 800, 1500, 2700, 5000]
PANELS = {"none": "No noise", "relative": "Noise of 1% of the gap", "additive": "Noise of 0.1"}
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"]
PEERS: dict[str, peers.Optimiser] = {
    **coco.PEERS,
    "SPSA": functools.partial(peers.spsa, gain=0.1),
    "COBYQA": peers.cobyqa,
}


def _shares(name: str, noise: str, request: Request) -> Figures:
    """By budget, each from runs of its own."""

    def measure() -> Figures:
        optimiser = PEERS.get(name, peers.auto)
        return {
            str(budget): round(coco.score(optimiser, DIM, noise, request.instances, budget), 3)
            for budget in BUDGETS
        }

    return request.kept("figure", f"{name}/{noise}", measure) if name in PEERS else measure()


def draw(request: Request, path: str) -> None:
    figure = Figure(figsize=(9, 3.1), layout="constrained")
    panels = figure.subplots(1, len(PANELS), sharey=True)
    for axes, (noise, title) in zip(panels, PANELS.items(), strict=True):
        for name, colour in zip(["auto", *PEERS], COLOURS, strict=True):
            shares = _shares(name, noise, request)
            axes.plot([*map(int, shares)], [*shares.values()], ".-", color=colour, label=name)
        axes.set(title=title, xscale="log", xlabel="function values", ylim=(0, 1))
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("share of targets reached")
    panels[-1].legend(frameon=False)
    # Text stays text, and the file does not change from run to run.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "ardfds"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
