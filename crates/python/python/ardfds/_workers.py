"""Sharing a round among the workers of an executor."""

import contextlib
import functools
import io
import itertools
import pickle
import queue
import random
import sys
import warnings
from collections.abc import Callable
from concurrent import futures
from typing import Any, Protocol

import numpy as np

from ._core import busy_width
from ._objective import Arrive, Base, Objective, Query, Timed, share


class Executor(Protocol):
    @property
    def submit(self) -> Callable[..., Any]: ...


class Workers(Protocol):
    def busy_width(self, dim: int) -> int:
        """The directions a round, of two values each, that keep every worker busy."""

    def evaluate(
        self, objective: Objective, base: Base, queries: list[Query], arrive: Arrive
    ) -> None:
        """Gives every query's value to `arrive`, as it comes."""

    def close(self) -> None:
        """Withdraws this run's tasks and data. The executor stays the caller's."""


def connect(executor: Executor) -> Workers:
    if not callable(getattr(executor, "submit", None)):
        raise TypeError(
            "executor needs a submit method, as concurrent.futures' pools and Dask's Client have, "
            f"and {type(executor).__name__} has none"
        )
    # A client can exist only if Dask is imported already.
    distributed = sys.modules.get("distributed")
    if distributed and isinstance(executor, distributed.Client):
        from ._dask import Cluster

        return Cluster(executor)
    return Pool(executor)


def _task(objective: Objective, base: Base, queries: list[Query], _ticket: int) -> list[Timed]:
    """The ticket keeps an executor that caches from merging repeats, which measure the noise."""
    return objective.around(base, queries)


def _post(done: "queue.SimpleQueue[tuple[int, Any]]", first: int, future: Any) -> None:
    done.put((first, future))


def _warn_of_generators(objective: Objective) -> None:
    """Each task gets a copy of the objective, so a generator in it would repeat the same draws."""
    if objective.paired:
        return
    found: list[str] = []

    class Search(pickle.Pickler):
        def persistent_id(self, part: object) -> str | None:
            if isinstance(part, np.random.Generator | np.random.RandomState | random.Random):
                found.append(type(part).__name__)
            return "skipped" if found or isinstance(part, np.ndarray) else None

    # If it cannot be pickled, the pool will say so, or has no need to.
    with contextlib.suppress(Exception):
        Search(io.BytesIO()).dump((objective.fun, objective.args))
    if found:
        warnings.warn(
            f"the objective holds a {found[0]}, and a process pool copies it afresh for each task, "
            "so every value gets the same draws: pass paired=True and draw from the seed",
            RuntimeWarning,
            stacklevel=6,
        )


class Pool:
    """Anything with `submit`."""

    def __init__(self, executor: Executor) -> None:
        self.executor = executor
        # The standard pools have no public way to tell.
        size = getattr(executor, "_max_workers", None)
        self.size = size if isinstance(size, int) else None
        self.tickets = itertools.count()
        self.futures: list[Any] = []

    def busy_width(self, dim: int) -> int:
        return busy_width(self.size or 2)

    def evaluate(
        self, objective: Objective, base: Base, queries: list[Query], arrive: Arrive
    ) -> None:
        if not self.futures and not isinstance(self.executor, futures.ThreadPoolExecutor):
            _warn_of_generators(objective)
        self.futures = []
        # Unlike `as_completed`, a callback also hears of tasks that a shutdown has cancelled.
        done: queue.SimpleQueue[tuple[int, Any]] = queue.SimpleQueue()
        # A few tasks for each worker even out values that take unequal times.
        for first, part in share(queries, 4 * (self.size or len(queries))).items():
            future = self.executor.submit(_task, objective, base, part, next(self.tickets))
            self.futures.append(future)
            if isinstance(future, futures.Future):
                future.add_done_callback(functools.partial(_post, done, first))
            else:
                _post(done, first, future)
        for _ in self.futures:
            first, future = done.get()
            arrive(first, future.result())

    def close(self) -> None:
        for future in self.futures:
            if hasattr(future, "cancel"):
                future.cancel()
