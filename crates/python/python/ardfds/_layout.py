"""Parameters in nested dicts, and where each of them lies in the run's flat vector."""

from __future__ import annotations

import difflib
import math
import reprlib
from collections.abc import Iterator, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._labels import Order, axes_of
from ._numbers import Array, to_array

# An array, or a dict if the start was one.
Point = Any
Form = Literal["dict", "list", "tuple", "array", "float", "int"]


class Layout(NamedTuple):
    """A container or one of its entries. Pickles hold it as `plain` gives it."""

    form: Form
    name: str
    """The keys that lead here, joined by dots."""
    first: int
    shape: tuple[int, ...]
    """A container has the shape of its numbers laid end to end."""
    parts: dict[Any, Layout]
    labels: Order = Order()
    """For reading a call's arguments, and so not pickled."""

    @classmethod
    def of(cls, start: Any, name: str = "", first: int = 0) -> Layout:
        if not _is_container(start):
            shape = to_array(_place("x0", name), start).shape
            axes = axes_of(start)
            return cls("array" if shape else "float", name, first, shape, {}, Order(lambda: axes))
        parts, end = {}, first
        for key, item in _items(start).items():
            parts[key] = cls.of(item, _joined(name, key), end)
            end = parts[key].span.stop
        form: Form = "list" if isinstance(start, list) else "tuple"
        whole = cls(
            "dict" if isinstance(start, Mapping) else form, name, first, (end - first,), parts
        )
        inner = len(_joined(name, ""))
        return whole._replace(labels=Order(lambda: [[each[inner:] for each in whole.names()]]))

    def plain(self) -> tuple[Any, ...]:
        return *self[:4], {key: part.plain() for key, part in self.parts.items()}

    @classmethod
    def from_plain(cls, plain: tuple[Any, ...]) -> Layout:
        form, name, first, shape, parts = plain
        return cls(form, name, first, shape, {key: cls.from_plain(parts[key]) for key in parts})

    @property
    def span(self) -> slice:
        return slice(self.first, self.first + math.prod(self.shape))

    @property
    def is_container(self) -> bool:
        return self.form in ("dict", "list", "tuple")

    def place(self, argument: str) -> str:
        """This entry of an argument, for errors."""
        return _place(argument, self.name)

    def leaves(self) -> Iterator[Layout]:
        if not self.is_container:
            yield self
        for part in self.parts.values():
            yield from part.leaves()

    def names(self) -> list[str]:
        """Each coordinate's name, such as `encoder.weight[0,1]`."""
        return [
            f"{leaf.name}[{','.join(map(str, index))}]" if index else leaf.name
            for leaf in self.leaves()
            for index in np.ndindex(leaf.shape)
        ]

    def with_integers(self, whole: NDArray[np.bool_]) -> Layout:
        """The same, but that the numbers marked in `whole` are built as ints."""
        if self.form == "float" and whole[self.first]:
            return self._replace(form="int")
        return self._replace(parts={k: part.with_integers(whole) for k, part in self.parts.items()})

    def build(self, flat: Array, ints: bool = True) -> Point:
        """The structure, over the memory of `flat`. Each entry keeps any leading axis of that."""
        if self.is_container:
            parts = {key: part.build(flat, ints) for key, part in self.parts.items()}
            if self.form == "dict":
                return parts
            return list(parts.values()) if self.form == "list" else tuple(parts.values())
        whole = ints and self.form == "int"
        if self.form != "array" and flat.ndim == 1:
            return int(flat[self.first]) if whole else flat.item(self.first)
        numbers = flat[..., self.span].reshape(flat.shape[:-1] + self.shape)
        return _integers(numbers) if whole else numbers

    def flatten(self, argument: str, point: Any) -> Array:
        """The reverse of `build`, for one point."""
        flat = np.empty(self.shape)
        self._write(argument, point, flat)
        return flat

    def _write(self, argument: str, point: Any, flat: Array) -> None:
        place = self.place(argument)
        if not self.is_container:
            numbers = to_array(place, self.labels.arrange(place, point))
            if numbers.shape != self.shape:
                raise ValueError(f"{place} has shape {numbers.shape}, but x0 has {self.shape}")
            flat[self.span] = numbers.ravel()
            return
        point = self._keyed(point)
        if not isinstance(point, Mapping | list | tuple):
            raise TypeError(f"{place} must be a {self.form}, as in x0, not {reprlib.repr(point)}")
        items = _items(point)
        for key, part in self.parts.items():
            if key not in items:
                raise ValueError(f"{argument} lacks the key {part.name!r}")
        for key, item in items.items():
            self._part(argument, key)._write(argument, item, flat)

    def pick(self, argument: str, given: Any) -> Iterator[tuple[Layout, Any]]:
        """The entries that a dict with some of the keys names, each with what it is given."""
        if isinstance(given := self._keyed(given), Mapping):
            for key, item in given.items():
                yield from self._part(argument, key).pick(argument, item)
        elif given is not None:
            yield self, given

    def _keyed(self, given: Any) -> Any:
        """A series or a frame whose rows are labelled with keys of this dict is a dict too."""
        if self.form != "dict" or not (axes := axes_of(given)) or axes[0] is None:
            return given
        keys = list(axes[0])
        if len(set(keys)) < len(keys) or not all(key in self.parts for key in keys):
            return given
        rows = np.asarray(given, dtype=object)
        return dict(zip(keys, map(tuple, rows) if rows.ndim == 2 else rows, strict=True))

    def _part(self, argument: str, key: Any) -> Layout:
        if key in self.parts:
            return self.parts[key]
        known = {str(each): part.name for each, part in self.parts.items()}
        near = [known[match] for match in difflib.get_close_matches(str(key), known, 1)]
        name = _joined(self.name, key)
        hint = f"; did you mean {near[0]!r}?" if near and near != [name] else ""
        raise ValueError(f"{argument} has the key {name!r}, which x0 lacks{hint}")


def _integers(numbers: Array) -> NDArray[Any]:
    """Python's own, if NumPy's would overflow."""
    if (np.abs(numbers) < 2.0**63).all():
        return numbers.astype(np.int64)
    return np.array([int(number) for number in numbers], dtype=object)


def _is_container(value: Any) -> bool:
    """A list of numbers is an array, but one of dicts or arrays stays a list."""
    if isinstance(value, list | tuple):
        return any(getattr(item, "ndim", 0) or _is_container(item) for item in value)
    return isinstance(value, Mapping)


def _items(container: Any) -> Mapping[Any, Any]:
    return container if isinstance(container, Mapping) else dict(enumerate(container))


def _joined(name: str, key: Any) -> str:
    return f"{name}.{key}" if name else str(key)


def _place(argument: str, name: str) -> str:
    return f"{argument}[{name!r}]" if name else argument
