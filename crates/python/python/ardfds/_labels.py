"""Series, data frames and their like, which are matched by label and not by position."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

# For each axis its labels, or None.
Axes = list[Iterable[Any] | None]


def axes_of(given: Any) -> Axes:
    """Empty unless it is of pandas or xarray."""
    if not hasattr(type(given), "to_numpy"):
        return []
    if hasattr(type(given), "indexes"):
        return [given.indexes.get(dim) for dim in given.dims]
    return list(getattr(given, "axes", ()))


def words(labels: Iterable[Any] | None) -> list[str]:
    """As text, since names are."""
    return [] if labels is None else [str(label) for label in labels]


def _are_counted(labels: list[str]) -> bool:
    """Whether they are only the numbers that pandas gives to rows without labels."""
    return all(label == str(at) for at, label in enumerate(labels))


def places(wanted: list[str], found: list[str]) -> list[int] | None:
    """Where each of the `wanted` labels is, if the same ones were `found`, each once."""
    at = {label: place for place, label in enumerate(found)}
    matched = len(at) == len(found) == len(wanted) and at.keys() == set(wanted)
    return [at[label] for label in wanted] if matched else None


class Order:
    """The labels of a start, or of one of its entries, to which other things are matched."""

    def __init__(self, axes: Callable[[], Axes] = list) -> None:
        # Made on demand, since most runs have no labels and some have millions of coordinates.
        self.axes = axes
        # The labels that were met on an axis where the start has none, and whose they were.
        self.met: list[tuple[int, list[str], str]] = []

    def __reduce__(self) -> tuple[type[Order], tuple[()]]:
        """Workers have no use for it."""
        return Order, ()

    def fits(self, given: Any) -> bool:
        """Whether `given` has the start's own labels, in any order."""
        if not (theirs := axes_of(given)) or len(theirs) != len(ours := self.axes()):
            return False
        pairs = [(words(own), words(other)) for own, other in zip(ours, theirs, strict=True)]
        return all(not _are_counted(own) and places(own, other) for own, other in pairs)

    def arrange(self, place: str, given: Any, rows: bool = False) -> Any:
        """`given`, or its cells in the start's order if it has labels.

        As in NumPy its last axis meets the start's last, unless it has `rows` for the coordinates.
        """
        if not (theirs := axes_of(given)):
            return given
        cells, ours = np.asarray(given), self.axes()
        theirs = theirs[:-1] if rows and len(theirs) > 1 else theirs
        for axis, labels in enumerate(theirs):
            last = axis - len(theirs)
            own = words(ours[last]) if -last <= len(ours) else []
            if (order := self._match(place, last, own, words(labels))) is not None:
                cells = cells.take(order, axis)
        return cells

    def _match(self, place: str, axis: int, own: list[str], found: list[str]) -> list[int] | None:
        """None if their positions stand."""
        if own == found:
            return None
        if (order := places(own, found)) is not None or _are_counted(found):
            return order
        if not _are_counted(own):
            raise ValueError(f"{place} {_mismatch(own, found)}: mend it, or pass a plain array")
        for other_axis, labels, other in self.met:
            if other_axis == axis and labels != found and not set(labels).isdisjoint(found):
                raise ValueError(
                    f"{other} and {place} list their labels differently, and x0 has none to match "
                    "them to: give x0 labels, or put them in one order"
                )
        self.met.append((axis, found, place))
        return None


def _mismatch(own: list[str], found: list[str]) -> str:
    known, had = set(own), set(found)
    if strange := [label for label in found if label not in known]:
        return f"has the label {strange[0]!r}, which no coordinate has"
    if missing := [label for label in own if label not in had]:
        return f"lacks the label {missing[0]!r}"
    return "cannot be matched, since a label is repeated"


def of_array(x0: Any, names: Any) -> tuple[Any, Order]:
    """A start that is no dict, and its order: that of `names`, unless they only rename it."""
    axes = axes_of(x0)
    if isinstance(names, str) or not np.iterable(names) or len(axes) > 1:
        return x0, Order(lambda: axes)
    own, order = words(axes[0] if axes else None), Order(lambda: [names])
    if not _are_counted(own) and set(own).isdisjoint(words(names)):
        return x0, Order(lambda: axes)
    return order.arrange("x0", x0), order


def of_prior(earlier: Any, order: Order | None) -> Any:
    """A prior, with labelled values matched to their points, and those to the start's `order`."""
    if not (isinstance(earlier, list | tuple) and len(earlier) == 2):
        return earlier
    points, values = earlier
    rows, valued = axes_of(points)[:1], axes_of(values)
    if len(valued) > 1 and np.shape(values)[1] > 1:
        return earlier
    if rows and valued and (at := places(words(rows[0]), words(valued[0]))):
        values = np.asarray(values)[at]
    if order is not None and isinstance(points, list | tuple):
        points = [order.arrange(f"the prior's point {i}", each) for i, each in enumerate(points)]
    elif order is not None and len(axes_of(points)) == 2 and len(own := order.axes()) == 1:
        columns = words(axes_of(points)[1])
        if at := places(words(own[0]), columns):
            points = points.iloc[:, at] if hasattr(points, "iloc") else points[:, at]
    return points, values
