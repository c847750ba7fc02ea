"""Sharing a round among the workers of an executor."""

import contextlib
import functools
import io
import math
import pickle
import queue
import random
import sys
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent import futures
from typing import Any, Protocol

import numpy as np

from ._objective import Base, Objective, Query, Timed
from ._pool_crew import PoolCrew
from ._request import Request
from ._trials import Crew


class Executor(Protocol):
    @property
    def submit(self) -> Callable[..., Any]: ...


class Workers(Protocol):
    @property
    def size(self) -> int | None:
        """How many there are, if that is known."""

    def crew(self, objective: Objective, width: int) -> Crew:
        """The same workers, for an asynchronous run."""

    def at_once(self, dim: int) -> int:
        """The values a round that keep every worker busy."""

    def evaluate(self, objective: Objective, request: Request) -> None:
        """Passes on each value as it comes, until the deadline."""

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


def _task(objective: Objective, base: Base, queries: list[Query], _ticket: str) -> list[Timed]:
    """The ticket keeps an executor that caches from merging repeats, which measure the noise."""
    return objective.around(base, queries)


def _post(done: "queue.SimpleQueue[int]", first: int, _future: object) -> None:
    done.put(first)


def _has_ended(future: Any) -> bool:
    cancelled = hasattr(future, "cancelled") and future.cancelled()
    return hasattr(future, "done") and future.done() and not cancelled


def _warn_of_generators(objective: Objective, stacklevel: int) -> None:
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
            stacklevel=stacklevel,
        )


class Pool:
    """Anything with `submit`."""

    def __init__(self, executor: Executor) -> None:
        self.executor = executor
        # The standard pools have no public way to tell.
        size = getattr(executor, "_max_workers", None)
        self.size = size if isinstance(size, int) else None
        self.begun = False
        # The tasks whose values have not been passed on, by their first query.
        self.futures: dict[int, Any] = {}

    def at_once(self, dim: int) -> int:
        return self.size or 2

    def crew(self, objective: Objective, width: int) -> Crew:
        if not isinstance(self.executor, futures.ThreadPoolExecutor):
            _warn_of_generators(objective, 4)
        return PoolCrew(self.executor, objective, self.size or 2 * width)

    def evaluate(self, objective: Objective, request: Request) -> None:
        if not self.begun and not isinstance(self.executor, futures.ThreadPoolExecutor):
            _warn_of_generators(objective, 7)
        self.begun = True
        try:
            done = self._submit(objective, request)
            for first, future in self._until(request.deadline, done):
                request.arrive(first, future.result())
            for first, future in self._wind_up(wait=True):
                request.arrive(first, future.result())
        except BaseException as error:
            if request.logged:
                # Ctrl-C waits for nothing.
                for first, future in self._wind_up(wait=isinstance(error, Exception)):
                    # The first failure is the one to raise.
                    with contextlib.suppress(Exception):
                        if not hasattr(future, "exception") or future.exception() is None:
                            request.arrive(first, future.result())
            raise

    def _submit(self, objective: Objective, request: Request) -> "queue.SimpleQueue[int]":
        # Unlike `as_completed`, a callback also hears of tasks that a shutdown has cancelled.
        done: queue.SimpleQueue[int] = queue.SimpleQueue()
        # A task can neither be stopped halfway nor give half its values.
        singly = (request.logged or request.deadline < math.inf) and not objective.vectorized
        # A few tasks for each worker even out values that take unequal times.
        tasks = None if singly or self.size is None else 4 * self.size
        for first, part in request.share(tasks).items():
            future = self.executor.submit(_task, objective, request.base, part, uuid.uuid4().hex)
            self.futures[first] = future
            if isinstance(future, futures.Future):
                future.add_done_callback(functools.partial(_post, done, first))
            else:
                done.put(first)
        return done

    def _until(self, deadline: float, done: "queue.SimpleQueue[int]") -> Iterator[tuple[int, Any]]:
        """The tasks as they end."""
        while self.futures and (left := deadline - time.monotonic()) > 0:
            # A timeout cannot be infinite.
            with contextlib.suppress(queue.Empty):
                first = done.get(timeout=min(left, 3600))
                yield first, self.futures.pop(first)

    def _wind_up(self, wait: bool) -> Iterator[tuple[int, Any]]:
        """Cancels the tasks that have not begun. Gives those that have ended, or waits for all."""
        self.close()
        begun = {
            future: first
            for first, future in self.futures.items()
            if isinstance(future, futures.Future) and not future.cancelled()
        }
        for future in futures.as_completed(begun) if wait else filter(futures.Future.done, begun):
            yield begun[future], self.futures.pop(begun[future])
        # Another library's futures cannot be waited for together, but may say that they have ended.
        for first, future in list(self.futures.items()):
            if not isinstance(future, futures.Future) and _has_ended(future):
                yield first, self.futures.pop(first)
        self.futures.clear()

    def close(self) -> None:
        for future in self.futures.values():
            if hasattr(future, "cancel"):
                future.cancel()
