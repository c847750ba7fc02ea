from collections.abc import Callable, Sequence
from os import PathLike
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from ._value import Told

__version__: str

# A trial's id, point and seed.
Handed: TypeAlias = tuple[int, NDArray[np.float64], int]
# A matrix, sparse rows or a function of the flat point; any Jacobian; and the two sides.
Known: TypeAlias = tuple[Any, Any, list[float], list[float]]

@final
class Run:
    def __new__(
        cls,
        x0: NDArray[np.float64],
        shape: Sequence[int],
        given: dict[str, Any],
        prior: Prior | None,
        known: Sequence[Known],
    ) -> Run:
        """If a constraint's function raises, a step is undone and passes the exception on."""
    def reattach(self, known: Sequence[Known]) -> None:
        """Gives a stored run its known constraints again. Others are refused."""
    def check(self) -> None:
        """Raises what a constraint's function raised outside a step, as in `report`."""
    @staticmethod
    def decode(bytes: bytes) -> Run:
        """The run in a checkpoint."""
    def encode(self) -> bytes:
        """The run as a checkpoint."""
    def ask(self) -> list[int]:
        """Opens a round, and gives each of its points' sample seed. Empty once the run is done."""
    def point(self, index: int) -> NDArray[np.float64]:
        """One of the round's points, in a new array of the start's shape."""
    def base(self) -> tuple[str, list[NDArray[np.float64]], bool] | None:
        """The kind of the round's directions, the flat vectors that its points are built from, and
        whether the frame is yet to be applied. None if the points themselves are less to send."""
    def frame(self) -> tuple[list[NDArray[np.float64]], list[NDArray[np.float64]]]:
        """The vectors of the scale and of the fold into the bounds, where the run has them."""
    def queries(self) -> list[tuple[int, float, int]]:
        """For each point: its direction's seed, its offset from the base, and its sample seed."""
    def tell(self, values: Sequence[Told | Recalled]) -> None: ...
    def ask_one(self) -> Handed | None: ...
    def tell_one(self, id: int, value: Told) -> None: ...
    def forget(self, id: int) -> None: ...
    def under_way(self) -> list[Handed]: ...
    def go_by_trials(self) -> None:
        """Opens no more rounds. The published methods refuse."""
    def finish(self) -> None:
        """Ends the search. The final estimate is still asked for."""
    def abandon_round(self, computed: int) -> None:
        """Ends the search for lack of time, after so many of the open round's values."""
    def history(self) -> tuple[NDArray[np.int64], NDArray[np.float64]]: ...
    def extend(self, budget: float) -> None: ...
    def take_limits(self, other: Run) -> None:
        """Replaces the limits with another run's, and goes on if they allow it."""
    def report(self) -> dict[str, Any]:
        """The fields of a `Result`."""
    @property
    def done(self) -> bool: ...
    @property
    def seconds_left(self) -> float:
        """Until the search's time limit. Infinite without one, and for the final estimate."""
    @property
    def bad_start(self) -> tuple[float, int] | None:
        """If `tell` has refused a start: the value that was not finite, and the round's length."""
    @property
    def record(self) -> str:
        """What `Keeper.save` was last given."""
    @property
    def given(self) -> dict[str, Any]:
        """The settings without what the run has calibrated."""
    @property
    def fits(self) -> bool:
        """Whether the method is least squares."""
    @property
    def by_trials(self) -> bool: ...
    @property
    def law(self) -> str: ...
    @property
    def shape(self) -> tuple[int, ...]: ...
    @property
    def evaluations(self) -> int: ...
    @property
    def iterations(self) -> int: ...
    @property
    def level(self) -> float | None:
        """A value already seen at or near the run's point."""

@final
class Recalled:
    """An evaluation from a log."""

@final
class Prior:
    """Values of earlier runs, of which it keeps a bounded number."""
    def __new__(cls, given: dict[str, Any], dim: int) -> Prior: ...
    def read(self, path: str | PathLike[str], names: Sequence[str] | None) -> None:
        """Adds the rows of a log or a table."""
    def read_frame(self, text: str, ends_in_values: bool, names: Sequence[str] | None) -> None:
        """Adds the rows of a data frame, written as CSV."""
    def extend(self, points: NDArray[np.float64], values: Sequence[Told], rounded: int) -> None:
        """Adds flat points, one a row. So many others were left out since they were `rounded`."""

@final
class Keeper:
    """A run's checkpoint and log, which are locked until it is closed."""
    def __new__(cls, checkpoint: str | PathLike[str] | None) -> Keeper: ...
    def read(self) -> Run | None:
        """The saved run, if there is one."""
    def begin(
        self,
        run: Run,
        log: str | PathLike[str] | None,
        names: Sequence[str] | None,
        released: tuple[tuple[int, int] | None, int] | None,
    ) -> None:
        """Opens a log with no rows, or the run's own. Before format 4 the run's record held that
        log's mark and the number of its doubtful rows."""
    def recall(self, run: Run, index: int) -> Recalled | None:
        """A value of the open round that is in the log, and that the run was never told."""
    def note(self, run: Run, index: int, timed: tuple[Told, float]) -> None:
        """Logs a value of the open round. The first row that cannot be written raises OSError."""
    def count(self, seconds: float) -> None:
        """Takes the time of an evaluation that is not logged."""
    def idle_note(self, run: Run, workers: int) -> str | None:
        """If rounds have left so many workers idle for over half of the time."""
    def replay(self, run: Run) -> None:
        """Brings an asynchronous run up to the end of its log. The next four need that first."""
    def ask(self, run: Run) -> Handed | None: ...
    def tell(self, run: Run, id: int, timed: tuple[Told, float], by: tuple[float, int]) -> None:
        """Tells and logs a trial, which was begun at this time by the worker of this number."""
    def timeout(self, run: Run) -> float:
        """How long to wait for a trial before `expire`."""
    def expire(self, run: Run) -> None:
        """Enforces the time limit."""
    def check(self) -> None:
        """The first row that could not be written raises OSError."""
    def doubt_the_log(self) -> None:
        """Keeps a later call from reusing the values logged so far."""
    def is_due(self) -> bool: ...
    def save(self, run: Run, record: str) -> None: ...
    def close(self) -> None:
        """In a forked child it leaves the files and their locks to the parent."""

def default_width(at_once: int, budget: int | None) -> int:
    """The width for so many values at once, as far as the budget affords it."""

def write_report(
    summary: dict[str, Any], log: str | PathLike[str] | None, path: str | PathLike[str]
) -> None:
    """Writes the page of a run with these fields of Rust's `Summary`."""

def directional(
    call: Callable[[NDArray[np.float64], NDArray[np.float64], int], tuple[float, float]],
    x0: NDArray[np.float64],
    given: dict[str, Any],
) -> tuple[dict[str, Any], BaseException | None]:
    """Runs on flat points. It gives the fields of a `Result`, and what ended the run, if raised."""

def middle(given: dict[str, Any]) -> NDArray[np.float64]:
    """The middle of a finite box, by each coordinate's kind."""

def rebuild(
    recipe: tuple[str, list[NDArray[np.float64]]],
    query: tuple[int, float, int],
    law: str,
    frame: tuple[list[NDArray[np.float64]], list[NDArray[np.float64]]],
    shape: Sequence[int],
) -> NDArray[np.float64]:
    """The same bits as `Run.point`, without the run."""
