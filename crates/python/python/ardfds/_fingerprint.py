"""A short text for a value, by which a later call is known to be the same."""

import argparse
import contextlib
import dataclasses
import datetime
import enum
import hashlib
import numbers
import os
import types
from collections.abc import Iterator
from typing import Any

import numpy as np

from ._labels import axes_of
from ._numbers import untabled

# An array is read so many elements at a time, since it may not fit in memory twice.
CHUNK = 1 << 20
# Their `repr` is all that there is to them.
PLAIN = type(None), numbers.Number, str, bytes, bytearray, range, datetime.date, datetime.timedelta


class Label(bytes):
    """Of a data frame's labels, which are hashed apart since early releases left them out."""


def fingerprint(value: Any) -> str:
    """Covers numbers, text and arrays, also in containers and records. Other objects are alike."""
    return "/".join(_digests(value, ()))


def matches(stored: str, text: str) -> bool:
    """Whether a text that ends in a fingerprint is the one that any release has stored."""
    return stored in (text, text.partition("/")[0])


def _digests(value: Any, within: tuple[int, ...]) -> tuple[str, str]:
    cells, labels = hashlib.sha256(), hashlib.sha256()
    for piece in _pieces(value, within):
        (labels if isinstance(piece, Label) else cells).update(piece)
    return cells.hexdigest()[:16], labels.hexdigest()[:16]


def _labels(value: Any, within: tuple[int, ...]) -> Iterator[Label]:
    """What a data frame, a series or their like holds beside its cells."""
    if type(value).__name__ in ("Timestamp", "Timedelta", "Period", "Interval"):
        # The scalars of pandas, which give no piece otherwise.
        yield Label(str(value).encode())
    elif hasattr(type(value), "to_numpy"):
        parts = [
            axes_of(value),
            *(getattr(value, name, None) for name in ("columns", "name", "dims")),
        ]
        # `_as_array` takes any array of xarray for a lazy one.
        if hasattr(type(value), "__dask_graph__") and value.__dask_graph__() is None:
            parts.append(value.to_numpy())
        yield Label("".join(_digests(parts, within)).encode())


def _as_array(value: Any) -> Any:
    """A data frame's or a tensor's cells, or a sparse matrix's, without computing a lazy array."""
    if hasattr(type(value), "__dask_graph__"):
        return value
    if hasattr(type(value), "tocoo"):
        cells = value.tocoo()
        return cells.shape, cells.row, cells.col, cells.data
    if hasattr(type(value), "__dlpack__") and not isinstance(value, np.ndarray):
        # One that is on another device, or tracks gradients, is left alone.
        with contextlib.suppress(TypeError, RuntimeError):
            return np.asarray(value)
    return untabled(value)


def _pieces(value: Any, within: tuple[int, ...]) -> Iterator[bytes]:
    """`within` holds the ids of the containers around `value`, one of which it may be."""
    if id(value) in within:
        return
    within = (*within, id(value))
    yield from _labels(value, within)
    value = value.item() if isinstance(value, np.generic) else _as_array(value)
    if isinstance(value, int):
        # Python refuses to spell a huge one in decimal.
        yield hex(value).encode()
    elif isinstance(value, enum.Enum):
        yield repr(value.name).encode()
    elif isinstance(value, PLAIN):
        yield repr(value).encode()
    elif isinstance(value, os.PathLike):
        yield repr(os.fspath(value)).encode()
    elif isinstance(value, np.ndarray) and value.dtype.hasobject:
        yield from _pieces(value.tolist(), within)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}".encode()
        flat = np.asarray(value).flat
        yield from (flat[first : first + CHUNK].tobytes() for first in range(0, value.size, CHUNK))
    elif isinstance(value, list | tuple):
        yield b"["
        for item in value:
            yield from _pieces(item, within)
        yield b"]"
    elif isinstance(value, dict | set | frozenset):
        # A set's order differs from one process to the next.
        items = value.items() if isinstance(value, dict) else value
        digests = sorted(_digests(item, within) for item in items)
        yield repr([cells for cells, _ in digests]).encode()
        yield Label(repr([labels for _, labels in digests]).encode())
    elif isinstance(value, types.SimpleNamespace | argparse.Namespace):
        yield from _pieces(vars(value), within)
    elif dataclasses.is_dataclass(value) and not isinstance(value, type):
        names = [field.name for field in dataclasses.fields(value) if field.compare and field.init]
        yield from _pieces([getattr(value, name) for name in names], within)
    yield b","
