"""Runs without a barrier: by hand, and on pools."""

import csv
import pickle
import random
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ardfds


def bowl(x):
    return float(np.sum((x - 1) ** 2))


def rows_of(log):
    return list(csv.DictReader(log.read_text().splitlines()))


@pytest.mark.parametrize("seed", range(6))
def test_any_order_of_asks_arrivals_losses_and_pickles_keeps_the_promises(seed):
    rng, out, told, asked = random.Random(seed), [], [], 0
    optimizer = ardfds.Optimizer({"w": np.zeros(3)}, bounds={"w": (0, 0.5)}, budget=150, seed=seed)
    while not optimizer.done:
        if (not out or rng.random() < 0.55) and (trial := optimizer.ask_one()):
            assert trial.id == asked
            assert 0 <= min(trial.x["w"]) <= max(trial.x["w"]) <= 0.5
            out, asked = [*out, trial], asked + 1
        elif out and rng.random() < 0.1:
            optimizer.forget(out.pop(rng.randrange(len(out))))
        elif out:
            trial = out.pop(rng.randrange(len(out)))
            told.append(bowl(trial.x["w"]))
            optimizer.tell_one(trial, told[-1])
        if rng.random() < 0.1:
            optimizer = pickle.loads(pickle.dumps(optimizer))
            assert optimizer.under_way == out
            out = optimizer.under_way
    assert optimizer.result().nfev == len(told) <= asked <= 150
    assert optimizer.result().fun == min(told)


def test_a_trial_that_is_not_under_way_is_refused_and_changes_nothing():
    optimizer = ardfds.Optimizer([0, 0], seed=0)
    first, second = optimizer.ask_one(), optimizer.ask_one()
    optimizer.tell_one(first.id, 2.0)
    for trial in [first, 99, -1]:
        with pytest.raises(ValueError, match="trial"):
            optimizer.tell_one(trial, 1.0)
        with pytest.raises(ValueError, match="trial"):
            optimizer.forget(trial)
    with pytest.raises(ValueError, match="ask_one"):
        optimizer.ask()
    assert (optimizer.under_way, optimizer.result().nfev) == ([second], 1)


def test_what_cannot_go_by_trials_says_why(tmp_path):
    with pytest.raises(ValueError, match="needs an executor"):
        ardfds.minimize(bowl, [0], asynchronous=True)
    given = {"method": "rdfds", "lipschitz": 2, "log": tmp_path / "l"}
    with ThreadPoolExecutor(2) as pool, pytest.raises(ValueError, match="rdfds"):
        ardfds.minimize(bowl, [0], executor=pool, asynchronous=True, **given)
    assert not given["log"].exists()


def test_the_logs_order_gives_the_same_bits(tmp_path):
    def uneven(x):
        time.sleep(random.random() / 1000)
        return x - [1, 2, x[0] ** 2]

    given, began = {"budget": 80, "seed": 0, "width": 2}, time.time()
    with ThreadPoolExecutor(4) as pool:
        on_pool = {"executor": pool, "asynchronous": True, "log": tmp_path / "l"}
        fit = ardfds.least_squares(uneven, np.zeros(3), **on_pool, **given)
    optimizer, asks = ardfds.Optimizer(np.zeros(3), method="least-squares", **given), 0
    for row in (rows := rows_of(tmp_path / "l")):
        for _ in range(asks, asks := int(row["asks"])):
            optimizer.ask_one()
        optimizer.tell_one(int(row["trial"]), [float(row[f"residual:{i}"]) for i in (1, 2, 3)])
        assert began <= float(row["start"]) <= time.time()
    assert optimizer.result().x.tolist() == fit.x.tolist()
    assert fit.x == pytest.approx([1, 2, 1], abs=1e-4)
    assert {"0", "1"} <= {row["worker"] for row in rows} <= set("0123")


