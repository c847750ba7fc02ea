"""Times the package for `cargo xtask bench`: reads a request a line, and prints its figure."""

import contextlib
import functools
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import dfols
import numpy as np
import psutil
import scipy.optimize
from distributed import Client, LocalCluster
from numpy.typing import NDArray

import ardfds

Array = NDArray[np.float64]
DIM, WORKERS, SLEEP = 1000, 8, 0.1
WEIGHTS, PASSES = 10**6, 600


def most_memory() -> int:
    """This process's peak, in bytes."""
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # There `getrusage` would count the peak of the program that started this one.
    return 1024 * int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])


def bowl(x: Array) -> float:
    return float(x @ x)


def sleepy(x: Array, noise: float, seed: int) -> float:
    time.sleep(SLEEP)
    return bowl(x) + noise * float(x[0]) * (seed % 3 - 1)


def uneven(x: Array) -> float:
    """A noisy bowl whose times are log-normal, with a median of half a second and sigma 1."""
    rng = np.random.default_rng()
    time.sleep(0.5 * rng.lognormal(0, 1))
    return bowl(x) + rng.normal(0, 0.1)


class Metered:
    """A function, and the processor time that whoever calls it spends between the calls."""

    def __init__(self, fun: Callable[[Array], Any]) -> None:
        self.fun, self.calls, self.start = fun, 0, time.process_time()

    def __call__(self, x: Array) -> Any:
        start, given = time.process_time(), self.fun(x)
        self.calls, self.start = self.calls + 1, self.start + time.process_time() - start
        return given

    def own_time(self) -> float:
        return (time.process_time() - self.start) / self.calls


def limits(x: Array) -> Array:
    """Three constraints, of which the first binds at the least of Rosenbrock's function."""
    return np.array([x @ x - 4, x[0] - x[-1] - 1, np.sin(x).sum() - 7])


class Benchmarks(contextlib.ExitStack):
    client: Client | None = None

    def cluster(self, threads: int) -> Client:
        """Eight worker processes with `threads` threads in all. Only one cluster runs at a time."""
        if self.client is None or self.threads != threads:
            self.close()
            start: Callable[..., LocalCluster] = LocalCluster
            cluster = start(
                n_workers=WORKERS,
                threads_per_worker=threads // WORKERS,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            )
            self.client = self.enter_context(Client(self.enter_context(cluster)))
            self.threads: int = threads
        return self.client

    @functools.cached_property
    def weights(self) -> NDArray[np.float32]:
        return np.random.default_rng(0).standard_normal(WEIGHTS, np.float32)

    def train(self) -> float:
        """The processor time a value outside the loss, over a whole run that moves every weight."""
        inside = 0.0

        def loss(x: Array, seed: int) -> float:
            nonlocal inside
            start = time.process_time()
            value = bowl(x) + (seed % 3 - 1) * float(x.sum())
            inside += time.process_time() - start
            return value

        weights, start = self.weights, time.process_time()
        result = ardfds.minimize(loss, weights, budget=PASSES, seed=0, paired=True)
        return (time.process_time() - start - inside) / result.nfev

    def peak(self) -> float:
        """The most bytes a weight that such a run adds to the caller's own."""
        # A small run first, so that the code's own pages are not counted.
        ardfds.minimize(bowl, np.ones(DIM), budget=PASSES, seed=0)
        count, before = self.weights.size, int(psutil.Process().memory_info().rss)
        self.train()
        return (most_memory() - before) / count

    def bare(self) -> float:
        x, start = np.ones(DIM), time.perf_counter()
        for _ in range(40_000):
            bowl(x)
        return (time.perf_counter() - start) / 40_000

    def minimize(self) -> float:
        start = time.perf_counter()
        result = ardfds.minimize(bowl, np.ones(DIM), budget=40_000, seed=0)
        return (time.perf_counter() - start) / result.nfev

    def sleep(self, workers: str, kind: str) -> float:
        """The time for a value over a whole run at the default width, its calibration included."""
        client = self.cluster(int(workers)) if int(workers) else None
        noise, budget = float(kind == "noisy"), 640 if client else 10
        start = time.perf_counter()
        result = ardfds.minimize(
            sleepy, np.ones(DIM), noise, budget=budget, seed=0, paired=True, executor=client
        )
        return (time.perf_counter() - start) / result.nfev

    def fit(self, solver: str, dim: str) -> float:
        """The solver's own time an evaluation, on 200 residuals."""
        rng, x0 = np.random.default_rng(0), np.zeros(int(dim))
        matrix = rng.normal(size=(200, x0.size)) / np.sqrt(x0.size)
        data = np.tanh(matrix.sum(axis=1)) + rng.normal(0, 0.1, 200)
        residuals, budget = Metered(lambda x: np.tanh(matrix @ x) - data), 10 * x0.size
        if solver == "ardfds":
            ardfds.least_squares(residuals, x0, budget=budget, seed=0)
        else:
            dfols.solve(residuals, x0, maxfun=budget, do_logging=False)
        return residuals.own_time()

    def constrained(self, solver: str, kind: str) -> float:
        """The same in 10 dimensions. The constraints' own time counts for both solvers."""
        x0, known = np.zeros(10), scipy.optimize.NonlinearConstraint(limits, -np.inf, 0)
        valley = Metered(scipy.optimize.rosen)
        if solver != "ardfds":
            options: Any = {"maxfev": 300}
            scipy.optimize.minimize(valley, x0, method="COBYQA", constraints=known, options=options)
        elif kind == "known":
            ardfds.minimize(valley, x0, constraints=known, budget=300, seed=0)
        else:
            ardfds.minimize(lambda x: ardfds.Value(valley(x), limits(x)), x0, budget=300, seed=0)
        return valley.own_time()

    def busy(self, how: str) -> float:
        """The share of a whole run's time for which 16 threads are in the objective."""
        client = self.cluster(16)
        with tempfile.TemporaryDirectory() as folder:
            given: dict[str, Any] = {"log": Path(folder, "log"), "asynchronous": how != "rounds"}
            budget, start = 300 if how == "rounds" else 1000, time.perf_counter()
            ardfds.minimize(uneven, np.ones(20), budget=budget, seed=0, executor=client, **given)
            seconds = np.loadtxt(given["log"], delimiter=",", skiprows=1, usecols=3)
        return float(seconds.sum()) / 16 / (time.perf_counter() - start)

    def round(self, tasks: str, dim: str) -> float:
        """The median time of a round whose values cost next to nothing."""
        client, times = self.cluster(int(tasks)), []
        ardfds.minimize(
            bowl,
            np.ones(int(dim)),
            iterations=12,
            seed=0,
            executor=client,
            callback=lambda _: times.append(time.perf_counter()),
        )
        return float(np.median(np.diff(times)))


if __name__ == "__main__":
    with Benchmarks() as benchmarks:
        for request in sys.stdin:
            name, *arguments = request.split()
            print(getattr(benchmarks, name)(*arguments), flush=True)
