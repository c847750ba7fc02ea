"""A nested dict as the start."""

import math
import pickle
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from objectives import NESTED, bowl, essence, flattened, nested_bowl, rows
from scipy.optimize import Bounds

import ardfds

GIVEN = {"budget": 150, "seed": 3, "width": 2}
FLAT = flattened(NESTED)
INF = math.inf


def form(point):
    if isinstance(point, dict):
        return [(key, form(item)) for key, item in point.items()]
    if isinstance(point, list | tuple):
        return type(point)(map(form, point))
    return (point.shape, point.dtype) if isinstance(point, np.ndarray) else type(point)


def test_the_objective_and_the_result_have_the_starts_structure_and_a_flat_runs_bits():
    def fun(point):
        seen.append(form(point))
        value = nested_bowl(point)
        point["net"]["w"][:] = math.nan
        return value

    seen, before = [], pickle.dumps(NESTED)
    result = ardfds.minimize(fun, NESTED, callback=lambda r: seen.append(form(r.x)), **GIVEN)
    net = [("w", ((2, 2), float)), ("b", ((2,), float))]
    expected = [("rate", float), ("net", net), ("layers", [[(0, float)], ((1,), float)])]
    assert all(each == expected for each in [*seen, form(result.x)])
    assert essence(result) == essence(ardfds.minimize(bowl, FLAT, **GIVEN))
    assert pickle.dumps(NESTED) == before


def test_a_vectorized_objective_gets_the_points_along_each_entrys_first_axis():
    def fun(p):
        assert p["w"].shape == (*p["a"].shape, 2, 1)
        return [bowl(np.r_[a, w.ravel()]) for a, w in zip(p["a"], p["w"], strict=True)]

    result = ardfds.minimize(fun, {"a": 0, "w": [[2], [3]]}, vectorized=True, **GIVEN)
    assert essence(result) == essence(ardfds.minimize(bowl, [0, 2, 3], **GIVEN))


def test_other_processes_get_the_structure():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        shared = ardfds.minimize(nested_bowl, NESTED, executor=pool, **GIVEN)
    assert essence(shared) == essence(ardfds.minimize(bowl, FLAT, **GIVEN))


def test_an_optimizer_asks_for_dicts_and_its_pickle_names_no_private_class():
    optimizer = ardfds.Optimizer(NESTED, **GIVEN)
    while not optimizer.done:
        points = optimizer.ask()
        optimizer = pickle.loads(stored := pickle.dumps(optimizer))
        optimizer.tell(map(nested_bowl, points))
    assert optimizer.ask() == []
    assert b"ardfds._" not in stored
    assert form(optimizer.result().x) == form(points[0])
    assert essence(optimizer.result()) == essence(ardfds.minimize(bowl, FLAT, **GIVEN))


def test_a_checkpoint_goes_on_for_the_same_keys_alone_and_the_log_has_them(tmp_path):
    given = GIVEN | {"checkpoint": tmp_path / "c", "log": tmp_path / "log"}
    left = iter(range(70))
    with pytest.raises(StopIteration) as caught:
        ardfds.minimize(lambda point: (next(left), nested_bowl(point))[1], NESTED, **given)
    assert list(caught.value.ardfds_result.x) == list(NESTED)
    for other in [FLAT, {"all": FLAT}, {key.upper(): item for key, item in NESTED.items()}]:
        with pytest.raises(ValueError, match=r"other settings \(.*x0\)"):
            ardfds.minimize(nested_bowl, other, **given)
    resumed = ardfds.minimize(nested_bowl, NESTED, **given)
    assert essence(resumed) == essence(ardfds.minimize(bowl, FLAT, **GIVEN))
    assert " ".join(rows(tmp_path / "log")[0][3:]) == (
        "rate net.w[0,0] net.w[0,1] net.w[1,0] net.w[1,1] net.b[0] net.b[1] layers.0.0 layers.1[0]"
    )


START = {"a": 1, "n": {"v": [1, 1], "w": np.ones((3, 1))}}


