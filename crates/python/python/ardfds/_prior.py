"""From the ways to give values already paid for to a `Prior`."""

import os
import reprlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ._core import Prior
from ._layout import Layout
from ._numbers import Array, to_array, untabled

PathLike = str | os.PathLike[str]
Earlier = PathLike | Sequence[PathLike] | tuple[Any, Any]
Names = Callable[[], Sequence[str] | None]


def paths_of(earlier: Any) -> list[PathLike] | None:
    """None if it is not of files."""
    paths = list(earlier) if isinstance(earlier, list | tuple) else [earlier]
    return paths if all(isinstance(path, str | os.PathLike) for path in paths) else None


def fill(prior: Prior, earlier: Any, x: Array, layout: Layout | None, names: Names) -> None:
    if (paths := paths_of(earlier)) is not None:
        for path in paths:
            prior.read(path, names())
        return
    if not isinstance(earlier, list | tuple) or len(earlier) != 2:
        raise TypeError(f"prior must be a path or (points, values), not {reprlib.repr(earlier)}")
    points = _points(earlier[0], layout, names)
    values = to_array("the prior's values", untabled(earlier[1])).ravel()
    shapes = [x.shape, (x.size,), *([()] if x.size == 1 else [])]
    if not points.ndim or (len(points) and points.shape[1:] not in shapes):
        raise ValueError(
            f"the prior's points have shape {points.shape}, but must lie along a first axis, each "
            f"in the shape of x0, {x.shape}"
        )
    if len(points) != values.size:
        raise ValueError(f"the prior has {len(points)} points, but {values.size} values")
    prior.extend(points.reshape(-1, x.size), values)


def _points(points: Any, layout: Layout | None, names: Names) -> Array:
    if hasattr(points, "columns") and (wanted := names()) is not None:
        columns = {str(column): at for at, column in enumerate(points.columns)}
        if missing := [name for name in wanted if name not in columns]:
            raise ValueError(f"the prior's points have no column named {missing[0]!r}")
        points = untabled(points)[:, [columns[name] for name in wanted]]
    elif layout and isinstance(points, Sequence) and any(isinstance(p, Mapping) for p in points):
        return np.array([layout.flatten(f"the prior's point {i}", p) for i, p in enumerate(points)])
    return to_array("the prior's points", untabled(points))
