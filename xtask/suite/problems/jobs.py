"""The workloads that `auto` was developed on."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
import scipy.linalg

from ..peers import Vector
from ..shape import data_file
from ..workload import Table, Workload, mean_of


def _state(angles: Vector, qubits: int, phases: Vector) -> Vector:
    psi = np.zeros(1 << qubits)
    psi[0] = 1
    for k, angle in enumerate(angles):
        if k and k % qubits == 0:
            psi *= phases
        c, s, bit = np.cos(angle / 2), np.sin(angle / 2), 1 << k % qubits
        for i in range(1 << qubits):
            if not i & bit:
                psi[i], psi[i | bit] = c * psi[i] - s * psi[i | bit], s * psi[i] + c * psi[i | bit]
    return psi


def vqe(qubits: int, layers: int, budget: int, shots: int = 1000) -> Workload:
    """The energy above an Ising chain's ground state, from a circuit of rotations and CZ gates."""
    state = numba.njit(_state)
    bits = np.arange(1 << qubits)[:, None] >> np.arange(qubits) & 1
    spin, phases = 1.0 - 2 * bits, (-1.0) ** (bits[:, :-1] * bits[:, 1:]).sum(1)
    zz, xs = -(spin[:, :-1] * spin[:, 1:]).sum(1), -spin.sum(1)
    turn = scipy.linalg.hadamard(1 << qubits) / 2 ** (qubits / 2)
    ground = np.linalg.eigvalsh(np.diag(zz) + turn @ np.diag(xs) @ turn)[0]

    def energy(x: Vector, count: Callable[[Vector], Any]) -> float:
        psi = state(x, qubits, phases)
        return float(count(psi**2) @ zz + count((turn @ psi) ** 2) @ xs)

    return Workload(
        lambda x, rng: energy(x, lambda p: rng.multinomial(shots, p / p.sum()) / shots),
        lambda x: energy(x, lambda p: p) - ground,
        lambda rng: rng.uniform(-np.pi, np.pi, qubits * layers),
        budget,
        1.0,
    )


def network(rows: Any, labels: Any, hidden: int, budget: int, batch: int = 32) -> Workload:
    """The cross-entropy of a two-layer network on a mini-batch."""
    d, classes = rows.shape[1], labels.max() + 1
    cuts = np.cumsum([d * hidden, hidden, hidden * classes])

    def loss(x: Vector, chosen: Any) -> float:
        w, b, v, c = np.split(x, cuts)
        z = np.tanh(rows[chosen] @ w.reshape(d, hidden) + b) @ v.reshape(hidden, classes) + c
        z -= z.max(1, keepdims=True)
        return float(np.mean(np.log(np.exp(z).sum(1)) - z[np.arange(len(chosen)), labels[chosen]]))

    def start(rng: np.random.Generator) -> Any:
        return np.r_[
            rng.normal(0, d**-0.5, d * hidden),
            np.zeros(hidden),
            rng.normal(0, hidden**-0.5, hidden * classes),
            np.zeros(classes),
        ]

    return Workload(
        lambda x, rng: loss(x, rng.integers(len(rows), size=batch)),
        lambda x: loss(x, np.arange(len(rows))),
        start,
        budget,
        0.1,
        paired=True,
    )


def digits() -> Workload:
    from sklearn.datasets import load_digits

    rows, labels = load_digits(return_X_y=True)
    return network(rows / 16, labels, 24, 40000)


def logistic(name: str, budget: int) -> Workload:
    """The relative gap of logistic regression on unscaled data, from 16 rows a value."""
    from sklearn.datasets import load_svmlight_file
    from sklearn.linear_model import LogisticRegression

    rows, labels = load_svmlight_file(str(data_file(name)))
    rows = rows.toarray()
    signed = rows * np.where(labels == labels.max(), 1, -1)[:, None]
    best = LogisticRegression(C=1e12, fit_intercept=False, solver="newton-cholesky", tol=1e-12).fit(
        rows, labels
    )
    least = np.logaddexp(0, -signed @ best.coef_[0]).mean()
    return Workload(
        lambda x, rng: np.logaddexp(0, -signed[rng.integers(len(rows), size=16)] @ x).mean(),
        lambda x: (np.logaddexp(0, -signed @ x).mean() - least) / (np.log(2) - least),
        lambda rng: np.zeros(rows.shape[1]),
        budget,
        0.03,
        paired=True,
    )


