"""A catchment as one linear reservoir. Rain and discharge are in mm a day.

gauge.csv is made up, from a runoff of 0.35, 3 days and a base flow of 0.8, with its stated errors.
"""

import math
import sys

RAIN = [0, 12, 30, 4, 0, 0, 0, 18, 7, 0, 0, 0, 0, 25, 3, 0, 0, 0, 0, 0]

runoff, days, base = map(float, sys.argv[1:])
stored = 0.0
with open("flow.csv", "w") as table:
    print("day,rain,discharge", file=table)
    for day, rain in enumerate(RAIN, 1):
        stored += runoff * rain
        released = -stored * math.expm1(-1 / days)
        stored -= released
        print(day, rain, base + released, sep=",", file=table)
