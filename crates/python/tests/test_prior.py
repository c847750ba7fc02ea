"""Warm starts from the values of earlier runs."""

import csv
import math

import numpy as np
import pandas as pd
import pytest
from objectives import Table, bowl, essence, rows

import ardfds

NAMES = list("abcde")
GIVEN = {"x0": [3, -3, 2, -2, 3], "names": NAMES, "seed": 0, "budget": 25}


def valley(x):
    steps = x - np.roll(x, 1)
    return bowl(x) + np.sum(steps**4 / 9 + 4 * steps**2)


@pytest.fixture
def old(tmp_path):
    """A log of 50 values, and its points and values."""
    ardfds.minimize(valley, log=tmp_path / "old", **GIVEN | {"budget": 50})
    table = np.array(rows(tmp_path / "old")[1:], float)
    return tmp_path / "old", table[:, 3:], table[:, 2]


def test_fifty_old_values_and_25_new_ones_do_far_better_than_25_alone(old):
    calls = []
    warm = ardfds.minimize(lambda x: calls.append(x) or valley(x), prior=old[0], **GIVEN)
    assert warm.fun == valley(warm.x) < min(old[2].min(), ardfds.minimize(valley, **GIVEN).fun / 10)
    assert warm.nfev == len(calls) <= 25
    assert not any("prior" in note for note in warm.notes)


def test_every_form_gives_the_same_bits(old):
    path, points, values = old
    frame = Table(points[:, ::-1])
    frame.columns = NAMES[::-1]
    expected = essence(ardfds.minimize(valley, prior=path, **GIVEN))
    for prior in [str(path), [path], (points, values), (points.tolist(), values), (frame, values)]:
        assert essence(ardfds.minimize(valley, prior=prior, **GIVEN)) == expected

    start = dict(zip(NAMES, GIVEN["x0"], strict=True))
    dicts = [dict(zip(frame.columns, point, strict=True)) for point in frame.rows]
    for prior in [path, (dicts, values)]:
        optimizer = ardfds.Optimizer(start, prior=prior, seed=0, budget=25)
        while not optimizer.done:
            optimizer.tell(valley(np.array([*point.values()])) for point in optimizer.ask())
        assert essence(optimizer.result()) == expected


def test_values_of_an_objective_that_has_changed_are_dropped_with_a_note(old):
    result = ardfds.minimize(lambda x: valley(x) + 100, prior=old[0], **GIVEN)
    assert result.fun == valley(result.x) + 100
    assert any("dropped" in note for note in result.notes)


def test_a_run_that_maximises_begins_at_the_greatest(old):
    result = ardfds.minimize(lambda x: -valley(x), prior=(old[1], -old[2]), maximize=True, **GIVEN)
    assert result.fun == -ardfds.minimize(valley, prior=old[1:], **GIVEN).fun


def test_rows_that_todays_bounds_forbid_are_never_returned():
    result = ardfds.minimize(bowl, [0], bounds=[(-1, 0.5)], prior=([1, 0.2], [0, math.nan]))
    assert result.x == pytest.approx([0.5])
    assert "1 of its 2 rows was left out: 1 without a finite value" in result.notes[0]
    assert "the prior was of no use" in result.notes[1]


def frame_of(titles, rows):
    return pd.DataFrame(rows, columns=titles.split() if isinstance(titles, str) else titles)


@pytest.mark.parametrize("name", ["seconds", "value", "number", "seed"])
def test_a_log_as_a_frame_gives_the_parameter_and_not_its_own_column(name, tmp_path):
    def misfit(p):
        return (p[name] - 30) ** 2 + (p["a"] - 2) ** 2

    given = {"x0": {name: 1.1, "a": 0.0}, "seed": 0}
    ardfds.minimize(misfit, budget=60, log=tmp_path / "log", **given)
    titles, *cells = csv.reader((tmp_path / "log").read_text().splitlines())
    frame = frame_of(titles, np.array(cells, float))
    expected = ardfds.minimize(misfit, budget=6, prior=tmp_path / "log", **given)
    assert expected.fun < 1e-6
    for prior in [frame, [frame], (frame, frame["value"])]:
        assert ardfds.minimize(misfit, budget=6, prior=prior, **given).x == expected.x


