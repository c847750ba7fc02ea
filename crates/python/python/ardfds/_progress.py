"""The progress bar."""

from ._core import Run


class Bar:
    def __init__(self, run: Run) -> None:
        # Importing it takes a while, and most runs show no bar.
        from tqdm.auto import tqdm

        settings = run.given
        self.counts_rounds = "budget" not in settings and "iterations" in settings
        total = settings.get("iterations" if self.counts_rounds else "budget")
        self.bar = tqdm(total=total, unit=" rounds" if self.counts_rounds else " values")

    def show(self, run: Run) -> None:
        if (level := run.level) is not None:
            self.bar.set_postfix_str(f"f={level:.6g}", refresh=False)
        self.bar.update((run.iterations if self.counts_rounds else run.evaluations) - self.bar.n)

    def close(self) -> None:
        self.bar.close()
