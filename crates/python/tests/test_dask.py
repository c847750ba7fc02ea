import collections
import os
import pickle
import time
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster
from objectives import SETTINGS, X0, bowl, broken, essence, fatal, noisy, unpaired

import ardfds


@pytest.fixture(scope="module")
def client():
    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    # The scheduler listens for health checks even without a dashboard.
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=3, threads_per_worker=1, processes=True, **local) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.mark.parametrize("settings", SETTINGS)
def test_a_cluster_gives_the_serial_bits(client, settings):
    given = {"budget": 80, "seed": 4, "paired": True} | settings
    shared = ardfds.minimize(noisy, X0, executor=client, **given)
    assert essence(shared) == essence(ardfds.minimize(noisy, X0, **given))


@pytest.mark.parametrize("wrap", [lambda client: client, Client.get_executor])
def test_repeated_points_are_not_served_from_the_cache(client, wrap):
    result = ardfds.minimize(unpaired, X0, budget=40, width=1, executor=wrap(client))
    assert result.settings["noise"] > 1e-4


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
    # The objective, five rounds and the final estimate.
    assert len(large) == 7 < len(sizes) / 2
    assert max(large) < 8 * 10_000 + 2000


def test_futures_among_the_arguments_are_resolved(client):
    centre = client.scatter(np.arange(3.0))
    given = {"budget": 40, "seed": 0, "width": 1}
    shared = ardfds.minimize(np.dot, [1, 1, 1], (centre,), executor=client, **given)
    assert essence(shared) == essence(ardfds.minimize(np.dot, [1, 1, 1], np.arange(3.0), **given))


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
