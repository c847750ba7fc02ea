import multiprocessing
import threading
from concurrent.futures import CancelledError, ProcessPoolExecutor, ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from objectives import ENGINES, SETTINGS, X0, bowl, broken, drawn, essence, noisy
from scipy.optimize import Bounds

import ardfds


@pytest.fixture(scope="module", params=["threads", "processes", "submit alone"])
def pool(request):
    if request.param == "processes":
        pool = ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))
    else:
        pool = ThreadPoolExecutor(3)
    with pool:
        yield SimpleNamespace(submit=pool.submit) if request.param == "submit alone" else pool


@pytest.mark.parametrize("settings", SETTINGS)
def test_a_pool_does_not_change_the_result(pool, settings):
    given = {"budget": 300, "seed": 4, "paired": True} | settings
    shared = ardfds.minimize(noisy, X0, executor=pool, **given)
    assert essence(shared) == essence(ardfds.minimize(noisy, X0, **given))


def test_a_workers_exception_comes_through_and_the_pool_lives_on(pool):
    with pytest.raises(KeyError, match="no such pump") as caught:
        ardfds.minimize(broken, X0, executor=pool)
    assert caught.value.ardfds_result.stop == "failed"
    assert pool.submit(abs, -1).result() == 1


@pytest.mark.parametrize("workers", [3, 8])
def test_the_default_width_keeps_every_worker_busy(workers):
    together, met = threading.Barrier(workers), threading.Event()

    def fun(x):
        # The first round, at the start, may be short.
        if not met.is_set() and (x != X0).any():
            together.wait(timeout=60)
            met.set()
        return bowl(x)

    with ThreadPoolExecutor(workers) as pool:
        result = ardfds.minimize(fun, X0, budget=200, executor=pool)
    assert 2 * result.settings["width"] % workers == 0


def test_the_default_width_leaves_the_budget_enough_rounds():
    with ThreadPoolExecutor(316) as pool:
        result = ardfds.minimize(bowl, X0, budget=3000, executor=pool, seed=0)
    assert result.settings["width"] == 30
    assert result.fun < 1e-6


def test_a_generator_that_each_task_would_copy_is_warned_of():
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn) as pool, pytest.warns(match="paired=True") as caught:
        ardfds.minimize(drawn, X0, np.random.default_rng(0), budget=4, executor=pool)
    assert caught[0].filename == __file__


def test_workers_may_be_vectorized():
    given = {"budget": 500, "seed": 0, "width": 16}
    with ThreadPoolExecutor(2) as pool:
        many = ardfds.minimize(
            lambda xs: map(bowl, xs), X0, vectorized=True, executor=pool, **given
        )
    assert essence(many) == essence(ardfds.minimize(bowl, X0, **given))


def test_a_shutdown_that_cancels_tasks_ends_the_run():
    pool = ThreadPoolExecutor(1)
    submitted = threading.Semaphore(0)

    def fun(x):
        for _ in range(2):
            submitted.acquire()
        pool.shutdown(wait=False, cancel_futures=True)
        return 0.0

    def submit(*task):
        future = pool.submit(*task)
        submitted.release()
        return future

    with pytest.raises(CancelledError) as caught:
        ardfds.minimize(
            fun, X0, method="rdfds", lipschitz=2, executor=SimpleNamespace(submit=submit)
        )
    assert caught.value.ardfds_result.stop == "failed"


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("frame", ["plain", "boxed", "kinds"])
def test_every_kind_of_round_gives_the_serial_bits(engine, frame):
    given = ENGINES[engine] | {"seed": 1, "width": 2}
    if frame != "plain":
        given |= {"x0": np.r_[given["x0"][:-2], 2, 3], "scale": 3, "bounds": Bounds(-2, np.inf)}
    if frame == "kinds":
        rest = given["x0"].size - 2
        given["bounds"] = [(-2, None)] * rest + [(0.1, None), (0, 9)]
        given["kinds"] = ["real"] * rest + ["log", "integer"]
    with ThreadPoolExecutor(1) as pool:
        shared = ardfds.minimize(executor=pool, **given)
    assert essence(shared) == essence(ardfds.minimize(**given))
    assert frame != "plain" or shared.settings["engine_values"][engine] > 0
