import dataclasses
import math
import signal
from decimal import Decimal

import numpy as np
import pytest
from objectives import SETTINGS, X0, bowl, essence, noisy

import ardfds


def test_a_function_a_start_and_a_budget_are_enough():
    result = ardfds.minimize(bowl, np.zeros(50), budget=2e4, seed=0)
    assert result.success
    assert result.stop == "converged"
    assert result.fun == bowl(result.x) < 1e-20
    assert result.nit < result.nfev < 2e4
    assert result.settings["curvature"] == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize("budget", [1, 2, 7, 100])
def test_every_call_is_counted_and_within_the_budget(budget):
    calls = []
    result = ardfds.minimize(lambda x: calls.append(x) or bowl(x), X0, budget=budget, seed=0)
    assert len(calls) == result.nfev <= budget
    assert (result.stop, result.fun) == ("budget", bowl(result.x))


def test_a_drawn_seed_is_reported_and_repeats_the_run():
    first, second = (ardfds.minimize(noisy, X0, budget=300, paired=True) for _ in range(2))
    again = ardfds.minimize(noisy, X0, budget=300, paired=True, seed=first.settings["seed"])
    assert essence(again) == essence(first) != essence(second)


def test_arguments_come_before_a_shared_seed():
    calls = []

    def fun(x, a, b, *, seed):
        calls.append((a, b, seed))
        return noisy(x, seed)

    ardfds.minimize(fun, X0, ("a", [2]), paired=True, method="rsgf", lipschitz=2, iterations=20)
    assert calls[0:40:2] == calls[1:40:2]
    assert len({seed for *_, seed in calls[:40]}) > 15
    assert all(call[:2] == ("a", [2]) and type(call[2]) is int for call in calls)
    assert max(seed for *_, seed in calls) < 2**31
    lone = ardfds.minimize(lambda x, centre: bowl(x - centre), [0, 0], [1, 2], seed=0)
    assert lone.x == pytest.approx([2, 3])


@pytest.mark.parametrize(
    "x0",
    [
        [0, 2],
        (0.5, 2),
        3,
        np.float32(3),
        np.arange(4),
        np.arange(4, dtype=np.float32),
        np.arange(4, dtype=">f8"),
        np.arange(12.0)[::-3],
        np.arange(6.0).reshape(2, 3).T,
        np.zeros((2, 1, 3)),
        [Decimal("0.5"), 2**70 // 2**69],
    ],
    ids=repr,
)
def test_any_start_keeps_its_shape_and_its_order(x0):
    before, seen = np.array(x0, dtype=float), []
    centre = 0.5 + np.arange(before.size).reshape(before.shape)
    result = ardfds.minimize(lambda x: seen.append(x) or np.sum((x - centre) ** 2), x0, seed=0)
    assert {(type(x), x.shape, x.dtype) for x in [*seen, result.x]} == {
        (np.ndarray, before.shape, np.dtype(float))
    }
    np.testing.assert_array_equal(seen[0], before)
    np.testing.assert_array_equal(np.array(x0, dtype=float), before)
    np.testing.assert_allclose(result.x, centre, atol=1e-7)


@pytest.mark.parametrize("settings", SETTINGS)
def test_an_objective_may_keep_and_change_its_argument_and_reuse_its_answer(settings):
    kept, answer, x0 = [], np.zeros(1), X0.copy()

    def rude(x):
        answer[0] = bowl(x)
        x[:] = len(kept)
        kept.append(x)
        return answer

    results = [ardfds.minimize(f, x0, budget=300, seed=1, **settings) for f in (rude, bowl)]
    assert essence(results[0]) == essence(results[1])
    assert all((x == index).all() for index, x in enumerate(kept))
    assert (x0 == X0).all()


@pytest.mark.parametrize(
    "wrap",
    [int, np.float32, np.int8, np.longdouble, np.array, np.atleast_2d, Decimal, lambda v: [v]],
)
def test_scalars_and_one_element_arrays_are_values(wrap):
    assert ardfds.minimize(lambda x: wrap(7), [0], budget=20).fun == 7


@pytest.mark.parametrize(
    ("value", "error", "words"),
    [
        (None, TypeError, "real number, not None"),
        ("1.5", TypeError, "real number, not '1.5'"),
        (np.array(["1.5"]), TypeError, "real number"),
        (np.complex64(1), TypeError, "real number"),
        (np.ones(2), ValueError, r"shape \(2,\)"),
        ((1.0, np.ones(3)), ValueError, r"shape \(2,\)"),
        (math.nan, ValueError, "NaN at the start"),
        (np.ma.masked, ValueError, "NaN at the start"),
    ],
)
def test_anything_else_is_refused(value, error, words):
    with pytest.raises(error, match=words):
        ardfds.minimize(lambda x: value, [0])


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        ({"x0": []}, ValueError, "at least one coordinate"),
        ({"x0": [0, math.inf]}, ValueError, "coordinate 1 of the start is inf"),
        ({"x0": ["1"]}, TypeError, "x0 must be an array of real numbers"),
        ({"x0": [1j]}, TypeError, "x0 must be"),
        ({"x0": None}, TypeError, "x0 must be"),
        ({"x0": [[1], [1, 2]]}, TypeError, "x0 must be"),
        ({"fun": 3}, TypeError, "fun must be callable"),
        ({"callback": 3}, TypeError, "callback must be callable"),
        ({"executor": 4}, TypeError, "submit method"),
        ({"budget": 0}, ValueError, "budget must be at least 1"),
        ({"budget": -5}, ValueError, "budget must be a whole number"),
        ({"budget": 10.5}, ValueError, "not 10.5"),
        ({"budget": math.inf}, ValueError, "not inf"),
        ({"budget": "9"}, TypeError, "not '9'"),
        ({"seed": 2**64}, ValueError, "seed must be"),
        ({"width": 10**12}, ValueError, "width must be from 1"),
        ({"method": "cma"}, ValueError, "method: .*`cma`.*`rsgf`"),
        ({"method": 1}, TypeError, "method must be a string"),
        ({"method": "ardfds"}, ValueError, "needs the setting lipschitz"),
        ({"method": "rsgf", "lipschitz": 1, "norm": 1}, ValueError, "cannot honour .* norm"),
        ({"batch": 4}, ValueError, "cannot honour .* batch"),
        ({"norm": 3}, ValueError, "1 or 2"),
        ({"scale": [1, 2]}, ValueError, r"scale has shape \(2,\)"),
        ({"scale": 0}, ValueError, "scale must be positive"),
        ({"iteration": 5}, TypeError, "did you mean 'iterations'"),
        ({"pared": True}, TypeError, "did you mean 'paired'"),
        ({"maxfev": 5}, TypeError, "did you mean 'budget'"),
        ({"budget": True}, TypeError, "budget cannot be True"),
        ({"constraints": [sum]}, TypeError, "constraint 0 must be SciPy"),
        ({"radius": -1}, ValueError, "radius must be positive"),
        ({"maximize": "yes"}, TypeError, "maximize cannot be"),
    ],
)
def test_bad_input_names_its_cause(given, error, words):
    with pytest.raises(error, match=words):
        ardfds.minimize(**{"fun": bowl, "x0": X0} | given)


