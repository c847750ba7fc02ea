"""Series and data frames are matched by label."""

import pickle
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from objectives import bowl, essence, nested_bowl

import ardfds

NAMES = ["rise", "fall", "count"]
START = pd.Series([1.5, 2, 3], NAMES)
# Each in another order than the start.
LOW = pd.Series({"fall": 0.5, "count": 1, "rise": -4})
HIGH = pd.Series({"count": 7, "rise": 3, "fall": 9})
SCALE = pd.Series({"count": 3, "fall": 2, "rise": 1})
KINDS = pd.Series({"fall": "log", "rise": "real", "count": "integer"})
PLAIN = {"bounds": [(-4, 3), (0.5, 9), (1, 7)], "scale": [1, 2, 3]}
PLAIN |= {"kinds": ["real", "log", "integer"]}
TABLE = pd.DataFrame({"low": LOW, "high": HIGH}).loc[LOW.index]


class Cube:
    """Behaves as an xarray array of one dimension does."""

    dims = ("parameter",)

    def __init__(self, series):
        self.series = series

    @property
    def indexes(self):
        return {"parameter": self.series.index}

    def to_numpy(self, dtype=None, copy=None):
        return self.series.to_numpy(dtype)

    __array__ = to_numpy

    def __dask_graph__(self):
        return None


def solve(x0, **given):
    fun = nested_bowl if isinstance(x0, dict) else bowl
    return essence(ardfds.minimize(fun, x0, budget=20, seed=0, **given))


@pytest.mark.parametrize(
    "bounds", [(LOW, HIGH), SimpleNamespace(lb=LOW, ub=HIGH), TABLE, TABLE.apply(tuple, axis=1)]
)
@pytest.mark.parametrize("form", ["series", "names", "both", "entry", "keys"])
def test_bounds_scale_and_kinds_are_put_in_the_starts_order(form, bounds):
    given = {"bounds": bounds, "scale": SCALE, "kinds": KINDS}
    given = {
        "series": given | {"x0": START},
        "names": given | {"x0": START.tolist(), "names": NAMES},
        "both": given | {"x0": START[::-1], "names": NAMES},
        "entry": {name: {"w": value} for name, value in (given | {"x0": START}).items()},
        "keys": given | {"x0": START.to_dict()},
    }[form]
    assert solve(**given) == solve(START.tolist(), **PLAIN)


def test_two_sides_of_two_coordinates_are_not_taken_for_two_pairs():
    low, high = pd.Series({"b": -2, "a": -1}), pd.Series({"a": 3, "b": 4})
    start = pd.Series({"a": 0, "b": 0})
    assert solve(start, bounds=(low, high)) == solve([0, 0], bounds=[(-1, 3), (-2, 4)])


def test_a_frame_is_matched_along_both_axes():
    start = pd.DataFrame([[1.0, 2], [3, 4]], index=["a", "b"], columns=["u", "v"])
    bounds = {"w": (start.iloc[::-1, ::-1], pd.Series({"v": 9, "u": 8}))}
    settings = ardfds.Optimizer({"w": start}, bounds=bounds).result().settings
    assert settings["lower"]["w"].tolist() == [[1, 2], [3, 4]]
    assert settings["upper"]["w"].tolist() == [[8, 9], [8, 9]]


def test_coordinates_are_labels_too():
    assert solve(Cube(START), scale=Cube(SCALE)) == solve(START.tolist(), scale=[1, 2, 3])


def test_positions_serve_where_there_are_no_labels_to_match():
    plain = solve(START.tolist(), scale=[1, 2, 3])
    assert solve(START, scale=pd.Series([1, 2, 3])) == plain
    assert solve(START.tolist(), scale=SCALE[NAMES]) == plain
    assert solve(START, scale=SCALE, names=["x", "y", "z"]) == plain


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"x0": START, "scale": SCALE.rename({"fall": "Fall"})}, "scale has the label 'Fall'"),
        ({"x0": START, "kinds": KINDS[:2]}, "kinds lacks the label 'count'"),
        ({"x0": START, "scale": pd.concat([SCALE, SCALE])}, "a label is repeated"),
        ({"x0": START, "names": ["fall", "rise", "n"]}, "x0 has the label 'count'"),
        ({"x0": {"w": START}, "bounds": {"w": (LOW[:2], 9)}}, r"bounds\['w'\]: low lacks"),
        ({"x0": [1, 2, 3], "scale": SCALE, "kinds": KINDS}, "kinds and scale list their labels"),
        ({"bounds": {"w": (LOW, HIGH)}}, "low and high list their labels"),
    ],
)
def test_labels_that_cannot_be_matched_are_refused(given, words):
    with pytest.raises(ValueError, match=words):
        ardfds.Optimizer(**given)


@pytest.mark.parametrize("form", ["frame", "rows", "dicts"])
def test_a_priors_points_and_values_are_matched_too(form):
    points = pd.DataFrame([[1.1, 0.8, 1.3], [5, 6, 7]], columns=NAMES, index=[7, 9])
    values = points.apply(bowl, axis=1)
    expected = solve(START.tolist(), prior=(points.to_numpy(), values.tolist()))
    rows = [row[::-1] for _, row in points.iterrows()]
    x0, prior = {
        "frame": (START, (points[NAMES[::-1]], values[::-1])),
        "rows": (START, (rows, values)),
        "dicts": ({"w": START}, ([{"w": row} for row in rows], values)),
    }[form]
    assert solve(x0, prior=prior) == expected


def test_a_pickle_needs_no_pandas():
    assert b"pandas" not in pickle.dumps(ardfds.Optimizer({"w": START}))


@pytest.mark.parametrize(
    "make",
    [
        lambda labels: pd.DataFrame(np.eye(2), columns=labels),
        lambda labels: {"data": [pd.DataFrame(np.eye(2), index=labels)]},
        lambda labels: pd.Series([1, 2], labels),
        lambda labels: pd.Series([1, 2], name=labels[0]),
        lambda labels: pd.Series([1, 2], pd.PeriodIndex(labels, freq="Y")),
        lambda labels: pd.Series([1, 2], pd.to_datetime(labels, utc=True)),
        lambda labels: Cube(pd.Series([1, 2], labels)),
    ],
)
def test_a_checkpoint_notices_other_labels_over_the_same_cells(tmp_path, make):
    given = {"fun": lambda x, data: bowl(x), "x0": [0], "budget": 9, "checkpoint": tmp_path / "c"}
    for _ in range(2):
        ardfds.minimize(args=(make(["2020", "2021"]),), **given)
    with pytest.raises(ValueError, match=r"other settings \(args\)"):
        ardfds.minimize(args=(make(["2021", "2020"]),), **given)
