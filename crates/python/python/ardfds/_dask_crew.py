"""Trials on a Dask cluster, whose scheduler repeats those of a worker that dies."""

import functools
from collections import Counter
from typing import TYPE_CHECKING, Any

from distributed import Future, as_completed

from ._numbers import Array
from ._objective import Objective
from ._trials import Answer, Ended, ardfds_trial

if TYPE_CHECKING:
    from ._dask import Cluster


def _fetched(future: "Future[Answer]", result: Any) -> Answer:
    """Asking a future that failed raises its error."""
    return result if isinstance(result, Answer) else future.result()


class DaskCrew:
    def __init__(self, cluster: "Cluster", objective: Objective) -> None:
        self.cluster, self.objective = cluster, cluster.send(objective)
        self.arrivals = as_completed(
            loop=cluster.client.loop, with_results=True, raise_errors=False
        )
        # Each trial's id, and the worker that it was meant for.
        self.futures: dict[Future[Answer], tuple[int, str | None]] = {}

    def has_room(self) -> bool:
        return len(self.futures) < self.cluster.threads()

    def start(self, id: int, x: Array, seed: int) -> None:
        # Left alone, the scheduler would queue the tasks on the workers that hold the objective.
        free: Counter[str | None] = Counter(self.cluster.slots)
        free.subtract(slot for _, slot in self.futures.values())
        slot = next(iter(+free), None)
        future = self.cluster.client.submit(
            ardfds_trial,
            self.objective,
            x,
            seed,
            pure=False,
            workers=slot,
            allow_other_workers=slot is not None,
        )
        self.futures[future] = id, slot
        self.arrivals.add(future)

    def ended(self, timeout: float) -> list[Ended]:
        # Its own waits have no timeout that leaves it fit for more.
        with self.arrivals.thread_condition:
            self.arrivals.thread_condition.wait_for(self.arrivals.has_ready, timeout)
        return [
            (self.futures.pop(future)[0], functools.partial(_fetched, future, result))
            for future, result in self.arrivals.next_batch(block=False)
        ]

    def close(self) -> None:
        for future in self.futures:
            future.release()
