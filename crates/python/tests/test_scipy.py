import functools

import numpy as np
import pytest
from objectives import X0, bowl, essence, noisy
from scipy import optimize

import ardfds


def solve(fun=bowl, x0=X0, options=(), **given):
    options = {"seed": 0} | dict(options)
    return optimize.minimize(fun, x0, method=ardfds.scipy_method, options=options, **given)


def test_it_returns_scipys_result_and_passes_the_arguments():
    result = solve(lambda x, a, b: bowl(x - a - b), args=(1, 2))
    assert isinstance(result, optimize.OptimizeResult)
    assert (result.success, result.status) == (True, 0)
    assert result["x"] == pytest.approx(np.full(12, 4))
    assert "nfev" in repr(result)


def test_options_are_the_keywords_of_minimize_and_scipys_own(capsys):
    given = {"method": "rdfds", "lipschitz": 2, "paired": True, "seed": 5}
    result = solve(noisy, options=given | {"maxfev": 200, "disp": True})
    assert essence(result) == essence(ardfds.minimize(noisy, X0, budget=200, **given))
    assert result.status == 1
    assert "200/200" in capsys.readouterr().err
    assert solve(options={"maxiter": 9}).nit == 9
    with pytest.raises(ValueError, match="budget twice"):
        solve(options={"budget": 9, "maxfev": 9})


@pytest.mark.parametrize("fun", [optimize.rosen, lambda x: np.sum(x**4)])
def test_a_smaller_tol_goes_further(fun):
    given = {"x0": [-1.2, 1], "options": {"budget": 10**5}}
    loose, tight = (solve(fun, tol=tol, **given) for tol in (1e-3, 1e-12))
    assert (loose.success, loose.status) == (True, 0)
    assert "tol" in loose.message or loose.stop == "converged"
    assert tight.nfev > loose.nfev
    assert tight.fun < 1e-10
    assert tight.fun <= loose.fun < 1e-2


@pytest.mark.parametrize(
    ("noise", "options"),
    [(1, {}), (0, {"width": 64}), (0, {"method": "ardfds", "lipschitz": 2, "batch": 200})],
)
def test_tol_is_not_fooled_by_noise_or_by_long_rounds(noise, options):
    rng, options = np.random.default_rng(0), options | {"maxiter": 2000}
    result = solve(lambda x: bowl(x) + noise * rng.normal(), np.zeros(3), options, tol=1e-8)
    assert bowl(result.x) < 0.1


@pytest.mark.parametrize("before_the_end", [0, 1, 2, 5])
def test_tol_survives_a_checkpoint(tmp_path, before_the_end):
    def press(intermediate_result):
        if intermediate_result.nit == whole.nit - before_the_end:
            raise KeyboardInterrupt

    def run(tol=1e-3, callback=None, **options):
        return solve(lambda x: np.sum(x**4), [-1.2, 1], options, tol=tol, callback=callback)

    whole, checkpoint = run(), tmp_path / "c"
    with pytest.raises(KeyboardInterrupt):
        run(checkpoint=checkpoint, callback=press)
    for extend in [False, False, True]:
        resumed = run(checkpoint=checkpoint, extend=extend)
        assert (resumed.stop, resumed.status, essence(resumed)) == ("tol", 0, essence(whole))
    assert run(1e-12, checkpoint=checkpoint, extend=True).fun < whole.fun


def test_a_new_tol_counts_from_where_the_checkpoint_stands(tmp_path):
    options = {"method": "rdfds", "lipschitz": 2, "checkpoint": tmp_path / "c", "extend": True}
    solve(options=options | {"maxiter": 400})
    assert solve(options=options | {"maxiter": 410}, tol=1e-9).nit == 410


def test_a_bad_start_inside_the_objective_is_the_objectives_error():
    with pytest.raises(ValueError, match="NaN at the start"):
        solve(lambda x: ardfds.minimize(lambda y: np.nan, x).fun)


