"""What a run of the suite prints."""

from collections.abc import Iterator, Sequence

import numpy as np

from .guard import MEAN, Change
from .shape import Goal, Results, Set, Table

# A change this unlikely is pointed out, though among so many rows it is often chance.
HINT = 0.02


def markdown(table: Table, aligned: bool = False) -> str:
    header, *lines = [[str(cell) for cell in line] for line in table]
    widths = [max(map(len, column)) * aligned for column in zip(header, *lines, strict=True)]

    def joined(cells: Sequence[str]) -> str:
        return f"| {' | '.join(map(str.ljust, cells, widths))} |"

    rule = "|" + "".join("-" * max(3, width + 2) + "|" for width in widths)
    return "\n".join([joined(header), rule, *map(joined, lines)])


def _verdict(change: Change) -> str:
    if change.fails:
        return "WORSE"
    if change.better <= change.limit:
        return "better"
    if min(change.worse, change.better) <= HINT:
        return "worse?" if change.worse < change.better else "better?"
    return "same" if change.same else ""


def changes(chosen: Set, kept: Results, new: Results, found: Sequence[Change]) -> Table:
    """A row's further measures are left out while they stay the same."""
    yield chosen.name, "Measure", "Seeds", "Kept", "Now", "Change", "Chance", ""
    shown = set()
    for change in found:
        if change.same and change.row in shown:
            continue
        shown.add(change.row)
        seeds = before = now = size = chance = ""
        if change.row != MEAN:
            measure = chosen.rows[change.row].measures[change.measure]
            values = [each[change.row][change.measure] for each in (kept, new)]
            before, now = (f"{measure.figure(each):.4g}" for each in values)
            seeds = str(len(values[1]))
        if change.same:
            now = ""
        else:
            size, chance = change.size, f"{min(change.worse, change.better):.1g}"
        yield change.row, change.measure, seeds, before, now, size, chance, _verdict(change)


def figure(goal: Goal, results: Results) -> float:
    """To the digits that are shown, at which a goal is judged too."""
    found = goal.figure(results)
    return round(found, 2) if abs(found) >= 0.1 else float(f"{found:.2g}")


def _goal(goal: Goal, found: float) -> tuple[str, str]:
    least = -np.inf if goal.at_least is None else goal.at_least
    most = np.inf if goal.at_most is None else goal.at_most
    wanted = [f"{sign} {at:g}" for sign, at in (("≥", least), ("≤", most)) if np.isfinite(at)]
    verdict = "met" if least <= found <= most else "missed"
    return ", ".join(wanted), verdict if wanted else ""


def goals(chosen: Set, kept: Results, new: Results) -> Iterator[Sequence[object]]:
    """The lines under `GOALS`, for the goals whose rows were all run."""
    for goal in chosen.goals:
        needs = {goal.row} if goal.row else chosen.rows.keys()
        if needs <= new.keys():
            before = f"{figure(goal, kept):g}" if needs <= kept.keys() else ""
            now = figure(goal, new)
            yield chosen.name, goal.name, before, f"{now:g}", *_goal(goal, now)


GOALS = "Set", "Goal", "Kept", "Now", "Wanted", ""
