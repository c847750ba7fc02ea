"""Two nonlinear regressions from NIST's Statistical Reference Datasets (StRD).

The numbers are NIST's: https://www.itl.nist.gov/div898/strd/nls/nls_main.shtml
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...peers import Vector
from ...workload import Workload


class Regression(NamedTuple):
    model: Callable[[Vector, Vector], Any]
    x: Sequence[float]
    y: Sequence[float]
    far_start: Sequence[float]
    certified: float
    """The least sum of squares."""

    def workload(self, budget: int) -> Workload:
        """From the far start, moved by up to 5%. The score is relative to the certified sum."""
        x, y, far = (np.array(each, float) for each in (self.x, self.y, self.far_start))

        def squares(b: Vector) -> float:
            return float(np.sum((self.model(b, x) - y) ** 2))

        return Workload(
            lambda b, rng: squares(b),
            lambda b: squares(b) / self.certified - 1,
            lambda rng: far * rng.uniform(0.95, 1.05, len(far)),
            budget,
        )


# fmt: off
MGH09 = Regression(
    lambda b, x: b[0] * (x * x + x * b[1]) / (x * x + x * b[2] + b[3]),
    [4, 2, 1, 0.5, 0.25, 0.167, 0.125, 0.1, 0.0833, 0.0714, 0.0625],
    [0.1957, 0.1947, 0.1735, 0.16, 0.0844, 0.0627, 0.0456, 0.0342, 0.0323, 0.0235, 0.0246],
    [25, 39, 41.5, 39],
    3.0750560385e-4,
)
RAT43 = Regression(
    lambda b, x: b[0] / (1 + np.exp(b[1] - b[2] * x)) ** (1 / b[3]),
    range(1, 16),
    [16.08, 33.83, 65.8, 97.2, 191.55, 326.2, 386.87, 520.53, 590.03, 651.92, 724.93, 699.56,
     689.96, 637.56, 717.41],
    [100, 10, 1, 1],
    8786.404908,
)
# fmt: on
