"""Train a PyTorch model by forward passes alone."""

import contextlib
import dataclasses
import math
import re
import types
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import torch

from . import _coordinates
from ._layout import Layout, Point
from ._minimize import minimize as _minimize
from ._numbers import Array
from ._result import Result

__all__ = ["minimize"]

Parameters = (
    Iterable[torch.Tensor] | Iterable[tuple[str, torch.Tensor]] | Mapping[str, torch.Tensor]
)
# By name, or else by place in the list.
Tensors = dict[str | int, torch.Tensor]
# For each tensor that rounding could take out of bounds, the last numbers of its type inside.
Limits = dict[str | int, tuple[Array, Array]]


def minimize(
    loss: Callable[..., Any],
    parameters: Parameters,
    *,
    paired: bool = False,
    callback: Callable[[Result], object] | None = None,
    **options: Any,
) -> Result:
    """Minimise `loss()` over the tensors that it reads, under `torch.no_grad()`.

    The tensors are written in place, and keep their types and devices. They hold the result at the
    end, also after an exception.

    Parameters
    ----------
    loss
        Runs the model, and returns one number. If it fails because it takes a derivative, such as
        one by the model's input, it is called again with gradients enabled, and from then on.
    parameters
        A model's `parameters()` or `named_parameters()`, or a dict of tensors. Those that do not
        require a gradient stay as they are, and tied ones count once.
    paired
        Call `loss(seed=s)`, with torch's generators seeded by s and put back afterwards. The points
        that are compared then share their dropout, and any batch that is drawn from torch or s.
    callback
        Called with the `Result` so far after each round, while the tensors hold its point.
    **options
        As for `ardfds.minimize`, but for `executor` and `vectorized`. The result's `x` is a dict
        of arrays, keyed by the tensors' names or places, and so may `bounds` and `scale` be.
    """
    for name in ("executor", "vectorized"):
        if options.get(name):
            raise TypeError(f"{name} cannot be used, since the tensors hold one point at a time")
    if not callable(loss):
        raise TypeError(f"loss must be callable, not {type(loss).__name__}")
    if not (callback is None or callable(callback)):
        raise TypeError(f"callback must be callable, not {type(callback).__name__}")
    tensors = _trainable(parameters)
    devices = {tensor.device for tensor in tensors.values()}
    # "auto" lengthens its probes until they show. The others' default suits only doubles.
    rounded = any(tensor.dtype != torch.float64 for tensor in tensors.values())
    if rounded and options.get("method", "auto") != "auto" and options.get("smoothing") is None:
        raise ValueError("a published method needs a smoothing that outlasts the tensors' rounding")

    run_model = _Loss(loss, devices)

    def value(x: Point, *args: Any, **seed: int) -> Any:
        _write(tensors, x, limits)
        return run_model(args, seed)

    def show(result: Result) -> object:
        _write(tensors, result.x, limits)
        return callback and callback(result)

    with torch.no_grad():
        start = _read(tensors)
        limits, options["bounds"] = _limits(tensors, start, options)
        try:
            result = _minimize(value, start, paired=paired, callback=callback and show, **options)
        except BaseException as error:
            # Without one, the run was refused before anything was written.
            if (so_far := getattr(error, "ardfds_result", None)) is not None:
                _write(tensors, so_far.x, limits)
            raise
        _write(tensors, result.x, limits)
        held = {name: np.array(array, float) for name, array in _read(tensors).items()}
    return dataclasses.replace(result, x=held)


@dataclasses.dataclass
class _Loss:
    """The user's loss, which runs without gradients until it shows that it needs them."""

    loss: Callable[..., Any]
    devices: set[torch.device]
    differentiates: bool = False

    def __call__(self, args: tuple[Any, ...], seed: dict[str, int]) -> Any:
        try:
            seeded = _seeded(seed["seed"], self.devices) if seed else contextlib.nullcontext()
            with seeded, torch.set_grad_enabled(self.differentiates):
                return self.loss(*args, **seed)
        except RuntimeError as error:
            if self.differentiates or not re.search("requires?.grad", str(error)):
                raise
        self.differentiates = True
        # A cast that was cached without gradients would still have none.
        _forget_copies()
        return self(args, seed)


