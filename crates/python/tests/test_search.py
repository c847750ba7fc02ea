"""Kinds, restarts, patience, and a start that is left out."""

import math
import pickle

import numpy as np
import pytest
from objectives import bowl, essence, rough, rows
from scipy import optimize

import ardfds

BOUNDS = {"rate": (1e-8, 1), "count": (1, 20), "gain": (0, 2)}
KINDS = {"rate": "log", "count": "integer"}
FLAT = {"bounds": list(BOUNDS.values()), "kinds": ["log", "integer", "real"]}


def mixed(x):
    return (math.log10(x[0]) + 6) ** 2 + (x[1] - 7.2) ** 2 + (x[2] - 0.3) ** 2


def test_the_objective_the_log_and_the_result_have_the_users_own_numbers(tmp_path):
    def fun(point):
        seen.append(point)
        return mixed(list(point.values()))

    seen, given = [], {"budget": 150, "seed": 0}
    result = ardfds.minimize(fun, bounds=BOUNDS, kinds=KINDS, log=tmp_path / "log", **given)
    assert seen[0] == {"rate": 1e-4, "count": 10, "gain": 1}
    assert result.x == pytest.approx({"rate": 1e-6, "count": 7, "gain": 0.3}, rel=0.01)
    assert {type(point["count"]) for point in [*seen, result.x]} == {int}
    assert [row[4] for row in rows(tmp_path / "log")[1:]] == [str(p["count"]) for p in seen]
    assert result.settings["kinds"] == FLAT["kinds"]
    assert essence(result) == essence(ardfds.minimize(mixed, **FLAT, **given))


def test_one_kind_may_stand_for_all_and_survives_a_pickle():
    optimizer = ardfds.Optimizer({"n": 9, "grid": np.zeros((2, 2))}, kinds="integer", seed=0)
    while not optimizer.done:
        optimizer = pickle.loads(pickle.dumps(optimizer))
        points = optimizer.ask()
        assert all(type(p["n"]) is int and not (p["grid"] % 1).any() for p in points)
        optimizer.tell((p["n"] - 2.4) ** 2 + bowl(p["grid"] - 2.3) for p in points)
    result = optimizer.result()
    assert (result.stop, result.x["n"], result.x["grid"].tolist()) == ("converged", 2, [[3, 3]] * 2)


@pytest.mark.parametrize(
    ("bounds", "middle"),
    [
        ([(0, 2), (-4, 0)], [1, -2]),
        (optimize.Bounds(0, [[2, 4]]), [[1, 2]]),
        ([[(0, 2)], [(0, 4)]], [[1], [2]]),
    ],
)
def test_a_start_that_is_left_out_is_the_middle_in_the_shape_of_the_bounds(bounds, middle):
    assert ardfds.Optimizer(bounds=bounds).ask()[0].tolist() == middle


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        ({"x0": {"a": 1, "b": 2.5}, "kinds": "integer"}, ValueError, "`b`.*2.5.*whole"),
        ({"bounds": {"a": (0, 1)}, "kinds": {"a": "log"}}, ValueError, "`a`.*positive"),
        ({"x0": {"a": 1}, "kinds": {"b": "log"}}, ValueError, "key 'b'"),
        ({"x0": [1, 1], "kinds": ["log"] * 3}, ValueError, "3 kinds for 2"),
        ({"x0": [1], "kinds": "int"}, ValueError, "'integer', not 'int'"),
        ({"x0": [1], "kinds": [True]}, TypeError, "not True"),
        ({"x0": [1], "kinds": "log", "method": "rsgf", "lipschitz": 1}, ValueError, "kinds"),
        ({"x0": [1], "restarts": 3}, TypeError, "restarts cannot be 3"),
        ({"x0": [1], "patience": 0}, ValueError, "patience"),
        ({}, TypeError, "x0 must be given"),
        ({"bounds": [(0, 1), (0, None)]}, ValueError, "coordinate 1 needs a start"),
        ({"bounds": {"a": (0, 1), "b": (None, 1)}}, ValueError, "`b`.*needs a start"),
        ({"bounds": (0, 1)}, ValueError, "must be a pair"),
    ],
)
def test_bad_input_names_its_cause(given, error, words):
    with pytest.raises(error, match=words):
        ardfds.minimize(pytest.fail, **given)


@pytest.mark.parametrize("sign", [1, -1])
def test_restarts_list_the_minima_best_first_in_the_form_of_the_start(sign):
    given = {"x0": {"w": [4, -3]}, "bounds": (-5, 5), "budget": 4000, "seed": 0}
    given |= {"fun": lambda point: sign * rough(point["w"]), "maximize": sign < 0}
    assert ardfds.minimize(**given).minima == ()
    result = pickle.loads(pickle.dumps(ardfds.minimize(restarts=True, **given)))
    values = [sign * found.fun for found in result.minima]
    assert 1 < len(values) == len({tuple(found.x["w"].round(2)) for found in result.minima})
    assert values == sorted(values) == [rough(found.x["w"]) for found in result.minima]
    assert (result.minima[0].x["w"] == result.x["w"]).all()
    assert (result.stop, sign * result.fun < 1.5) == ("budget", True)
    assert 2000 < sum(result.settings["engine_values"].values()) <= result.nfev


