#!/usr/bin/env python3
"""Finds the cheapest way to stock a shop that still serves 95% of its demand from the shelf.

    python examples/inventory.py --report inventory.html

Demand and delivery times are random, so both the cost and the service level are noisy. The service
level is a measured constraint, and the policy returned keeps it with a margin that the noise sets.
"""

import argparse

import numpy as np

import ardfds

DAYS, SERVICE = 1000, 0.95
HOLDING, ORDERING = 0.1, 60.0


def simulate(policy: dict[str, float], seed: int) -> ardfds.Value:
    """Orders a `quantity` whenever the stock, with what is on its way, is below `reorder_at`."""
    rng = np.random.default_rng(seed)
    demands, delays = rng.gamma(2, 10, DAYS), 2 + rng.poisson(3, DAYS)
    arriving = [0.0] * (DAYS + delays.max())
    stock = position = policy["reorder_at"] + policy["quantity"] / 2
    cost = served = 0.0
    for day, (demand, delay) in enumerate(zip(demands.tolist(), delays.tolist(), strict=True)):
        stock += arriving[day]
        sold = min(stock, demand)
        stock, position, served = stock - sold, position - sold, served + sold
        if position < policy["reorder_at"]:
            arriving[day + delay] += policy["quantity"]
            position, cost = position + policy["quantity"], cost + ORDERING
        cost += HOLDING * stock
    level = served / demands.sum()
    return ardfds.Value(cost / DAYS, {"shortfall": SERVICE - level}, {"service": level})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--log", help="a new CSV file for every evaluation")
    parser.add_argument("--report", help="an HTML file to write")
    options = parser.parse_args()

    start = {"reorder_at": 300.0, "quantity": 400.0}
    bounds = {"reorder_at": (0, 500), "quantity": (20, 800)}
    best = ardfds.minimize(
        simulate, start, bounds=bounds, paired=True, budget=600, seed=options.seed, log=options.log
    )
    print(f"order {best.x['quantity']:.0f} below {best.x['reorder_at']:.0f}", *best.notes, sep="\n")
    for name, policy in [("start", start), ("result", best.x)]:
        fresh = [simulate(policy, 2**31 + seed) for seed in range(200)]
        cost = np.mean([each.value for each in fresh])
        service = np.mean([each.outputs["service"] for each in fresh])
        print(f"{name}, on fresh seeds: {cost:.2f} a day, {service:.2%} served")
    if options.report:
        best.report(options.report)


if __name__ == "__main__":
    main()
