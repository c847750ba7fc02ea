"""Devices that are tuned or designed: a mirror, a quantum gate, a coating and a wind farm."""

import math
from typing import Any

import numpy as np
import scipy.special

from ...peers import Vector, box_of
from ...workload import Workload
from .common import exact, jit


def optics(modes: int, budget: int) -> Workload:
    """Adaptive optics without a sensor: a noisy image's sharpness, over Zernike modes in radians.

    The score is the share of a perfect image's sharpness that is missing. Each start draws the
    aberration that its run must undo.
    """
    y, x = np.mgrid[-1:1:20j, -1:1:20j]
    r, angle, pupil = np.hypot(x, y), np.arctan2(y, x), np.hypot(x, y) <= 1
    orders = [(n, m) for n in range(12) for m in range(-n, n + 1, 2)][: modes + 3]
    shapes = [
        r ** abs(m)
        * scipy.special.eval_jacobi((n - abs(m)) // 2, abs(m), 0, 1 - 2 * r * r)
        * (np.sin if m < 0 else np.cos)(m * angle)
        for n, m in orders
    ]
    basis = np.linalg.qr(np.array(shapes)[:, pupil].T)[0][:, 3:] * pupil.sum() ** 0.5
    lens = np.exp(-2j * np.pi * np.outer(np.arange(-8, 9), np.arange(20)) / 40)
    spectrum, aberration = np.array([(n + 1.0) ** -1.3 for n, _ in orders[3:]]), np.zeros(modes)

    def start(rng: np.random.Generator) -> Vector:
        drawn = spectrum * rng.normal(size=modes)
        aberration[:] = 1.3 * drawn / np.linalg.norm(drawn)
        return np.zeros(modes)

    def image(x: Vector) -> Any:
        field = np.zeros((20, 20), complex)
        field[pupil] = np.exp(1j * (basis @ (x - aberration))) / pupil.sum()
        return np.abs(lens @ field @ lens.T) ** 2

    return Workload(
        lambda x, rng: -float(np.sum(rng.poisson(2000 * image(x)) ** 2)),
        lambda x: 1 - np.sum(image(x) ** 2) / np.sum(image(aberration) ** 2),
        start,
        budget,
        0.2,
    )


@jit
def _infidelity(x: Vector) -> float:
    """Of an X gate on a detuned three-level transmon, over slices of two quadratures."""
    slices = len(x) // 2
    h, overlap, kept = 12.0 / slices, 0j, 0.0
    for first in range(2):
        a, b, c = 1.0 - first + 0j, first + 0j, 0j
        for k in range(slices):
            w, s, t, u = 0.25 * (x[k] + 1j * x[slices + k]), a, b, c
            for order in range(1, 9):
                g = -1j * h / order
                s, t, u = (
                    g * w.conjugate() * t,
                    g * (w * s + 0.1 * t + 2**0.5 * w.conjugate() * u),
                    g * (2**0.5 * w * t - 1.1 * u),
                )
                a, b, c = a + s, b + t, c + u
        overlap, kept = overlap + (a if first else b), kept + abs(a) ** 2 + abs(b) ** 2
    return min(max(1 - (abs(overlap) ** 2 + kept) / 6, 0.0), 1.0)


def pulse(n: int, budget: int, shots: int = 1000) -> Workload:
    """Pulse shaping with shot noise and a 2% read-out error, from a rough Gaussian."""
    bell = np.r_[0.85 * np.exp(-(np.linspace(-2, 2, n // 2) ** 2)), np.zeros(n // 2)]
    return Workload(
        lambda x, rng: rng.binomial(shots, 0.02 + 0.96 * _infidelity(x)) / shots,
        _infidelity,
        lambda rng: bell * rng.uniform(0.7, 1.1),
        budget,
        0.5,
        box=box_of([(-1, 1)] * n),
    )


@jit
def _reflectance(thickness: Vector) -> float:
    total = 0.0
    for wavelength in np.linspace(400, 800, 31):
        e, h = 1 + 0j, 1.52 + 0j
        for i, d in enumerate(thickness):
            index = 1.38 if i % 2 else 2.3
            phase = 2 * np.pi * index * d / wavelength
            c, s = math.cos(phase), math.sin(phase)
            e, h = c * e + 1j * s * h / index, 1j * index * s * e + c * h
        total += abs((e - h) / (e + h)) ** 2
    return 100 * total / 31


def coating(layers: int, budget: int) -> Workload:
    """A coating's mean reflectance in per cent, over thicknesses in nm. It has many minima."""
    box = box_of([(0, 250)] * layers)
    return exact(_reflectance, 0, lambda rng: rng.uniform(20, 120, layers), budget, 100.0, box)


@jit
def _power_lost(east: Vector, north: Vector, yaw: Vector, winds: Vector, shares: Vector) -> float:
    """To Gaussian wakes and to yaw, in per cent. Lengths are in metres."""
    power, cosine, skew = 0.0, np.cos(yaw), 0.27 * np.sin(yaw) * np.cos(yaw) ** 2
    for k, wind in enumerate(winds):
        along = east * math.cos(wind) + north * math.sin(wind)
        across = north * math.cos(wind) - east * math.sin(wind)
        for i in range(len(east)):
            deficit = 0.0
            for j in range(len(east)):
                d = along[i] - along[j]
                if d > 0:
                    width = 0.0325 * d + 46
                    off = (across[i] - across[j] - skew[j] * d / (1 + d / 1300)) / width
                    if abs(off) < 6:
                        depth = 1 - math.sqrt(1 - 0.88 * cosine[j] * (46 / width) ** 2)
                        deficit += (depth * math.exp(-0.5 * off**2)) ** 2
            power += shares[k] * cosine[i] ** 2 * (1 - math.sqrt(deficit)) ** 3
    return 100 * (1 - power / len(east))


def steering(budget: int, least: float) -> Workload:
    """Wake steering: the yaw of 25 turbines in degrees, from zero."""
    grid = 780.0 * np.mgrid[:5, :5].reshape(2, -1)
    east, north = grid + np.random.default_rng(14).normal(0, 25, (2, 25))
    winds, shares = np.radians([-1.0, 1, 3]), np.array([0.3, 0.4, 0.3])
    return exact(
        lambda x: _power_lost(east, north, np.radians(x), winds, shares),
        least,
        lambda rng: np.zeros(25),
        budget,
        20.0,
        box_of([(-30, 30)] * 25),
    )
