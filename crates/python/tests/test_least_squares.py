import csv
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import ardfds

T = np.linspace(0, 1, 9)
DESIGN = np.column_stack([np.ones(9), T])
DATA = 1 + 2 * T + np.random.default_rng(0).normal(0, 0.1, 9)
SIGMA = np.linspace(0.1, 0.3, 9)


def line(x):
    return DESIGN @ x - DATA


def decay(x):
    return x[..., :1] * np.exp(-x[..., 1:] * T) - DATA[::-1]


@pytest.mark.parametrize("sigma", [None, SIGMA, 0.2])
def test_a_line_has_the_errors_of_the_normal_equations(sigma):
    fit = ardfds.least_squares(line, [0, 0], sigma=sigma, seed=0)
    weights = np.ones(9) / (1 if sigma is None else sigma)
    matrix = DESIGN * weights[:, None]
    x, (squares,), *_ = np.linalg.lstsq(matrix, DATA * weights)
    covariance = np.linalg.inv(matrix.T @ matrix) * (squares / 7 if sigma is None else 1)
    assert fit.success
    assert fit.fun == pytest.approx(squares)
    assert fit.x == pytest.approx(x, rel=1e-5)
    assert fit.residuals == pytest.approx(line(fit.x) * weights)
    assert fit.jacobian == pytest.approx(matrix, abs=1e-4)
    assert fit.covariance == pytest.approx(covariance, rel=1e-4)
    assert fit.x_error == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-4)


def test_errors_have_the_starts_structure_and_are_infinite_where_the_data_cannot_tell():
    def misfit(p):
        return ardfds.Value(line([p["a"], p["b"].sum()]), outputs={"slope": p["b"].sum()})

    fit = ardfds.least_squares(misfit, {"a": 1.0, "b": np.ones(2)}, seed=0)
    assert 0 < fit.x_error["a"] < 0.2
    assert fit.x_error["b"].tolist() == [np.inf, np.inf]
    assert fit.outputs == {"slope": fit.x["b"].sum()}
    assert any("b[0]" in note and "b[1]" in note for note in fit.notes)


def test_every_way_to_evaluate_gives_the_same_bits():
    given, buffer = {"seed": 1, "width": 2, "budget": 60, "sigma": SIGMA}, np.empty(9)

    def in_one_buffer(x, seed):
        buffer[:] = decay(x)
        return buffer

    optimizer = ardfds.Optimizer([1, 1], method="least-squares", **given)
    while not optimizer.done:
        optimizer = pickle.loads(pickle.dumps(optimizer))
        optimizer.tell([decay(x) for x in optimizer.ask()])
    with ThreadPoolExecutor(3) as threads, ProcessPoolExecutor(2) as processes:
        ways = [{}, {"vectorized": True}, {"executor": threads}, {"executor": processes}]
        fits = [ardfds.least_squares(decay, [1, 1], **given, **way) for way in ways]
    fits.append(ardfds.least_squares(in_one_buffer, [1, 1], paired=True, **given))
    for fit in fits:
        assert fit.x.tolist() == optimizer.result().x.tolist()
        assert fit.x_error.tolist() == optimizer.result().x_error.tolist()


def test_a_cut_run_takes_its_residuals_back_from_the_log_which_then_serves_as_a_prior(tmp_path):
    calls, early, log = [], [], tmp_path / "log.csv"
    given = {"seed": 0, "sigma": SIGMA, "log": log, "checkpoint": tmp_path / "c"}

    def fragile(x):
        calls.append(x)
        if len(calls) == 2:
            early.append(given["checkpoint"].read_bytes())
        if len(calls) == 10:
            raise KeyboardInterrupt
        return decay(x)

    with pytest.raises(KeyboardInterrupt):
        ardfds.least_squares(fragile, [1, 1], **given)
    given["checkpoint"].write_bytes(early[0])
    with pytest.raises(ValueError, match=r"other settings \(sigma\)"):
        ardfds.least_squares(fragile, [1, 1], **given | {"sigma": 2 * SIGMA})
    fit = ardfds.least_squares(fragile, [1, 1], **given)
    assert fit.x.tolist() == ardfds.least_squares(decay, [1, 1], seed=0, sigma=SIGMA).x.tolist()
    assert len(calls) == fit.nfev + 1
    first = next(csv.DictReader(log.read_text().splitlines()))
    assert float(first["residual:9"]) == decay(np.ones(2))[8]
    assert float(first["value"]) == pytest.approx(np.sum((decay(np.ones(2)) / SIGMA) ** 2))
    warm = ardfds.least_squares(decay, [1, 1], sigma=SIGMA, prior=log, budget=6, seed=0)
    assert warm.fun == pytest.approx(fit.fun)
    assert not any("skipped" in note for note in warm.notes)


def test_a_lone_nan_is_a_failed_evaluation():
    fit = ardfds.least_squares(lambda x: np.nan if x[0] > 2 else [x[0] - 3, 0], [0], seed=0)
    assert fit.non_finite > 0
    assert 1.5 < fit.x[0] <= 2


@pytest.mark.parametrize(
    ("later", "cause"),
    [
        (np.ones(8), "gave 8 residuals, but the earlier ones gave 9"),
        ([], "no residuals"),
        ([np.ones(4), np.ones(5)], "ragged"),
        (np.ones(9) * 1j, "complex"),
        (None, "real number"),
    ],
)
def test_bad_residuals_name_their_cause_and_keep_the_result(later, cause):
    left = iter(range(7))
    with pytest.raises((TypeError, ValueError), match=cause) as caught:
        ardfds.least_squares(lambda x: later if next(left, None) is None else decay(x), [1, 1])
    assert caught.value.ardfds_result.fun < np.sum(decay(np.ones(2)) ** 2)


@pytest.mark.parametrize("sigma", [0, [-1] * 9, [np.nan] * 9, [1] * 8, [], "wide"])
def test_a_bad_sigma_is_named(sigma):
    with pytest.raises((TypeError, ValueError), match="sigma"):
        ardfds.least_squares(line, [0, 0], sigma=sigma)


@pytest.mark.parametrize("log", [None, "log.csv"])
def test_a_stored_result_writes_its_report(tmp_path, monkeypatch, log):
    monkeypatch.chdir(tmp_path)
    start, bounds = {"<i>": 1.0, "b": np.ones(1)}, {"b": (0, 9)}
    fit = ardfds.least_squares(lambda p: line([p["<i>"], *p["b"]]), start, bounds=bounds, log=log)
    monkeypatch.chdir(tmp_path.parent)
    pickle.loads(pickle.dumps(fit)).report(tmp_path / "r", data=(DATA, DATA + fit.residuals))
    page = (tmp_path / "r").read_text("utf-8")
    assert f"&lt;i&gt;</td><td>{fit.x['<i>']:.3f} ± {fit.x_error['<i>']:.2g}<" in page
    assert all(part in page for part in ["b[0]", "0 to 9", "Progress", "are the data", "-0.84"])
    assert ("course" in page) == bool(log)
    if log:
        with pytest.raises(FileExistsError):
            fit.report(tmp_path / log)
