"""The files in `kept`: `auto`'s result for every seed of every row, and the peers' figures."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .shape import Figures, Results, Sample, Values

FOLDER = Path(__file__).with_name("kept")


def _read(path: Path) -> dict[str, Any]:
    return json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}


def _write(path: Path, rows: Mapping[str, Any]) -> None:
    """A line for each row, so that a commit shows which rows changed."""
    lines = [f"  {json.dumps(name)}: {json.dumps(row)}" for name, row in rows.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def peers(name: str) -> dict[str, Figures]:
    return _read(FOLDER / "peers" / f"{name}.json")


def keep_peers(name: str, row: str, figures: Figures) -> None:
    _write(FOLDER / "peers" / f"{name}.json", peers(name) | {row: figures})


def _values(seeds: list[Any]) -> Values:
    return np.array(seeds, float).reshape(len(seeds), -1)


def _short(value: float) -> float:
    return int(value) if value.is_integer() and abs(value) < 1e9 else value


def _listed(sample: Sample) -> dict[str, list[Any]]:
    def seed(cases: list[float]) -> Any:
        return [*map(_short, cases)] if len(cases) > 1 else _short(cases[0])

    return {measure: [*map(seed, values.tolist())] for measure, values in sample.items()}


def results(name: str) -> dict[str, Sample]:
    rows = _read(FOLDER / "auto" / f"{name}.json")
    return {row: {key: _values(seeds) for key, seeds in rows[row].items()} for row in rows}


def keep_results(name: str, rows: Results) -> None:
    _write(FOLDER / "auto" / f"{name}.json", {row: _listed(rows[row]) for row in rows})
