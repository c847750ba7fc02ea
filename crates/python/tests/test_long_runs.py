import dataclasses
import datetime
import itertools
import pickle
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib.figure import Figure
from objectives import X0, Table, bowl, essence, noisy, rows
from scipy import sparse

import ardfds

GIVEN = {"budget": 600, "seed": 1, "paired": True, "width": 2}
KILLED = """
import dataclasses
import datetime
import itertools, os, sys
import ardfds
from objectives import X0, noisy
calls = itertools.count()
fun = lambda x, seed: os.kill(os.getpid(), 9) if next(calls) == 333 else noisy(x, seed)
ardfds.minimize(fun, X0, checkpoint=sys.argv[1], log=sys.argv[2], **eval(sys.argv[3]))
"""


def test_after_a_kill_the_same_call_goes_on_and_repeats_no_value(tmp_path):
    files, calls = {"checkpoint": tmp_path / "c", "log": tmp_path / "log"}, []
    command = [sys.executable, "-c", KILLED, *files.values(), repr(GIVEN)]
    assert subprocess.run(command, cwd=Path(__file__).parent).returncode == -9
    with files["log"].open("a") as log:
        log.write("334,12,0.")
    files["checkpoint"].chmod(0o640)
    resumed = ardfds.minimize(
        lambda x, seed: calls.append(x) or noisy(x, seed), X0, **files, **GIVEN
    )
    whole = ardfds.minimize(noisy, X0, log=tmp_path / "whole", **GIVEN)
    assert essence(resumed) == essence(whole)
    assert np.array_equal(resumed.history, whole.history)
    assert len(calls) == whole.nfev - 333
    assert rows(files["log"]) == rows(tmp_path / "whole")
    assert files["checkpoint"].stat().st_mode & 0o777 == 0o640


def test_only_the_same_call_goes_on(tmp_path):
    given = {"fun": noisy, "x0": X0, "budget": 100, "paired": True, "checkpoint": tmp_path / "c"}
    first = ardfds.minimize(**given)
    for same in [{}, {"budget": 1e2}, {"seed": first.settings["seed"]}]:
        assert essence(ardfds.minimize(**given | same)) == essence(first)
    for name, value in {"x0": X0 + 1, "seed": 1, "width": 2, "budget": 200, "radius": 1}.items():
        with pytest.raises(ValueError, match=rf"other settings \({name}\)"):
            ardfds.minimize(**given | {name: value})
    assert ardfds.minimize(**given | {"budget": 200}, extend=True).nfev > 190


def failing_at(call, error=KeyboardInterrupt):
    calls = itertools.count()

    def fun(x, seed):
        if next(calls) == call:
            raise error
        return noisy(x, seed)

    return fun


@pytest.mark.parametrize(("call", "budget"), [(101, 600), (595, 600), (101, 900), (595, 900)])
def test_a_run_cut_off_in_mid_round_can_be_extended(tmp_path, call, budget):
    given = GIVEN | {"checkpoint": tmp_path / "c", "extend": True}
    with pytest.raises(KeyboardInterrupt):
        ardfds.minimize(failing_at(call), X0, **given)
    result = ardfds.minimize(noisy, X0, **given | {"budget": budget})
    assert budget - 10 < result.nfev <= budget
    assert budget > 600 or essence(result) == essence(ardfds.minimize(noisy, X0, **GIVEN))


def test_extending_replaces_the_limits(tmp_path):
    def under(**limits):
        return ardfds.minimize(noisy, X0, paired=True, checkpoint=tmp_path / "c", **limits)

    first = under(max_seconds=0.01)
    with pytest.raises(ValueError, match="pass extend=True"):
        under(max_seconds=9)
    second = under(max_seconds=first.seconds + 0.05, extend=True)
    assert (second.stop, second.nfev > first.nfev) == ("time", True)
    limits = {"iterations": second.nit + 10, "budget": 10**6, "extend": True}
    third, again = under(**limits), under(**limits)
    assert (third.nit, essence(third)) == (second.nit + 10, essence(again))
    assert "no value was computed" in again.notes[-1] not in third.notes
    assert under(budget=third.nfev + 200, extend=True).stop == "budget"


def test_a_default_width_may_be_named_later(tmp_path):
    given = {"checkpoint": tmp_path / "c", "callback": lambda result: True}
    with ThreadPoolExecutor(64) as pool:
        first = ardfds.minimize(bowl, X0, executor=pool, **given)
    for width in [first.settings["width"], None]:
        assert essence(ardfds.minimize(bowl, X0, width=width, **given)) == essence(first)


@pytest.mark.parametrize(
    "make",
    [
        int,
        str,
        lambda k: np.arange(6).reshape(2, 3).T * k,
        lambda k: np.array([k, None]),
        lambda k: {"sizes": [0, {k}], "lock": threading.Lock()},
        lambda k: Table([[k]]),
        lambda k: k << 20_000,
        lambda k: SimpleNamespace(size=k),
        lambda k: dataclasses.make_dataclass("Plan", ["size", "pool"])(k, object()),
        lambda k: datetime.date(2020, 1, k),
        lambda k: sparse.csr_array([[0, k]]),
    ],
)
def test_other_arguments_are_another_call(tmp_path, make):
    given = {"fun": lambda x, data: bowl(x), "x0": X0, "budget": 9, "checkpoint": tmp_path / "c"}
    for _ in range(2):
        ardfds.minimize(args=(make(1),), **given)
    with pytest.raises(ValueError, match=r"other settings \(args\)"):
        ardfds.minimize(args=(make(5),), extend=True, **given)


