"""`python -m outside SET [--only TEXT] [--peers] [--other-seeds]`, from the folder above this."""

import argparse
import os
import sys

import numpy as np

from . import bbob, classics, coco, endings, figure, reports, traps
from .request import Request

SETS = ["quick", "traps", "reports", "endings", "coco", "classics", *bbob.SETS, "figure"]
SETS += ["workloads", "later", "full", "few", "few8", "fresh", "training"]
# Another processor's last bits give another run, so the quick check leaves room for chance.
QUICK_SEEDS_NEEDED, QUICK_COCO_SHARE, QUICK_CLASSICS_SHARE = 8, 0.85, 0.9
# Under severe noise every score is so near zero that chance decides the row.
QUICK_COCO_ROWS = [f"10/{noise}" for noise in coco.NOISES if noise != "severe"]


def run(chosen: str, request: Request) -> bool:
    if chosen == "quick":
        held = traps.run(request, QUICK_SEEDS_NEEDED)
        held &= coco.run(request, QUICK_COCO_ROWS, QUICK_COCO_SHARE)
        return held & classics.run(request, 3, QUICK_CLASSICS_SHARE)
    if chosen == "traps":
        return traps.run(request)
    if chosen == "reports":
        return reports.run(request)
    if chosen == "endings":
        return endings.run(request)
    if chosen == "coco":
        return coco.run(request)
    if chosen == "classics":
        return classics.run(request)
    if chosen in bbob.SETS:
        return bbob.run(chosen, request)
    if chosen == "figure":
        figure.draw(request, "../docs/plots/coco.svg")
        return True
    # These need libraries that the quick check does without.
    from . import jobs, later, progress, training, workload

    if chosen == "workloads":
        return workload.run({**jobs.JOBS, **later.LATER}, request)
    if chosen == "later":
        return workload.run(later.LATER, request)
    return training.run(request) if chosen == "training" else progress.run(chosen, request)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=SETS)
    parser.add_argument("--only", default="", help="text that a row's name must hold")
    parser.add_argument("--peers", action="store_true")
    parser.add_argument("--other-seeds", action="store_true")
    given = parser.parse_args()
    os.environ["MRG32K3A_BACKEND"] = "rust"
    with np.errstate(all="ignore"):
        met = run(given.set, Request(given.peers, given.other_seeds, given.only))
    sys.exit(0 if met else "auto missed a target")


main()
