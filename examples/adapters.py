#!/usr/bin/env python3
"""Teaches a sentence encoder that "not bad" is praise, by forward passes alone.

    pip install torch transformers
    python examples/adapters.py

A review is judged by whether its embedding lies nearer to one of praise or one of complaint. Only
low-rank adapters in the last layer are trained. The held-out reviews have other subjects and other
adjectives. `--mezo RATE` trains by MeZO instead, for comparison.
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
RANK, BATCH, SHARPNESS = 4, 16, 20

# Every third word of each list is held out.
SUBJECTS = "room soup driver battery film waiter screen bed lesson coffee app garden"
PRAISE = "good great excellent lovely pleasant wonderful superb nice impressive fine perfect ideal"
BLAME = "bad awful terrible poor horrible dreadful nasty lousy disappointing useless rubbish weak"
# Each form, and whether it turns the adjective round.
FORMS = {
    "the {} was {}": False,
    "the {} was really {}": False,
    "i found the {} {}": False,
    "the {} was not {}": True,
    "the {} was never {}": True,
    "i did not find the {} {}": True,
}


def reviews(held_out: bool) -> tuple[list[str], Tensor]:
    """The texts, and 1 for each that is praise."""

    def some(words: str) -> list[str]:
        return [word for i, word in enumerate(words.split()) if (i % 3 == 2) == held_out]

    rows = list(itertools.product(FORMS, some(SUBJECTS), some(PRAISE) + some(BLAME)))
    labels = [(word in PRAISE.split()) != FORMS[form] for form, _, word in rows]
    texts = [form.format(subject, word) for form, subject, word in rows]
    return texts, torch.tensor(labels).float()


class Encoder:
    """The model with adapters in its last layer. The layers below run once for each text."""

    def __init__(self) -> None:
        self.tokenizer = AutoTokenizer.from_pretrained(MODEL)
        self.below = AutoModel.from_pretrained(MODEL).eval().requires_grad_(False)
        self.last = self.below.encoder.layer.pop(-1)
        self.adapters: dict[str, Tensor] = {}
        for name, module in self.last.named_modules():
            if isinstance(module, torch.nn.Linear):
                self.adapt(name, module)

    def adapt(self, name: str, linear: torch.nn.Linear) -> None:
        """LoRA: the matrix gains a product of two thin ones, of which the second starts at zero."""
        down = torch.randn(linear.in_features, RANK) / linear.in_features**0.5
        up = torch.zeros(RANK, linear.out_features)
        self.adapters |= {f"{name}.down": down.requires_grad_(), f"{name}.up": up.requires_grad_()}
        linear.register_forward_hook(lambda _, inputs, output: output + inputs[0] @ down @ up)

    def prepare(self, texts: list[str]) -> tuple[Tensor, Tensor]:
        """The last layer's input, and which of its tokens are not padding."""
        tokens = self.tokenizer(texts, padding=True, return_tensors="pt")
        return self.below(**tokens).last_hidden_state, tokens["attention_mask"].float()

    def embed(self, hidden: Tensor, mask: Tensor) -> Tensor:
        output = self.last(hidden, (mask[:, None, None] - 1) * 1e9)
        return torch.nn.functional.normalize((output * mask[..., None]).sum(1))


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
    parser = argparse.ArgumentParser(description="Fine-tune adapters without gradients.")
    parser.add_argument("--budget", type=int, default=4000, help="forward passes")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--mezo", type=float, metavar="RATE", help="train by MeZO at this rate")
    options = parser.parse_args()

    torch.set_grad_enabled(False)
    torch.manual_seed(options.seed)
    encoder = Encoder()
    praise, complaint = encoder.embed(*encoder.prepare(["i liked it", "i disliked it"]))
    (texts, labels), (unseen_texts, unseen_labels) = reviews(False), reviews(True)
    (hidden, mask), unseen = encoder.prepare(texts), encoder.prepare(unseen_texts)
    entropy = torch.nn.functional.binary_cross_entropy_with_logits

    def logits(hidden: Tensor, mask: Tensor) -> Tensor:
        return SHARPNESS * torch.mv(encoder.embed(hidden, mask), praise - complaint)

    def loss(seed: int) -> Tensor:
        rows = torch.randint(len(labels), (BATCH,), generator=torch.Generator().manual_seed(seed))
        return entropy(logits(hidden[rows], mask[rows]), labels[rows])

    def score() -> str:
        found = logits(*unseen)
        right = ((found > 0) == unseen_labels).float().mean()
        return f"{right:.1%} right, loss {entropy(found, unseen_labels):.3f}"

    print(f"{sum(w.numel() for w in encoder.adapters.values())} weights")
    print(f"held out, before: {score()}")
    if options.mezo is None:
        ardfds.torch.minimize(
            loss,
            encoder.adapters,
            budget=options.budget,
            seed=options.seed,
            paired=True,
            progress=True,
        )
    else:
        mezo(loss, list(encoder.adapters.values()), options.budget, options.mezo)
    print(f"held out, after: {score()}")


if __name__ == "__main__":
    main()
