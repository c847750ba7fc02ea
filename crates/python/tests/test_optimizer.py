import json
import pickle
import time
from pathlib import Path

import numpy as np
import pytest
from objectives import (
    SETTINGS,
    X0,
    Table,
    bowl,
    essence,
    flattened,
    kinked,
    nested_bowl,
    noisy,
    rough,
)

import ardfds

FIXTURES = Path(__file__).parent / "fixtures"


def values(optimizer):
    return [noisy(x, seed) for x, seed in zip(optimizer.ask(), optimizer.seeds, strict=True)]


def revived(optimizer):
    return pickle.loads(pickle.dumps(optimizer))


@pytest.mark.parametrize("settings", SETTINGS)
def test_pickling_at_every_moment_gives_the_bits_of_minimize(settings):
    optimizer = ardfds.Optimizer(X0, budget=400, seed=3, **settings)
    while not optimizer.done:
        told = values(optimizer)
        optimizer = revived(optimizer)
        assert values(revived(optimizer)) == told
        optimizer.tell(told)
        optimizer = revived(optimizer)
    unbroken = ardfds.minimize(noisy, X0, budget=400, seed=3, paired=True, **settings)
    assert essence(revived(optimizer.result())) == essence(unbroken)
    assert optimizer.ask().shape == (0, 12)
    optimizer.tell([])


@pytest.mark.parametrize(
    ("spoil", "error", "words"),
    [
        (lambda told: told[1:], ValueError, "expected {n}, found {fewer}"),
        (lambda told: [*told, 1], ValueError, "expected {n}, found {more}"),
        (lambda told: [], ValueError, "expected {n}, found 0"),
        (lambda told: [*told[1:], None], TypeError, "not None"),
        (lambda told: dict(enumerate(told)), TypeError, "in order"),
        (lambda told: told[0], TypeError, "one value for each point"),
        (lambda told: [np.nan] * len(told), ValueError, "NaN at the start"),
    ],
)
def test_a_bad_tell_leaves_the_state_intact(spoil, error, words):
    optimizer, twin = (ardfds.Optimizer(X0, seed=0) for _ in range(2))
    n = len(optimizer.ask())
    with pytest.raises(error, match=words.format(n=n, fewer=n - 1, more=n + 1)):
        optimizer.tell(spoil(values(optimizer)))
    for _ in range(20):
        optimizer.tell(np.array(values(optimizer))[:, None])
        twin.tell(value for value in values(twin))
    assert values(optimizer) == values(twin)
    assert optimizer.result().nfev == twin.result().nfev


@pytest.mark.parametrize("shape", [(1, -1), (-1, 1)])
def test_a_table_gives_its_cells_and_not_its_labels(shape):
    optimizer = ardfds.Optimizer(X0, budget=50, seed=0)
    while not optimizer.done:
        optimizer.tell(Table(np.reshape(values(optimizer), shape)))
    listed = ardfds.minimize(noisy, X0, budget=50, seed=0, paired=True)
    assert essence(optimizer.result()) == essence(listed)


def test_telling_twice_is_refused_even_if_the_length_fits():
    optimizer = ardfds.Optimizer(X0, method="ardfds", lipschitz=2)
    told = values(optimizer)
    optimizer.tell(told)
    assert not optimizer.done
    with pytest.raises(ValueError, match="ask before each tell"):
        optimizer.tell(told)


def test_a_finished_run_goes_on_with_a_larger_budget():
    optimizer, reached = ardfds.Optimizer(np.zeros((2, 5)), budget=50, seed=0), []
    for budget in [100, 300]:
        optimizer.extend(budget)
        while not optimizer.done:
            optimizer.tell(map(bowl, optimizer.ask()))
        reached.append(optimizer.result())
    assert 100 < reached[1].nfev <= 300
    assert reached[1].fun < reached[0].fun
    with pytest.raises(ValueError, match="already used"):
        optimizer.extend(10)
    optimizer.extend(400)
    optimizer.ask()
    with pytest.raises(ValueError, match="tell them before extending"):
        optimizer.extend(500)


def test_a_pickle_keeps_the_time_used():
    optimizer = ardfds.Optimizer(X0, max_seconds=0.01)
    told = values(optimizer)
    time.sleep(0.01)
    optimizer = revived(optimizer)
    optimizer.tell(told)
    optimizer.tell(values(optimizer))
    assert optimizer.result().stop == "time"


