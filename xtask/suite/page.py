"""Fills the tables of the manual's page from the kept files."""

import re
from pathlib import Path

from . import guard, kept, show
from .sets import SETS
from .shape import Table

PATH = Path(__file__).parents[2] / "docs" / "suite.md"
BLOCK = re.compile(r"(<!-- table: (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _summary() -> Table:
    yield "Set", "Figure", "`auto`"
    for name, chosen in SETS.items():
        results = kept.results(name)
        if all(guard.is_kept(chosen, row, results) for row in chosen.rows):
            for index, goal in enumerate(goal for goal in chosen.goals if not goal.row):
                yield "" if index else f"`{name}`", goal.name, f"{show.figure(goal, results):g}"


def _table(name: str) -> Table:
    if name == "summary":
        return _summary()
    chosen = SETS[name]
    assert chosen.table, f"the page asks for a table of `{name}`, which has none"
    return chosen.table(kept.results(name))


def filled(text: str) -> str:
    return BLOCK.sub(lambda at: f"{at[1]}{show.markdown(_table(at[2]))}\n{at[3]}", text)


def write() -> None:
    PATH.write_text(filled(PATH.read_text(encoding="utf-8")), encoding="utf-8")
