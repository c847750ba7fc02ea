"""Workloads that were written after `auto`'s rules were set."""

import numba
import numpy as np

from ..peers import Vector
from ..workload import Table, Workload, mean_of


def _tracking_error(gains: Vector, sensor: Vector, load: float) -> float:
    proportional, integral, derivative, lag = gains
    inner = level = total = seen = 0.0
    cost, sent = 0.0, np.zeros(len(sensor) + 8)
    for k, noise in enumerate(sensor):
        rate = (level + noise - seen) / (lag + 0.1)
        seen += 0.1 * rate
        total += 0.1 * (1 - seen)
        push = proportional * (1 - seen) + integral * total - derivative * rate
        sent[k + 8] = min(max(push, -4.0), 4.0)
        inner += 0.1 * (sent[k] + load * (k > 150) - inner) / 2
        level += 0.1 * (inner - level) / 5
        cost += 0.1 * abs(1 - level) + 0.01 * abs(sent[k + 8] - sent[k + 7])
    return cost


def controller() -> Workload:
    """A PID controller and its filter, on a plant with a delay, a saturation and a noisy sensor."""
    error = numba.njit(_tracking_error)

    def sample(x: Vector, rng: np.random.Generator) -> float:
        return float(error(x, rng.normal(0, 0.02, 300), rng.normal(0.5, 0.2)))

    def start(rng: np.random.Generator) -> Vector:
        return np.asarray(np.array([0.5, 0.05, 0.3, 1]) * 2 ** rng.uniform(-1, 1, 4), float)

    return Workload(sample, mean_of(sample, 300), start, 1500, box=(np.zeros(4), np.full(4, 50.0)))


def queues() -> Workload:
    """The service rates of eight queues in a row, which trade their price against the waiting."""
    prices = np.linspace(0.3, 3, 8)

    def sample(x: Vector, rng: np.random.Generator) -> float:
        arrived = left = rng.exponential(1, 200).cumsum()
        for service in rng.exponential(1, (8, 200)) / x[:, None]:
            # Lindley's recursion, as a running maximum.
            work = service.cumsum()
            left = work + np.maximum.accumulate(left - work + service)
        return float(np.mean(left - arrived) + prices @ x)

    box = np.full(8, 0.2), np.full(8, np.inf)
    return Workload(
        sample, mean_of(sample, 300), lambda rng: rng.uniform(3, 8, 8), 2000, None, True, box
    )


def antenna() -> Workload:
    """The highest side lobe, in decibels, of 24 elements whose phases jitter."""
    steering = np.exp(1j * np.pi * np.outer(np.linspace(0.13, 1, 120), np.arange(24)))

    def sample(x: Vector, rng: np.random.Generator) -> float:
        weights = x * np.exp(1j * rng.normal(0, 0.03, 24))
        return float(20 * np.log10(abs(steering @ weights).max() / abs(weights.sum())))

    return Workload(sample, mean_of(sample, 300), lambda rng: rng.uniform(0.7, 1.3, 24), 5000)


LATER: Table = {"controller": controller, "queues": queues, "antenna": antenna}
