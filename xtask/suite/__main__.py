"""Runs `auto` on sets of problems, and fails where it is worse than its kept results."""

import argparse
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager

from . import guard, kept, page, runner, show
from .runner import Runner
from .sets import SETS, choose
from .shape import Results, Set, Unavailable

QUICK = ["own", "traps", "classics", "coco/10/"]
Chosen = Mapping[str, Sequence[str]]


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("cargo xtask suite", description=__doc__)
    about = f"a set, or text in a row's full name, such as coco/40/. The sets: {', '.join(SETS)}"
    parser.add_argument("rows", nargs="*", metavar="ROWS", help=about)
    parser.add_argument("--data", metavar="FOLDER", help="LIBSVM's data sets [ARDFDS_DATA]")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="processes [1]")
    parser.add_argument("--draw", type=int, default=0, metavar="N", help="take other seeds")
    modes = parser.add_mutually_exclusive_group()
    for flag, about in {
        "--look": "run a quarter of the seeds, and the rest only where a loss is suspected",
        "--quick": f"look at {', '.join(QUICK)}, as `cargo xtask test` does",
        "--keep": "accept the results: rewrite the kept files and the manual's tables",
        "--peers": "measure the other optimisers again, and keep their figures",
        "--page": "only fill the manual's tables from the kept files",
        "--figure": "only draw the plot of COCO; --peers on `figure` measures its peers",
    }.items():
        modes.add_argument(flag, action="store_true", help=about)
    given = parser.parse_args()
    if given.keep and given.draw:
        parser.error("--keep takes the usual seeds, so that a lucky draw cannot be kept")
    if given.jobs < 1:
        parser.error("--jobs must be at least 1")
    return given


@contextmanager
def _pool(jobs: int) -> Iterator[ProcessPoolExecutor | None]:
    pool = ProcessPoolExecutor(jobs) if jobs > 1 else None
    try:
        yield pool
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)


def _keep(chosen: Set, before: Results, new: Results) -> None:
    rows = {**before, **new}
    kept.keep_results(chosen.name, {row: rows[row] for row in chosen.rows if row in rows})


def _check(rows: Chosen, source: Runner, share: float, keep: bool) -> list[str]:
    """Prints each set's changes, and then all the goals. Returns what fails."""
    limits, faults = guard.Limits.over(SETS.values()), []
    goals: list[Sequence[object]] = []
    for name in rows:
        chosen, before = SETS[name], kept.results(name)
        new, changes = guard.check(chosen, rows[name], before, limits, source.samples, share)
        if changes:
            table = show.changes(chosen, before, new, changes)
            print(show.markdown(table, aligned=True), end="\n\n", flush=True)
        faults += [f"{name}/{c.row} is worse: {c.measure} {c.size}" for c in changes if c.fails]
        faults += [f"{name}/{r} is not kept" for r in new if not guard.is_kept(chosen, r, before)]
        if keep:
            _keep(chosen, before, new)
        goals += show.goals(chosen, before, new)
    if goals:
        print(show.markdown([show.GOALS, *goals], aligned=True), end="\n\n")
    for (name, row), reason in source.skipped.items():
        print(f"skipped {name}/{row}: {reason}")
    if len(source.skipped) == sum(map(len, rows.values())):
        sys.exit("no row could be run")
    return faults


def _measure_peers(rows: Chosen) -> None:
    for name in rows:
        if measure := SETS[name].peers:
            for row in rows[name]:
                try:
                    kept.keep_peers(name, row, measure(row))
                    print(f"{name}/{row}: {kept.peers(name)[row]}", flush=True)
                except Unavailable as reason:
                    print(f"skipped {name}/{row}: {reason}")


def main() -> None:
    given = _arguments()
    if given.data:
        os.environ["ARDFDS_DATA"] = given.data
    if given.figure or (given.peers and given.rows == ["figure"]):
        from . import figure

        return figure.draw(given.peers)
    rows = choose(given.rows or (QUICK if given.quick else list(SETS)))
    if given.peers:
        _measure_peers(rows)
    if given.peers or given.page:
        return page.write()
    with _pool(given.jobs) as pool:
        # The gate takes nothing on trust.
        source = Runner(pool, given.draw, None if given.quick else runner.memory())
        faults = _check(rows, source, guard.LOOK if given.look or given.quick else 1, given.keep)
    if given.keep:
        page.write()
        print("\n".join([*(f"accepted: {fault}" for fault in faults), "The results are kept."]))
    elif faults:
        sys.exit("\n".join([*faults, "To accept that, run it with --keep, and commit the reason."]))
    else:
        print("Nothing is worse beyond chance.")


if __name__ == "__main__":
    main()
