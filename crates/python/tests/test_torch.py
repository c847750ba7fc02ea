"""Against the real library, which only `cargo xtask test --torch` installs."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ardfds

torch = pytest.importorskip("torch", reason="`cargo xtask test --torch` installs torch")
nn = torch.nn
ROOT = Path(__file__).parents[3]


@pytest.fixture(autouse=True)
def _seeded():
    torch.manual_seed(0)


def regression(model, dtype=torch.float32):
    """The squared error against a linear map from 4 numbers to 2."""
    rows = torch.randn(64, 4)
    wanted = rows @ torch.randn(4, 2) / 2
    return lambda: (model(rows.to(dtype)).float() - wanted).square().mean()


def flat(tensors):
    return torch.cat([tensor.detach().double().flatten() for tensor in tensors]).numpy()


def joined(result):
    return np.concatenate([np.ravel(array) for array in result.x.values()])


@pytest.mark.parametrize("listed", [nn.Module.parameters, nn.Module.named_parameters])
def test_a_model_is_trained_in_place_without_gradients(listed):
    model = nn.Linear(4, 2)
    error, places = regression(model), [p.data_ptr() for p in model.parameters()]

    def loss():
        assert not torch.is_grad_enabled()
        return error()

    result = ardfds.torch.minimize(loss, listed(model), budget=1000, seed=0)
    assert error().item() == result.fun < 1e-6
    assert np.array_equal(joined(result), flat(model.parameters()))
    assert [p.data_ptr() for p in model.parameters()] == places
    assert torch.is_grad_enabled()
    assert all(p.requires_grad and p.grad is None for p in model.parameters())


def test_frozen_tensors_stay_and_tied_ones_count_once():
    model = nn.Sequential(nn.Linear(4, 3), nn.Linear(3, 4), nn.Linear(4, 3), nn.Linear(3, 2))
    model[1].weight = nn.Parameter(model[0].weight.detach().T)
    model[2].weight = model[0].weight
    frozen = flat(model[3].requires_grad_(False).parameters())
    loss, named = regression(model), model.named_parameters(remove_duplicate=False)
    before = loss().item()
    result = ardfds.torch.minimize(loss, dict(named), budget=500, seed=0)
    assert joined(result).size == 12 + 3 + 4 + 3
    assert loss().item() == result.fun < before
    assert np.array_equal(flat(model[3].parameters()), frozen)


def test_bounds_go_by_the_tensors_names():
    model = nn.Linear(4, 2)
    loss, bounds = lambda: (flat(model.parameters()) - 2) ** 2 @ np.ones(10), {"bias": (-1, 1)}
    result = ardfds.torch.minimize(loss, model.named_parameters(), bounds=bounds, seed=0)
    assert result.x["bias"] == pytest.approx([1, 1], abs=1e-3)
    assert result.x["weight"] == pytest.approx(np.full((2, 4), 2), abs=1e-3)


def test_each_tensor_keeps_its_type_and_layout():
    tensors = [
        torch.zeros((), dtype=torch.float64),
        torch.zeros(2, 3, dtype=torch.float32).T,
        torch.zeros(4, dtype=torch.float16)[::2],
        torch.zeros(0),
    ]
    tensors = [nn.Parameter(tensor) for tensor in tensors]
    forms, wanted = [(t.dtype, t.stride()) for t in tensors], np.arange(9) / 8
    ardfds.torch.minimize(
        lambda: ((flat(tensors) - wanted) ** 2).sum(), tensors, budget=2000, seed=0
    )
    assert [(t.dtype, t.stride()) for t in tensors] == forms
    assert flat(tensors) == pytest.approx(wanted, abs=0.01)


@pytest.mark.parametrize("dtype", [torch.float16, torch.bfloat16])
@pytest.mark.parametrize("hidden", [2, 128])
@pytest.mark.parametrize("paired", [False, True])
def test_probes_outlast_the_rounding_of_half_precision(dtype, hidden, paired):
    model = nn.Sequential(nn.Linear(4, hidden), nn.Linear(hidden, 2)).to(dtype)
    loss = regression(model, dtype)
    before = loss().item()
    ardfds.torch.minimize(
        lambda **_: loss(), model.parameters(), budget=2000, seed=0, paired=paired
    )
    assert loss().item() < before / 100


def test_a_pair_shares_its_dropout_and_the_generator_is_put_back():
    weight, masks = nn.Parameter(torch.zeros(50)), {}

    def loss(seed):
        mask = nn.functional.dropout(torch.ones(50))
        masks.setdefault(seed, []).append(tuple(mask.tolist()))
        return (mask * (weight - 1)).square().mean()

    state = torch.get_rng_state()
    ardfds.torch.minimize(loss, [weight], budget=3000, seed=0, paired=True)
    assert torch.equal(torch.get_rng_state(), state)
    assert max(map(len, masks.values())) > 1
    assert len({mask for same in masks.values() for mask in same}) == len(masks) > 10
    assert (weight - 1).square().mean() < 0.01


@pytest.mark.parametrize("calls", [0, 300])
@pytest.mark.parametrize("kind", [KeyboardInterrupt, RuntimeError])
def test_after_an_exception_the_tensors_hold_the_result_so_far(kind, calls):
    model = nn.Linear(4, 2)
    error, left = regression(model), iter(range(calls))
    before, state = error().item(), torch.get_rng_state()

    def loss(seed):
        if next(left, None) is None:
            raise kind
        return error()

    with pytest.raises(kind) as caught:
        ardfds.torch.minimize(loss, model.parameters(), seed=0, paired=True)
    assert np.array_equal(flat(model.parameters()), joined(caught.value.ardfds_result).astype("f"))
    assert error().item() < before / 2 if calls else error().item() == before
    assert torch.equal(torch.get_rng_state(), state)


def test_a_callback_sees_the_result_in_the_model_and_can_end_the_run():
    model = nn.Linear(4, 2)

    def callback(result):
        assert np.array_equal(flat(model.parameters()), joined(result).astype("f"))
        return result.nit >= 5

    result = ardfds.torch.minimize(regression(model), model.parameters(), callback=callback, seed=0)
    assert (result.stop, result.nit) == ("requested", 5)


def test_a_fresh_model_goes_on_from_a_checkpoint(tmp_path):
    def train(**options):
        torch.manual_seed(0)
        model = nn.Linear(4, 2)
        loss = regression(model)
        result = ardfds.torch.minimize(loss, model.parameters(), budget=200, seed=0, **options)
        return result.nfev, flat(model.parameters()).tolist()

    def interrupt(result):
        if result.nfev > 50:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        train(checkpoint=tmp_path / "run", callback=interrupt)
    assert train(checkpoint=tmp_path / "run") == train()


@pytest.mark.parametrize(
    "caching", [lambda: torch.autocast("cpu", torch.bfloat16), nn.utils.parametrize.cached]
)
def test_an_enclosing_cache_of_the_weights_hides_no_write(caching):
    model = nn.Sequential(nn.Linear(4, 2), nn.Linear(2, 2))
    nn.utils.parametrize.register_parametrization(model[1], "weight", nn.Tanh())
    loss = regression(model)
    with caching():
        before = loss().item()
        result = ardfds.torch.minimize(loss, model.parameters(), budget=600, seed=0)
        inside = loss()
    with caching():
        assert loss().item() == inside.item() == result.fun < before / 10
    assert inside.requires_grad


@pytest.mark.parametrize("dtype", [torch.float32, torch.float16, torch.bfloat16])
@pytest.mark.parametrize(("low", "high"), [(-0.1, 0.1), (1e-8, 0.7), (-1e6, 1e6), (0.03, 0.07)])
def test_rounding_passes_no_bound(dtype, low, high):
    weights, seen = {"w": nn.Parameter(torch.full((2,), 0.05, dtype=dtype))}, []

    def loss():
        seen.extend(weights["w"].tolist())
        return seen[-1] - seen[-2]

    # The second starts where the first has ended.
    for _ in range(2):
        bounds = {"w": zip([low] * 2, [high] * 2, strict=True)}
        result = ardfds.torch.minimize(loss, weights, bounds=bounds, budget=200, seed=0)
    assert low <= min(seen) == result.x["w"][1] < result.x["w"][0] == max(seen) <= high
    # The next number of that type is outside.
    beyond = torch.nextafter(weights["w"], torch.tensor([np.inf, -np.inf], dtype=dtype)).tolist()
    assert beyond[1] < low < high < beyond[0]


def test_rounding_keeps_a_log_parameter_positive():
    weight = nn.Parameter(torch.ones(1, dtype=torch.float16))
    ardfds.torch.minimize(weight.item, [weight], kinds="log", budget=200, seed=0)
    assert 0 < weight.item() < 1e-6


@pytest.mark.parametrize("paired", [False, True])
def test_a_loss_may_differentiate_the_model_by_its_input(paired):
    model = nn.Linear(1, 1)

    def loss(**seed):
        times = torch.rand(4, 1, requires_grad=True)
        (slope,) = torch.autograd.grad(model(times).sum(), times)
        return (slope - 3).square().mean() + model.bias.square().sum()

    ardfds.torch.minimize(loss, model.parameters(), budget=100, seed=0, paired=paired)
    assert flat(model.parameters()) == pytest.approx([3, 0], abs=1e-3)
    assert all(p.grad is None for p in model.parameters())


def one(**how):
    return torch.ones(2, requires_grad=True, **how)


@pytest.mark.parametrize(
    ("parameters", "options", "words"),
    [
        (lambda: nn.Linear(1, 1), {}, "as model.parameters.. does, not be Linear"),
        (one, {}, "not be Tensor"),
        (lambda: [{"params": [one()]}], {}, "parameter 0 must be a tensor, not dict"),
        (lambda: [torch.ones(2)], {}, "none requires a gradient"),
        (lambda: {"w": one(dtype=torch.complex64)}, {}, "'w' must be a dense tensor of real"),
        (lambda: {"w": one(device="meta")}, {}, "'w' has no values yet"),
        (lambda: nn.LazyLinear(2).named_parameters(), {}, "'weight' has no values yet"),
        (lambda: [("w", one()), ("w", one())], {}, "two parameters are named 'w'"),
        (lambda: {"w": one()}, {"bounds": {"v": (0, 2)}}, "the key 'v'"),
        (lambda: [one()], {"vectorized": True}, "vectorized cannot be used"),
        (lambda: [one()], {"executor": object()}, "executor cannot be used"),
        (lambda: [one()], {"method": "rsgf", "lipschitz": 1}, "needs a smoothing"),
        (lambda: [one()], {"callback": 3}, "callback must be callable"),
        (lambda: [one()], {"budgit": 3}, "did you mean 'budget'"),
    ],
)
def test_bad_input_is_refused_with_its_cause(parameters, options, words):
    with pytest.raises((TypeError, ValueError), match=words):
        ardfds.torch.minimize(lambda: 0.0, parameters(), **options)


def test_the_manuals_example_learns():
    names, page = {}, (ROOT / "docs/training.md").read_text("utf-8")
    for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(block, names)
    assert names["accuracy"] > 0.9


def test_the_adapters_lower_the_held_out_loss():
    command = [sys.executable, ROOT / "examples/adapters.py", "--budget", "1000"]
    printed = subprocess.check_output(command, text=True)
    before, after = map(float, re.findall(r"loss ([\d.]+)", printed))
    assert after < 0.9 * before
