"""A round, as it goes to workers."""

import itertools
import time
from collections.abc import Callable
from dataclasses import dataclass

from ._core import Run
from ._objective import Base, Query, Timed

# Takes the values of neighbouring queries, from the one at this index on.
Arrive = Callable[[int, list[Timed]], None]


@dataclass(frozen=True)
class Request:
    base: Base
    queries: list[Query]
    arrive: Arrive
    logged: bool
    """Whether a value is worth having even if its round fails."""
    deadline: float
    """When the rest of the round is given up, by `time.monotonic`."""

    @classmethod
    def of(cls, run: Run, wanted: list[int], arrive: Arrive, logged: bool) -> "Request":
        """For the open round's values at the indices `wanted`."""
        base, plan = run.base(), run.queries()
        queries = [(run.point(i) if base is None else plan[i][:2], plan[i][2]) for i in wanted]
        return cls(base, queries, arrive, logged, time.monotonic() + run.seconds_left)

    def share(self, tasks: int | None) -> dict[int, list[Query]]:
        """Even runs of neighbouring queries by their first index: at most `tasks`, or one each."""
        count = len(self.queries)
        tasks = min(tasks or count, count)
        cuts = [count * task // tasks for task in range(tasks + 1)]
        return {start: self.queries[start:end] for start, end in itertools.pairwise(cuts)}