def _epidemic(p: Vector) -> Vector:
    contact, onset, recovery, sick, healthy, background = p
    exposed, seen = 0.0, np.empty(120)
    for day in range(60):
        for _ in range(10):
            a, b, c = 0.1 * contact * healthy * sick, 0.1 * onset * exposed, 0.1 * recovery * sick
            healthy, exposed, sick = healthy - a, exposed + a - b, sick + b - c
        seen[day], seen[60 + day] = onset * exposed + background, sick + background
    return np.log(seen)


def calibration(model: Callable[[Vector], Vector], truth: Vector, budget: int) -> Workload:
    """A model of positive parameters in their own units, from a start up to a factor of 2 off."""
    data = model(truth)

    def misfit(x: Vector, error: Vector | float) -> float:
        return float(np.mean((model(x) + error - data) ** 2)) if (x > 0).all() else np.nan

    return Workload(
        lambda x, rng: misfit(x, rng.normal(0, 0.01, len(data))),
        lambda x: misfit(x, 0),
        lambda rng: truth * 2 ** rng.uniform(-1, 1, len(truth)),
        budget,
        None,
    )


def match(best: float, widths: float, start: list[float], budget: int) -> Workload:
    """A game engine: one game a value, 1 for a loss. The score is the Elo short of the best."""

    def short(x: Vector) -> float:
        return float(20 * np.sum(((x - best) / widths) ** 2))

    return Workload(
        lambda x, rng: float(rng.random() > 1 / (1 + 10 ** min(short(x) / 400, 99))),
        short,
        lambda rng: np.array(start, float),
        budget,
        None,
    )


def control(name: str, steps: int, budget: int) -> Workload:
    """Minus the return of a linear policy in a Gymnasium environment."""
    import gymnasium

    world: Any = gymnasium.make(name).unwrapped
    space = world.action_space

    def cost(x: Vector, rng: np.random.Generator) -> float:
        seen, total = world.reset(seed=int(rng.integers(2**31)))[0], 0.0
        for _ in range(steps):
            seen, reward, over, *_ = world.step(
                np.clip(x.reshape(space.shape[0], -1) @ seen, space.low, space.high)
            )
            total += reward
            if over:
                break
        return -float(total)

    n = space.shape[0] * world.observation_space.shape[0]
    return Workload(cost, mean_of(cost, 20), lambda rng: np.zeros(n), budget, 1.0, paired=True)


def simopt(name: str, budget: int, paired: bool = True) -> Workload:
    """A problem of the SimOpt library, within its bounds."""
    from mrg32k3a.mrg32k3a import MRG32k3a
    from simopt.directory import problem_directory
    from simopt.problem import Solution

    problem = problem_directory[name]()
    lower, upper = np.maximum(problem.lower_bounds, 1e-6), np.array(problem.upper_bounds, float)

    def sample(x: Vector, rng: np.random.Generator) -> float:
        if (x < lower).any() or (x > upper).any():
            raise ValueError("a value was asked for outside the bounds")
        solution, streams = (
            Solution(tuple(map(float, x)), problem),
            rng.integers(1, 2**31, (problem.model.n_rngs, 6)),
        )
        solution.attach_rngs([MRG32k3a(tuple(map(int, stream))) for stream in streams], copy=False)
        problem.simulate(solution, 1)
        return float(-problem.minmax[0] * solution.objectives[0][0])

    x0 = np.array(problem.factors["initial_solution"], float)
    return Workload(
        sample, mean_of(sample, 200), lambda rng: x0.copy(), budget, None, paired, (lower, upper)
    )


EPIDEMIC = np.array([2e-4, 0.25, 0.1, 20, 3000, 5])
JOBS: Table = {
    "vqe-16": lambda: vqe(4, 4, 2000),
    "vqe-36": lambda: vqe(6, 6, 4000),
    "mlp": digits,
    "match": lambda: match(130, 30, [100] * 5, 30000),
    "pendulum": lambda: control("InvertedPendulum-v5", 200, 500),
    "activities": lambda: simopt("SAN-1", 3000),
    "iron-ore": lambda: simopt("IRONORECONT-1", 1000),
    "likelihood": lambda: simopt("PARAMESTI-1", 1000, paired=False),
    "epidemic": lambda: calibration(numba.njit(_epidemic), EPIDEMIC, 2000),
    "heart-rows": lambda: logistic("heart", 20000),
}