def test_a_log_without_a_row_is_free_unless_its_run_lives(tmp_path):
    def intrude(x):
        with pytest.raises(RuntimeError, match="in use"):
            ardfds.minimize(bowl, X0, log=tmp_path / "log")
        raise KeyError

    with pytest.raises(KeyError):
        ardfds.minimize(intrude, [0], log=tmp_path / "log")
    result = ardfds.minimize(noisy, X0, log=tmp_path / "log", **GIVEN)
    assert [len(row) for row in rows(tmp_path / "log")] == [15] * (result.nfev + 1)


def test_another_runs_log_with_the_same_header_is_refused(tmp_path):
    given, other = GIVEN | {"checkpoint": tmp_path / "c"}, tmp_path / "other"
    with pytest.raises(KeyboardInterrupt):
        ardfds.minimize(failing_at(0), X0, log=tmp_path / "log", **given)
    ardfds.minimize(lambda x, seed: 7, X0, log=other, **GIVEN)
    before = other.read_bytes()
    with pytest.raises(FileExistsError):
        ardfds.minimize(noisy, X0, log=other, **given)
    assert other.read_bytes() == before


@pytest.mark.parametrize("error", [KeyError, KeyboardInterrupt])
def test_a_pool_logs_every_finished_value_of_a_failed_round(tmp_path, error):
    finished, fun = [], failing_at(5, error)
    given = GIVEN | {"width": 16, "checkpoint": tmp_path / "c", "log": tmp_path / "log"}

    def counted(x, seed):
        finished.append(fun(x, seed))
        return finished[-1]

    with ThreadPoolExecutor(1) as pool, pytest.raises(error):
        ardfds.minimize(counted, X0, executor=pool, **given)
    # Ctrl-C does not wait for the value under way.
    lost = len(finished) - len(rows(tmp_path / "log")[1:])
    assert lost == 0 or (lost, error) == (1, KeyboardInterrupt)
    result = ardfds.minimize(noisy, X0, **given)
    assert len(rows(tmp_path / "log")) == result.nfev + 1


@pytest.mark.parametrize("standard", [True, False])
def test_a_failure_does_not_cost_the_later_values_that_had_finished(tmp_path, standard):
    def submit(task, *arguments):
        future = pool.submit(task, *arguments)
        future.exception()
        return future if standard else SimpleNamespace(result=future.result, done=future.done)

    given = {"method": "rdfds", "lipschitz": 2, "batch": 4, "paired": True, "log": tmp_path / "log"}
    with ThreadPoolExecutor(1) as pool, pytest.raises(KeyError):
        ardfds.minimize(
            failing_at(1, KeyError), X0, executor=SimpleNamespace(submit=submit), **given
        )
    assert len(rows(tmp_path / "log")[1:]) == 7


def test_files_in_use_or_of_another_kind_are_left_alone(tmp_path):
    def intrude(result):
        with pytest.raises(RuntimeError, match="in use"):
            ardfds.minimize(bowl, X0, checkpoint=tmp_path / "c")
        return True

    assert ardfds.minimize(bowl, X0, checkpoint=tmp_path / "c", callback=intrude).nit == 1
    notes = tmp_path / "notes"
    notes.write_text("kept")
    with pytest.raises(ValueError, match="no checkpoint"):
        ardfds.minimize(bowl, X0, checkpoint=notes)
    with pytest.raises(FileExistsError):
        ardfds.minimize(bowl, X0, checkpoint=tmp_path / "d", log=notes)
    assert notes.read_text() == "kept"
    assert {path.name for path in tmp_path.iterdir()} == {"c", "notes"}


def test_the_log_has_every_value_from_workers_under_names_that_stay_text(tmp_path):
    given = {"names": ["=1+1", "a,b"], "budget": 50, "maximize": True, "log": tmp_path / "log"}
    with ThreadPoolExecutor(3) as pool:
        result = ardfds.minimize(lambda x: -bowl(x), [0, 0], executor=pool, **given)
    header, *body = rows(tmp_path / "log")
    table = np.array(body, float)
    assert header == ["number", "seed", "value", "'=1+1", "a,b"]
    assert table[:, 0].tolist() == list(range(1, result.nfev + 1))
    assert table[:, 2].tolist() == [-bowl(x) for x in table[:, 3:]]


@pytest.mark.parametrize("pooled", [False, True])
def test_the_time_limit_stops_between_values(pooled):
    calls = []
    with ThreadPoolExecutor(1) as pool:
        given = {"max_seconds": 0.02, "executor": pool if pooled else None}
        result = ardfds.minimize(lambda x: calls.append(time.sleep(0.2)) or 1, X0, **given)
    assert result.stop == "time"
    assert result.nfev == len(calls) <= 2


def test_the_history_is_thinned_stored_and_drawn():
    result = pickle.loads(pickle.dumps(ardfds.minimize(noisy, X0, paired=True, seed=0)))
    evaluations, values = result.history
    assert 128 < len(values) < 600 < result.nit
    assert (np.diff(evaluations) > 0).all()
    assert (evaluations[-1], values[-1]) == (result.nfev, result.fun)
    line = result.plot(Figure().subplots()).lines[0]
    assert np.array_equal(line.get_data(), result.history)
