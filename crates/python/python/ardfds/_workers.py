"""Sharing a round among the workers of an executor."""

import contextlib
import io
import itertools
import pickle
import random
import sys
import warnings
from collections.abc import Callable
from concurrent import futures
from typing import Any, Protocol

import numpy as np

from ._objective import Base, Objective, Query


class Executor(Protocol):
    @property
    def submit(self) -> Callable[..., Any]: ...


class Workers(Protocol):
    def busy_width(self, dim: int) -> int:
        """The directions a round, of two values each, that keep every worker busy."""

    def evaluate(self, objective: Objective, base: Base, queries: list[Query]) -> list[float]:
        """The value of each query, in order."""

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


def share(queries: list[Query], tasks: int) -> list[list[Query]]:
    """At most `tasks` runs of neighbouring queries, whose lengths differ by one at most."""
    tasks = min(tasks, len(queries))
    cuts = [len(queries) * task // tasks for task in range(tasks + 1)]
    return [queries[start:end] for start, end in itertools.pairwise(cuts)]


def _task(objective: Objective, base: Base, queries: list[Query], _ticket: int) -> list[float]:
    """The ticket keeps an executor that caches from merging repeats, which measure the noise."""
    return objective.around(base, queries)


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
            stacklevel=5,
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
        size = self.size or 2
        return size // 2 if size % 2 == 0 else size

    def evaluate(self, objective: Objective, base: Base, queries: list[Query]) -> list[float]:
        if not self.futures and not isinstance(self.executor, futures.ThreadPoolExecutor):
            _warn_of_generators(objective)
        self.futures = []
        # A few tasks for each worker even out values that take unequal times.
        for part in share(queries, 4 * (self.size or len(queries))):
            ticket = next(self.tickets)
            self.futures.append(self.executor.submit(_task, objective, base, part, ticket))
        if isinstance(self.futures[0], futures.Future):
            # The first to fail need not wait for the others.
            for future in futures.as_completed(self.futures):
                future.result()
        return [value for future in self.futures for value in future.result()]

    def close(self) -> None:
        for future in self.futures:
            if hasattr(future, "cancel"):
                future.cancel()
