"""What an objective may return, and the form in which that reaches the run."""

import math
import reprlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ._numbers import Array, in_order, to_array, to_value, untabled


@dataclass(frozen=True, eq=False)
class Value:
    """What an objective returns if it has more to say than its value.

    Each evaluation must give the same keys or counts, but one that fails may be a bare NaN. A
    vectorized objective returns a list of these, or one with the points along each first axis.
    """

    value: Any
    """What is minimised. In `least_squares` it is the residuals."""
    constraints: Any = None
    """Measured constraints, as a sequence or a dict. They hold where they are at most 0."""
    outputs: Any = None
    """Numbers that are only kept, in the log and the result."""


# Numbers, and their keys if they came in a dict.
Keyed = tuple[list[float], list[str] | None]
NOTHING: Keyed = [], None


class Parts(NamedTuple):
    head: float | Array
    """The value, or the residuals."""
    constraints: Keyed = NOTHING
    outputs: Keyed = NOTHING


Told = float | Parts


def to_told(given: Any) -> Told:
    if isinstance(given, float):
        return given
    return _parts(to_value(given.value), given) if isinstance(given, Value) else to_value(given)


def to_fitted(given: Any) -> Told:
    """The same for least squares."""
    if isinstance(given, Value):
        return _parts(_residuals(given.value), given)
    return Parts(_residuals(given))


def to_each(given: Any, fits: bool) -> list[Told]:
    """What several points gave."""
    if isinstance(given, Value):
        given = _split(given, fits)
    return list(map(to_fitted, _rows(given)) if fits else map(to_told, in_order(given)))


def _rows(given: Any) -> Any:
    given = untabled(given)
    if isinstance(given, Mapping | set | frozenset | bytes) or not np.iterable(given):
        raise TypeError(f"expected residuals for each point, in order, not {reprlib.repr(given)}")
    return given


def _split(whole: Value, fits: bool) -> list[Value]:
    heads = list(_rows(whole.value) if fits else in_order(whole.value))

    def each(name: str, part: Any) -> Sequence[Any]:
        if part is None:
            return [None] * len(heads)
        if _is_keyed(part):
            columns = {key: each(f"{name}[{key!r}]", part[key]) for key in part}
            return [{key: columns[key][i] for key in columns} for i in range(len(heads))]
        rows = to_array(name, untabled(part))
        if rows.shape[:1] != (len(heads),):
            raise ValueError(
                f"{name} has shape {rows.shape}, but its first axis is for {len(heads)} points"
            )
        return list(rows)

    parts = each("constraints", whole.constraints), each("outputs", whole.outputs)
    return list(map(Value, heads, *parts))


def _is_keyed(part: Any) -> bool:
    return isinstance(part, Mapping) or hasattr(part, "columns")


def _parts(head: float | Array, given: Value) -> Parts:
    return Parts(head, _keyed("constraints", given.constraints), _keyed("outputs", given.outputs))


def _keyed(name: str, given: Any) -> Keyed:
    if given is None:
        return NOTHING
    if not isinstance(given, Mapping):
        # A series with words for labels is a dict, since its order may change.
        labels = list(given.keys()) if hasattr(given, "keys") else []
        if not (labels and all(isinstance(label, str) for label in labels)):
            _refuse_truths(name, given)
            return to_array(name, untabled(given)).ravel().tolist(), None
    numbers = []
    for key, item in given.items():
        if not isinstance(key, str):
            raise TypeError(f"the keys of {name} must be strings, not {key!r}")
        _refuse_truths(name, item)
        try:
            numbers.append(to_value(item))
        except (TypeError, ValueError) as error:
            raise type(error)(f"{name}[{key!r}]: {error}") from None
    return numbers, list(given.keys())


def _refuse_truths(name: str, given: Any) -> None:
    """`stress <= 250` is True, which as 1 would mean that it is broken."""
    items = given if isinstance(given, list | tuple) else [given]
    truths = (isinstance(item, bool) or getattr(item, "dtype", None) == np.bool_ for item in items)
    if name == "constraints" and any(truths):
        raise TypeError(
            "constraints must be numbers that are at most 0 where they hold, such as "
            "stress - 250, not True or False"
        )


def _residuals(given: Any) -> float | Array:
    """A copy, since the objective may fill one array again and again. A lone NaN is a failure."""
    try:
        residuals = to_array("the residuals", untabled(given)).flatten()
    except TypeError as error:
        raise TypeError(_fault(given) or str(error)) from None
    if residuals.size == 0:
        raise ValueError("the objective returned no residuals")
    return residuals if residuals.size > 1 or math.isfinite(residuals[0]) else float(residuals[0])


def _fault(given: Any) -> str | None:
    try:
        if np.iscomplexobj(given):
            return "the residuals are complex: return their real and imaginary parts side by side"
    except ValueError:
        return "the residuals are ragged: join the parts with numpy.concatenate"
    return None
