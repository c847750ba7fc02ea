#!/usr/bin/env python3
"""Calibrates a stochastic epidemic to weekly case reports and surveys, with error bars.

    python examples/epidemic.py --report epidemic.html

People are infected at the rate contacts * chance, so no data can tell those two apart. The fit
says so, and still gives the other parameters honest errors.
"""

import argparse

import numpy as np
from numpy.typing import NDArray

import ardfds

PEOPLE, FIRST_CASES, WEEKS = 200_000, 1000, 12
TRUTH = {"contacts": 10.0, "chance": 0.035, "days_ill": 5.0, "reported": 0.3}


def simulate(p: dict[str, float], seed: int) -> NDArray[np.float64]:
    """One outbreak: each week's reported cases, and then how many were ill on its average day."""
    rng, (cases, surveys) = np.random.default_rng(seed), np.zeros((2, WEEKS))
    healthy, ill = PEOPLE - FIRST_CASES, FIRST_CASES
    for day in range(7 * WEEKS):
        infected = rng.binomial(healthy, -np.expm1(-p["contacts"] * p["chance"] * ill / PEOPLE))
        recovered = rng.binomial(ill, -np.expm1(-1 / p["days_ill"]))
        healthy, ill = healthy - infected, ill + infected - recovered
        cases[day // 7] += p["reported"] * infected
        surveys[day // 7] += ill / 7
    return np.concatenate([cases, surveys])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--report", help="an HTML file to write")
    options = parser.parse_args()

    # The data are the mean outbreak, as counted with an error of 10% and 20 people.
    mean = np.mean([simulate(TRUTH, seed) for seed in range(50)], axis=0)
    sigma = 0.1 * mean + 20
    observed = np.random.default_rng(options.seed).normal(mean, sigma)

    fit = ardfds.least_squares(
        lambda p, seed: simulate(p, seed) - observed,
        {"contacts": 8.0, "chance": 0.05, "days_ill": 4.0, "reported": 0.5},
        bounds={"contacts": (1, 50), "chance": (0.001, 1), "days_ill": (1, 20), "reported": (0, 1)},
        kinds={"contacts": "log", "chance": "log", "days_ill": "log"},
        sigma=sigma,
        paired=True,
        budget=600,
        seed=options.seed,
    )
    for name, truth in TRUTH.items():
        print(f"{name:9} {fit.x[name]:.4g} ± {fit.x_error[name]:.2g}  (truly {truth})")
    print(f"contacts * chance = {fit.x['contacts'] * fit.x['chance']:.3f}", *fit.notes, sep="\n")
    if options.report and fit.residuals is not None:
        fit.report(options.report, data=(observed, observed + sigma * fit.residuals))


if __name__ == "__main__":
    main()
