"""Warm starts from the values of earlier runs."""

import math

import numpy as np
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
    assert "the prior was of no use" in result.notes[0]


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
