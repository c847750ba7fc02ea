"""Train a PyTorch model by forward passes alone."""

import contextlib
import dataclasses
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import torch

from ._layout import Point
from ._minimize import minimize as _minimize
from ._result import Result

__all__ = ["minimize"]

Parameters = (
    Iterable[torch.Tensor] | Iterable[tuple[str, torch.Tensor]] | Mapping[str, torch.Tensor]
)
# By name, or else by place in the list.
Tensors = dict[str | int, torch.Tensor]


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
        Runs the model, and returns one number.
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

    def value(x: Point, *args: Any, **seed: int) -> Any:
        _write(tensors, x)
        with _seeded(seed["seed"], devices) if paired else contextlib.nullcontext():
            return loss(*args, **seed)

    def show(result: Result) -> object:
        _write(tensors, result.x)
        return callback and callback(result)

    with torch.no_grad():
        start = _read(tensors)
        try:
            result = _minimize(value, start, paired=paired, callback=callback and show, **options)
        except BaseException as error:
            # Without one, the run was refused before anything was written.
            if (so_far := getattr(error, "ardfds_result", None)) is not None:
                _write(tensors, so_far.x)
            raise
        _write(tensors, result.x)
        held = {name: np.array(array, float) for name, array in _read(tensors).items()}
    return dataclasses.replace(result, x=held)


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


def _write(tensors: Tensors, x: Point) -> None:
    for name, tensor in tensors.items():
        doubles = torch.from_numpy(np.asarray(x[name]))
        # Some devices have no doubles.
        tensor.copy_(doubles if tensor.is_cpu else doubles.to(tensor.dtype))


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
