"""Rounds on a Dask cluster.

The objective and each round's point are the results of tasks, not scattered data, so the scheduler
can make them again when a worker dies. No task is pure: a repeated value measures the noise, and
must not come from a cache.
"""

import contextlib
import dataclasses
import itertools
import math
import time
import warnings
from typing import Any

from distributed import Client, Future, as_completed, wait

from ._adaptive import Adaptive
from ._dask_crew import DaskCrew
from ._objective import Base, Objective, Query, Timed
from ._request import Request

# How often to look for workers that have joined or left.
REFRESH_SECONDS = 1.0
# A value that takes this long is worth a task of its own. A cluster that scales on demand counts
# the tasks that wait, and would never grow on one for each thread.
SLOW_SECONDS = 0.25
# How long a failing run waits for a finished value, whose worker may be gone.
FETCH_SECONDS = 3
# Word of a failure may overtake that of values which finished earlier, by so much.
NEWS_SECONDS = 1

# The tasks whose values have not been passed on, and the index of each one's first query.
Firsts = dict["Future[list[Timed]]", int]


def ardfds_objective(objective: Objective, args: tuple[Any, ...]) -> Objective:
    return dataclasses.replace(objective, args=args)


def ardfds_point(base: Base) -> Base:
    return base


def ardfds_values(objective: Objective, base: Base, queries: list[Query]) -> list[Timed]:
    return objective.around(base, queries)


class Cluster:
    def __init__(self, client: Client) -> None:
        if client.asynchronous:
            raise ValueError("executor is an asynchronous Dask client; pass a blocking one")
        if client.status == "closed":
            raise ValueError("executor is a Dask client that has been closed")
        self.client = client
        self.objective: Future[Objective] | None = None
        self.point: Future[Base] | None = None
        self.futures: list[Future[list[Timed]]] = []
        # Dask has no public way to tell.
        policy = getattr(client.cluster, "_adaptive", None)
        self.adaptive = None if policy is None else Adaptive(policy)
        # The longest time that a value has taken.
        self.longest: float | None = None
        # The threads that the default width was chosen for, until more have been warned of.
        self.planned = math.inf
        self._refresh()

    def _refresh(self) -> None:
        """Lists a worker's address once for each of its threads, taking the workers in turn."""
        threads = [[address] * count for address, count in self.client.nthreads().items()]
        self.slots = [slot for turn in itertools.zip_longest(*threads) for slot in turn if slot]
        self.refreshed = time.monotonic()

    def at_once(self, dim: int) -> int:
        if not self.slots:
            # A cluster that is starting, or scales on demand, has workers once a task has run.
            with self.client.as_current():
                wait(self.client.submit(int, pure=False))
            self._refresh()
        # Several values a task spread the scheduler's delay. That is free while the directions are
        # fewer than the dimensions.
        threads = max(len(self.slots), 1)
        if self.adaptive and math.isfinite(most := self.adaptive.most_threads(self.slots)):
            threads = max(threads, int(most))
        self.planned = threads
        return 4 * threads if 2 * threads <= dim else 2 * threads

    def threads(self) -> int:
        """Those that there are now, or that waiting tasks could call up."""
        self._look()
        most = self.adaptive.most_threads(self.slots) if self.adaptive else 1
        return max(len(self.slots), int(most) if math.isfinite(most) else 2 * len(self.slots), 1)

    def crew(self, objective: Objective, width: int) -> DaskCrew:
        return DaskCrew(self, objective)

    def send(self, objective: Objective) -> "Future[Objective]":
        if self.objective is None:
            # The arguments go apart, so that Dask replaces any futures among them.
            bare = dataclasses.replace(objective, args=())
            self.objective = self.client.submit(ardfds_objective, bare, objective.args, pure=False)
        return self.objective

    def _look(self) -> None:
        if time.monotonic() - self.refreshed > REFRESH_SECONDS:
            self._refresh()

    @property
    def size(self) -> int:
        return len(self.slots)

    def evaluate(self, objective: Objective, request: Request) -> None:
        self._look()
        if len(self.slots) > self.planned:
            warnings.warn(
                f"the cluster has grown to {len(self.slots)} threads, but the default width was "
                f"fixed for {self.planned}: pass width={len(self.slots)} or more to use them all",
                RuntimeWarning,
                stacklevel=6,
            )
            self.planned = math.inf
        # Values count as slow until some have been timed.
        slow = self.longest is None or self.longest >= SLOW_SECONDS
        singly = slow or self.adaptive is not None or (request.logged and not objective.vectorized)
        firsts = self._submit(objective, request, singly)
        try:
            seconds = self._collect(firsts, request, as_they_come=singly or request.logged)
        except BaseException as error:
            if request.logged:
                if isinstance(error, Exception):
                    with contextlib.suppress(Exception), self.client.as_current():
                        wait(list(firsts), NEWS_SECONDS)
                self._salvage(firsts, request)
            raise
        self.longest = max(self.longest or 0, *seconds)
        if self.adaptive is not None:
            self.adaptive.review(seconds, self.slots)

    def _submit(self, objective: Objective, request: Request, singly: bool) -> Firsts:
        submit, sent = self.client.submit, self.send(objective)
        self.point = submit(ardfds_point, request.base, pure=False)
        # Left alone, the scheduler would queue the tasks on the one worker that holds the point.
        slots: list[str | None] = [*self.slots] or [None]
        parts = request.share(None if singly else len(slots))
        self.futures = [
            submit(
                ardfds_values,
                sent,
                self.point,
                part,
                pure=False,
                workers=slot,
                allow_other_workers=slot is not None,
            )
            for part, slot in zip(parts.values(), itertools.cycle(slots))
        ]
        return dict(zip(self.futures, parts, strict=True))

    def _collect(self, firsts: Firsts, request: Request, as_they_come: bool) -> list[float]:
        """Passes on values until the deadline, and gives their times. One fetch is cheaper."""
        seconds: list[float] = []
        batches = (
            as_completed(self.futures, loop=self.client.loop).batches()
            if as_they_come
            else [self.futures]
        )
        for batch in batches:
            for future, timed in zip(batch, self.client.gather(batch), strict=True):
                request.arrive(firsts.pop(future), timed)
                seconds += [each for _, each in timed]
            if time.monotonic() >= request.deadline:
                break
        for future in firsts:
            future.release()
        return seconds

    def _salvage(self, firsts: Firsts, request: Request) -> None:
        """Passes on the finished values of a round that has failed, without hiding why it did."""
        for future, first in firsts.items():
            # One whose worker is gone must not cost the others.
            with contextlib.suppress(Exception):
                if future.status == "finished":
                    request.arrive(first, future.result(FETCH_SECONDS))

    def close(self) -> None:
        # A traceback may keep these alive, and with them their data on the workers.
        held: list[Any] = [*self.futures, self.point, self.objective]
        for future in filter(None, held):
            future.release()
