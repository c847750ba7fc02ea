"""An asynchronous run: each free worker gets a trial at once."""

import os
import socket
import threading
import time
from collections.abc import Callable
from typing import NamedTuple, Protocol

from ._core import Run
from ._keeper import Keeper
from ._numbers import Array
from ._objective import Objective, Timed

# The longest wait, after which new workers and a due checkpoint are seen to.
TICK_SECONDS = 0.5


class Answer(NamedTuple):
    timed: Timed
    start: float
    worker: tuple[str, int, int]


def ardfds_trial(objective: Objective, x: Array, seed: int, _ticket: str = "") -> Answer:
    """The ticket keeps an executor that caches from merging repeats, which measure the noise."""
    start, worker = time.time(), (socket.gethostname(), os.getpid(), threading.get_ident())
    return Answer(objective.around(None, [(x, seed)])[0], start, worker)


# A trial's id, and what gives its answer or raises its error.
Ended = tuple[int, Callable[[], Answer]]


class Crew(Protocol):
    def has_room(self) -> bool:
        """Whether a worker is free."""

    def start(self, id: int, x: Array, seed: int) -> None: ...

    def ended(self, timeout: float) -> list[Ended]:
        """The trials that have ended, once there is one or the time is up."""

    def close(self) -> None:
        """Withdraws the others, and waits for none."""


class Trials:
    def __init__(self, run: Run, crew: Crew, keeper: Keeper) -> None:
        self.run, self.crew, self.keeper = run, crew, keeper
        self.numbers: dict[object, int] = {}
        keeper.files.replay(run)

    def step(self) -> bool:
        """Fills the free workers and waits for any of them, unless the run is done."""
        run, crew, files = self.run, self.crew, self.keeper.files
        while crew.has_room() and (trial := files.ask(run)):
            crew.start(*trial)
        if run.done:
            return False
        self._take(crew.ended(min(files.timeout(run), TICK_SECONDS)))
        files.expire(run)
        return True

    def _take(self, ended: list[Ended]) -> None:
        """One trial's error must not cost the others' answers."""
        errors = []
        for id, fetch in ended:
            try:
                timed, start, worker = fetch()
                number = self.numbers.setdefault(worker, len(self.numbers))
                self.keeper.files.tell(self.run, id, timed, (start, number))
            except BaseException as error:
                errors.append(error)
        self.keeper.check()
        if errors:
            raise errors[0]
