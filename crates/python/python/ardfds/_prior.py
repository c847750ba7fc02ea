"""From the ways to give values already paid for to a `Prior`."""

import csv
import io
import os
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from ._core import Prior
from ._integers import EXACT_UP_TO, is_rounded
from ._labels import Order, words
from ._layout import Layout
from ._numbers import Array, to_array, untabled
from ._value import Parts, Told, Value, to_each


class Frame(Protocol):
    """A data frame of pandas or Polars."""

    @property
    def columns(self) -> Any: ...
    def to_numpy(self) -> Any: ...


PathLike = str | os.PathLike[str]
Earlier = PathLike | Frame | Sequence[PathLike | Frame] | tuple[Any, Any]
Names = Callable[[], Sequence[str] | None]


def paths_of(earlier: Any) -> list[PathLike] | None:
    """None if it is not of files."""
    paths = _listed(earlier)
    return paths if all(map(_is_path, paths)) else None


def fill(
    prior: Prior,
    earlier: Any,
    x: Array,
    layout: Layout | None,
    names: Names,
    order: Order,
    fits: bool,
) -> None:
    sources = _listed(earlier)
    # A frame of one column holds the values of a pair.
    if all(_is_path(each) or len(_titles(each)) > 1 for each in sources):
        for source in sources:
            if _is_path(source):
                prior.read(source, names())
            else:
                titles = _titles(source)
                wanted = names() or _labels_among(titles, order)
                prior.read_frame(_written(titles, _rows(source)), False, wanted)
        return
    if len(sources) != 2:
        forms = "a data frame, a path or (points, values)"
        raise TypeError(f"prior must be {forms}, not {reprlib.repr(earlier)}")
    points, values = sources[0], _told(untabled(sources[1]), fits)
    if not (titles := _titles(points)):
        return _extend(prior, points, values, x, layout)
    rows, wanted = list(_rows(points)), names() or _labels_among(titles, order)
    # Without names, a frame with just a column for each coordinate is taken in order.
    if not wanted and len(titles) == x.size and set(titles) != {f"x{i + 1}" for i in range(x.size)}:
        return _extend(prior, rows, values, x, layout)
    _check_count(len(rows), values)
    if any(isinstance(value, Parts) for value in values):
        raise TypeError("a prior with residuals or Values needs its points as arrays or dicts")
    valued = ([*row, value] for row, value in zip(rows, values, strict=True))
    prior.read_frame(_written([*titles, "value"], valued), True, wanted)


def _told(given: Any, fits: bool) -> list[Told]:
    """Numbers, or `Value`s, or for a fit a row of residuals for each point."""
    if isinstance(given, list | tuple) and any(isinstance(each, Value) for each in given):
        return to_each(given, fits)
    array = to_array("the prior's values", given)
    return to_each(array, True) if fits and array.ndim > 1 else list(array.ravel().tolist())


def _listed(earlier: Any) -> list[Any]:
    return list(earlier) if isinstance(earlier, list | tuple) else [earlier]


def _is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def _titles(frame: Any) -> list[str]:
    """Empty unless it is a data frame. Levels are joined as in Optuna's flat titles."""
    columns = getattr(frame, "columns", ())
    levels = (title if isinstance(title, tuple) else (title,) for title in columns)
    return ["_".join(str(level) for level in title if level != "") for title in levels]


def _rows(frame: Any) -> Any:
    """Each cell keeps its column's type, since one array of doubles would round long integers."""
    if hasattr(type(frame), "itertuples"):
        return frame.itertuples(index=False, name=None)
    return frame.iter_rows() if hasattr(type(frame), "iter_rows") else untabled(frame).tolist()


def _written(titles: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """A frame as text, so that it is read by the rules for a file."""
    text = io.StringIO()
    # In quotes, a cell that starts with # is no comment.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerow(titles)
    writer.writerows(rows)
    return text.getvalue()


def _labels_among(titles: list[str], order: Order) -> list[str] | None:
    """The labels of a start that is a series, if a frame has a column for each."""
    labels = words(axes[0]) if len(axes := order.axes()) == 1 else []
    return labels if labels and set(labels) <= set(titles) else None


def _extend(prior: Prior, given: Any, values: list[Told], x: Array, layout: Layout | None) -> None:
    given = untabled(given)
    if layout and isinstance(given, Sequence) and any(isinstance(p, Mapping) for p in given):
        points = np.array(
            [layout.flatten(f"the prior's point {i}", p) for i, p in enumerate(given)]
        )
    else:
        points = to_array("the prior's points", given)
    shapes = [x.shape, (x.size,), *([()] if x.size == 1 else [])]
    if not points.ndim or (len(points) and points.shape[1:] not in shapes):
        raise ValueError(
            f"the prior's points have shape {points.shape}, but must lie along a first axis, each "
            f"in the shape of x0, {x.shape}"
        )
    _check_count(len(points), values)
    points = points.reshape(-1, x.size)
    large = np.flatnonzero((np.abs(points) >= EXACT_UP_TO).any(axis=1)).tolist()
    rounded = [row for row in large if is_rounded(given[row])]
    kept = np.delete(np.arange(len(values)), rounded)
    prior.extend(points[kept], [values[row] for row in kept], len(rounded))


def _check_count(points: int, values: list[Told]) -> None:
    if points != len(values):
        raise ValueError(f"the prior has {points} points, but {len(values)} values")
