"""Tunes one peer on one problem for `cargo xtask tune`.

The problem stays in Rust, so that every method meets the same code. Standard input first holds a
line of JSON and the start. A request on standard output is an int64 and a point, and is answered
with a float64. The integer is a seed, or GAP, or DONE before the closing line of JSON.
"""

import contextlib
import json
import math
import struct
import sys
import time
from collections.abc import Callable
from typing import Any

import cma
import nevergrad
import noisyopt
import numpy as np
import scipy.optimize
from numpy.typing import NDArray

Vector = NDArray[np.float64]
GAP, DONE = -1, -2

requests, answers = sys.stdout.buffer, sys.stdin.buffer
# The peers' own messages must not mix with the requests.
sys.stdout = sys.stderr
task = json.loads(answers.readline())
x0 = np.frombuffer(answers.read(8 * task["dim"]))


def ask(code: int, x: Vector) -> float:
    requests.write(struct.pack("=q", code) + np.asarray(x, np.float64).tobytes())
    requests.flush()
    return float(struct.unpack("=d", answers.read(8))[0])


class Ended(Exception):
    """The budget or the time is used up, or the run has blown up."""


class Trial:
    """One run. The peer keeps `answer` able to give the point that it would return."""

    def __init__(self) -> None:
        self.used = 0
        self.late = False
        self.deadline = time.process_time() + task["seconds"]
        self.answer: Callable[[], Vector] = lambda: x0

    def value(self, x: Vector, seed: int = 0) -> float:
        self.late = time.process_time() > self.deadline
        if self.late or self.used == task["budget"]:
            raise Ended
        self.used += 1
        value = ask(int(seed), x)
        if not math.isfinite(value):
            raise Ended
        return value

    def keep(self, x: Vector) -> None:
        self.answer = lambda: x


def lbfgsb(trial: Trial, step: float, samples: float) -> None:
    """On the mean of fixed samples, since a line search needs one function."""

    def mean(x: Vector) -> float:
        return sum(trial.value(x, seed) for seed in range(int(samples))) / samples

    options: Any = {"eps": step, "ftol": 0, "gtol": 0, "maxfun": 10**9, "maxiter": 10**9}
    keep: Any = trial.keep
    scipy.optimize.minimize(mean, x0, method="L-BFGS-B", callback=keep, options=options)


def spsa(trial: Trial, a: float, c: float) -> None:
    steps = task["budget"] // 2
    noisyopt.minimizeSPSA(trial.value, x0.copy(), niter=steps, a=a, c=c, callback=trial.keep)


def cma_es(trial: Trial, sigma: float, population: float, diagonal: float) -> None:
    """One sample a generation."""
    size = int(population * (4 + 3 * math.log(len(x0))))
    options = {"CMA_diagonal": bool(diagonal), "popsize": size, "seed": 1, "verbose": -9}
    strategy = cma.CMAEvolutionStrategy(x0, sigma, options)
    trial.answer = lambda: strategy.result.xfavorite
    while "tolx" not in strategy.stop():
        points = strategy.ask()
        strategy.tell(points, [trial.value(x, strategy.countiter) for x in points])


def ngopt(trial: Trial, sigma: float) -> None:
    """It has no notion of shared samples, but is told whether the objective is noisy."""
    space = nevergrad.p.Array(init=x0.copy()).set_mutation(sigma=sigma)
    space.function.deterministic = not task["noisy"]
    optimizer = nevergrad.optimizers.NGOpt(space, budget=task["budget"])
    trial.answer = lambda: optimizer.provide_recommendation().value
    while True:
        candidate = optimizer.ask()
        optimizer.tell(candidate, trial.value(candidate.value, trial.used))


# The full covariance is too slow above a few hundred dimensions.
DIAGONAL = [1.0] if len(x0) > 200 else [0.0, 1.0]
# Each setting's candidates. The first is used until that setting's turn comes.
PEERS: dict[str, tuple[Callable[..., None], dict[str, list[float]]]] = {
    "L-BFGS-B": (lbfgsb, {"step": [1e-8, 1e-6, 1e-4, 1e-2, 1e-1], "samples": [1, 8, 64]}),
    "SPSA": (spsa, {"a": [10.0**k for k in range(-6, 4)], "c": [1e-1, 1e-3, 1]}),
    "CMA-ES": (cma_es, {"sigma": [1, 1e-1, 1e-2], "population": [1, 8], "diagonal": DIAGONAL}),
    "NGOpt": (ngopt, {"sigma": [1, 1e-1]}),
}


def attempt(settings: dict[str, float]) -> tuple[float, float | None]:
    """The relative gap, and the share of the budget used if time ran out first."""
    np.random.seed(0)
    trial = Trial()
    with contextlib.suppress(Ended):
        PEERS[task["peer"]][0](trial, **settings)
    gap = ask(GAP, trial.answer())
    return math.inf if math.isnan(gap) else gap, trial.used / task["budget"] if trial.late else None


def main() -> None:
    candidates = PEERS[task["peer"]][1]
    best = {name: values[0] for name, values in candidates.items()}
    least, tried = attempt(best), [best]
    # The best value of one setting depends on the others, so go round twice.
    for name in [*candidates] * 2:
        for value in candidates[name]:
            if (settings := best | {name: value}) not in tried:
                tried.append(settings)
                if (result := attempt(settings))[0] < least[0]:
                    best, least = settings, result
    words = ", ".join(f"{name} {value:g}" for name, value in best.items())
    report = {"gap": min(least[0], sys.float_info.max), "cut": least[1], "settings": words}
    requests.write(struct.pack("=q", DONE) + json.dumps(report).encode() + b"\n")
    requests.flush()


main()