def test_both_forms_of_callback():
    points, results = [], []
    first = solve(options={"maxiter": 20}, callback=lambda xk: points.append(xk) or True)
    solve(
        options={"maxiter": 20},
        callback=lambda *, intermediate_result: results.append(intermediate_result),
    )
    assert len(points) == first.nit == 20
    assert all(isinstance(result, optimize.OptimizeResult) for result in results)
    np.testing.assert_array_equal(points, [result.x for result in results])
    assert [result.fun for result in results] == [bowl(x) for x in points]


def test_stop_iteration_ends_the_run_as_in_scipy():
    def stop(xk):
        raise StopIteration

    ours, theirs = solve(callback=stop), optimize.minimize(bowl, X0, callback=stop)
    for field in ["success", "status", "message", "nit"]:
        assert ours[field] == theirs[field]


@pytest.mark.parametrize(
    "given",
    [
        {"constraints": {"type": "eq", "fun": sum}},
        {"constraints": [{"type": "eq", "fun": sum}]},
        {"constraints": optimize.LinearConstraint(np.ones(12), 0, 1)},
    ],
)
def test_constraints_are_honoured(given):
    result = optimize.minimize(
        lambda x: np.sum((x + 1) ** 2), np.zeros(12), method=ardfds.scipy_method, **given
    )
    assert (result.fun, result.x.sum()) == pytest.approx((12, 0), abs=1e-6)


def test_derivatives_and_unknown_options_are_warned_of():
    with pytest.warns(RuntimeWarning, match="not jac"):
        assert solve(lambda x: (bowl(x), 2 * (x - 1)), jac=True).fun < 1e-20
    with pytest.warns(optimize.OptimizeWarning, match="xatol") as caught:
        solve(options={"xatol": 1e-3})
    assert caught[0].filename == __file__


def test_bounds_work_as_qiskit_passes_them_and_a_start_outside_is_clipped():
    optimizer = functools.partial(optimize.minimize, method=ardfds.scipy_method)
    given = {"fun": bowl, "jac": None, "bounds": [(None, 0.5), (None, None)]}
    assert optimizer(x0=np.zeros(2), **given).x == pytest.approx([0.5, 1])
    with pytest.warns(optimize.OptimizeWarning, match="not within") as caught:
        assert optimizer(x0=np.full(2, 9.0), **given).x == pytest.approx([0.5, 1])
    assert caught[0].filename == __file__


def test_it_is_a_local_step_for_scipys_global_methods():
    local = {"method": ardfds.scipy_method, "options": {"budget": 300, "seed": 0}}
    box = [(-2, 0.5)] * 2
    found = optimize.dual_annealing(
        bowl, box, maxiter=5, seed=0, minimizer_kwargs=local | {"bounds": box}
    )
    assert found.fun == pytest.approx(0.5)

    def walled(x):
        return bowl(x) if x.max() < 1.1 else np.inf

    hopped = optimize.basinhopping(walled, [0, 0], niter=10, seed=0, minimizer_kwargs=local)
    assert hopped.fun < 1e-12
    assert hopped.minimization_failures > 0
    failed = solve(walled, [5, 5])
    assert (failed.success, failed.status, failed.fun) == (False, 2, np.inf)


@pytest.mark.parametrize("paired", [False, True])
def test_with_jac_true_every_value_is_computed_afresh(paired):
    def both(x, shift, **seed):
        calls.append(x)
        return bowl(x - shift) + rng.normal(), None

    calls, rng, options = [], np.random.default_rng(0), {"maxfev": 300, "paired": paired}
    with pytest.warns(RuntimeWarning, match="not jac"):
        result = solve(both, [0, 0], options, args=(1,), jac=True)
    assert (len(calls), result.standard_error > 0) == (result.nfev, True)


@pytest.mark.parametrize("nothing", [{}, [], None, np.empty(0)])
def test_one_pair_of_bounds_serves_all_and_empty_constraints_are_none(nothing):
    result = solve(x0=np.zeros(3), bounds=[(None, 0.5)], constraints=nothing)
    assert result.x.tolist() == [0.5] * 3
