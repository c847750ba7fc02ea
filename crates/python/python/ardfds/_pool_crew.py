"""Trials on anything with `submit`."""

import contextlib
import functools
import queue
import time
import uuid
from typing import Any

from ._numbers import Array
from ._objective import Objective
from ._trials import Ended, ardfds_trial

# How often to look at futures that cannot call back.
POLL_SECONDS = 0.005


class PoolCrew:
    def __init__(self, executor: Any, objective: Objective, size: int) -> None:
        self.executor, self.objective, self.size = executor, objective, size
        self.futures: dict[int, Any] = {}
        self.polled: set[int] = set()
        self.done: queue.SimpleQueue[int] = queue.SimpleQueue()

    def has_room(self) -> bool:
        return len(self.futures) < self.size

    def start(self, id: int, x: Array, seed: int) -> None:
        future = self.executor.submit(ardfds_trial, self.objective, x, seed, uuid.uuid4().hex)
        self.futures[id] = future
        if hasattr(future, "add_done_callback"):
            future.add_done_callback(functools.partial(self._post, id))
        elif hasattr(future, "done"):
            self.polled.add(id)
        else:
            raise TypeError(
                "asynchronous=True needs futures with add_done_callback or done, and "
                f"{type(future).__name__} has neither"
            )

    def _post(self, id: int, _future: object) -> None:
        self.done.put(id)

    def ended(self, timeout: float) -> list[Ended]:
        deadline = time.monotonic() + timeout
        while True:
            ids = [id for id in self.polled if self.futures[id].done()]
            left = max(deadline - time.monotonic(), 0)
            wait = 0 if ids else min(left, POLL_SECONDS) if self.polled else left
            with contextlib.suppress(queue.Empty):
                ids.append(self.done.get(timeout=wait))
            while not self.done.empty():
                ids.append(self.done.get())
            if ids or not left:
                self.polled.difference_update(ids)
                return [(id, self.futures.pop(id).result) for id in ids]

    def close(self) -> None:
        for future in self.futures.values():
            if hasattr(future, "cancel"):
                future.cancel()
