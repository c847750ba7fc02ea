"""Getting one round's values and telling them."""

from ._core import Run
from ._log import Log
from ._objective import Objective, Timed
from ._request import Request
from ._workers import Workers


class Rounds:
    def __init__(
        self, run: Run, objective: Objective, workers: Workers | None, log: Log | None
    ) -> None:
        self.run, self.objective, self.workers, self.log = run, objective, workers, log
        # Then nothing happens between values, and they are asked the quickest way.
        self.plain = workers is None and log is None and "max_seconds" not in run.settings

    def take(self, seeds: list[int]) -> None:
        run, log = self.run, self.log
        if self.plain:
            return run.tell(self.objective.values(run.point, seeds))
        values: dict[int, float] = {}
        if log is not None and log.spare:
            spare = {i: log.take_spare(run.point(i), seed) for i, seed in enumerate(seeds)}
            values = {i: value for i, value in spare.items() if value is not None}
        wanted = [i for i in range(len(seeds)) if i not in values]

        def arrive(first: int, timed: list[Timed]) -> None:
            for i, (value, seconds) in zip(wanted[first : first + len(timed)], timed, strict=True):
                values[i] = value
                if log is not None:
                    log.add(run.point(i), seeds[i], value, seconds)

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
