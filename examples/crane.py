#!/usr/bin/env python3
"""Tunes a neural controller of 320 weights that moves a crane's load and calms its swing.

    python examples/crane.py --plot crane.svg

The simulator has no gradient: the trolley sticks, the motor saturates and lags, and the sensors
round. Each episode draws its rope, its distance and its gusts from the seed.
"""

import argparse

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

import ardfds

Array = NDArray[np.float64]

SENSORS, HIDDEN = 6, 40
STEPS, DT = 150, 0.1
GRAVITY, FRICTION, TOP_ACCELERATION = 9.81, 0.1, 1.5


def episodes(weights: Array, seeds: NDArray[np.int64]) -> Array:
    """The load's distance from its goal, for each step and each pair of weights and seed."""
    draws = np.array([np.random.default_rng(seed).normal(size=STEPS + 2) for seed in seeds]).T
    rope, trolley = 4 * np.exp(0.3 * draws[0]), 4 * np.tanh(2 * draws[1])
    speed, angle, swing, motor, wind = np.zeros((5, len(seeds)))
    inner, bias, outer = weights[:, :, :SENSORS], weights[:, :, -2], weights[:, :, -1]
    misses = np.empty((STEPS, len(seeds)))
    for step, gust in enumerate(draws[2:]):
        sensed = np.round([trolley / 2, speed, 5 * angle, 5 * swing, motor, rope / 4 - 1], 3)
        hidden = np.tanh(np.einsum("khs,sk->kh", inner, sensed) + bias)
        command = np.clip((outer * hidden).sum(axis=1), -TOP_ACCELERATION, TOP_ACCELERATION)
        motor += 0.4 * (command - motor)
        free = speed + DT * motor
        moved = np.sign(free) * np.maximum(np.abs(free) - DT * FRICTION, 0)
        wind = 0.9 * wind + 0.03 * gust
        push = (wind - (moved - speed) / DT) * np.cos(angle) - GRAVITY * np.sin(angle)
        speed, swing = moved, swing + DT * push / rope
        trolley, angle = trolley + DT * speed, angle + DT * swing
        misses[step] = trolley + rope * np.sin(angle)
    return misses


def cost(weights: Array, seed: NDArray[np.int64]) -> Array:
    """The mean distance from the goal in metres, for each of a stack of weights."""
    distances: Array = np.abs(episodes(weights, seed)).mean(axis=0)
    return distances


def unseen(weights: Array) -> Array:
    """Episodes that tuning never meets, since its seeds are below 2**31."""
    return episodes(np.broadcast_to(weights, (200, *weights.shape)), 2**31 + np.arange(200))


def plot(history: list[tuple[int, float]], tuned: Array, path: str) -> None:
    plt.rcParams["svg.fonttype"] = "none"
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2), layout="constrained")
    left.plot(*zip(*history, strict=True), color="black")
    left.set(xlabel="episodes simulated", ylabel="mean distance from the goal (m)", ylim=0)
    left.set_title("Cost on 200 unseen episodes")
    right.axhline(0, color="0.8")
    right.plot(DT * np.arange(1, STEPS + 1), unseen(tuned)[:, :8])
    right.set(xlabel="time (s)", ylabel="load's position (m)", title="Eight of them, once tuned")
    figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description="Tune a crane's controller.")
    parser.add_argument("--budget", type=int, default=30_000, help="episodes to simulate")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--plot", metavar="FILE", help="where to save a picture")
    options = parser.parse_args()

    # A row for each hidden unit. The outputs start at zero, so the crane stands still.
    start = np.random.default_rng(0).normal(0, 0.3, (HIDDEN, SENSORS + 2))
    start[:, -1] = 0
    history = [(0, float(np.abs(unseen(start)).mean()))]

    def record(result: ardfds.Result) -> None:
        if result.nit % 20 == 0 or result.stop:
            history.append((result.nfev, float(np.abs(unseen(result.x)).mean())))

    result = ardfds.minimize(
        cost,
        start,
        budget=options.budget,
        seed=options.seed,
        paired=True,
        vectorized=True,
        width=16,
        callback=record,
        progress=True,
    )
    record(result)
    print(f"mean distance on unseen episodes: {history[0][1]:.2f} m -> {history[-1][1]:.2f} m")
    if options.plot:
        plot(history, result.x, options.plot)


if __name__ == "__main__":
    main()
