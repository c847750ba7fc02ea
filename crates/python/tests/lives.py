"""Takes a run to its end through many processes, each of which dies at a random moment."""

import itertools
import math
import os
import random
import signal
import sys
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from objectives import X0, bowl, kinked, noisy

import ardfds


def rough(x):
    return bowl(x) + 9 * sum(1 - math.cos(6 * value) for value in x)


def jittery(x, seed):
    """The points of a pair do not share its noise."""
    return bowl(x) + zlib.crc32(x.tobytes(), seed) / 2**32


# Between them they call on every engine: smooth, kinked, rough and noisy, small and large.
CASES = {
    "kinked": {"fun": kinked, "x0": X0},
    "rough": {"fun": rough, "x0": X0[:4], "bounds": [(-3, 3)] * 4},
    "jittery": {"fun": jittery, "x0": X0[:3], "paired": True},
    "wide": {"fun": noisy, "x0": X0, "paired": True, "width": 3},
    "large": {"fun": kinked, "x0": np.geomspace(0.1, 99, 300), "budget": 1000},
}
CASES |= {
    method: {"fun": noisy, "x0": X0, "paired": True, "method": method, "lipschitz": 2, "batch": 2}
    for method in ["ardfds", "rdfds", "rsgf"]
}


def solve(case, folder, watch=lambda: None):
    given = {"budget": 2000, "seed": 5, "checkpoint": folder / "c", "log": folder / "log"}
    given |= CASES[case]
    fun = given.pop("fun")
    with ThreadPoolExecutor(3) as pool:
        executor = pool if "width" in given else None
        return ardfds.minimize(
            lambda x, **seed: watch() or fun(x, **seed), executor=executor, **given
        )


def live(case, folder, rng):
    """The timer kills, or it raises as Ctrl-C does, and then a kill may follow in mid-save."""

    def arm(most):
        signal.setitimer(signal.ITIMER_REAL, rng.uniform(1e-6, most))

    def press(*_):
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        if rng.random() < 0.3:
            arm(0.003)
        raise KeyboardInterrupt

    signal.signal(signal.SIGALRM, rng.choice([press, signal.SIG_DFL]))
    calls, last = itertools.count(), rng.randrange(rng.choice([3, 100, 200]))
    if rng.random() < 0.2:
        arm(0.005)
    solve(case, folder, lambda: arm(0.0003) if next(calls) == last else None)


if __name__ == "__main__":
    for life in range(2000):
        if os.fork() == 0:
            try:
                live(sys.argv[1], Path(sys.argv[2]), random.Random(f"{sys.argv[1]}{life}"))
                os._exit(0)
            except KeyboardInterrupt:
                os._exit(130)
        status = os.waitstatus_to_exitcode(os.wait()[1])
        if status not in (130, -signal.SIGINT, -signal.SIGALRM):
            print(life)
            sys.exit(status)