def test_patience_ends_a_run_that_more_patience_extends(tmp_path):
    given = {"fun": rough, "x0": [4, -3], "restarts": True, "checkpoint": tmp_path / "c", "seed": 0}
    first = ardfds.minimize(patience=40, **given)
    assert (first.stop, first.success, first.nfev < 1000) == ("stalled", True, True)
    with pytest.raises(ValueError, match="pass extend=True"):
        ardfds.minimize(patience=100, **given)
    second = ardfds.minimize(patience=100, extend=True, **given)
    assert (second.stop, second.nfev > first.nfev + 40) == ("stalled", True)


def test_scipy_passes_the_kinds_and_counts_a_stall_as_a_limit():
    options = {"kinds": FLAT["kinds"], "restarts": True, "patience": 200, "seed": 0}
    given = {"method": ardfds.scipy_method, "bounds": FLAT["bounds"], "options": options}
    result = optimize.minimize(mixed, [1, 1, 1], **given)
    assert (result.stop, result.status, result.x[1]) == ("stalled", 1, 7)


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_log_integer_is_whole_everywhere_and_searched_by_ratios(tmp_path, vectorized):
    def fun(point):
        seen.extend(np.ravel(point["batch"]).tolist())
        return np.log(point["batch"] / 24) ** 2 + (point["gain"] - 0.3) ** 2

    seen, given = [], {"bounds": {"batch": (1, 10**6), "gain": (0, 2)}, "budget": 80, "seed": 0}
    given |= {"kinds": {"batch": "log-integer"}, "checkpoint": tmp_path / "c"}
    result = ardfds.minimize(fun, vectorized=vectorized, log=tmp_path / "log", **given)
    assert (seen[0], repr(result.x["batch"]), set(map(type, seen))) == (1000, "24", {int})
    assert [row[3] for row in rows(tmp_path / "log")[1:]] == list(map(str, seen))
    assert result.settings["kinds"] == ["log-integer", "real"]
    assert ardfds.minimize(pytest.fail, **given).x == result.x


LONG = 2**60 + 1


@pytest.mark.parametrize("kind", ["integer", "log-integer"])
@pytest.mark.parametrize(
    "given",
    [
        {"x0": [1.0, LONG]},
        {"x0": np.array([1, LONG])},
        {"x0": {"a": 1.0, "b": {"stream": np.uint64(LONG)}}},
        {"bounds": [(1, 2), (LONG, LONG)]},
        {"bounds": {"a": (1, 2), "b": (LONG, LONG + 9)}},
        {"bounds": optimize.Bounds([1, LONG], [2, LONG])},
    ],
)
def test_an_integer_that_no_double_equals_is_refused(given, kind):
    with pytest.raises(ValueError, match=rf"would be {2**60}, not {2**60 // 100}\d\d, since"):
        ardfds.Optimizer(kinds=kind, **given)


def test_long_integers_that_need_not_change_are_taken():
    start = {"stream": 2**70, "atoms": 6 * 10**23}
    given = {"bounds": {"stream": (2**70, 2**70)}, "kinds": {"stream": "integer"}, "budget": 4}
    seen = []
    ardfds.minimize(
        lambda p: seen.extend(p["stream"]) or 0 * p["atoms"], start, vectorized=True, **given
    )
    assert set(seen) == {2**70}


def test_a_long_integer_as_a_bound_is_never_passed():
    bounds = {"up": (0, 2**63 - 1), "down": (LONG, 2**62)}
    result = ardfds.minimize(lambda p: p["down"] - p["up"], bounds=bounds, kinds="integer", seed=0)
    assert result.settings["upper"]["up"] == 2**63 - 1024 >= result.x["up"] > 2**63 - 2**30
    assert result.settings["lower"]["down"] == 2**60 + 256 <= result.x["down"] < 2**60 + 2**30


def test_a_run_that_was_saved_with_such_a_bound_rounded_outwards_goes_on(tmp_path):
    given = {"x0": [5], "kinds": "integer", "budget": 9, "checkpoint": tmp_path / "c"}
    first = ardfds.minimize(bowl, bounds=[(0, 2.0**63)], **given)
    assert essence(ardfds.minimize(bowl, bounds=[(0, 2**63 - 1)], **given)) == essence(first)
    with pytest.raises(ValueError, match=r"other settings \(upper\)"):
        ardfds.minimize(bowl, bounds=[(0, 2**62)], **given)
