import csv
import pickle
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from objectives import X0, bowl, essence, noisy

import ardfds

GIVEN = {"budget": 600, "seed": 1, "paired": True, "width": 2}
KILLED = """
import itertools, os, sys
import ardfds
from objectives import X0, noisy
calls = itertools.count()
fun = lambda x, seed: os.kill(os.getpid(), 9) if next(calls) == 333 else noisy(x, seed)
ardfds.minimize(fun, X0, checkpoint=sys.argv[1], log=sys.argv[2], **eval(sys.argv[3]))
"""


def rows(path):
    """Without the seconds."""
    return [row[:3] + row[4:] for row in csv.reader(path.read_text().splitlines())]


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


def test_the_time_limit_stops_between_values():
    calls = []
    result = ardfds.minimize(lambda x: calls.append(time.sleep(0.05)) or 1, X0, max_seconds=0.04)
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
