"""Takes a run to its end through many processes, each of which dies at a random moment."""

import itertools
import os
import random
import signal
import sys
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from objectives import ENGINES, X0, bowl, noisy, rough

import ardfds


def jittery(x, seed):
    """The points of a pair do not share its noise."""
    return bowl(x) + zlib.crc32(x.tobytes(), seed) / 2**32


POINTS = [[2, 2, 2], [3, 2, 2], [2, 5, 1.5]]
CASES = ENGINES | {
    "warm": {
        "fun": rough,
        "bounds": [(1, 30)] * 3,
        "kinds": ["log", "integer", "real"],
        "prior": (POINTS, [rough(np.array(x)) for x in POINTS]),
        "budget": 100,
    },
    "jittery": {"fun": jittery, "x0": X0[:3], "paired": True},
    "wide": {"fun": noisy, "x0": X0, "paired": True, "width": 3},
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
    most = CASES[case].get("budget", 2000) // 10
    calls, last = itertools.count(), rng.randrange(rng.choice([3, most // 2, most]))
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
