"""Jobs around images and learning: registration, a classifier's factors, hyper-parameters."""

import math
from typing import Any

import numpy as np
import scipy.ndimage
import scipy.special

from ...peers import Vector, box_of
from ...workload import Workload, mean_of
from .common import exact, jit


def _warp(p: Vector, y: Any, x: Any) -> tuple[Any, Any]:
    c, s, y, x = math.cos(p[0]), math.sin(p[0]), y - 64, x - 64
    y, x = p[3] * y + p[5] * x, p[4] * x
    return c * y - s * x + 64 + p[1], s * y + c * x + 64 + p[2]


_warp_pixel = jit(_warp)


@jit
def _information(p: Vector, fixed: Any, moving: Vector, places: Any) -> float:
    joint = np.zeros((16, 16))
    for place in places:
        row, column = divmod(place, 128)
        y, x = _warp_pixel(p, row, column)
        if 0 <= y < 127 and 0 <= x < 127:
            i, j = int(y), int(x)
            u, v = y - i, x - j
            above = (1 - v) * moving[i, j] + v * moving[i, j + 1]
            below = (1 - v) * moving[i + 1, j] + v * moving[i + 1, j + 1]
            joint[fixed[row, column], int((1 - u) * above + u * below)] += 1
    if joint.sum() < len(places) / 4:
        return 0.0
    joint /= joint.sum()
    apart = np.outer(joint.sum(1), joint.sum(0))
    return float(np.sum(joint * np.log((joint + 1e-12) / (apart + 1e-12))))


def registration(budget: int) -> Workload:
    """An affine map between two modalities, by mutual information on 1500 random pixels.

    It starts at the identity, and the score is the error in pixels.
    """
    rng, grid = np.random.default_rng(16), np.mgrid[:128, :128].astype(float)
    scene: Any = sum(
        width * scipy.ndimage.gaussian_filter(rng.normal(size=(128, 128)), width) * width**0.5
        for width in (2, 5, 12)
    )
    scene = (scene - scene.mean()) / scene.std()
    places = np.array(_warp(np.array([0.12, 6, -4, 1.05, 0.96, 0.03]), *grid))
    other = np.abs(scipy.ndimage.map_coordinates(scene, places, order=1, mode="nearest") - 0.4)
    fixed = np.clip(6 * other + rng.normal(0, 0.6, other.shape), 0, 15).astype(np.int64)
    moving = np.clip(8 + 3 * scene + rng.normal(0, 0.4, scene.shape), 0, 15.99)
    return Workload(
        lambda x, rng: -_information(x, fixed, moving, rng.integers(128 * 128, size=1500)),
        lambda x: np.hypot(*(np.array(_warp(x, *grid)) - places)).mean(),
        lambda rng: np.array([0, 0, 0, 1, 1, 0.0]),
        budget,
        np.array([0.2, 10, 10, 0.2, 0.2, 0.2]),
        paired=True,
    )


@jit
def _macro_f1(weights: Vector, chances: Vector, labels: Any) -> float:
    hits, said, there = np.zeros((3, len(weights)))
    for i, label in enumerate(labels):
        best, top = 0, -np.inf
        for k in range(len(weights)):
            if weights[k] * chances[i, k] > top:
                best, top = k, weights[k] * chances[i, k]
        hits[label] += best == label
        said[best] += 1
        there[label] += 1
    return float(np.mean(2 * hits / (said + there)))


def class_weights(classes: int, budget: int, least: float) -> Workload:
    """Factors on a classifier's chances, for macro F1 on 2000 rows. It is piecewise constant."""
    rng, prior = np.random.default_rng(18), 0.7 ** np.arange(classes)
    labels = rng.choice(classes, 2000, p=prior / prior.sum())
    signal = 1.8 * (rng.normal(size=(2000, classes)) + 1.8 * np.eye(classes)[labels])
    chances = scipy.special.softmax(signal + 1.5 * np.log(prior) + rng.normal(0, 0.5, classes), 1)
    return exact(
        lambda x: 1 - _macro_f1(x, chances, labels),
        least,
        lambda rng: np.ones(classes),
        budget,
        2.0,
        box_of([(0, 100)] * classes),
    )


@jit
def _train(
    p: Vector, rows: Vector, targets: Vector, order: Any, spectrum: Vector, truth: Vector
) -> float:
    """The log of the test error of a linear model after 150 steps of SGD."""
    rate, momentum, decay, clip, warmup, end = 10 ** p[0], p[1], 10 ** p[2], 10 ** p[3], p[4], p[5]
    w, velocity, slope = np.zeros((3, rows.shape[1]))
    for step in range(150):
        slope[:] = 0
        for i in order[4 * step : 4 * step + 4]:
            error = -targets[i]
            for k in range(len(w)):
                error += rows[i, k] * w[k]
            for k in range(len(w)):
                slope[k] += error * rows[i, k] / 4
        shrink = min(1.0, clip / math.sqrt(np.sum(slope**2) + 1e-30))
        h = rate * min(1.0, (step + 1) / (150 * warmup + 1)) * (1 - (1 - end) * step / 150)
        for k in range(len(w)):
            velocity[k] = momentum * velocity[k] + shrink * slope[k] + decay * w[k]
            w[k] -= h * velocity[k]
    return math.log(0.09 + np.sum(spectrum * (w - truth) ** 2))


def tuning(budget: int, least: float) -> Workload:
    """Six hyper-parameters, with rates as logarithms, from the usual defaults. A value is a run."""
    rng, spectrum = np.random.default_rng(19), 4 / np.arange(1, 25) ** 1.5
    truth, rows = rng.normal(size=24), rng.normal(size=(120, 24)) * spectrum**0.5
    targets = rows @ truth + 0.3 * rng.standard_t(3, 120)
    lower, upper = box = box_of([(-5, 0), (0, 0.99), (-6, -1), (-1, 2), (0, 0.5), (0, 1)])

    def sample(x: Vector, rng: np.random.Generator) -> float:
        return _train(x, rows, targets, rng.integers(120, size=600), spectrum, truth)

    mean = mean_of(sample, 100)
    return Workload(
        sample,
        lambda x: mean(x) - least,
        lambda rng: np.array([-3, 0.9, -4, 0, 0.1, 0.5]),
        budget,
        (upper - lower) / 2,
        box=box,
    )
