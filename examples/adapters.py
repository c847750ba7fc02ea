#!/usr/bin/env python3
"""Teaches a sentence encoder to tell finished jobs from open ones, by forward passes alone.

    pip install torch transformers
    python examples/adapters.py

A note is judged by whether its embedding lies nearer to that of "done" or of "to do". Only a
low-rank adapter is trained. The held-out notes have the same forms, but other verbs and
other things. `--mezo RATE` trains by MeZO instead, for comparison.
"""

import argparse
import itertools
from collections.abc import Callable

import torch
from torch import Tensor
from tqdm import trange
from transformers import AutoModel, AutoTokenizer

import ardfds.torch

MODEL = "sentence-transformers/all-MiniLM-L6-v2"
RANK, BATCH, SHARPNESS = 8, 16, 20

# Every third word of each list is held out.
THINGS = "fence report van roof parcel window budget printer contract boat kitchen ladder"
VERBS = "paint check clean repair order inspect return sign collect load wash test"
# Each form, and whether it says that the job is done.
FORMS = {
    "we {verb}ed the {thing}": True,
    "the {thing} has been {verb}ed": True,
    "i managed to {verb} the {thing}": True,
    "she already {verb}ed the {thing}": True,
    "we will {verb} the {thing}": False,
    "the {thing} must be {verb}ed": False,
    "i forgot to {verb} the {thing}": False,
    "she never {verb}ed the {thing}": False,
}


def notes(held_out: bool) -> tuple[list[str], Tensor]:
    """The texts, and 1 for each whose job is done."""

    def some(words: str) -> list[str]:
        return [word for i, word in enumerate(words.split()) if (i % 3 == 2) == held_out]

    rows = list(itertools.product(FORMS, some(VERBS), some(THINGS)))
    texts = [form.format(verb=verb, thing=thing) for form, verb, thing in rows]
    return texts, torch.tensor([FORMS[form] for form, _, _ in rows]).float()


class Encoder:
    """The model with an adapter on its last matrix. All below that runs once for each text."""

    def __init__(self) -> None:
        self.tokenizer = AutoTokenizer.from_pretrained(MODEL)
        self.model = AutoModel.from_pretrained(MODEL).eval().requires_grad_(False)
        self.top = self.model.encoder.layer[-1].output
        # LoRA: the matrix gains a product of two thin ones, of which the second starts at zero.
        linear = self.top.dense
        down = torch.randn(linear.in_features, RANK) / linear.in_features**0.5
        up = torch.zeros(RANK, linear.out_features)
        self.adapter = {"down": down.requires_grad_(), "up": up.requires_grad_()}
        linear.register_forward_hook(lambda _, inputs, output: output + inputs[0] @ down @ up)

    def prepare(self, texts: list[str]) -> list[Tensor]:
        """Which tokens are not padding, and then the inputs of the model's top."""
        tokens = self.tokenizer(texts, padding=True, return_tensors="pt")
        prepared = [tokens["attention_mask"]]
        with self.top.register_forward_pre_hook(lambda _, inputs: prepared.extend(inputs)):
            self.model(**tokens)
        return prepared

    def embed(self, mask: Tensor, *inputs: Tensor) -> Tensor:
        return torch.nn.functional.normalize((self.top(*inputs) * mask[..., None]).sum(1))


def mezo(loss: Callable[[int], Tensor], weights: list[Tensor], budget: int, rate: float) -> None:
    """Malladi and others, arXiv 2305.17333: SGD on one Gaussian direction a step."""
    eps, steps = 1e-2, budget // 2

    def move(direction: list[Tensor], length: float) -> None:
        for weight, part in zip(weights, direction, strict=True):
            weight.add_(part, alpha=length)

    for step in trange(steps):
        direction, seed = [torch.randn_like(w) for w in weights], int(torch.randint(2**31, ()))
        move(direction, eps)
        above = loss(seed)
        move(direction, -2 * eps)
        slope = float(above - loss(seed)) / (2 * eps)
        move(direction, eps - rate * (1 - step / steps) * slope)


def main() -> None:
    parser = argparse.ArgumentParser(description="Fine-tune an adapter without gradients.")
    parser.add_argument("--budget", type=int, default=6000, help="forward passes")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--mezo", type=float, metavar="RATE", help="train by MeZO at this rate")
    options = parser.parse_args()

    torch.set_grad_enabled(False)
    torch.manual_seed(options.seed)
    encoder = Encoder()
    done, to_do = encoder.embed(*encoder.prepare(["done", "to do"]))
    (texts, labels), (unseen_texts, unseen_labels) = notes(False), notes(True)
    seen, unseen = encoder.prepare(texts), encoder.prepare(unseen_texts)
    entropy = torch.nn.functional.binary_cross_entropy_with_logits

    def logits(*prepared: Tensor) -> Tensor:
        return SHARPNESS * torch.mv(encoder.embed(*prepared), done - to_do)

    def loss(seed: int) -> Tensor:
        rows = torch.randint(len(labels), (BATCH,), generator=torch.Generator().manual_seed(seed))
        return entropy(logits(*(part[rows] for part in seen)), labels[rows])

    def score() -> str:
        found = logits(*unseen)
        right = ((found > 0) == unseen_labels).float().mean()
        return f"{right:.1%} right, loss {entropy(found, unseen_labels):.3f}"

    print(f"{sum(w.numel() for w in encoder.adapter.values())} weights")
    print(f"held out, before: {score()}")
    if options.mezo is None:
        ardfds.torch.minimize(
            loss,
            encoder.adapter,
            budget=options.budget,
            seed=options.seed,
            paired=True,
            progress=True,
        )
    else:
        mezo(loss, list(encoder.adapter.values()), options.budget, options.mezo)
    print(f"held out, after: {score()}")


if __name__ == "__main__":
    main()
