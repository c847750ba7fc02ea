"""Stages under strong convexity, and directional derivatives."""

import pickle

import numpy as np
import pytest

import ardfds

CURVATURES = np.linspace(0.01, 1, 8)
SETTINGS = {"lipschitz": 1, "norm": 2, "seed": 1}


def bowl(x):
    return CURVATURES @ x**2 / 2


def with_slope(x, e):
    return bowl(x), CURVATURES @ (x * e)


def test_stages_survive_a_pickle():
    settings = SETTINGS | {"method": "ardfds", "strong_convexity": 0.01, "iterations": 7000}
    whole = ardfds.minimize(bowl, np.ones(8), **settings)
    optimizer = ardfds.Optimizer(np.ones(8), **settings)
    while not optimizer.done:
        optimizer.tell([bowl(x) for x in optimizer.ask()])
        if optimizer.result().nit % 1000 == 0:
            optimizer = pickle.loads(pickle.dumps(optimizer))
    assert (optimizer.result().x == whole.x).all()
    assert whole.fun < 1e-6
    assert whole.settings["strong_convexity"] == 0.01


def test_derivatives_take_one_call_an_iteration_and_follow_the_differences():
    found = ardfds.minimize_directional(with_slope, np.ones(8), iterations=500, **SETTINGS)
    twin = ardfds.minimize(bowl, np.ones(8), method="ardfds", iterations=500, **SETTINGS)
    assert found.x == pytest.approx(twin.x, abs=1e-5)
    assert found.nfev < 0.6 * twin.nfev
    assert found.success
    assert found.fun == bowl(found.x)
    assert "smoothing" not in found.settings


def test_derivatives_of_a_dict_under_a_seed_can_be_maximised():
    def hill(x, e, seed):
        top = 3 + 0.1 * np.random.default_rng(seed).normal()
        return -((x["a"] - top) ** 2), -2 * (x["a"] - top) * e["a"]

    settings = {"lipschitz": 2, "paired": True, "maximize": True, "method": "rdfds", "seed": 0}
    found = ardfds.minimize_directional(hill, {"a": 0.0}, budget=3000, **settings)
    assert found.x["a"] == pytest.approx(3, abs=0.1)
    assert found.standard_error > 0


def test_an_exception_comes_through_with_the_point_so_far():
    calls = iter(range(300))

    with pytest.raises(StopIteration) as raised:
        ardfds.minimize_directional(
            lambda x, e: [next(calls), with_slope(x, e)][1], np.ones(8), **SETTINGS
        )
    result = raised.value.ardfds_result
    assert bowl(result.x) < bowl(np.ones(8))
    assert not result.success


@pytest.mark.parametrize(
    ("derivative", "settings", "words"),
    [
        (lambda x, e: 1.0, {}, "the value and the derivative"),
        (with_slope, {"log": "a.csv"}, "log cannot be given"),
        (with_slope, {"smoothing": 1e-3}, "smoothing cannot be given"),
        (with_slope, {"method": "auto"}, "ardfds or rdfds"),
        (with_slope, {"bounds": (0, 2)}, "bounds"),
        (with_slope, {"strong_convexity": 2}, "at most the Lipschitz constant"),
    ],
)
def test_derivatives_refuse_what_they_cannot_honour(derivative, settings, words):
    with pytest.raises((TypeError, ValueError), match=words):
        ardfds.minimize_directional(derivative, np.ones(8), **SETTINGS, **settings)
