"""The kept files, the sets and the manual agree."""

import math

import pytest

from suite import guard, kept, page
from suite.sets import SETS, own, progress


def test_the_manuals_tables_are_those_of_the_kept_files():
    text = page.PATH.read_text(encoding="utf-8")
    shown = {found[2] for found in page.BLOCK.finditer(text)}
    assert shown == {"summary", *(name for name in SETS if SETS[name].table)}
    assert text == page.filled(text), "run `cargo xtask suite --page`"


@pytest.mark.parametrize("name", SETS)
def test_every_row_is_kept_with_enough_seeds_to_fail(name):
    results, limit = kept.results(name), guard.Limits.over(SETS.values()).row
    assert results.keys() == SETS[name].rows.keys()
    for row, wanted in SETS[name].rows.items():
        assert results[row].keys() == wanted.measures.keys(), row
        for values in results[row].values():
            seeds, cases = values.shape
            assert seeds == wanted.seeds, row
            assert math.comb(2 * seeds, seeds) ** cases > 1 / limit, row


def test_mgh09_counts_to_its_certified_minimum():
    full = progress.Progress(["mgh09"], "full")
    assert full.ratio("mgh09", 3) == pytest.approx(0.48, abs=0.01)
    assert full.ratio("mgh09", 1e-9) == 1


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        (1e-3, 1e-2, "wins"),
        (1e-3, 1.5e-3, "ties with P"),
        (1e-3, 1e-4, "loses to P"),
        # Rounding can put a peer just below the reference optimum.
        (1e-3, -1e-16, "loses to P"),
        (1e-28, 0, "ties with P"),
    ],
)
def test_losses_are_named_as_plainly_as_wins(ours, theirs, expected):
    assert own.verdict(ours, {"P": {"gap": theirs}, "Q": {"gap": 1}}) == expected
