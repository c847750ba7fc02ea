import collections
import csv
import os
import pickle
import time
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster
from objectives import (
    NESTED,
    SETTINGS,
    X0,
    bowl,
    broken,
    essence,
    fatal,
    nested_bowl,
    noisy,
    unpaired,
)

import ardfds

LOCAL = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
# The scheduler listens for health checks even without a dashboard.
LOCAL["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}


def threaded(workers):
    local = LOCAL | {"protocol": "tcp://"}
    return LocalCluster(n_workers=workers, threads_per_worker=1, processes=False, **local)


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(n_workers=3, threads_per_worker=1, processes=True, **LOCAL) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.mark.parametrize("settings", SETTINGS)
def test_a_cluster_gives_the_serial_bits(client, settings):
    given = {"budget": 80, "seed": 4, "paired": True} | settings
    shared = ardfds.minimize(noisy, X0, executor=client, **given)
    assert essence(shared) == essence(ardfds.minimize(noisy, X0, **given))


@pytest.mark.parametrize("wrap", [lambda client: client, Client.get_executor])
def test_repeated_points_are_not_served_from_the_cache(client, wrap, monkeypatch):
    # Dask serves a task from its cache if it still has one of that key. The second run repeats
    # every point and seed of the first, so only its keys keep its noise apart.
    submit, keys = client.submit, []

    def note(*task, **options):
        future = submit(*task, **options)
        keys.append(future.key)
        return future

    monkeypatch.setattr(client, "submit", note)
    given = {"iterations": 1, "budget": 400, "seed": 0, "width": 1}
    first, second = (ardfds.minimize(unpaired, X0, executor=wrap(client), **given) for _ in "ab")
    assert len(set(keys)) == len(keys) > 4
    assert first.fun != second.fun
    assert first.standard_error > 0


def test_every_worker_gets_its_share(client, tmp_path):
    def fun(x):
        with open(tmp_path / "calls", "a") as calls:
            print(os.getpid(), file=calls)
        return bowl(x)

    result = ardfds.minimize(fun, X0, budget=120, executor=client, seed=0)
    calls = collections.Counter((tmp_path / "calls").read_text().split())
    assert (calls.total(), len(calls), result.settings["width"]) == (result.nfev, 3, 6)


def test_the_objective_goes_once_the_point_once_a_round_and_tasks_carry_seeds(client, monkeypatch):
    submit, sizes = client.submit, []

    def weigh(function, *args, **options):
        sizes.append(len(pickle.dumps(args)))
        return submit(function, *args, **options)

    monkeypatch.setattr(client, "submit", weigh)
    given = {"iterations": 5, "width": 6, "executor": client}
    ardfds.minimize(np.dot, np.zeros(10_000), np.ones(10_000), **given)
    large = [size for size in sizes if size > 2000]
    # The objective and five rounds. An exact value needs no final estimate.
    assert len(large) == 6 < len(sizes) / 2
    assert max(large) < 8 * 10_000 + 2000


def test_futures_among_the_arguments_are_resolved(client):
    centre = client.scatter(np.arange(3.0))
    given = {"budget": 40, "seed": 0, "width": 1}
    shared = ardfds.minimize(np.dot, [1, 1, 1], (centre,), executor=client, **given)
    assert essence(shared) == essence(ardfds.minimize(np.dot, [1, 1, 1], np.arange(3.0), **given))


def test_arguments_that_look_like_tasks_arrive_as_they_are_beside_a_dict(client):
    def fun(point, measure, nested):
        assert nested == (len, "abc")
        return measure(point)

    given = {"args": (nested_bowl, (len, "abc")), "budget": 20, "seed": 0, "width": 2}
    shared = ardfds.minimize(fun, NESTED, executor=client, **given)
    assert essence(shared) == essence(ardfds.minimize(fun, NESTED, **given))


def test_an_exception_comes_through_and_nothing_stays_on_the_cluster(client):
    with pytest.raises(KeyError, match="no such pump") as caught:
        ardfds.minimize(broken, X0, executor=client)
    assert caught.value.ardfds_result.stop == "failed"
    deadline = time.monotonic() + 60
    while keys := client.run_on_scheduler(lambda dask_scheduler: list(dask_scheduler.tasks)):
        assert time.monotonic() < deadline, keys
        time.sleep(0.05)


@pytest.mark.parametrize("call", [0, 75])
def test_a_killed_worker_does_not_change_the_result(client, tmp_path: Path, call):
    given, seeds = {"budget": 150, "seed": 4, "paired": True, "width": 3}, []
    serial = ardfds.minimize(lambda x, seed: seeds.append(seed) or noisy(x, seed), X0, **given)
    marker = tmp_path / "marker"
    marker.write_text(str(seeds[call]))
    client.wait_for_workers(3)
    shared = ardfds.minimize(fatal, X0, str(marker), executor=client, **given)
    assert not marker.exists()
    assert essence(shared) == essence(serial)


def test_sweeps_keep_to_bounds_and_never_send_the_metric(client, monkeypatch):
    submit, sizes = client.submit, []
    monkeypatch.setattr(
        client,
        "submit",
        lambda f, *a, **k: sizes.append(len(pickle.dumps(a))) or submit(f, *a, **k),
    )
    given = {"budget": 450, "seed": 0, "width": 6, "bounds": [(0, 0.5)] * 40}
    shared = ardfds.minimize(bowl, np.zeros(40), executor=client, **given)
    assert essence(shared) == essence(ardfds.minimize(bowl, np.zeros(40), **given))
    assert shared.settings["sweep_values"] > 0
    assert max(sizes) < 8 * 40 * 40 / 4


def test_an_adaptive_cluster_grows():
    def slow(x):
        time.sleep(0.1)
        return bowl(x)

    def has_grown(result):
        return len(cluster.workers) > 1

    with threaded(1) as cluster, Client(cluster, set_as_default=False) as client:
        # New workers must stay until the callback has seen them.
        cluster.adapt(
            minimum=1, maximum=3, interval="50ms", target_duration="100ms", wait_count=1000
        )
        result = ardfds.minimize(slow, X0, budget=200, executor=client, callback=has_grown)
    assert (result.stop, result.settings["width"]) == ("requested", 6)


def test_an_adaptive_cluster_that_will_not_grow_is_warned_of():
    with threaded(1) as cluster, Client(cluster, set_as_default=False) as client:
        cluster.adapt(minimum=1, maximum=3)
        with pytest.warns(RuntimeWarning, match="1 of 3 threads.*target_duration") as caught:
            ardfds.minimize(
                lambda x: time.sleep(0.03) or bowl(x), X0, iterations=3, executor=client
            )
    assert [warning.filename for warning in caught].count(__file__) == 1


@pytest.mark.parametrize("good", [5, 23])
def test_the_log_keeps_the_finished_values_of_a_failed_round(tmp_path, good):
    calls, log = tmp_path / "calls", tmp_path / "log"
    calls.touch()

    def fun(x):
        if calls.stat().st_size == good:
            raise KeyError
        calls.write_text(calls.read_text() + ".")
        return bowl(x)

    with (
        threaded(1) as cluster,
        Client(cluster, set_as_default=False) as client,
        pytest.raises(KeyError),
    ):
        ardfds.minimize(fun, X0, width=4, seed=0, executor=client, log=log)
    assert len(log.read_text().splitlines()) == good + 1


def test_the_log_keeps_values_that_finish_as_another_fails(tmp_path):
    def fun(x):
        try:
            (tmp_path / "first").mkdir()
        except FileExistsError:
            return time.sleep(0.1) or bowl(x)
        raise KeyError

    given = {"method": "rdfds", "lipschitz": 2, "log": tmp_path / "log"}
    with (
        threaded(2) as cluster,
        Client(cluster, set_as_default=False) as client,
        pytest.raises(KeyError),
    ):
        ardfds.minimize(fun, X0, executor=client, **given)
    assert len((tmp_path / "log").read_text().splitlines()) == 2


def test_a_client_that_is_not_the_default_waits_for_its_first_worker():
    with threaded(0) as cluster, Client(cluster, set_as_default=False) as client:
        cluster.adapt(minimum=0, maximum=1, interval="50ms")
        assert ardfds.minimize(bowl, X0, iterations=1, executor=client).nit == 1


def test_the_time_limit_stops_a_round():
    with threaded(1) as cluster, Client(cluster, set_as_default=False) as client:
        result = ardfds.minimize(
            lambda x: time.sleep(0.2) or 1, X0, max_seconds=0.1, executor=client
        )
    assert (result.stop, result.nit) == ("time", 0)


def test_workers_that_join_later_are_warned_of():
    with threaded(1) as cluster, Client(cluster, set_as_default=False) as client:

        def grow(result):
            if result.nit == 1:
                cluster.scale(2)
                client.wait_for_workers(2)
                time.sleep(1)

        with pytest.warns(RuntimeWarning, match="grown to 2 threads") as caught:
            ardfds.minimize(bowl, X0, iterations=2, executor=client, callback=grow)
    assert __file__ in [warning.filename for warning in caught]


def test_ctrl_c_while_waiting_for_workers_leaves_the_start(monkeypatch):
    def press(future):
        raise KeyboardInterrupt

    monkeypatch.setattr("ardfds._dask.wait", press)
    with (
        threaded(0) as cluster,
        Client(cluster, set_as_default=False) as client,
        pytest.raises(KeyboardInterrupt) as caught,
    ):
        ardfds.minimize(bowl, X0, executor=client)
    assert (caught.value.ardfds_result.x == X0).all()


def test_an_asynchronous_run_uses_a_worker_that_joins_and_loses_nothing_with_one_that_dies(
    tmp_path, monkeypatch
):
    monkeypatch.setattr("ardfds._dask.REFRESH_SECONDS", 0)

    def slow(x):
        time.sleep(0.01)
        return bowl(x) + np.random.default_rng().normal(0, 0.01)

    with threaded(2) as cluster, Client(cluster, set_as_default=False) as client:
        changes = [lambda: cluster.sync(cluster.workers[0].close), lambda: cluster.scale(3)]

        def change(result):
            if changes and result.nfev >= 30 / len(changes):
                changes.pop()()
                client.wait_for_workers(2 + len(changes))

        given = {"budget": 100, "width": 2, "callback": change, "log": tmp_path / "l"}
        result = ardfds.minimize(slow, X0, executor=client, asynchronous=True, **given)
    rows = list(csv.DictReader(given["log"].read_text().splitlines()))
    assert sorted(int(row["trial"]) for row in rows) == list(range(result.nfev))
    assert len({row["worker"] for row in rows}) == 3
    assert not changes


@pytest.mark.parametrize("asynchronous", [False, True])
def test_a_cluster_passes_on_residuals_outputs_and_errors(client, asynchronous):
    def misfit(x, data):
        return ardfds.Value(x - data, outputs={"sum": x.sum()})

    given = {"executor": client, "asynchronous": asynchronous, "budget": 30}
    fit = ardfds.least_squares(misfit, [0, 0], client.submit(np.array, [1.0, 2.0]), **given)
    assert fit.outputs["sum"] == pytest.approx(3)
    with pytest.raises(ValueError, match="broadcast"):
        ardfds.least_squares(misfit, [0, 0], np.ones(3), **given)
