"""Models that are fitted to data: hydrology, econometrics, finance and cell biology."""

import math

import numpy as np

from ...peers import Vector, box_of
from ...workload import Workload, mean_of
from .common import exact, jit


@jit
def _flow(p: Vector, rain: Vector, demand: Vector) -> Vector:
    most, shape, split, slow_rate, quick_rate = p
    soil, slow, quick, flow, full = 0.0, 0.0, np.zeros(3), np.empty(len(rain)), most / (1 + shape)
    for t in range(len(rain)):
        excess = 0.0
        if rain[t] > 0:
            level = min(most * (1 - max(1 - soil / full, 0.0) ** (1 / (1 + shape))) + rain[t], most)
            wetter = full * (1 - (1 - level / most) ** (1 + shape))
            excess, soil = max(rain[t] - wetter + soil, 0.0), wetter
        soil = max(soil - demand[t] * soil / full, 0.0)
        slow, passed = slow + (1 - split) * excess, split * excess
        for i in range(3):
            quick[i] += passed
            passed = quick_rate * quick[i]
            quick[i] -= passed
        flow[t], slow = passed + slow_rate * slow, slow * (1 - slow_rate)
    return flow[60:]


def hymod(budget: int, least: float) -> Workload:
    """One less the Nash-Sutcliffe efficiency of the HYMOD rainfall-runoff model, over two years."""
    rng, days = np.random.default_rng(10), 730
    rain = (rng.random(days) < 0.4) * rng.gamma(0.8, 10, days)
    demand = 2 + 1.6 * np.sin(2 * np.pi * np.arange(days) / 365)
    # `least` belongs to the second row of these draws.
    error = np.exp(rng.normal(0, 0.15, (2, days))[1])
    seen = _flow(np.array([280, 0.45, 0.7, 0.02, 0.5]), rain, demand) * error[60:]
    lower, upper = box = box_of([(1, 500), (0.1, 2), (0.1, 0.99), (0.001, 0.1), (0.1, 0.99)])
    spread = seen.var()
    return exact(
        lambda x: float(np.mean((_flow(x, rain, demand) - seen) ** 2) / spread),
        least,
        lambda rng: lower + (upper - lower) * rng.uniform(0.2, 0.8, 5),
        budget,
        (upper - lower) / 2,
        box,
    )


@jit
def _choices(p: Vector, traits: Vector, shocks: Vector) -> Vector:
    """Moments of a panel of decisions to work, with habit, a lasting taste and lasting shocks."""
    moments, (people, years) = np.zeros(12), shocks.shape
    for i in range(people):
        a, b, c, taste = traits[i, 0], traits[i, 1], traits[i, 2], traits[i, 3]
        base = p[0] + p[1] * a + p[2] * b + p[3] * c + p[4] * taste
        shock = last = before = total = 0.0
        for t in range(years):
            shock = p[5] * shock + shocks[i, t]
            works = 1.0 * (base + p[6] * last + p[7] * t + shock > 0)
            moments[min(t, 2)] += works
            moments[3] += works * last
            moments[4] += works * before
            moments[5] += works * (t - 2.5) / 2
            before, last, total = last, works, total + works
        moments[6] += total * a
        moments[7] += total * b
        moments[8] += total * c
        moments[9] += total * total / years
        moments[10] += 3.0 * (total == 0)
        moments[11] += 3.0 * (total == years)
    moments /= people
    return moments


def moments(budget: int, least: float) -> Workload:
    """The simulated method of moments. Its draws are fixed, so it is piecewise constant."""

    def panel(seed: int, people: int) -> tuple[Vector, Vector]:
        rng = np.random.default_rng(seed)
        traits = rng.normal(size=people), rng.random(people) < 0.4, rng.normal(size=(people, 2))
        return np.column_stack(traits), rng.normal(size=(people, 6))

    seen = _choices(np.array([-0.4, 0.6, -0.8, 0.3, 0.7, 0.3, 0.8, 0.05]), *panel(1, 20000))
    draws = panel(2, 1500)
    return exact(
        lambda x: float(np.sum((_choices(x, *draws) - seen) ** 2)),
        least,
        lambda rng: np.array([0, 0, 0, 0, 0.5, 0, 0, 0]) + rng.normal(0, 0.1, 8),
        budget,
        1.0,
    )


