"""The checkpoint and the log: under kills, on full disks, and as earlier releases wrote them."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import lives
import numpy as np
import pandas as pd
import pytest
from objectives import ENGINES, X0, bowl, essence, nested_bowl, noisy, rows
from scipy import optimize

import ardfds

HERE = Path(__file__).parent


def run_script(script, *arguments, **options):
    command = [sys.executable, "-c", f"import os, sys, ardfds\n{script}", *arguments]
    return subprocess.run(command, check=True, cwd=HERE, **options)


@pytest.mark.parametrize("case", lives.CASES)
def test_killed_at_random_moments_a_run_ends_as_an_unbroken_one(tmp_path, case):
    (tmp_path / "whole").mkdir()
    whole = lives.solve(case, tmp_path / "whole")
    deaths = int(subprocess.check_output([sys.executable, lives.__file__, case, tmp_path]))
    broken = lives.solve(case, tmp_path, lambda: pytest.fail("the run had not ended"))
    assert deaths > 0
    assert case not in ENGINES or whole.settings["engine_values"][case] > whole.nfev / 10
    assert [found.fun for found in broken.minima] == [found.fun for found in whole.minima]
    assert (essence(broken), broken.stop) == (essence(whole), whole.stop)
    assert np.array_equal(broken.history, whole.history)
    ours, theirs = (rows(folder / "log")[1:] for folder in [tmp_path, tmp_path / "whole"])
    assert [int(row[0]) for row in ours] == list(range(1, whole.nfev + 1))
    # Workers finish in any order.
    order = sorted if case == "wide" else list
    assert order(row[1:] for row in ours) == order(row[1:] for row in theirs)


FULL = """
import json, resource, warnings
from objectives import X0, bowl
def limit(size):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
def disk(result):
    limit(os.path.getsize(sys.argv[1]) + 9 if 5 <= result.nit < 9 else resource.RLIM_INFINITY)
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    result = ardfds.minimize(bowl, X0, log=sys.argv[1], callback=disk, **json.loads(sys.argv[2]))
print(json.dumps([result.fun, result.nfev, [str(each.message) for each in caught]]))
"""


def test_a_full_disk_under_the_log_costs_only_its_rows(tmp_path):
    given = {"budget": 99, "seed": 0, "method": "rdfds", "lipschitz": 2}
    printed = run_script(FULL, tmp_path / "log", json.dumps(given), capture_output=True).stdout
    fun, nfev, warned = json.loads(printed)
    whole = ardfds.minimize(bowl, X0, log=tmp_path / "whole", **given)
    assert (fun, nfev) == (whole.fun, whole.nfev)
    assert len(warned) == 1
    assert "cannot write the log" in warned[0]
    kept, written = rows(tmp_path / "log"), rows(tmp_path / "whole")
    assert len(kept) < len(written)
    assert kept[-1] == written[-1]
    assert all(row in written for row in kept)


def test_a_checkpoint_that_cannot_be_written_costs_no_result(tmp_path):
    def block(result):
        (tmp_path / "c.partial").mkdir(exist_ok=True)

    with pytest.warns(RuntimeWarning, match="cannot write the checkpoint"):
        result = ardfds.minimize(bowl, X0, budget=99, checkpoint=tmp_path / "c", callback=block)
    assert result.success


@pytest.mark.parametrize("file", ["checkpoint", "log"])
def test_a_bad_path_fails_before_the_first_value(tmp_path, file):
    with pytest.raises(FileNotFoundError, match=f"cannot write the {file} .*missing"):
        ardfds.minimize(pytest.fail, X0, **{file: tmp_path / "missing" / "f"})
    with pytest.raises(TypeError, match=f"{file} must be a path, not bool"):
        ardfds.minimize(pytest.fail, X0, **{file: True})


def test_a_log_on_standard_output_is_only_added_to(tmp_path):
    (tmp_path / "all").write_text("kept\n")
    script = "ardfds.minimize(sum, [0, 0], budget=9, names=['value', 'seed'], log='/dev/stdout')"
    with (tmp_path / "all").open("a") as output:
        run_script(script, stdout=output)
    assert (
        (tmp_path / "all")
        .read_text()
        .startswith("kept\nnumber,seed,value,seconds,value_,seed_\n1,")
    )


ORPHAN = """
def fun(x):
    ready, tell = os.pipe()
    if os.fork() == 0:
        os.write(tell, b".")
        sys.stdin.read()
    os.read(ready, 1) if os.getpid() == parent else None
    os._exit(0)
