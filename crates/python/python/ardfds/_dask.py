"""Rounds on a Dask cluster.

The objective and each round's point are the results of tasks, not scattered data, so the scheduler
can make them again when a worker dies. No task is pure: a repeated value measures the noise, and
must not come from a cache.
"""

import dataclasses
import itertools
import time
from typing import Any

from distributed import Client, Future, wait

from ._objective import Base, Objective, Query
from ._workers import share

# How often to look for workers that have joined or left.
REFRESH_SECONDS = 1.0


def ardfds_objective(objective: Objective, args: tuple[Any, ...]) -> Objective:
    return dataclasses.replace(objective, args=args)


def ardfds_point(base: Base) -> Base:
    return base


def ardfds_values(objective: Objective, base: Base, queries: list[Query]) -> list[float]:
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
        self.futures: list[Future[list[float]]] = []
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
        return 2 * threads if 2 * threads <= dim else threads

    def evaluate(self, objective: Objective, base: Base, queries: list[Query]) -> list[float]:
        if time.monotonic() - self.refreshed > REFRESH_SECONDS:
            self._refresh()
        submit = self.client.submit
        if self.objective is None:
            # The arguments go apart, so that Dask replaces any futures among them.
            bare = dataclasses.replace(objective, args=())
            self.objective = submit(ardfds_objective, bare, objective.args, pure=False)
        self.point = submit(ardfds_point, base, pure=False)
        # Left alone, the scheduler would queue the tasks on the one worker that holds the point.
        slots: list[str | None] = [*self.slots] or [None]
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
            for part, slot in zip(share(queries, len(slots)), slots, strict=False)
        ]
        return [value for values in self.client.gather(self.futures) for value in values]

    def close(self) -> None:
        # A traceback may keep these alive, and with them their data on the workers.
        held: list[Any] = [*self.futures, self.point, self.objective]
        for future in filter(None, held):
            future.release()
