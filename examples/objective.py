#!/usr/bin/env python3
"""The squared distance from a target near (1, 1, ...) that moves at random.

ardfds run program --dim 20 --budget 5000 -- python3 examples/objective.py
"""

import random
import sys


def simulate(x: list[float], seed: int) -> float:
    # All randomness comes from the seed, so two points under one seed meet the same target.
    rng = random.Random(seed)
    return sum((value - rng.gauss(1.0, 0.1)) ** 2 for value in x)


for line in sys.stdin:
    seed, *x = line.split()
    print(simulate([float(value) for value in x], int(seed)), flush=True)