parent = os.getpid()
ardfds.minimize(fun, [0], budget=99, checkpoint=sys.argv[1], log=sys.argv[2])
"""


def test_a_forked_worker_neither_keeps_its_parents_locks_nor_frees_them(tmp_path):
    files = {"checkpoint": tmp_path / "c", "log": tmp_path / "log"}

    def intrude(result):
        # Only a child that is forked with this hook runs Python's handlers.
        subprocess.run(["true"], preexec_fn=lambda: None)
        for name, path in files.items():
            with pytest.raises(RuntimeError, match="in use"):
                ardfds.minimize(bowl, [0], **{name: path})

    waiting, release = os.pipe()
    try:
        run_script(ORPHAN, *files.values(), stdin=waiting)
        assert ardfds.minimize(bowl, [0], budget=99, callback=intrude, **files).nit > 0
    finally:
        os.close(release)
        os.close(waiting)


def released(name, folder, version=2):
    for path in (HERE / "fixtures").glob(f"v{version}-minimize-{name}.*"):
        shutil.copy(path, folder / path.suffix[1:])
    return {"checkpoint": folder / "ckpt"}


def test_a_released_run_killed_before_its_second_save_goes_on_from_its_log(tmp_path):
    calls, files = [], released("rdfds", tmp_path) | {"log": tmp_path / "csv"}
    given = {"x0": [1e-5, 0.5], "args": 7, "budget": 400, "paired": True}
    given |= {"method": "rdfds", "lipschitz": 2, "seed": 1}
    whole = ardfds.minimize(lambda x, _, seed: noisy(x, seed), **given)
    resumed = ardfds.minimize(
        lambda x, _, seed: calls.append(x) or noisy(x, seed), **given, **files
    )
    assert (essence(resumed), len(calls)) == (essence(whole), whole.nfev - 25)


def test_a_released_run_of_auto_goes_on_for_the_same_call_alone(tmp_path):
    given = {"fun": lambda x, _, seed: noisy(x, seed), "x0": [1e-5, 0.5], "args": 7, "budget": 400}
    given |= {"bounds": [(-1, 2), (None, 3)], "scale": [1, 2], "names": ["value", "b"]}
    given |= released("auto", tmp_path) | {"log": tmp_path / "csv", "paired": True}
    before = (tmp_path / "csv").read_text()
    for name, value in {"x0": [0, 0.5], "scale": 1, "paired": False}.items():
        with pytest.raises(ValueError, match=rf"other settings \({name}\)"):
            ardfds.minimize(**given | {name: value})
    assert bowl(ardfds.minimize(**given).x) < 0.1
    assert (tmp_path / "csv").read_text().startswith(before)


def test_a_released_run_that_ended_by_tol_is_still_a_success(tmp_path):
    options = released("tol", tmp_path) | {"seed": 0}
    for _ in range(2):
        given = {"method": ardfds.scipy_method, "tol": 1e-3, "options": options}
        result = optimize.minimize(pytest.fail, [-1.2, 1], **given)
        assert (result.success, result.stop, result.nfev) == (True, "tol", 66)


def test_a_released_run_cut_off_in_mid_round_pays_for_no_value_twice(tmp_path):
    calls, files = [], released("cut", tmp_path, 3) | {"log": tmp_path / "csv"}
    before, given = files["log"].read_text(), {"budget": 300, "paired": True, "width": 4}
    result = ardfds.minimize(
        lambda x, seed: calls.append(x) or noisy(x, seed), X0[:4], **given | files
    )
    assert len(calls) + 45 == result.nfev == len(rows(files["log"])) - 1
    assert files["log"].read_text().startswith(before)
    assert bowl(result.x) < 0.1


def test_a_released_run_of_a_dict_and_a_data_frame_opens_whole_and_goes_on(tmp_path):
    frame = pd.DataFrame({"t": [1.0, 2.0], "y": [3.0, 4.0]}, index=["a", "b"])
    given = released("dict", tmp_path, 3) | {"log": tmp_path / "csv", "budget": 14, "seed": 2}
    given |= {"x0": {"rate": 3.0, "net": {"w": np.zeros(2), "n": 4}}}
    given |= {"bounds": {"rate": (0.1, 9), "net": {"n": (0, 9)}}}
    given |= {"kinds": {"rate": "log", "net": {"n": "integer"}}}
    with pytest.raises(ValueError, match=r"other settings \(args\)"):
        ardfds.minimize(pytest.fail, args=(frame + 1, frame["y"], "text"), **given)
    given["args"] = frame, frame["y"], "text"
    result = ardfds.minimize(pytest.fail, **given)
    assert (result.x["rate"], repr(result.x["net"]["n"])) == (2.482342562721935, "1")
    assert (result.fun, result.nfev, len(result.history.values)) == (2.93591837041942, 14, 11)
    later = ardfds.minimize(lambda p, *_: nested_bowl(p), **given | {"budget": 200}, extend=True)
    assert later.fun < 1e-6
    assert len(rows(given["log"])) == later.nfev + 1


def test_a_released_run_cut_off_before_its_tol_goes_on_to_it(tmp_path):
    given = {"method": ardfds.scipy_method, "options": released("tol", tmp_path, 3) | {"seed": 0}}
    with pytest.raises(ValueError, match=r"other settings \(tol\)"):
        optimize.minimize(pytest.fail, [-1.2, 1], tol=1e-4, **given)
    result = optimize.minimize(optimize.rosen, [-1.2, 1], tol=1e-3, **given)
    assert (result.status, result.history.evaluations[0] < 39 < result.nfev) == (0, True)
    assert result.fun < 1e-2
