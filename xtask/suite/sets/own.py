"""The project's eleven problems, through the command line. A gap is relative to the start's."""

import json
import os
import shlex
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from .. import kept
from ..shape import Figures, Goal, Results, Row, Score, Set, Table, data_file, median

ROOT = Path(__file__).parents[3]
PEERS = ["L-BFGS-B", "SPSA", "CMA-ES", "NGOpt"]
# Below this gap, rounding decides who is ahead.
SOLVED = 1e-14


class Problem(NamedTuple):
    arguments: str
    budget: int
    goal: float
    seeds: int = 32


PROBLEMS = {
    "sparse": Problem("nesterov --dim 1000", 100_000, 4e-12),
    "dense": Problem("nesterov --dim 1000 --x0 zeros", 100_000, 3e-2),
    "stochastic": Problem("nesterov --dim 1000 --sigma 1.87", 100_000, 2e-5),
    "adversarial": Problem("nesterov --dim 1000 --delta 2.5e-6", 100_000, 4e-8),
    "unpaired": Problem("nesterov --dim 1000 --jitter 0.01", 100_000, 1e-8),
    "wide": Problem("quadratic --dim 20000 --condition 10 --nonzeros 10", 10_000, 2e-4),
    "ill-conditioned": Problem(
        "quadratic --dim 200 --condition 1e4 --nonzeros 200", 100_000, 2e-20
    ),
    "streaming": Problem("regression --dim 256 --nonzeros 4 --label-noise 0.1", 100_000, 6e-2, 48),
    "a9a": Problem("logistic a9a --rows 16", 100_000, 3.5e-2, 48),
    "heart-scaled": Problem("logistic heart_scale", 2000, 2e-13),
    "heart": Problem("logistic heart", 20_000, 2e-12),
}


def command() -> Path:
    built = ROOT / "target" / "release" / ("ardfds.exe" if os.name == "nt" else "ardfds")
    return Path(os.environ.get("ARDFDS_COMMAND", built))


def _arguments(problem: Problem) -> list[str]:
    words = shlex.split(problem.arguments)
    if words[0] == "logistic":
        words[1] = str(data_file(words[1]))
    return [*words, "--budget", str(problem.budget)]


def _answer(*words: str | Path) -> Any:
    done = subprocess.run(words, capture_output=True, encoding="utf-8", check=False)
    if done.returncode:
        sys.stderr.write(done.stderr)
    done.check_returncode()
    return json.loads(done.stdout)


def _run(problem: Problem, seed: int) -> dict[str, float]:
    result = _answer(command(), "run", *_arguments(problem), "--seed", str(seed), "--json")
    return {"gap": result["gap"] / result["initial_gap"]}


def _peers(name: str) -> Figures:
    task = "cargo", "run", "--release", "--manifest-path", ROOT / "xtask" / "Cargo.toml", "--"
    return {peer: _answer(*task, "tune", peer, *_arguments(PROBLEMS[name])) for peer in PEERS}


def verdict(ours: float, peers: Figures) -> str:
    """Within a factor of 2 is within the seeds' spread."""
    rival = min(peers, key=lambda peer: peers[peer]["gap"])
    ratio = max(ours, SOLVED) / max(peers[rival]["gap"], SOLVED)
    return "wins" if ratio < 0.5 else f"loses to {rival}" if ratio > 2 else f"ties with {rival}"


def _shown(gap: float, cut: float | None = None) -> str:
    digit, exponent = f"{gap:.0e}".split("e")
    text = f"{digit}e{int(exponent)}" if gap > 0 else "0"
    return f"{text}\\* ({cut:.0%})" if cut else text


def _table(results: Results) -> Table:
    yield "Problem", "Arguments", "Budget", "`auto`", *PEERS, "Verdict"
    for name, sample in results.items():
        problem, ours, peers = PROBLEMS[name], median(sample, "gap"), kept.peers("own")[name]
        theirs = [_shown(peers[peer]["gap"], peers[peer].get("cut")) for peer in PEERS]
        about = f"`{problem.arguments}`", problem.budget
        yield name, *about, _shown(ours), *theirs, verdict(ours, peers)


def _wins(results: Results) -> int:
    peers = kept.peers("own")
    return sum(verdict(median(results[name], "gap"), peers[name]) == "wins" for name in results)


def _goal(name: str) -> Goal:
    most = PROBLEMS[name].goal
    return Goal(f"{name}: median gap", lambda r: median(r[name], "gap"), at_most=most, row=name)


def _above_start(results: Results) -> int:
    return sum(int((sample["gap"] > 1).sum()) for sample in results.values())


ROWS = {
    name: Row(partial(_run, each), each.seeds, {"gap": Score(min(SOLVED, each.goal))})
    for name, each in PROBLEMS.items()
}
GOALS = [
    Goal(f"Of {len(ROWS)}, those won", _wins),
    Goal("Runs that end above their start", _above_start, at_most=0),
    *map(_goal, PROBLEMS),
]
SETS = [Set("own", ROWS, GOALS, _table, _peers)]
