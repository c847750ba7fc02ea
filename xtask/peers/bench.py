"""Times the peers for `cargo xtask bench`.

Reads the name of a benchmark from each line of standard input, and prints its seconds. Staying
alive lets the two sides of a ratio take turns, so that both meet the same state of the machine.
"""

import functools
import math
import sys
import time
from collections.abc import Callable

import cma
import noisyopt
import numpy as np
import scipy.optimize
import scipy.sparse
from numpy.typing import NDArray

Vector = NDArray[np.float64]
DIM = 1000
LIPSCHITZ = 10.0


def fastest(job: Callable[[], object], units: int, repeats: int = 10) -> float:
    """The least processor time for one of the `units` of work that `job` does."""
    least = math.inf
    for _ in range(repeats):
        start = time.process_time()
        job()
        least = min(least, time.process_time() - start)
    return least / units


def nesterov(x: Vector) -> float:
    steps = x[1:] - x[:-1]
    first, last = float(x[0]), float(x[-1])
    return LIPSCHITZ / 4 * ((first * first + float(steps @ steps) + last * last) / 2 - first)


def ardfds(iterations: int, one_norm: bool) -> float:
    """ARDFDS on the sphere, in place where NumPy allows, with one power a step. Returns f(y)."""
    rng = np.random.default_rng(0)
    r = math.log(DIM)
    constant = r * DIM ** (2 / (r + 1))
    rho = (16 * r - 8) / DIM if one_norm else 1.0
    center = 1 - np.arange(1.0, DIM + 1) / (DIM + 1)
    center[0] = 10.0
    x, z = center.copy(), center.copy()
    dual, e, work = np.zeros(DIM), np.zeros(DIM), np.zeros(DIM)
    for k in range(iterations):
        rng.standard_normal(out=e)
        unit = 1 / math.sqrt(e @ e)
        np.subtract(z, x, out=work)
        work *= 2 / (k + 2)
        x += work
        np.multiply(e, 1e-8 * unit, out=work)
        work += x
        slope = (nesterov(work) - nesterov(x)) / 1e-8 * unit
        x -= np.multiply(e, slope / (2 * LIPSCHITZ), out=work)
        np.multiply(e, (k + 2) / (96 * DIM * rho * LIPSCHITZ) * slope, out=work)
        if not one_norm:
            z -= work
            continue
        dual -= work
        np.abs(dual, out=work)
        largest = work.max()
        work *= 1 / largest
        np.power(work, r, out=z)
        factor = largest / constant * (z @ work) ** ((1 - r) / (1 + r))
        np.copysign(z, dual, out=z)
        z *= factor
        z += center
    return nesterov(x)


def time_ardfds(one_norm: bool) -> float:
    if not ardfds(100, one_norm) < ardfds(0, one_norm):
        raise RuntimeError("the NumPy method does not descend")
    return fastest(lambda: ardfds(100, one_norm), 100)


def trivial(x: NDArray[np.floating], seed: int | None = None) -> float:
    return float(x[0]) ** 2


def bare_call() -> float:
    x = np.ones(DIM)
    return fastest(lambda: [trivial(x) for _ in range(1000)], 1000)


def time_spsa() -> float:
    def job() -> None:
        noisyopt.minimizeSPSA(trivial, np.ones(DIM), niter=100, paired=True, a=1e-3)

    return fastest(job, 200) - bare_call()


def time_cma(dim: int) -> float:
    options = {"CMA_diagonal": dim > 100, "verbose": -9, "seed": 1}
    strategy = cma.CMAEvolutionStrategy(np.ones(dim), 0.1, options)

    def generation() -> None:
        points = strategy.ask()
        strategy.tell(points, [trivial(x) for x in points])

    return fastest(generation, strategy.popsize) - bare_call()


def time_cobyqa(dim: int) -> float:
    """Over a run of 20 values a dimension, on a valley that it cannot finish in those."""
    values, inside = 20 * dim, 0.0

    def valley(x: Vector) -> float:
        nonlocal inside
        start = time.process_time()
        value = float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2))
        inside += time.process_time() - start
        return value

    start = time.process_time()
    found = scipy.optimize.minimize(
        valley, np.zeros(dim), method="COBYQA", options={"maxfev": values}
    )
    return (time.process_time() - start - inside) / int(found.nfev)


def time_mezo(dim: int) -> float:
    """MeZO in single precision, as `outside/peers.py` has it. A step takes two values."""
    rng, x, eps = np.random.default_rng(0), np.ones(dim, np.float32), 1e-3

    def step() -> None:
        e = rng.standard_normal(dim, np.float32)
        slope = (trivial(x + eps * e) - trivial(x - eps * e)) / (2 * eps)
        np.subtract(x, 1e-6 * slope * e, out=x)

    return fastest(step, 2) - bare_call()


@functools.cache
def signed_rows(path: str) -> scipy.sparse.csr_array:
    """A LIBSVM file's rows, each multiplied by minus its label."""
    starts, columns, values = [0], [], []
    with open(path) as file:
        for line in file:
            label, *features = line.split()
            for feature in features:
                column, value = feature.split(":")
                columns.append(int(column) - 1)
                values.append(-float(label) * float(value))
            starts.append(len(columns))
    indices = np.array(columns, np.int32), np.array(starts, np.int32)
    return scipy.sparse.csr_array((np.array(values), *indices))


def time_logistic(path: str) -> float:
    """The fastest of the ways to write a pair of mean logistic losses."""
    rows = signed_rows(path)
    points = np.random.default_rng(0).normal(0, 0.1, (rows.shape[1], 2))
    apart = [points[:, 0].copy(), points[:, 1].copy()]

    def loss(margins: Vector) -> float:
        return float(np.maximum(margins, 0).sum() + np.log1p(np.exp(-np.abs(margins))).sum())

    def together() -> list[float]:
        return [loss(margins) for margins in np.ascontiguousarray((rows @ points).T)]

    ways: list[Callable[[], object]] = [
        lambda: [loss(rows @ x) for x in apart],
        lambda: [np.logaddexp(0, rows @ x).sum() for x in apart],
        together,
    ]
    return min(fastest(way, 1) for way in ways)


BENCHMARKS: dict[str, Callable[[str], float]] = {
    "ardfds": lambda norm: time_ardfds(norm == "1"),
    "spsa": lambda _: time_spsa(),
    "cma": lambda dim: time_cma(int(dim)),
    "cobyqa": lambda dim: time_cobyqa(int(dim)),
    "mezo": lambda dim: time_mezo(int(dim)),
    "logistic": time_logistic,
}

for request in sys.stdin:
    name, _, argument = request.strip().partition(" ")
    print(BENCHMARKS[name](argument), flush=True)