def _trainable(parameters: Parameters) -> Tensors:
    if isinstance(parameters, torch.Tensor) or not isinstance(parameters, Iterable):
        given = type(parameters).__name__
        raise TypeError(f"parameters must list tensors, as model.parameters() does, not be {given}")
    items = parameters.items() if isinstance(parameters, Mapping) else parameters
    found: Tensors = {}
    covered = set()
    for place, item in enumerate(items):
        name, tensor = item if isinstance(item, tuple) and len(item) == 2 else (place, item)
        if not isinstance(tensor, torch.Tensor):
            raise TypeError(f"parameter {name!r} must be a tensor, not {type(tensor).__name__}")
        if not tensor.requires_grad:
            continue
        if torch.nn.parameter.is_lazy(tensor) or tensor.is_meta:
            raise ValueError(f"parameter {name!r} has no values yet: load or run the model first")
        if not tensor.is_floating_point() or tensor.layout != torch.strided:
            raise TypeError(f"parameter {name!r} must be a dense tensor of real numbers")
        # Two tensors are tied if they cover the same memory, as a matrix and its transpose do.
        axes = sorted(zip(tensor.stride(), tensor.shape, strict=True))
        if (memory := (tensor.device, tensor.data_ptr(), *axes)) not in covered:
            covered.add(memory)
            if found.setdefault(name, tensor) is not tensor:
                raise ValueError(f"two parameters are named {name!r}: give each model's a prefix")
    if not found:
        raise ValueError(
            "no parameter is left to train: none requires a gradient, or the iterator was used up"
        )
    return found


def _read(tensors: Tensors) -> Point:
    """Views where they can be had, to save memory. NumPy lacks most types narrower than a float."""
    return {
        name: (tensor if tensor.dtype == torch.float64 else tensor.float()).numpy(force=True)
        for name, tensor in tensors.items()
    }


def _limits(tensors: Tensors, start: Point, options: dict[str, Any]) -> tuple[Limits, Any]:
    """Also the bounds as a flat box, since they may have been iterators."""
    bounds, kinds, box = options.get("bounds"), options.get("kinds"), None
    if bounds is None and kinds is None:
        return {}, None
    layout = Layout.of(start)
    flat = np.empty(layout.shape)
    lower, upper = _coordinates.sides(bounds, flat, layout)
    if bounds is not None:
        box = types.SimpleNamespace(lb=lower, ub=upper)
    positive = _coordinates.are(_coordinates.kinds(kinds, flat, layout), "log")
    lower = np.where(positive, np.maximum(lower, np.finfo(float).tiny), lower)
    limits = {}
    for name, tensor in tensors.items():
        part = layout.parts[name]
        low, high = lower[part.span].reshape(part.shape), upper[part.span].reshape(part.shape)
        if tensor.dtype != torch.float64 and (np.isfinite(low) | np.isfinite(high)).any():
            limits[name] = -_round_down(-low, tensor.dtype), _round_down(high, tensor.dtype)
    return limits, box


def _round_down(numbers: Array, dtype: torch.dtype) -> Array:
    """The greatest number of a tensor's type that is not above each. An infinity stays."""
    form = torch.finfo(dtype)
    # Below the least normal number, the spacing stays the same.
    exponents = np.frexp(np.maximum(np.abs(numbers), form.tiny))[1]
    spacing = np.ldexp(form.eps, exponents - 1)
    rounded = np.minimum(np.floor(numbers / spacing) * spacing, form.max)
    return np.where(numbers == math.inf, numbers, rounded)


def _write(tensors: Tensors, x: Point, limits: Limits) -> None:
    for name, tensor in tensors.items():
        numbers = np.clip(x[name], *limits[name]) if name in limits else x[name]
        doubles = torch.from_numpy(np.asarray(numbers))
        # Some devices have no doubles.
        tensor.copy_(doubles if tensor.is_cpu else doubles.to(tensor.dtype))
    _forget_copies()


def _forget_copies() -> None:
    """An enclosing `autocast` or `parametrize.cached` keeps what it made of each weight."""
    torch.clear_autocast_cache()
    # There is no public way to empty this one.
    getattr(torch.nn.utils.parametrize, "_cache", {}).clear()


@contextlib.contextmanager
def _seeded(seed: int, devices: set[torch.device]) -> Iterator[None]:
    """`torch.manual_seed` would also reseed the devices that the model does not use."""
    with contextlib.ExitStack() as stack:
        stack.callback(torch.set_rng_state, torch.get_rng_state())
        torch.default_generator.manual_seed(seed)
        for device in devices - {torch.device("cpu")}:
            module = torch.get_device_module(device)
            stack.callback(module.set_rng_state, module.get_rng_state(device), device)
            module.set_rng_state(torch.Generator(device).manual_seed(seed).get_state(), device)
        yield