@pytest.mark.parametrize(("offset", "words"), [(8, "newer"), (100, "damaged")])
def test_a_newer_or_damaged_pickle_is_refused(offset, words):
    stored = bytearray(pickle.dumps(ardfds.Optimizer(X0)))
    stored[stored.index(b"ARDFDSCK") + offset] ^= 0x40
    with pytest.raises(ValueError, match=words):
        pickle.loads(stored)


@pytest.mark.parametrize("method", ["auto", "ardfds", "rdfds", "rsgf"])
def test_stored_pickles_open_whole_and_go_on(method):
    """Each holds an optimizer between ask and tell, and its result at that moment."""
    optimizer, result = pickle.loads((FIXTURES / f"v1-{method}.pickle").read_bytes())
    expected = json.loads((FIXTURES / "v1.json").read_text())[method]
    assert essence(optimizer.result()) == essence(result)
    assert result.settings["method"] == method
    optimizer.tell(expected["awaited"])
    assert optimizer.result().nfev == result.nfev + len(expected["awaited"])
    if method != "auto":
        assert optimizer.ask().tolist() == expected["next"]
        return
    optimizer.extend(3000)
    while not optimizer.done:
        optimizer.tell(map(bowl, optimizer.ask()))
    assert optimizer.result().fun < 1e-12


@pytest.mark.parametrize(("engine", "sign"), [("descent", 1), ("sweep", -1)])
def test_stored_pickles_of_version_2_open_whole_and_go_on(engine, sign):
    optimizer, result = pickle.loads((FIXTURES / f"v2-{engine}.pickle").read_bytes())
    expected = json.loads((FIXTURES / "v2.json").read_text())[engine]
    assert essence(optimizer.result()) == essence(result)
    assert np.array_equal(optimizer.result().history, result.history)
    assert optimizer.ask().tolist() == expected["points"]
    optimizer.tell(expected["awaited"])
    while not optimizer.done:
        optimizer.tell([-kinked(x) for x in optimizer.ask()] if sign < 0 else values(optimizer))
    assert sign * optimizer.result().fun < sign * result.fun


def test_a_stored_pickle_of_version_3_opens_whole_and_goes_on():
    """It holds an optimizer between ask and tell, and its result and points at that moment."""
    optimizer, result, points = pickle.loads((FIXTURES / "v3-kinds.pickle").read_bytes())
    assert essence(optimizer.result()) == essence(result)
    assert [found.fun for found in result.minima] == [result.fun]
    assert np.array_equal([*map(flattened, optimizer.ask())], [*map(flattened, points)])
    while not optimizer.done:
        optimizer.tell(map(nested_bowl, optimizer.ask()))
    assert optimizer.result().fun < 1e-6 < result.fun
    assert repr(optimizer.result().x["n"]) == "1"


def test_stored_noisy_runs_of_version_3_keep_their_points_errors_and_notes():
    """It holds one run between ask and tell and one that has ended, each with its result."""
    stored = pickle.loads((FIXTURES / "v3-noisy.pickle").read_bytes())
    running, so_far, points, ended, result = stored
    assert essence(ended.result()) == essence(result)
    assert result.standard_error > 0
    assert ended.result().notes == result.notes
    assert result.notes
    assert essence(running.result()) == essence(so_far)
    assert np.array_equal(running.ask(), points)
    while not running.done:
        running.tell(values(running))
    assert bowl(running.result().x) < bowl(so_far.x)


@pytest.mark.parametrize(
    ("engine", "fun"),
    [("fit", rough), ("sweep", kinked), ("population", rough), ("descent", kinked)],
)
def test_a_stored_round_of_each_engine_of_version_3_opens_whole_and_goes_on(engine, fun):
    optimizer, result, points = pickle.loads((FIXTURES / f"v3-{engine}.pickle").read_bytes())
    opened = optimizer.result()
    assert essence(opened) == essence(result)
    assert np.array_equal(opened.history, result.history)
    assert opened.settings["engine_values"][engine] == result.settings["engine_values"][engine] > 0
    assert np.array_equal(optimizer.ask(), points)
    while not optimizer.done:
        optimizer.tell(map(fun, optimizer.ask()))
    assert optimizer.result().fun < result.fun
