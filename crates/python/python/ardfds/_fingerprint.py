"""A short text for a value, by which a later call is known to be the same."""

import hashlib
import numbers
import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from ._numbers import untabled

# An array is read so many elements at a time, since it may not fit in memory twice.
CHUNK = 1 << 20


def fingerprint(value: Any, within: tuple[int, ...] = ()) -> str:
    """Covers numbers, text and arrays, also in plain containers. All other objects are alike."""
    digest = hashlib.sha256()
    for piece in _pieces(value, within):
        digest.update(piece)
    return digest.hexdigest()[:16]


def _pieces(value: Any, within: tuple[int, ...]) -> Iterator[bytes]:
    """`within` holds the ids of the containers around `value`, one of which it may be."""
    if id(value) in within:
        return
    within = (*within, id(value))
    value = value.item() if isinstance(value, np.generic) else untabled(value)
    if value is None or isinstance(value, numbers.Number | str | bytes | range):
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
        yield repr(sorted(fingerprint(item, within) for item in items)).encode()
    yield b","
