import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.optimize import LinearConstraint, NonlinearConstraint

import ardfds
from ardfds import Value


def bowl(x):
    return float(np.sum((x - 2) ** 2))


def square(x):
    return x @ x


def design(x):
    return Value(bowl(x), {"sum": x.sum() - 2, "slack": x[0] - 9}, {"twice": 2 * x[0]})


DISC = NonlinearConstraint(square, -np.inf, 2)


@pytest.mark.parametrize(
    "known",
    [
        LinearConstraint([1, 1], ub=2),
        LinearConstraint(sparse.eye_array(2), -5, [1, 1]),
        NonlinearConstraint(square, 0, 2, jac=lambda x: sparse.csr_array([2 * x])),
        {"type": "ineq", "fun": lambda x, r: r - x @ x, "jac": lambda x, r: -2 * x, "args": (2,)},
        [DISC, {"type": "eq", "fun": lambda x: x[0] - x[1]}],
    ],
)
@pytest.mark.parametrize("solve", [ardfds.minimize, ardfds.least_squares])
def test_known_constraints_hold_at_every_evaluation(known, solve):
    asked = []

    def objective(x):
        asked.append(x.sum())
        return bowl(x) if solve is ardfds.minimize else x - 2

    result = solve(objective, [3, 0.5], constraints=known, budget=200, seed=0)
    assert max(asked) <= 2 + 1e-12
    assert result.x == pytest.approx([1, 1], abs=1e-4)
    assert (result.feasible, result.success) == (True, True)
    assert any("moved" in note for note in result.notes)


def test_a_dict_start_reaches_the_functions_and_a_jacobian_may_have_its_form():
    known = {"type": "eq", "fun": lambda p: p["a"] + 2 * p["b"][0] - 1}
    known["jac"] = lambda p: {"b": [2], "a": 1}
    start = {"a": 1.0, "b": np.zeros(1)}
    result = ardfds.minimize(lambda p: p["a"] ** 2 + p["b"] ** 2, start, constraints=known, seed=0)
    assert [result.x["a"], *result.x["b"]] == pytest.approx([0.2, 0.4], abs=1e-5)


def test_an_optimizer_keeps_its_constraints_through_pickles():
    given = {"constraints": DISC, "budget": 40, "seed": 0}
    optimizer = ardfds.Optimizer([0, 0.5], **given)
    while not optimizer.done:
        optimizer = pickle.loads(pickle.dumps(optimizer))
        optimizer.tell([design(x) for x in optimizer.ask()])
    whole = ardfds.minimize(design, [0, 0.5], **given)
    assert optimizer.result().x.tolist() == whole.x.tolist()
    assert optimizer.result().constraints == whole.constraints


@pytest.mark.parametrize("calls", [0, 3, 40, 90])
@pytest.mark.parametrize("asynchronous", [False, True])
def test_a_constraints_exception_comes_through_and_the_run_goes_on(tmp_path, calls, asynchronous):
    left = list(range(calls))
    fragile = NonlinearConstraint(lambda x: 0 * left.pop() + square(x), -np.inf, 2)
    with ThreadPoolExecutor(1) as pool:
        given = {"executor": pool, "asynchronous": asynchronous, "seed": 0, "budget": 60}
        files = {"checkpoint": tmp_path / "c", "log": tmp_path / "l"}
        with pytest.raises(IndexError) as caught:
            ardfds.minimize(bowl, [0, 0.5], constraints=fragile, **given, **files)
        assert square(caught.value.ardfds_result.x) <= 2
        resumed = ardfds.minimize(bowl, [0, 0.5], constraints=DISC, **given, **files)
        whole = ardfds.minimize(bowl, [0, 0.5], constraints=DISC, **given)
    assert resumed.x.tolist() == whole.x.tolist()
    assert len(files["log"].read_text().splitlines()) == whole.nfev + 1


@pytest.mark.parametrize(
    "other", [None, NonlinearConstraint(square, -np.inf, 3), NonlinearConstraint(sum, -np.inf, 2)]
)
def test_a_resumed_call_with_other_constraints_is_refused(tmp_path, other):
    given = {"checkpoint": tmp_path / "c", "budget": 9}
    ardfds.minimize(bowl, [0, 0.5], constraints=DISC, **given)
    with pytest.raises(ValueError, match="not those that the run began with"):
        ardfds.minimize(bowl, [0, 0.5], constraints=other, **given)


