"""What `minimize` keeps on disk: its checkpoint and its log."""

import json
import math
import os
import warnings
from collections.abc import Mapping
from typing import Any

from ._checkpoint import Checkpoint
from ._core import Run
from ._fingerprint import fingerprint
from ._log import Log
from ._plateau import Plateau, Stretch
from ._result import result_of

PathLike = str | os.PathLike[str]

LIMITS = {"budget", "iterations", "max_seconds", "target", "tol"}


class Keeper:
    def __init__(
        self, checkpoint: PathLike | None, log: PathLike | None, plateau: Plateau | None
    ) -> None:
        if checkpoint and log and os.path.realpath(checkpoint) == os.path.realpath(log):
            raise ValueError("checkpoint and log name the same file")
        self.checkpoint = None if checkpoint is None else Checkpoint(checkpoint)
        self.log_path, self.plateau = log, plateau
        self.log: Log | None = None
        # Saved with the run: its call, its log's mark, the rows never to reuse, and the plateau.
        self.record: dict[str, Any] = {"call": {}, "log": None, "doubtful": 0, "stretch": []}

    def recall(self) -> Run | None:
        """The saved run, if there is one."""
        saved = None if self.checkpoint is None else self.checkpoint.open()
        if saved is not None:
            self.record |= json.loads(saved.record or "{}")
        return saved

    def note_call(self, new: Run, inputs: Mapping[str, Any]) -> None:
        """Records the call that made `new`, which has not begun. `inputs` is what that omits."""
        if self.checkpoint is not None:
            call = new.settings | dict(inputs, tol=self.plateau and self.plateau.tol)
            self.record["call"] = {name: fingerprint(value) for name, value in call.items()}

    def resume(self, saved: Run, new: Run, inputs: Mapping[str, Any], extend: bool) -> Run:
        """Readies the saved run for the call that made `new`, or refuses that call."""
        assert self.checkpoint is not None
        then = self.record["call"]
        self.note_call(new, inputs)
        now = self.record["call"]
        changed = {name for name in now.keys() | then.keys() if now.get(name) != then.get(name)}
        if refused := changed - LIMITS if extend else changed:
            advice = "pass extend=True" if refused <= LIMITS else "repeat that call"
            raise ValueError(
                f"the checkpoint {self.checkpoint.path} is of a call with other settings "
                f"({', '.join(sorted(refused))}): {advice}, or name another file"
            )
        so_far = result_of(saved)
        if self.plateau is not None:
            stored = Stretch(*self.record["stretch"])
            self.plateau.stretch = Stretch.starting_at(so_far) if "tol" in changed else stored
        # The run may have been cut off between a round and its callback.
        if self.plateau is not None and self.plateau.sees(so_far):
            saved.finish()
        elif extend:
            saved.take_limits(new)
        return saved

    def begin(self, run: Run) -> None:
        """Writes each file once, so that a bad path fails before the first value."""
        if self.log_path is not None:
            names = run.settings.get("names") or [f"x{i + 1}" for i in range(math.prod(run.shape))]
            told = max(run.evaluations, self.record["doubtful"])
            self.log = Log(self.log_path, names, self.record["log"], told, lambda: self.save(run))
        self._save(run)

    def _save(self, run: Run) -> None:
        if self.checkpoint is not None:
            if self.log is not None:
                self.record["log"] = self.log.mark()
            if self.plateau is not None:
                self.record["stretch"] = self.plateau.stretch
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