def test_a_diverging_run_is_no_success():
    result = ardfds.minimize(bowl, X0, method="rsgf", lipschitz=2, step_scale=1e6, seed=0)
    assert (result.success, result.stop) == (False, "diverged")
    assert np.isfinite(result.x).all()
    assert result.notes == ("the theorem is for a step scale of 1",)


def test_a_run_that_ends_without_a_finite_value_is_no_success():
    calls = []

    def dying(x, seed):
        calls.append(x)
        return noisy(x, seed) if len(calls) < 300 else math.nan

    result = ardfds.minimize(dying, X0, budget=400, seed=0, paired=True)
    assert (result.success, result.stop) == (False, "blocked")
    assert result.non_finite == result.nfev - 299
    assert bowl(result.x) < bowl(X0)

    calls.clear()
    result = ardfds.minimize(dying, X0, seed=0, paired=True, callback=lambda _: len(calls) >= 299)
    assert (result.success, result.stop) == (False, "requested")
    assert "NaN or infinite" in result.notes[0]


@dataclasses.dataclass(frozen=True)
class FrozenError(Exception):
    pass


@pytest.mark.parametrize("error", [KeyError("pump"), StopIteration(), SystemExit(), FrozenError()])
def test_an_exception_comes_through_as_itself_with_the_result_so_far(error):
    calls = []

    def fun(x):
        calls.append(x)
        if len(calls) > 200:
            raise error
        return bowl(x)

    with pytest.raises(type(error)) as caught:
        ardfds.minimize(fun, X0, seed=0)
    assert caught.value is error
    result = error.ardfds_result
    assert not result.success
    assert 190 < result.nfev <= 200
    assert result.fun == bowl(result.x) < 0.5 * bowl(X0)


def test_ctrl_c_leaves_the_result_so_far():
    def press(result):
        if result.nit == 100:
            signal.raise_signal(signal.SIGINT)

    # A job that is started in the background inherits an ignored SIGINT.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt) as caught:
        ardfds.minimize(bowl, X0, seed=0, callback=press)
    signal.signal(signal.SIGINT, before)
    result = caught.value.ardfds_result
    assert (result.stop, result.nit) == ("interrupted", 100)


@pytest.mark.parametrize("stop", [lambda: True, lambda: np.True_, lambda: next(iter([]))])
def test_a_callback_sees_each_round_and_can_end_the_run(stop):
    seen = []

    def callback(result):
        seen.append((result.nit, result.stop))
        return stop() if result.nit == 30 else 17

    result = ardfds.minimize(noisy, X0, paired=True, seed=0, callback=callback)
    assert seen == [(nit, None) for nit in range(1, 31)]
    assert (result.stop, result.nit) == ("requested", 30)
    assert result.standard_error > 0


@pytest.mark.parametrize("settings", SETTINGS)
def test_watching_a_run_does_not_change_it(settings, capsys):
    given = {"budget": 500, "seed": 0, "paired": True} | settings
    plain = ardfds.minimize(noisy, X0, **given)
    assert capsys.readouterr() == ("", "")
    watched = ardfds.minimize(noisy, X0, progress=True, callback=lambda r: r.x.fill(9), **given)
    assert f"{plain.nfev}/500" in capsys.readouterr().err
    assert essence(watched) == essence(plain)


def test_a_vectorized_objective_takes_points_along_the_first_axis():
    def many(points, seed):
        return [noisy(x.ravel(), int(s)) for x, s in zip(points, seed, strict=True)]

    given = {"budget": 500, "seed": 0, "paired": True, "width": 4}
    together = ardfds.minimize(many, X0.reshape(3, 4), vectorized=True, **given)
    assert essence(together) == essence(ardfds.minimize(noisy, X0, **given))
    with pytest.raises(ValueError, match=r"returned 12 values for \d points"):
        ardfds.minimize(lambda points: points.sum(axis=0), X0, vectorized=True)
    with pytest.raises(TypeError, match="one value for each point"):
        ardfds.minimize(bowl, X0, vectorized=True)