@pytest.mark.parametrize(
    ("known", "cause"),
    [
        (LinearConstraint([1, 1, 1], 0, 1), r"shape \(1, 3\)"),
        (LinearConstraint(sparse.csr_array([[1]]), 0, 1), r"shape \(1, 1\)"),
        (LinearConstraint([1, 1], 2, 1), "above its upper"),
        (LinearConstraint([[1, 1], [1, 1]], [2, 0], [3, 1]), "no point was found"),
        (NonlinearConstraint(lambda x: x, [0, 0, 0], 1), "2 rows, but 3 lower"),
        (NonlinearConstraint(square, 0, 1, jac=lambda x: [1]), "Jacobian of constraint 0"),
        (NonlinearConstraint(lambda x: x[: 1 + x.any()], -1, 1), "returned 2 numbers"),
        ({"type": "ineq", "fun": lambda x: x[0] > 1}, "True or False"),
        ({"type": "<=", "fun": square}, "'eq' or 'ineq'"),
        ({"type": "eq", "func": square}, "'func'"),
        ([DISC, {"type": "eq"}], "constraint 1 must be callable"),
    ],
)
def test_a_bad_known_constraint_names_its_cause(known, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        ardfds.minimize(bowl, [0, 0], constraints=known)


def test_measured_constraints_and_outputs_come_back_by_key_whatever_their_order(tmp_path):
    def shuffled(x):
        told = design(x)
        pairs = sorted(told.constraints.items(), reverse=bool(x[0] > 0.5))
        return Value(told.value, dict(pairs), told.outputs)

    result = ardfds.minimize(shuffled, [0, 0], log=tmp_path / "l", seed=0)
    assert result.x == pytest.approx([1, 1], abs=1e-4)
    assert result.constraints == design(result.x).constraints
    assert result.constraint_errors == {"sum": 0, "slack": 0}
    assert (result.outputs, result.binding) == ({"twice": 2 * result.x[0]}, ("sum",))
    assert "these measured constraints bind: sum" in result.notes
    # The log's least value is infeasible, and must not be taken for its best.
    warm = ardfds.minimize(design, [4, 4], prior=tmp_path / "l", budget=8, seed=0)
    assert (warm.feasible, warm.fun) == (True, pytest.approx(2, abs=1e-4))


def test_a_vectorized_objective_returns_one_value_or_a_list_of_them():
    def whole(xs):
        return Value(np.sum((xs - 2) ** 2, axis=1), xs - 1, {"first": xs[:, 0]})

    def one(x):
        return Value(bowl(x), x - 1, {"first": x[0]})

    serial = ardfds.minimize(one, [0, 0], seed=0, budget=40)
    for objective in [whole, lambda xs: [one(x) for x in xs]]:
        result = ardfds.minimize(objective, [0, 0], vectorized=True, seed=0, budget=40)
        assert result.constraints.tolist() == serial.constraints.tolist()
        assert (result.outputs, result.binding) == (serial.outputs, (0, 1))


def test_an_infeasible_result_says_so_first_and_has_no_success():
    result = optimize.minimize(
        lambda x: Value(bowl(x), [square(x) + 1]), [1, 1], method=ardfds.scipy_method
    )
    assert (result.feasible, result.success, result.status) == (False, False, 1)
    assert result.message.startswith("no feasible point")
    assert result.constraints == pytest.approx([1], abs=1e-3)


@pytest.mark.parametrize(
    ("first", "later", "cause"),
    [
        ([0], [0, 0], "gave 2 constraints, but the earlier ones gave 1"),
        ([0], None, "gave 0 constraints"),
        (None, [0], "gave 1 constraints"),
        ({"a": 0}, {"b": 0}, r'keys \["b"\], but the earlier ones had the keys \["a"\]'),
        ({"a": 0}, {"a": 0, "b": 0}, "keys"),
        ({"a": 0}, [0], "a sequence of 1"),
        ({"a": 0}, {"a": "low"}, r"constraints\['a'\]"),
        ({"a": 0}, {"a": np.True_}, "not True or False"),
    ],
)
def test_measured_constraints_that_change_name_their_cause(first, later, cause):
    left = [first] * 12
    with pytest.raises((TypeError, ValueError), match=cause) as caught:
        ardfds.minimize(lambda x: Value(bowl(x), left.pop() if left else later), [0, 0], seed=0)
    assert 0 < caught.value.ardfds_result.nfev <= 12


def test_a_prior_of_points_takes_whole_evaluations():
    points = np.array([[2.0, 2.0], [1.0, 1.0], [-3.0, 0.0]])
    prior = points, [design(x) for x in points]
    warm = ardfds.minimize(design, [-9, -9], prior=prior, budget=6, seed=0)
    assert (warm.feasible, warm.fun) == (True, pytest.approx(2))
    fit = ardfds.least_squares(lambda x: x - 1, [9, 9], prior=(points, points - 1), budget=4)
    assert fit.fun == 0
