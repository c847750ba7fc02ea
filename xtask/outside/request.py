"""What a set is asked for: its rows, its seeds, and whether the peers are measured again."""

import json
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

KEPT = Path(__file__).with_name("kept")
Figures = dict[str, Any]


def _read(path: Path) -> dict[str, Figures]:
    return json.loads(path.read_text()) if path.exists() else {}


@dataclass(frozen=True)
class Request:
    peers: bool = False
    other_seeds: bool = False
    only: str = ""
    """Text that a row's name must hold."""

    def seeds(self, count: int) -> range:
        first = 1000 if self.other_seeds else 0
        return range(first, first + count)

    @property
    def instances(self) -> list[int]:
        """COCO's."""
        return [4, 5, 6] if self.other_seeds else [1, 2, 3]

    def rows(self, names: Iterable[str]) -> list[str]:
        names = list(names)
        if not (chosen := [name for name in names if self.only in name]):
            sys.exit(f"no row's name holds `{self.only}`. The rows are {', '.join(names)}")
        return chosen

    def kept(self, table: str, row: str, measure: Callable[[], Figures]) -> Figures:
        """The peers' figures for a row, which are slow to measure and so are kept in a file.

        Other seeds have a file of their own. Until it is measured, the usual seeds' stands in.
        """
        usual = KEPT / f"{table}.json"
        own = KEPT / f"{table}-other-seeds.json" if self.other_seeds else usual
        known = _read(usual) | _read(own)
        if row in known and not self.peers:
            return known[row]
        found = measure()
        rows = _read(own) | {row: found}
        lines = [f"  {json.dumps(name)}: {json.dumps(figures)}" for name, figures in rows.items()]
        own.write_text("{\n" + ",\n".join(lines) + "\n}\n")
        return found
