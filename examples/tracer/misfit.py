#!/usr/bin/env python3
"""How far a chain of stirred tanks is from a tracer's curve at a reactor's outlet.

ardfds run program --parameters examples/tracer/parameters.csv -- python3 examples/tracer/misfit.py
"""

import math
import sys
import time

# The share of the tracer that had come out by each minute. It is made up, from 54.5 minutes, 4
# tanks and a recovery of 0.85.
MEASURED = {15: 0.022, 30: 0.154, 45: 0.357, 60: 0.545, 90: 0.761, 120: 0.829, 240: 0.850}


def simulate(minute: float, minutes: float, tanks: int, recovery: float) -> float:
    """`minutes` is the mean time that the tracer spends in the whole chain."""
    flushes = tanks * minute / minutes
    inside = math.exp(-flushes) * sum(flushes**k / math.factorial(k) for k in range(tanks))
    return recovery * (1 - inside)


for line in sys.stdin:
    _seed, minutes, tanks, recovery = line.split()
    point = float(minutes), int(tanks), float(recovery)
    time.sleep(0.1)  # A real simulator would take far longer.
    print(sum((simulate(t, *point) - seen) ** 2 for t, seen in MEASURED.items()), flush=True)
