"""Rounds on a Dask cluster.

The objective and each round's point are the results of tasks, not scattered data, so the scheduler
can make them again when a worker dies. No task is pure: a repeated value measures the noise, and
must not come from a cache.
"""

import dataclasses
import itertools
import math
import time
import warnings
from typing import Any

from distributed import Client, Future, as_completed, wait

from ._objective import Arrive, Base, Objective, Query, Timed, share

# How often to look for workers that have joined or left.
REFRESH_SECONDS = 1.0
# A value that takes this long is worth a task of its own. A cluster that scales on demand counts
# the tasks that wait, and would never grow on one for each thread.
SLOW_SECONDS = 0.25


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
        self.adaptive = getattr(client.cluster, "_adaptive", None)
        self.slow = False
        # The threads that the default width was chosen for, until more have been warned of.
        self.planned = math.inf
        self._refresh()

    def _refresh(self) -> None:
        """Lists a worker's address once for each of its threads, taking the workers in turn."""
        threads = [[address] * count for address, count in self.client.nthreads().items()]
        self.slots = [slot for turn in itertools.zip_longest(*threads) for slot in turn if slot]
        self.refreshed = time.monotonic()

    def busy_width(self, dim: int) -> int:
        if not self.slots:
            # A cluster that is starting, or scales on demand, has workers once a task has run.
            wait(self.client.submit(int, pure=False))
            self._refresh()
        # Several values a task spread the scheduler's delay. That is free while the directions are
        # fewer than the dimensions.
        threads = max(len(self.slots), 1)
        if math.isfinite(most := getattr(self.adaptive, "maximum", math.inf)):
            threads = max(threads, int(most) * threads // max(len(set(self.slots)), 1))
        self.planned = threads
        return 2 * threads if 2 * threads <= dim else threads

    def evaluate(
        self, objective: Objective, base: Base, queries: list[Query], arrive: Arrive
    ) -> None:
        if time.monotonic() - self.refreshed > REFRESH_SECONDS:
            self._refresh()
        if len(self.slots) > self.planned:
            warnings.warn(
                f"the cluster has grown to {len(self.slots)} threads, but the default width was "
                f"fixed for {self.planned}: pass width={len(self.slots)} or more to use them all",
                RuntimeWarning,
                stacklevel=5,
            )
            self.planned = math.inf
        submit = self.client.submit
        if self.objective is None:
            # The arguments go apart, so that Dask replaces any futures among them.
            bare = dataclasses.replace(objective, args=())
            self.objective = submit(ardfds_objective, bare, objective.args, pure=False)
        self.point = submit(ardfds_point, base, pure=False)
        # Left alone, the scheduler would queue the tasks on the one worker that holds the point.
        slots: list[str | None] = [*self.slots] or [None]
        parts = share(queries, len(queries) if self.slow or self.adaptive else len(slots))
        self.futures = [
            submit(
                ardfds_values,
                self.objective,
                self.point,
                part,
                pure=False,
                workers=slot,
                allow_other_workers=slot is not None,
            )
            for part, slot in zip(parts.values(), itertools.cycle(slots))
        ]
        firsts = dict(zip(self.futures, parts, strict=True))
        # Slow values are taken as they come. For quick ones a single fetch is cheaper.
        batches = (
            as_completed(self.futures, loop=self.client.loop).batches()
            if self.slow
            else [self.futures]
        )
        for batch in batches:
            for future, timed in zip(batch, self.client.gather(batch), strict=True):
                self.slow |= max(seconds for _, seconds in timed) >= SLOW_SECONDS
                arrive(firsts[future], timed)

    def close(self) -> None:
        # A traceback may keep these alive, and with them their data on the workers.
        held: list[Any] = [*self.futures, self.point, self.objective]
        for future in filter(None, held):
            future.release()