@jit
def _surprise(p: Vector, returns: Vector) -> float:
    mean, floor, shock, leverage, memory, tails = p
    if shock + leverage / 2 + memory >= 1:
        return np.inf
    variance = returns.var()
    gammas = math.lgamma(tails / 2) - math.lgamma((tails + 1) / 2)
    total = len(returns) * (gammas + 0.5 * math.log(np.pi * (tails - 2)))
    for r in returns:
        e = r - mean
        misfit = math.log(1 + e * e / variance / (tails - 2))
        total += 0.5 * math.log(variance) + (tails + 1) / 2 * misfit
        variance = floor + (shock + leverage * (e < 0)) * e * e + memory * variance
    return total


def garch(budget: int, least: float) -> Workload:
    """GJR-GARCH with Student's errors on daily returns, in nats. Infinite unless stationary."""
    rng, variance, returns = np.random.default_rng(12), 1e-4, np.empty(1500)
    for t in range(1500):
        e = rng.standard_t(7) * (variance * 5 / 7) ** 0.5
        returns[t], variance = 4e-4 + e, 1.5e-6 + (0.03 + 0.1 * (e < 0)) * e * e + 0.905 * variance
    return exact(
        lambda x: _surprise(x, returns),
        least,
        lambda rng: np.array([3e-4, 1e-5, 0.08, 0.05, 0.75, 10]) * rng.uniform(0.9, 1.1, 6),
        budget,
        None,
        box_of([(-0.01, 0.01), (1e-12, 1), (0, 1), (0, 1), (0, 1), (2.05, 500)]),
    )


@jit
def _telegraph(p: Vector, seed: int) -> Vector:
    """The mean, Fano factor, two autocorrelations and share of zeros of a bursting gene's mRNA."""
    np.random.seed(seed)
    on, off, make, decay = p
    counts, active, copies, time, k = np.zeros(320), 0, 0, 0.0, 0
    for _ in range(40000):
        flip, birth = (off, make) if active else (on, 0.0)
        rate = flip + birth + decay * copies
        time += np.random.exponential() / rate
        while k < 320 and 0.5 * k < time:
            counts[k], k = copies, k + 1
        if k == 320:
            break
        u = np.random.random() * rate
        if u < flip:
            active = 1 - active
        else:
            copies += 1 if u < flip + birth else -1
    late = counts[20:]
    d, variance, level = late - late.mean(), late.var() + 1e-3, late.mean() + 0.1
    near, far = 3 * (d[1:] * d[:-1]).mean() / variance, 3 * (d[3:] * d[:-3]).mean() / variance
    zeros = 3 * (late == 0).mean()
    return np.array([math.log(level), math.log(variance / level), near, far, zeros])


def gillespie(budget: int, least: float) -> Workload:
    """Four rates fitted to the statistics of one cell a value, simulated by Gillespie's method."""
    truth = np.array([0.4, 1.5, 20, 0.8])
    seen = np.mean([_telegraph(truth, seed) for seed in range(300)], 0)

    def sample(x: Vector, rng: np.random.Generator) -> float:
        return float(np.sum((_telegraph(x, int(rng.integers(2**31))) - seen) ** 2))

    mean = mean_of(sample, 300)
    return Workload(
        sample,
        lambda x: mean(x) - least,
        lambda rng: truth * 3 ** rng.uniform(-1, 1, 4),
        budget,
        box=box_of([(0.01, 10), (0.01, 10), (1, 100), (0.05, 5)]),
    )
