"""The whole program, on a set whose results the tests decide."""

import sys

import numpy as np
import pytest

from suite import __main__ as program
from suite import kept, page, runner
from suite.sets import SETS
from suite.shape import Goal, Row, Score, Set, Share, Unavailable, median

ROWS = [f"row{index}" for index in range(8)]


class Toy:
    def __init__(self, monkeypatch, capsys):
        self.monkeypatch, self.capsys = monkeypatch, capsys
        self.factors, self.calls = {}, []

    def row(self, name):
        def run(seed):
            self.calls.append(name)
            if (factor := self.factors.get(name, 1)) is None:
                raise Unavailable("no data")
            gap = factor * np.random.default_rng(seed).lognormal()
            return {"gap": gap, "solved": [gap < 1, gap < 2]}

        return Row(run, 24, {"gap": Score(1e-9), "solved": Share(higher_is_better=True)})

    def __call__(self, *arguments):
        """The message that it fails with, if it does. What it printed is in `printed`."""
        self.calls.clear()
        self.monkeypatch.setattr(sys, "argv", ["suite", *arguments])
        try:
            return program.main()
        except SystemExit as end:
            return end.code
        finally:
            self.printed = self.capsys.readouterr().out


@pytest.fixture
def toy(monkeypatch, capsys, tmp_path):
    toy = Toy(monkeypatch, capsys)
    goal = Goal("out of reach", lambda results: median(results["row0"], "gap"), at_most=0)
    monkeypatch.setitem(SETS, "toy", Set("toy", {name: toy.row(name) for name in ROWS}, [goal]))
    (tmp_path / "auto").mkdir()
    (tmp_path / "page.md").write_text("<!-- table: summary -->\n<!-- end -->")
    monkeypatch.setattr(kept, "FOLDER", tmp_path)
    monkeypatch.setattr(page, "PATH", tmp_path / "page.md")
    monkeypatch.setattr(runner, "memory", lambda: None)
    assert "toy/row0 is not kept" in toy("toy")
    assert toy("toy", "--keep") is None
    return toy


def test_a_missed_goal_is_printed_and_is_no_failure(toy):
    assert toy("toy") is None
    assert "same" in toy.printed
    assert "missed" in toy.printed
    assert "out of reach" in page.PATH.read_text()


def test_other_seeds_pass(toy):
    assert toy("toy", "--draw", "1") is None
    assert "same" not in toy.printed


def test_a_loss_fails_until_it_is_kept(toy):
    others = kept.results("toy")["row0"]["gap"]
    toy.factors = {"row3": 10}
    assert "toy/row3 is worse: gap 10 times" in toy("toy/row3")
    assert toy("toy/row3", "--keep") is None
    assert toy("toy") is None
    assert np.array_equal(kept.results("toy")["row0"]["gap"], others)


def test_a_gain_is_shown_and_passes(toy):
    toy.factors = {"row3": 0.1}
    assert toy("toy/row3") is None
    assert "0.1 times" in toy.printed
    assert "better" in toy.printed


def test_a_small_loss_on_every_row_fails_the_mean(toy):
    toy.factors = dict.fromkeys(ROWS, 1.5)
    message = toy("toy")
    assert "toy/the mean is worse: gap 1.5 times" in message
    assert "toy/row" not in message


def test_a_look_runs_all_the_seeds_only_of_a_suspect(toy):
    assert toy("toy", "--look") is None
    assert len(toy.calls) == 6 * len(ROWS)
    toy.factors = {"row3": 10} | dict.fromkeys(ROWS[4:], 0.1)
    assert "toy/row3 is worse" in toy("toy", "--look")
    assert [toy.calls.count(row) for row in ("row0", "row3", "row4")] == [6, 24, 6]


def test_runs_that_give_no_number_are_a_loss(toy):
    toy.factors = {"row3": np.nan}
    assert "toy/row3 is worse" in toy("toy/row3")


def test_a_row_that_cannot_run_is_named_and_stays_kept(toy):
    toy.factors = {"row3": None}
    assert toy("toy", "--keep") is None
    assert "skipped toy/row3: no data" in toy.printed
    assert "row3" in kept.results("toy")
    assert toy("toy/row3") == "no row could be run"


def test_a_build_runs_each_seed_once(toy, monkeypatch, tmp_path):
    monkeypatch.setattr(runner, "memory", lambda: tmp_path / "memory.jsonl")
    toy("toy", "--look")
    toy("toy")
    assert len(toy.calls) == 18 * len(ROWS)
    assert toy("toy", "--keep") is None
    assert not toy.calls


def test_a_pattern_that_fits_nothing_is_refused(toy):
    assert "no row's name holds `rwo`" in toy("toy", "rwo")