@pytest.mark.parametrize("hung", [{0}, {30}, range(30, 10**6)], ids=["first", "one", "all"])
def test_evaluations_that_hang_hold_up_neither_the_others_nor_the_end(hung):
    calls, release = iter(range(10**6)), threading.Event()

    def noisy(x):
        release.wait(60 if next(calls) in hung else 0.001)
        return bowl(x) + random.gauss(0, 0.01)

    with ThreadPoolExecutor(4) as pool:
        try:
            given = {"executor": pool, "asynchronous": True, "max_seconds": 0.4}
            result = ardfds.minimize(noisy, np.zeros(3), **given)
        finally:
            release.set()
    assert result.stop == "time"
    assert result.seconds < 30
    assert result.nfev == 30 if len(hung) > 1 else result.nfev > 40


def test_a_fit_that_can_start_nothing_else_gives_up_a_trial_that_hangs():
    calls, release = iter(range(10**6)), threading.Event()

    def misfit(x):
        call = next(calls)
        # Its answer comes after all, and is dropped.
        release.wait(60 if call == 0 else 0.001)
        if call == 12:
            release.set()
        return x - [1, 2, x[0] ** 2]

    with ThreadPoolExecutor(4) as pool:
        given = {"executor": pool, "asynchronous": True, "budget": 100}
        fit = ardfds.least_squares(misfit, np.zeros(3), seed=0, **given)
    assert fit.x == pytest.approx([1, 2, 1], abs=1e-4)
    assert fit.seconds < 30


def test_idle_rounds_get_a_note_that_names_the_option():
    def one_is_slow(x):
        time.sleep(0.06 if next(calls) % 8 == 0 else 0)
        return bowl(x)

    for asynchronous in [False, True]:
        calls = iter(range(100))
        with ThreadPoolExecutor(8) as pool:
            given = {"executor": pool, "asynchronous": asynchronous, "budget": 60}
            notes = ardfds.minimize(one_is_slow, np.zeros(9), **given).notes
        assert any("asynchronous=True" in note for note in notes) != asynchronous


KILLED = """
import os, random, sys, time
from concurrent.futures import ThreadPoolExecutor
import numpy as np, ardfds
paid, left = os.open("paid", os.O_WRONLY | os.O_APPEND | os.O_CREAT), iter(range(int(sys.argv[1])))
def f(x):
    os.write(paid, b".")
    time.sleep(random.random() / 500)
    if next(left, None) is None:
        os._exit(9)
    return ardfds.Value(np.sum((x - 1) ** 2) + random.gauss(0, 0.01), outputs={"first": x[0]})
files = {"log": "log", "checkpoint": "checkpoint", "budget": 300}
result = ardfds.minimize(f, np.zeros(4), executor=ThreadPoolExecutor(4), asynchronous=True, **files)
print(result.nfev, *result.outputs)
"""


def test_a_kill_costs_only_the_trials_under_way(tmp_path):
    lives = [0, *random.Random(0).sample(range(1, 70), 4), 1000]
    for life in lives:
        command = [sys.executable, "-c", KILLED, str(life)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == (9 if life < 1000 else 0), done.stderr
    trials = [row["trial"] for row in rows_of(tmp_path / "log")]
    assert done.stdout.split() == [str(len(trials)), "first"]
    assert len(set(trials)) == len(trials) > 250
    assert (tmp_path / "paid").stat().st_size <= len(trials) + 4 * len(lives)


def test_an_exception_leaves_a_run_that_goes_on_only_by_trials(tmp_path):
    left = iter(range(20))
    with ThreadPoolExecutor(4) as pool:
        given = {"executor": pool, "checkpoint": tmp_path / "c", "budget": 200}
        with pytest.raises(StopIteration) as caught:
            ardfds.minimize(lambda x: 0 * next(left) + bowl(x), [0, 0], asynchronous=True, **given)
        assert 16 <= caught.value.ardfds_result.nfev <= 20
        with pytest.raises(ValueError, match="needs asynchronous=True"):
            ardfds.minimize(bowl, [0, 0], **given)
        assert ardfds.minimize(bowl, [0, 0], asynchronous=True, **given).fun < 1e-6
