from collections.abc import Sequence
from typing import Any, final

import numpy as np
from numpy.typing import NDArray

__version__: str

@final
class Run:
    def __new__(
        cls, x0: NDArray[np.float64], shape: Sequence[int], given: dict[str, Any]
    ) -> Run: ...
    @staticmethod
    def decode(bytes: bytes) -> Run:
        """The run in a checkpoint."""
    def encode(self) -> bytes:
        """The run as a checkpoint."""
    def ask(self) -> list[int]:
        """Opens a round, and gives each of its points' sample seed. Empty once the run is done."""
    def point(self, index: int) -> NDArray[np.float64]:
        """One of the round's points, in a new array of the start's shape."""
    def base(self) -> tuple[NDArray[np.float64], bool]:
        """The flat point that the round lies around, and whether the scale is yet to be applied."""
    def queries(self) -> list[tuple[int, float, int]]:
        """For each point: its direction's seed, its offset from the base, and its sample seed."""
    def tell(self, values: Sequence[float]) -> None: ...
    def finish(self) -> None:
        """Ends the search. The final estimate is still asked for."""
    def extend(self, budget: float) -> None: ...
    def report(self) -> dict[str, Any]:
        """The fields of a `Result`."""
    @property
    def done(self) -> bool: ...
    @property
    def settings(self) -> dict[str, Any]: ...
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

def rebuild(
    base: NDArray[np.float64],
    query: tuple[int, float, int],
    law: str,
    scale: NDArray[np.float64] | None,
    shape: Sequence[int],
) -> NDArray[np.float64]:
    """The same bits as `Run.point`, without the run."""
