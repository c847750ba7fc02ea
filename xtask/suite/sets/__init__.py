"""The sets of problems. Each module here lists its own in `SETS`.

They import at the top only what `cargo xtask test` installs, and the rest when a row is run.
"""

import sys
from collections.abc import Sequence

from ..shape import Set
from . import (
    bbob,
    classics,
    coco,
    endings,
    own,
    pace,
    progress,
    reports,
    training,
    traps,
    workloads,
)

MODULES = [progress, pace, training, workloads, coco, bbob, own, traps, reports, classics, endings]
SETS: dict[str, Set] = {each.name: each for module in MODULES for each in module.SETS}


def choose(patterns: Sequence[str]) -> dict[str, list[str]]:
    """The rows of each set. A pattern is a set's name, or else text in `set/row`."""

    def fits(pattern: str, name: str, row: str) -> bool:
        return pattern == name if pattern in SETS else pattern in f"{name}/{row}"

    for pattern in patterns:
        if not any(fits(pattern, name, row) for name in SETS for row in SETS[name].rows):
            sys.exit(f"no row's name holds `{pattern}`. The sets are {', '.join(SETS)}")
    rows = {
        name: [row for row in SETS[name].rows if any(fits(each, name, row) for each in patterns)]
        for name in SETS
    }
    return {name: chosen for name, chosen in rows.items() if chosen}
