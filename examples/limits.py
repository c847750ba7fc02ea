"""A tin can's area and volume, in cm² and ml, from its radius and height.

ardfds run program --dim 2 --lower 1 --upper 20 --outputs area,volume \
    --constraint "volume >= 330" -- python3 examples/limits.py
"""

import sys
from math import pi

for line in sys.stdin:
    _seed, radius, height = map(float, line.split())
    print(2 * pi * radius * (radius + height), pi * radius**2 * height, flush=True)
