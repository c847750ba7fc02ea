import itertools
import math

import numpy as np
import pytest

from suite.chance import Losses, of_better, of_worse


def column(values):
    return np.array(values, float)[:, None]


def test_a_clean_split_has_the_chance_of_one_deal():
    split = Losses(column(range(5)), column(range(5, 9)))
    assert of_worse([split]) == pytest.approx(1 / math.comb(9, 4), rel=0.4)
    assert of_better([split]) == 1


def test_cases_are_dealt_apart_whatever_their_levels():
    levels = np.array([0, 100, 1e4])
    split = Losses(column([0, 1]) + levels, column([2, 3]) + levels)
    assert of_worse([split]) == pytest.approx(1 / 6**3, rel=0.4)


def test_equal_results_are_no_evidence():
    assert of_worse([Losses(column([0.1] * 30), column([0.1] * 7))]) == 1
    assert of_worse([]) == 1


LAWS = {
    "heavy tails": lambda rng, shape: rng.standard_cauchy(shape),
    "rare failures": lambda rng, shape: 10.0 * (rng.random(shape) < 0.2),
}


@pytest.mark.parametrize("law", LAWS)
def test_chances_are_no_smaller_than_they_should_be(law):
    rng = np.random.default_rng(1)
    draws = (LAWS[law](rng, (2, 6, 3)) for _ in itertools.count())
    chances = np.array([of_worse([Losses(*next(draws))]) for _ in range(400)])
    for level in (0.02, 0.1, 0.5):
        assert np.mean(chances <= level) <= level + 2.5 * np.sqrt(level * (1 - level) / 400)


def test_a_small_shift_is_seen_beside_wild_runs():
    kept, new = np.random.default_rng(2).normal(size=(2, 30, 1))
    kept[:2] = 1000
    assert of_worse([Losses(kept, new + 2)]) < 1e-4


def test_a_few_runs_that_go_far_wrong_are_seen():
    kept, new = np.random.default_rng(3).normal(size=(2, 48, 1))
    new[:15] += 100
    new[15:] -= 0.5
    assert of_worse([Losses(kept, new)]) < 1e-4
