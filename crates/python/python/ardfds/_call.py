"""Whether a call is the one that began a checkpoint's run, and going on with it if so."""

import hashlib
import os
from typing import Any

import numpy as np

from ._core import Run
from ._fingerprint import fingerprint, matches
from ._integers import EXACT_UP_TO
from ._plateau import Plateau
from ._prior import paths_of
from ._settings import WIDE
from ._setup import Setup

LIMITS = {"budget", "iterations", "max_seconds", "target", "patience", "tol"}

# A short text for each part of a call that its run's settings omit. Checkpoints hold it.
Call = dict[str, str]


def describe(setup: Setup, paired: bool, **others: Any) -> Call:
    start = f"{setup.x.shape} {hashlib.sha256(setup.x.data).hexdigest()[:16]}"
    if setup.layout is not None:
        start += " " + fingerprint([(leaf.name, leaf.shape) for leaf in setup.layout.leaves()])
    # A run that goes on does not read its prior's files again, and they may have moved.
    paths = paths_of(setup.earlier)
    others["prior"] = setup.earlier if paths is None else [os.path.basename(path) for path in paths]
    others["sigma"] = setup.given.get("sigma")
    texts = {name: fingerprint(value) for name, value in others.items()}
    return texts | {"x0": start, "paired": repr(bool(paired))}


def drawn(saved: Run, given: dict[str, Any]) -> dict[str, Any]:
    """A saved run's seed and width, where the call leaves them open."""
    names = ["seed", "width"] if given["method"] in WIDE else ["seed"]
    then = saved.given
    return {name: then[name] for name in names if given[name] is None and name in then}


def _differences(saved: Run, then: Call, new: Run, now: Call) -> set[str]:
    """The names of what differs. What an earlier release did not record cannot."""
    old, given = saved.given, new.given
    names = old.keys() | given.keys()
    changed = {name for name in names if not _is_same(old.get(name), given.get(name))}
    return changed | {name for name, text in now.items() if not matches(then.get(name, text), text)}


def _is_same(then: Any, now: Any) -> bool:
    if isinstance(then, np.ndarray) and isinstance(now, np.ndarray) and then.shape == now.shape:
        # Earlier releases took the nearest double for a long integer's bound, not the next inside.
        near = (np.abs(then) >= EXACT_UP_TO) & (np.nextafter(then, now) == now)
        return bool(((then == now) | near).all())
    return fingerprint(then) == fingerprint(now)


def resume(
    saved: Run,
    new: Run,
    record: dict[str, Any],
    call: Call,
    plateau: Plateau | None,
    extend: bool,
    path: object,
) -> None:
    """Readies the `saved` run and its `record` for the call that made `new`, or refuses that."""
    changed = _differences(saved, record["call"], new, call)
    if refused := changed - LIMITS if extend else changed:
        advice = "pass extend=True" if refused <= LIMITS else "repeat that call"
        raise ValueError(
            f"the checkpoint {path} is of a call with other settings "
            f"({', '.join(sorted(refused))}): {advice}, or name another file"
        )
    if plateau is not None and plateau.resume(saved, record["stretch"], "tol" in changed):
        saved.finish()
    elif extend:
        saved.take_limits(new)
