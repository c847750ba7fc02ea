"""Objectives that workers can import, and settings that cover every method."""

import csv
import math
import os
import random
import sys
from pathlib import Path

import numpy as np

X0 = np.linspace(-1, 2, 12)
NESTED = {
    "rate": 2,
    "net": {"w": np.arange(4, dtype=np.float32).reshape(2, 2).T, "b": [0.5, -1]},
    "layers": [{0: np.float32(3)}, np.zeros(1)],
}
SETTINGS = [
    {"width": 1},
    {"width": 3, "norm": 2},
    {"width": 2, "scale": np.linspace(0.5, 3, 12)},
    {"width": 2, "radius": 0.5, "restarts": True, "patience": 500},
    {"method": "ardfds", "lipschitz": 2, "batch": 3, "step_scale": 50},
    {"method": "ardfds", "lipschitz": 2, "directions": "sphere", "exponent": "paper"},
    {"method": "ardfds", "lipschitz": 2, "norm": 2, "center": "origin", "smoothing": 1e-4},
    {"method": "rdfds", "lipschitz": 2, "iterate": "last", "directions": "sphere"},
    {"method": "rdfds", "lipschitz": 2, "batch": 2},
    {"method": "rsgf", "lipschitz": 2, "batch": 2},
]


class Table:
    """Behaves as a pandas data frame does."""

    def __init__(self, rows):
        self.rows = rows

    def __iter__(self):
        return iter(range(len(self.rows[0])))

    def to_numpy(self):
        return np.array(self.rows)


def bowl(x):
    return np.sum((x - 1) ** 2)


def flattened(point):
    if isinstance(point, dict | list):
        parts = point.values() if isinstance(point, dict) else point
        return np.concatenate([flattened(part) for part in parts])
    return np.ravel(point).astype(float)


def nested_bowl(point):
    return bowl(flattened(point))


def kinked(x):
    return bowl(x) + 9 * abs(x[0] - x[1] - 0.1)


def rough(x):
    return bowl(x) + 9 * sum(1 - math.cos(6 * value) for value in x)


def noisy(x, seed):
    rng = random.Random(seed)
    return sum((float(value) - rng.gauss(1, 0.1)) ** 2 for value in x)


# For each of auto's engines, a run that needs it. Unlike sizes put the descent in a metric.
ENGINES = {
    "fit": {"fun": rough, "x0": X0[:6], "budget": 120},
    "sweep": {"fun": kinked, "x0": X0, "budget": 2000},
    "population": {"fun": rough, "x0": X0[:4], "budget": 2000, "restarts": True},
    "descent": {"fun": kinked, "x0": np.geomspace(0.1, 99, 300), "budget": 1000},
}


def unpaired(x):
    return bowl(x) + np.random.default_rng().normal(0, 0.01)


def drawn(x, rng):
    return bowl(x) + rng.normal()


def broken(x):
    raise KeyError("no such pump")


def fatal(x, marker, seed):
    """Kills its worker, the first time that it meets the seed in the file `marker`."""
    try:
        if int(Path(marker).read_text()) == seed:
            os.remove(marker)
            os._exit(9)
    except FileNotFoundError:
        pass
    return noisy(x, seed)


def essence(result):
    return flattened(result.x).tobytes(), result.fun, result.standard_error, result.nfev, result.nit


def rows(path):
    """Without the seconds."""
    return [row[:3] + row[4:] for row in csv.reader(path.read_text().splitlines())]


if __name__ == "__main__":
    for line in sys.stdin:
        seed, *x = line.split()
        print(noisy(x, int(seed)), flush=True)
