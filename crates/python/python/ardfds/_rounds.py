"""Getting one round's values and telling them."""

import math

from ._core import Recalled, Run
from ._keeper import Keeper
from ._objective import Objective, Timed
from ._request import Request
from ._value import Told
from ._workers import Workers


class Rounds:
    def __init__(
        self, run: Run, objective: Objective, workers: Workers | None, keeper: Keeper
    ) -> None:
        self.run, self.objective, self.workers, self.keeper = run, objective, workers, keeper
        # Then nothing happens between values, and they are asked the quickest way.
        self.plain = workers is None and keeper.log is None and run.seconds_left == math.inf

    def step(self) -> bool:
        """Takes a round, unless the run is done."""
        if seeds := self.run.ask():
            self.take(seeds)
        return bool(seeds)

    def take(self, seeds: list[int]) -> None:
        run, log = self.run, self.keeper.log
        if self.plain:
            return run.tell(self.objective.values(run.point, seeds))
        spare = (self.keeper.files.recall(run, i) for i in range(len(seeds)) if log is not None)
        values: dict[int, Told | Recalled] = {
            i: value for i, value in enumerate(spare) if value is not None
        }
        wanted = [i for i in range(len(seeds)) if i not in values]

        def arrive(first: int, timed: list[Timed]) -> None:
            for i, each in zip(wanted[first : first + len(timed)], timed, strict=True):
                values[i] = each[0]
                self.keeper.note(run, i, each)

        if self.workers is not None and wanted:
            self.workers.evaluate(self.objective, Request.of(run, wanted, arrive, log is not None))
        elif self.objective.vectorized and wanted:
            arrive(0, self._here(wanted, seeds))
        else:
            for k, i in enumerate(wanted):
                if run.seconds_left <= 0:
                    break
                arrive(k, self._here([i], seeds))
        if len(values) < len(seeds):
            return run.abandon_round(len(values))
        return run.tell([values[i] for i in range(len(seeds))])

    def _here(self, wanted: list[int], seeds: list[int]) -> list[Timed]:
        return self.objective.timed(lambda k: self.run.point(wanted[k]), [seeds[i] for i in wanted])
