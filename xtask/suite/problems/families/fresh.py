"""Three families that `auto` was not developed on. Each least value is found with derivatives."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.optimize

from ...peers import Vector, box_of
from ...workload import Workload
from .common import exact, jit


@jit
def _velocities(p: Vector, days: Vector) -> Vector:
    """A star's, from each planet's period, amplitude, eccentricity, periastron and phase."""
    total = np.full(len(days), p[-1])
    for first in range(0, len(p) - 1, 5):
        period, amplitude, e, periastron, phase = p[first : first + 5]
        mean = 2 * np.pi * days / period + phase
        eccentric = mean + e * np.sin(mean)
        for _ in range(8):
            eccentric -= (eccentric - e * np.sin(eccentric) - mean) / (1 - e * np.cos(eccentric))
        true = np.arctan2((1 - e * e) ** 0.5 * np.sin(eccentric), np.cos(eccentric) - e)
        total += amplitude * (np.cos(true + periastron) + e * np.cos(periastron))
    return total


def orbits(budget: int) -> Workload:
    """Chi-squared of two planets on 120 radial velocities, from a periodogram's rough guess."""
    rng = np.random.default_rng(11)
    truth = np.array([14.65, 70, 0.12, 1.9, 0.6, 261, 23, 0.35, -0.8, 2.2, -310])
    days = np.sort(rng.uniform(-600, 600, 120))
    seen = _velocities(truth, days) + rng.normal(0, 3, 120)
    angle = (-2 * np.pi, 2 * np.pi)
    planet = [(1, 2000), (0, 300), (0, 0.8), angle, angle]
    box = box_of([*planet, *planet, (-1000, 1000)])
    doubt = np.array([0.01, 15, 0.05, 0.5, 0.5, 10, 6, 0.1, 0.5, 0.5, 10])

    def misses(p: Any) -> Any:
        return (_velocities(p, days) - seen) / 3

    tight: Any = {"xtol": 1e-15, "ftol": 1e-15, "gtol": 1e-15, "x_scale": doubt}
    return exact(
        lambda p: float(np.sum(misses(p) ** 2)),
        2 * scipy.optimize.least_squares(misses, truth, **tight).cost,
        lambda rng: truth + doubt * rng.uniform(-1, 1, len(truth)),
        budget,
        2 * doubt,
        box,
    )


def truss(bays: int, budget: int) -> Workload:
    """The mass of a braced steel cantilever in kg, over its bars' areas in cm².

    The worst excess of stress or of sag under two loads is paid for by a linear penalty.
    """
    nodes = np.array([(i, j) for i in range(bays + 1) for j in (0, 1)], float)
    pattern = [(0, 2), (1, 3), (0, 3), (1, 2), (2, 3)]
    bars = np.array([(2 * i + a, 2 * i + b) for i in range(bays) for a, b in pattern])
    spans = nodes[bars[:, 1]] - nodes[bars[:, 0]]
    lengths, rows = np.hypot(*spans.T), np.arange(len(bars))
    links = np.zeros((len(bars), len(nodes), 2))
    links[rows, bars[:, 1]], links[rows, bars[:, 0]] = spans, -spans
    # From the free nodes' moves to the bars' strains.
    strains = links[:, 2:].reshape(len(bars), -1) / lengths[:, None] ** 2
    loads = np.zeros((4 * bays, 2))
    loads[-3, 0], loads[1::4, 1], loads[-2, 1] = -50e3, -25e3, 60e3

    def mass(areas: Any) -> float:
        return float(0.785 * areas @ lengths)

    def room(areas: Any) -> Any:
        """The unused share of 200 MPa in each bar, and of 20 mm at the tip."""
        moves = np.linalg.solve(strains.T * (2e7 * areas * lengths) @ strains, loads)
        used = np.r_[(strains @ moves).ravel() / 1e-3, moves[-3] / 0.02]
        return 1 - np.r_[used, -used]

    n, given = len(bars), dict[str, Any](method="SLSQP", options={"ftol": 1e-12, "maxiter": 2000})
    given |= {"bounds": [(0.5, 50)] * n, "constraints": {"type": "ineq", "fun": room}}
    return exact(
        lambda areas: mass(areas) + 500 * max(0, -room(areas).min()),
        scipy.optimize.minimize(mass, np.full(n, 15.0), **given).fun,
        lambda rng: np.full(n, rng.uniform(12, 25)),
        budget,
        None,
        box_of([(0.5, 50)] * n),
    )


@jit
def _course(doses: Vector, patients: Any) -> float:
    """The mean of each patient's log tumour burden, and a price on a low neutrophil count."""
    total = 0.0
    for clearance, potency, toxicity, growth in patients:
        drug = burden = resistance = harm = 0.0
        stem = maturing = blood = 1.0
        for step in range(28 * len(doses) + 56):
            if step % 28 == 0 and step < 28 * len(doses):
                drug += doses[step // 28] / 100
            burden += 0.25 * (0.02 * growth - 0.16 * potency * drug / (1 + drug + resistance))
            resistance += 0.25 * 0.04 * drug
            stem *= np.exp(0.25 * 0.3 * (blood**-0.2 * np.exp(-0.45 * toxicity * drug) - 1))
            maturing += 0.25 * 0.3 * (stem - maturing)
            blood += 0.25 * 0.3 * (maturing - blood)
            drug *= np.exp(-0.25 * 0.4 * clearance)
            harm += 0.25 * max(0.0, 0.5 - blood) ** 2
        total += burden + harm
    return total / len(patients)


def dosing(weeks: int, budget: int) -> Workload:
    """Weekly doses of chemotherapy in mg, tried on 8 simulated patients a value.

    The marrow follows Friberg's model. The score is on 400 other patients.
    """

    def cohort(rng: np.random.Generator, size: int) -> Any:
        return np.exp(rng.normal(0, 0.3, (size, 4)))

    others, bounds = cohort(np.random.default_rng(12), 400), [(0, 400)] * weeks
    given: Any = {"method": "L-BFGS-B", "bounds": [(0, 4)] * weeks, "options": {"ftol": 1e-13}}

    def in_hundreds(doses: Vector) -> float:
        return _course(100 * doses, others)

    least = scipy.optimize.minimize(in_hundreds, np.ones(weeks), **given).fun
    return Workload(
        lambda doses, rng: _course(doses, cohort(rng, 8)),
        lambda doses: _course(doses, others) - least,
        lambda rng: np.full(weeks, rng.uniform(20, 50)),
        budget,
        100.0,
        paired=True,
        box=box_of(bounds),
    )


FRESH: dict[str, Callable[[], Workload]] = {
    "orbits": lambda: orbits(1100),
    "truss": lambda: truss(4, 4000),
    "dosing": lambda: dosing(10, 300),
}
