"""The residuals of a cooling curve, from its first excess temperature and its time constant.

ardfds run program --dim 2 --lower 1 --upper 99 --residuals -- python3 examples/residuals.py
"""

import sys
from math import exp

# Degrees above the room by each minute. They are made up.
MEASURED = {0: 70.4, 5: 54.1, 10: 42.9, 20: 25.2, 30: 16.0, 45: 7.1}

for line in sys.stdin:
    _seed, excess, minutes = map(float, line.split())
    print(*(excess * exp(-t / minutes) - seen for t, seen in MEASURED.items()), flush=True)
