"""Times the package for `cargo xtask bench`: reads a request a line, and prints its figure."""

import contextlib
import functools
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import psutil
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