def test_a_study_as_a_frame_keeps_its_sound_trials_and_counts_the_others():
    trials = [
        ["#0", 0.0, 1.0, 1, "COMPLETE"],
        ["#1", -5.0, 8.0, 8, "PRUNED"],
        ["#2", math.nan, 1.0, 2, "COMPLETE"],
        ["#3", -7.0, 2.0, None, "COMPLETE"],
        ["#4", -7.0, 2.0, 2**53 + 1, "COMPLETE"],
    ]
    levels = [("id", ""), ("value", ""), ("params", "a"), ("params", "b"), ("state", "")]
    for titles in ["id value params_a params_b state", "id loss config/a config/b status", levels]:
        frame = frame_of(titles, np.array(trials, object))
        for prior in [frame, (frame, frame.iloc[:, 1])]:
            result = ardfds.minimize(
                bowl, [-9, 9], names=["a", "b"], prior=prior, budget=10, seed=0
            )
            assert result.fun == 0
            note = next(note for note in result.notes if "4 of its 5 rows were left out" in note)
            assert all(words in note for words in ["PRUNED", "finite value", 'b"', "rounded"])


def test_a_frame_without_names_is_taken_in_order_unless_its_titles_are_numbered():
    for titles, point in [("p q", [1, 3]), ("x2 x1", [3, 1]), ("x1 x0 time", [3, 1, 9])]:
        prior = frame_of(titles, [point]), [0]
        result = ardfds.minimize(lambda x: bowl(x - [0, 2]), [9, 9], prior=prior, budget=10, seed=0)
        assert result.x.tolist() == [1, 3]


def test_a_frame_is_matched_to_the_labels_of_a_series():
    start, trials = pd.Series({"x2": 9, "x1": 9}), pd.DataFrame({"x1": [3], "x2": [1], "loss": [0]})
    for prior in [trials, (trials, trials["loss"]), (trials[["x1", "x2"]], [0])]:
        result = ardfds.minimize(lambda x: bowl(x - [0, 2]), start, prior=prior, budget=10, seed=0)
        assert result.x.tolist() == [1, 3]


def test_a_point_whose_integer_would_be_rounded_is_left_out():
    long = [[2**53 + 1, 1], [1, 1]]
    for points in [long, np.array(long), [dict(zip("ab", row, strict=True)) for row in long]]:
        given = {"prior": (points, [-1, 0]), "budget": 10, "seed": 0}
        result = ardfds.minimize(lambda p: (p["a"] - 1) ** 2, {"a": 9, "b": 9}, **given)
        assert result.fun == 0
        assert "1 of its 2 rows was left out: 1 with a whole number" in result.notes[0]


def test_a_checkpoint_needs_the_same_prior_but_not_its_file(old, tmp_path):
    given = GIVEN | {"checkpoint": tmp_path / "c"}
    whole = ardfds.minimize(valley, prior=old[0], **GIVEN)
    with pytest.raises(ZeroDivisionError):
        ardfds.minimize(lambda x: 1 / 0, prior=old[0], **given)
    old[0].unlink()
    for other in [None, old[1:]]:
        with pytest.raises(ValueError, match=r"other settings \(prior\)"):
            ardfds.minimize(valley, prior=other, **given)
    assert essence(ardfds.minimize(valley, prior=old[0], **given)) == essence(whole)


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        ({"prior": "no-such-log"}, FileNotFoundError, "no-such-log"),
        ({"prior": __file__}, ValueError, "cannot read the prior"),
        ({"prior": frame_of("x1 x2 p q", [[1, 2, 3, 4]])}, ValueError, 'frame: no col.*"p", "q"'),
        ({"prior": (frame_of("x1 x2", [[1, 2]]), [0, 1])}, ValueError, "1 points, but 2 values"),
        ({"prior": 3}, TypeError, r"a path or \(points, values\)"),
        ({"prior": ([[1, 2, 3]], [0])}, ValueError, r"shape \(1, 3\)"),
        ({"prior": ([[1, 2]], [0, 1])}, ValueError, "1 points, but 2 values"),
        ({"prior": ([[1, 2]], ["low"])}, TypeError, "the prior's values"),
        ({"prior": ([[1, 2]], [0]), "method": "rsgf", "lipschitz": 1}, ValueError, "honour.*prior"),
    ],
)
def test_a_prior_that_cannot_serve_is_refused_before_any_value(given, error, words):
    with pytest.raises(error, match=words):
        ardfds.minimize(pytest.fail, [0, 0], **given)
