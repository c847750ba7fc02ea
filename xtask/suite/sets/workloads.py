"""Jobs that people bring, against tuned CMA-ES and SPSA."""

import functools
from collections.abc import Mapping

from .. import kept, peers
from ..shape import Figures, Goal, Results, Row, Score, Set, Table, digits, median
from ..workload import GRIDS, PEERS_SEEDS, Workload

# `auto` is level with a peer if it trails by at most these shares of the peer's fall and score.
LEVEL_OF_FALL, LEVEL_OF_SCORE = 0.02, 0.25
# Each row's seeds, and what it is.
Jobs = Mapping[str, tuple[int, str]]
JOBS: Jobs = {
    "vqe-16": (32, "a quantum circuit with shot noise"),
    "vqe-36": (32, "a larger one"),
    "mlp": (8, "a network on mini-batches"),
    "match": (40, "Elo short of the best, from won and lost games"),
    "pendulum": (8, "a linear policy in Gymnasium"),
    "activities": (32, "SimOpt's SAN"),
    "iron-ore": (16, "from SimOpt"),
    "likelihood": (40, "from SimOpt, least 4.6"),
    "epidemic": (40, "a model in its own units"),
    "heart-rows": (16, "unscaled data, 16 rows an evaluation"),
}
LATER: Jobs = {
    "controller": (40, "a PID loop"),
    "queues": (32, "eight in a row"),
    "antenna": (32, "its side lobes, in dB"),
}


@functools.cache
def _load(name: str) -> Workload:
    from ..problems import jobs, later

    return {**jobs.JOBS, **later.LATER}[name]()


def _run(name: str, seed: int) -> dict[str, float]:
    return {"score": _load(name).end(peers.auto, seed)}


def _peers(name: str) -> Figures:
    work = _load(name)
    return work.facts() | {peer: float(f"{work.tuned(peer, PEERS_SEEDS):.4g}") for peer in GRIDS}


def verdict(ours: float, theirs: Figures) -> str:
    best = min(theirs[peer] for peer in GRIDS)
    margin = min(LEVEL_OF_FALL * (theirs["start"] - best), LEVEL_OF_SCORE * abs(best))
    return "ahead" if ours < best - margin else "level" if ours <= best + margin else "behind"


def _set(name: str, jobs: Jobs, level: int, *goals: Goal) -> Set:
    def verdicts(results: Results) -> dict[str, str]:
        theirs = kept.peers(name)
        return {job: verdict(median(results[job], "score"), theirs[job]) for job in results}

    def not_behind(results: Results) -> int:
        return sum(found != "behind" for found in verdicts(results).values())

    def table(results: Results) -> Table:
        yield "Workload", "n", "Budget", "Start", "`auto`", "Its worst", *GRIDS, "Verdict"
        for job, found in verdicts(results).items():
            theirs, ours = kept.peers(name)[job], results[job]
            scores = [theirs["start"], median(ours, "score"), ours["score"].max()]
            scores += [theirs[peer] for peer in GRIDS]
            about = f"{job}: {jobs[job][1]}", theirs["n"], theirs["budget"]
            yield *about, *map(digits, scores), found

    rows = {
        job: Row(functools.partial(_run, job), seeds, {"score": Score(1e-9)})
        for job, (seeds, _) in jobs.items()
    }
    goal = Goal(f"Of {len(jobs)}, those level with the better peer or ahead", not_behind, level)
    return Set(name, rows, [goal, *goals], table, _peers)


def _activities(results: Results) -> float:
    return median(results["activities"], "score")


ACTIVITIES = Goal("activities: median score", _activities, at_most=19, row="activities")
SETS = [_set("workloads", JOBS, 9, ACTIVITIES), _set("later", LATER, 3)]
