"""`python -m outside SET [--peers] [--other-seeds]`, from the folder above this one."""

import argparse
import os
import sys

import numpy as np

from . import classics, coco, figure, peers, traps, workload

PEERS: dict[str, peers.Optimiser] = {"auto": peers.auto, "BFGS": peers.bfgs, "CMA-ES": peers.cma}
# Another processor's last bits give another run, so the quick check leaves room for chance.
QUICK_SEEDS_NEEDED, QUICK_SHARE = 8, 0.85


def run(chosen: str, with_peers: bool, other_seeds: bool) -> bool:
    first = 1000 if other_seeds else 0
    instances = [4, 5, 6] if other_seeds else [1, 2, 3]
    ours, with_bfgs = dict([*PEERS.items()][:1]), dict([*PEERS.items()][:2])
    if chosen == "quick":
        held = traps.run(first, QUICK_SEEDS_NEEDED)
        return held & coco.run(ours, instances, 10, QUICK_SHARE) & classics.run(with_bfgs, range(3))
    if chosen == "traps":
        return traps.run(first)
    if chosen == "coco":
        return coco.run(PEERS if with_peers else ours, instances)
    if chosen == "classics":
        return classics.run(PEERS if with_peers else with_bfgs, range(first, first + 10))
    if chosen == "figure":
        figure.draw(
            PEERS | {"SPSA": lambda task, seed: peers.spsa(task, seed, 0.1)},
            "../docs/plots/coco.svg",
        )
        return True
    # These need libraries that the quick check does without.
    from . import jobs, later

    table = jobs.JOBS if chosen == "workloads" else later.LATER
    return workload.run(table, range(first, first + 7), with_peers)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "set", choices=["quick", "traps", "coco", "classics", "workloads", "later", "figure"]
    )
    parser.add_argument("--peers", action="store_true")
    parser.add_argument("--other-seeds", action="store_true")
    given = parser.parse_args()
    os.environ["MRG32K3A_BACKEND"] = "rust"
    with np.errstate(all="ignore"):
        sys.exit(0 if run(given.set, given.peers, given.other_seeds) else "auto missed a target")


main()
