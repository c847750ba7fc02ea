"""What `minimize` keeps on disk: its checkpoint and its log."""

import json
import math
import os
import warnings
from collections.abc import Mapping
from typing import Any

from ._checkpoint import Checkpoint, describe
from ._core import Run
from ._log import Log

PathLike = str | os.PathLike[str]


class Keeper:
    def __init__(self, checkpoint: PathLike | None, log: PathLike | None) -> None:
        if checkpoint and log and os.path.realpath(checkpoint) == os.path.realpath(log):
            raise ValueError("checkpoint and log name the same file")
        self.checkpoint = None if checkpoint is None else Checkpoint(checkpoint)
        self.log_path = log
        self.log: Log | None = None
        # Saved with the run: the call that began it, its log's mark, and the rows never to reuse.
        self.record: dict[str, Any] = {"call": {}, "log": None, "doubtful": 0}

    def recall(self, call: Mapping[str, Any], extend: bool) -> Run | None:
        """The saved run, if there is one. `call` holds the start and the given settings."""
        if self.checkpoint is None:
            return None
        self.record["call"] = now = describe(call)
        if (run := self.checkpoint.open()) is None:
            return None
        self.record = json.loads(run.record or "null") or self.record | {"call": {}}
        then = self.record["call"]
        # A drawn seed and a default width may be named later, but need not be.
        then |= {name: repr(run.settings.get(name)) for name in ("seed", "width") if name in now}
        names = (now.keys() | then.keys()) - ({"seed", "width"} - now.keys())
        changed = sorted(name for name in names if now.get(name) != then.get(name))
        if extend and "budget" in call and changed in ([], ["budget"]):
            run.extend(call["budget"])
            self.record["call"] = now
        elif changed:
            advice = "pass extend=True" if changed == ["budget"] else "repeat that call"
            raise ValueError(
                f"the checkpoint {self.checkpoint.path} is of a call with other settings "
                f"({', '.join(changed)}): {advice}, or name another file"
            )
        return run

    def begin(self, run: Run) -> None:
        """Writes each file once, so that a bad path fails before the first value."""
        if self.log_path is not None:
            names = run.settings.get("names") or [f"x{i + 1}" for i in range(math.prod(run.shape))]
            told = max(run.evaluations, self.record["doubtful"])
            self.log = Log(self.log_path, names, self.record["log"], told)
        self._save(run)

    def _save(self, run: Run) -> None:
        if self.checkpoint is not None:
            if self.log is not None:
                self.record["log"] = self.log.mark()
            run.record = json.dumps(self.record)
            self.checkpoint.save(run)

    def save(self, run: Run) -> None:
        """A full disk does not end the run, which may still return its result."""
        try:
            self._save(run)
        except OSError as error:
            warnings.warn(f"cannot write the checkpoint: {error}", RuntimeWarning, stacklevel=2)

    def doubt_the_log(self) -> None:
        """Keeps a later call from reusing the values logged so far."""
        self.record["doubtful"] = 0 if self.log is None else self.log.rows

    def close(self) -> None:
        for file in filter(None, [self.checkpoint, self.log]):
            file.close()
