"""Networks to train or fine-tune by forward passes alone. They run in single precision."""

import itertools
from collections.abc import Callable, Sequence
from pydoc_data.topics import topics
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.datasets import load_digits

from ..peers import Vector
from ..workload import Workload

Array = NDArray[Any]
# Each layer's matrix and bias.
Layers = Sequence[Sequence[Array]]
# Rows, and their labels.
Data = tuple[Array, Array]
Loss = Callable[[Array, Array], float]


def forward(layers: Layers, rows: Array) -> list[Array]:
    """Every layer's input, and then the logits."""
    seen = [rows]
    for w, b in layers[:-1]:
        seen.append(np.maximum(seen[-1] @ w + b, 0))
    return [*seen, seen[-1] @ layers[-1][0] + layers[-1][1]]


def entropy(logits: Array, labels: Array) -> float:
    z = logits - logits.max(1, keepdims=True)
    return float(np.mean(np.log(np.exp(z).sum(1)) - z[np.arange(len(labels)), labels]))


def errors(logits: Array, labels: Array) -> float:
    return float(np.mean(logits.argmax(1) != labels))


def digits(shift: float = 0) -> Data:
    """scikit-learn's digits, moved sideways by a part of a pixel."""
    data = load_digits()
    images = data.images / 16
    moved = (1 - shift) * images + shift * np.roll(images, 1, 2)
    return moved.reshape(-1, 64).astype("f"), data.target


def fresh(widths: Sequence[int], rng: np.random.Generator) -> Layers:
    shapes = itertools.pairwise(widths)
    return [(rng.normal(0, a**-0.5, (a, b)).astype("f"), np.zeros(b, "f")) for a, b in shapes]


def pretrained(*hidden: int) -> Layers:
    """After 600 steps of backpropagation on the digits as they are."""
    rng, (rows, labels) = np.random.default_rng(5), digits()
    layers = fresh([64, *hidden, 10], rng)
    for chosen in rng.integers(len(rows), size=(600, 32)):
        *inputs, logits = forward(layers, rows[chosen])
        back = np.exp(logits - logits.max(1, keepdims=True))
        back = (back / back.sum(1, keepdims=True) - np.eye(10, dtype="f")[labels[chosen]]) / 32
        for (w, b), seen in zip(layers[::-1], inputs[::-1], strict=True):
            dw, db, back = seen.T @ back, back.sum(0), back @ w.T * (seen > 0)
            w -= 0.1 * dw
            b -= 0.1 * db
    return layers


def job(
    arrays: Sequence[Array],
    logits: Callable[[list[Array], Array], Array],
    data: Data,
    budget: int,
    loss: Loss = entropy,
    batch: int = 32,
) -> Workload:
    """The parameters are `arrays`, end to end. The score is the loss on all the data."""
    (rows, labels), cuts = data, np.cumsum([a.size for a in arrays])[:-1]

    def value(x: Vector, chosen: Any) -> float:
        parts = zip(np.split(x.astype("f"), cuts), arrays, strict=True)
        return loss(logits([v.reshape(a.shape) for v, a in parts], rows[chosen]), labels[chosen])

    x0 = np.concatenate([a.ravel() for a in arrays]).astype(float)
    return Workload(
        lambda x, rng: value(x, rng.integers(len(rows), size=batch)),
        lambda x: value(x, slice(None)),
        lambda rng: x0.copy(),
        budget,
        1.0,
        paired=True,
    )


def whole(
    layers: Layers, data: Data, budget: int, loss: Loss = entropy, batch: int = 32
) -> Workload:
    def logits(p: list[Array], rows: Array) -> Array:
        return forward(list(zip(p[::2], p[1::2], strict=True)), rows)[-1]

    return job([a for layer in layers for a in layer], logits, data, budget, loss, batch)


def adapters(layers: Layers, rank: int, data: Data, budget: int) -> Workload:
    """LoRA: each matrix gains AB, where B starts at zero."""
    rng, arrays = np.random.default_rng(6), []
    for w, _ in layers:
        arrays += [rng.normal(0, len(w) ** -0.5, (len(w), rank)), np.zeros((rank, w.shape[1]))]

    def logits(p: list[Array], rows: Array) -> Array:
        for i, (w, b) in enumerate(layers):
            rows = np.maximum(rows, 0) if i else rows
            rows = rows @ w + b + rows @ p[2 * i] @ p[2 * i + 1]
        return rows

    return job(arrays, logits, data, budget)


def letters(context: int, width: int, hidden: int, budget: int) -> Workload:
    """The next character of Python's own help topics, from an embedding and one hidden layer."""
    words = " ".join(topics[name] for name in sorted(topics)).split()
    text = np.frombuffer(" ".join(words).encode("ascii", "ignore")[:40000], "B")
    alphabet, codes = np.unique(text, return_inverse=True)
    windows = np.lib.stride_tricks.sliding_window_view(codes, context + 1)[::3]
    rng = np.random.default_rng(7)
    inner, (w, b) = fresh([context * width, hidden, len(alphabet)], rng)
    return job(
        [rng.normal(size=(len(alphabet), width)), *inner, 0.1 * w, b],
        lambda p, rows: forward([p[1:3], p[3:]], p[0][rows].reshape(len(rows), -1))[-1],
        (windows[:, :-1], windows[:, -1]),
        budget,
        batch=64,
    )


MODELS: dict[str, Callable[[], Workload]] = {
    "scratch": lambda: whole(fresh([64, 128, 10], np.random.default_rng(4)), digits(), 20000),
    "finetune": lambda: whole(pretrained(256, 256), digits(1), 6000),
    "gentle": lambda: whole(pretrained(256, 256), digits(0.3), 4000),
    "lora": lambda: adapters(pretrained(256, 256), 8, digits(1), 10000),
    "accuracy": lambda: whole(pretrained(64), digits(1), 8000, errors, batch=128),
    "letters": lambda: letters(8, 16, 128, 5000),
    "million": lambda: whole(pretrained(1000, 1000), digits(1), 1500),
}