@pytest.mark.parametrize(
    ("bounds", "lower", "upper"),
    [
        ({"a": (0, None)}, [0] + [-INF] * 5, [INF] * 6),
        ({"a": None, "n": [0, 2]}, [-INF] + [0] * 5, [INF] + [2] * 5),
        ((0, 2), [0] * 6, [2] * 6),
        (Bounds(0, range(1, 7)), [0] * 6, range(1, 7)),
        ([(0, high) for high in range(1, 7)], [0] * 6, range(1, 7)),
        ({"n": {"v": [(0, 2), (1, 3)], "w": (1, 1)}}, [-INF, 0, 1, 1, 1, 1], [INF, 2, 3, 1, 1, 1]),
        ({"n": {"v": ([0, 1], [2, 3])}}, [-INF, 0, 1] + [-INF] * 3, [INF, 2, 3] + [INF] * 3),
        ({"n": {"w": (None, [[1], [2], [None]])}}, [-INF] * 6, [INF] * 3 + [1, 2, INF]),
    ],
)
def test_bounds_may_name_some_keys(bounds, lower, upper):
    settings = ardfds.Optimizer(START, bounds=bounds).result().settings
    assert flattened(settings["lower"]).tolist() == lower
    assert flattened(settings["upper"]).tolist() == list(upper)


def test_a_scale_that_is_left_out_is_the_entrys_mean_size_or_one():
    start = {"a": 0, "b": -5, "c": [1e-9, 4 - 1e-9], "d": [0, 0]}
    scale = ardfds.Optimizer(start, scale={"d": [7, 8]}).result().settings["scale"]
    assert flattened(scale) == pytest.approx([1, 5, 2, 2, 7, 8])


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        ({"bounds": {"n": {"ww": (0, 1)}}}, ValueError, "key 'n.ww'.*did you mean 'n.w'"),
        ({"bounds": {"a": {"b": (0, 1)}}}, ValueError, "bounds has the key 'a.b'"),
        ({"bounds": {"a": 3}}, TypeError, r"bounds\['a'\]"),
        ({"bounds": {"a": (0, "1")}}, TypeError, r"bounds\['a'\]"),
        ({"bounds": {"n": {"w": [(0, 2)] * 2}}}, ValueError, r"\['n.w'\] has 2 pairs.*\(3, 1\)"),
        ({"bounds": {"n": {"v": (0, [2] * 3)}}}, ValueError, r"\['n.v'\]: high has shape \(3,\)"),
        ({"bounds": {"n": {"w": (2, 3)}}}, ValueError, r"n.w\[0,0\]"),
        ({"scale": {"n": {"v": [1, 2, 3]}}}, ValueError, r"scale\['n.v'\] has shape \(3,\)"),
        ({"scale": {"a": 0}}, ValueError, r"scale\['a'\] must be positive"),
        ({"names": "abcdef"}, TypeError, "keys are the names"),
        ({"x0": {"a": {"b": "1"}}}, TypeError, r"x0\['a.b'\] must be an array of real"),
        ({"x0": {"a": None}}, TypeError, r"x0\['a'\]"),
        ({"x0": {"a": [[1], [1, 2]]}}, TypeError, r"x0\['a'\]"),
        ({"x0": {"a": np.ones(5000), "b": [1, math.nan]}}, ValueError, r"b\[1\]"),
        ({"x0": {"a": {}}}, ValueError, "coordinate|dimension"),
    ],
)
def test_an_error_names_the_key(given, error, words):
    with pytest.raises(error, match=words):
        ardfds.minimize(pytest.fail, **{"x0": START} | given)


@pytest.mark.parametrize("wrap", [lambda x: x, lambda x: {"w": x}])
def test_python_keeps_no_copy_of_a_large_start(wrap):
    x0, held = np.zeros(100_000, np.float32), []
    tracemalloc.start()
    try:
        ardfds.minimize(
            lambda x: held.append(tracemalloc.get_traced_memory()[0]) or 0, wrap(x0), budget=9
        )
    finally:
        tracemalloc.stop()
    assert max(held) < x0.size
