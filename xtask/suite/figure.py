"""The share of COCO's targets that each optimiser reaches, against its budget."""

import functools
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from . import kept, peers
from .sets import coco
from .shape import Figures

PATH = Path(__file__).parents[2] / "docs" / "plots" / "coco.svg"
DIM = 10
BUDGETS = [50, 100, 200, 400, 800, 1500, 2700, 5000]
PANELS = {"none": "No noise", "relative": "Noise of 1% of the gap", "additive": "Noise of 0.1"}
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"]
PEERS: dict[str, peers.Optimiser] = {
    **coco.PEERS,
    "SPSA": functools.partial(peers.spsa, gain=0.1),
    "COBYQA": peers.cobyqa,
}


def _shares(name: str, noise: str, measure_peers: bool) -> Figures:
    """By budget, each from runs of its own."""
    row = f"{name}/{noise}"
    if name in PEERS and not measure_peers:
        return kept.peers("figure")[row]
    optimiser = PEERS.get(name, peers.auto)
    shares = {str(budget): coco.Trial(DIM, noise, budget).score(optimiser) for budget in BUDGETS}
    if name in PEERS:
        kept.keep_peers("figure", row, shares)
    return shares


def draw(measure_peers: bool) -> None:
    figure = Figure(figsize=(9, 3.1), layout="constrained")
    panels = figure.subplots(1, len(PANELS), sharey=True)
    for axes, (noise, title) in zip(panels, PANELS.items(), strict=True):
        for name, colour in zip(["auto", *PEERS], COLOURS, strict=True):
            shares = _shares(name, noise, measure_peers)
            axes.plot([*map(int, shares)], [*shares.values()], ".-", color=colour, label=name)
        axes.set(title=title, xscale="log", xlabel="function values", ylim=(0, 1))
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("share of targets reached")
    panels[-1].legend(frameon=False)
    # Text stays text, and the file does not change from run to run.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "ardfds"}):
        figure.savefig(PATH, metadata={"Date": None, "Creator": None})
