import math
import pickle

import numpy as np
import pytest
from objectives import bowl
from scipy.optimize import Bounds

import ardfds

PAIRS = [(0, 0.5), (None, None), (3, 3), (2, math.inf)]
LOWER, UPPER = [0, -math.inf, 3, 2], [0.5, math.inf, 3, math.inf]
START, BEST = [0, 0, 3, 4], [0.5, 1, 3, 2]


@pytest.mark.parametrize(
    "bounds",
    [PAIRS, np.array(PAIRS), np.column_stack([LOWER, UPPER]), Bounds(LOWER, UPPER), iter(PAIRS)],
)
def test_every_way_to_write_bounds_holds_for_every_value(bounds):
    seen = []
    result = ardfds.minimize(lambda x: seen.append(x) or bowl(x), START, bounds=bounds, seed=0)
    assert (np.clip(seen, LOWER, UPPER) == seen).all()
    assert result.x == pytest.approx(BEST)


@pytest.mark.parametrize("bounds", [Bounds(0, 0.5), [(0, 0.5)] * 6, [[(0, 0.5)] * 2] * 3])
def test_bounds_fit_a_start_of_any_shape(bounds):
    result = ardfds.minimize(bowl, np.zeros((3, 2)), bounds=bounds, seed=0)
    assert result.x == pytest.approx(np.full((3, 2), 0.5))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"bounds": [(0, 1), (2, 1)]}, "coordinate 1 has the bounds 2 and 1"),
        ({"bounds": [(math.nan, 1), (0, 1)]}, "coordinate 0 has the bounds NaN"),
        ({"bounds": [(0, 1)]}, "coordinate 1 has none"),
        ({"bounds": Bounds([0] * 3, [1] * 3)}, "3 lower bounds for 2 coordinates"),
        ({"bounds": (0, 1)}, "coordinate 0 must be a pair"),
        ({"bounds": [(0, 1), (1, 2)], "names": ["a", "b"]}, "`b`: coordinate 1 of the start"),
        ({"bounds": Bounds(0, 1), "method": "rsgf", "lipschitz": 1}, "cannot honour bounds"),
    ],
)
def test_faulty_bounds_name_the_coordinate(given, words):
    with pytest.raises(ValueError, match=words):
        ardfds.minimize(bowl, [0.5, 0.5], **given)


def test_bounds_names_and_the_sign_survive_a_pickle():
    optimizer = ardfds.Optimizer(START, bounds=PAIRS, names=list("abcd"), maximize=True, seed=0)
    while not optimizer.done:
        optimizer = pickle.loads(pickle.dumps(optimizer))
        optimizer.tell([-bowl(x) for x in optimizer.ask()])
    result = optimizer.result()
    assert result.fun == result.history.values[-1] == pytest.approx(-5.25)
    assert (result.settings["names"], result.settings["upper"].tolist()) == (list("abcd"), UPPER)


def test_a_run_without_a_gain_says_so():
    result = ardfds.minimize(lambda x: 7, START, seed=0)
    assert "never changed" in result.notes[0]
    assert result.notes[0] in result.message
