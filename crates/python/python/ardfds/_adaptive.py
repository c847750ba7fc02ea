"""A Dask cluster that scales on demand."""

import math
import warnings
from typing import Any

# The first rounds are too short to judge by.
ROUNDS = 3
# For quicker values than this the scheduler is the limit, and more workers would not help.
QUICK_SECONDS = 0.02


class Adaptive:
    def __init__(self, policy: Any) -> None:
        """`policy` is Dask's own `Adaptive`."""
        self.policy, self.rounds, self.warned = policy, 0, False
        # The seconds and the number of values in the longest round so far.
        self.longest = 0.0, 0

    def most_threads(self, slots: list[str]) -> float:
        """The threads at the cluster's maximum, given each present thread's worker."""
        return float(self.policy.maximum * max(len(slots), 1) / max(len(set(slots)), 1))

    def review(self, seconds: list[float], slots: list[str]) -> None:
        """Takes a round's times, and warns once if rounds are too short to grow the cluster."""
        self.rounds += 1
        work, values = self.longest = max(self.longest, (sum(seconds), len(seconds)))
        if self.warned or self.rounds < ROUNDS or work <= QUICK_SECONDS * values:
            return
        # Dask asks for one thread for each `target_duration` of waiting work.
        target = self.policy.target_duration
        granted = max(math.ceil(work / target), len(slots))
        if granted < (useful := min(self.most_threads(slots), values)):
            self.warned = True
            warnings.warn(
                f"the adaptive cluster will stay at {granted} of {useful:.0f} threads, since a "
                f"round holds {work:.2g} s of work and Dask gives each thread {target:g} s: pass "
                f'target_duration="{500 * work / values:.0f}ms" to cluster.adapt',
                RuntimeWarning,
                stacklevel=7,
            )
