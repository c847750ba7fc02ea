"""The share of COCO's targets that each optimiser reaches, against its budget."""

from collections.abc import Mapping

import matplotlib
from matplotlib.figure import Figure

from . import coco
from .peers import Optimiser

BUDGETS = [100, 200, 400, 800, 1500, 2700, 5000]
PANELS = {"none": "No noise", "relative": "Noise of 1% of the gap", "additive": "Noise of 0.1"}
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"]


def draw(optimisers: Mapping[str, Optimiser], path: str) -> None:
    figure = Figure(figsize=(9, 3.1), layout="constrained")
    panels = figure.subplots(1, len(PANELS), sharey=True)
    for axes, (noise, title) in zip(panels, PANELS.items(), strict=True):
        for (name, optimiser), colour in zip(optimisers.items(), COLOURS, strict=False):
            shares = [coco.score(optimiser, (10, noise), [1, 2, 3], budget) for budget in BUDGETS]
            axes.plot(BUDGETS, shares, ".-", color=colour, label=name)
        axes.set(title=title, xscale="log", xlabel="function values", ylim=(0, 1))
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("share of targets reached")
    panels[-1].legend(frameon=False)
    # Text stays text, and the file does not change from run to run.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "ardfds"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
