"""Stands for an old simulator, with fixed columns in and a report out. Units are mm, N and kg."""

import sys

YOUNG, DENSITY = 210e3, 7.85e-6

with open(sys.argv[1]) as deck:
    card = deck.readlines()[1]
width, height, length, load = (float(card[at : at + 10]) for at in range(0, 40, 10))
inertia = width * height**3 / 12

with open("beam.out", "w") as report:
    print("CANTILEVER WITH A LOAD AT ITS TIP", file=report)
    print(f"TOTAL MASS (KG) ... {DENSITY * width * height * length:14.8f}", file=report)
    print(f"SIGMA MAX = {load * length * height / 2 / inertia:.9E}".replace("E", "D"), file=report)
print(f"tip deflection: {load * length**3 / (3 * YOUNG * inertia):.9f} mm")
