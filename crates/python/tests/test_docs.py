import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest

import ardfds

ROOT = Path(__file__).parents[3]


def test_the_readmes_examples_reach_a_minimum():
    names, text = {}, (ROOT / "README.md").read_text("utf-8")
    for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(block, names)
    assert names["result"].fun < 1e-9


@pytest.mark.parametrize("item", [ardfds, ardfds.Optimizer])
def test_the_docstrings_examples_hold(item):
    test = doctest.DocTestParser().get_doctest(item.__doc__, dict(vars(ardfds)), "", None, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert failed == 0 < attempted


def test_torch_is_imported_only_when_it_is_used(tmp_path):
    (tmp_path / "torch.py").write_text("raise SystemExit('torch was imported')")
    code = "import ardfds; print(hasattr(ardfds, 'jax')); ardfds.torch"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.stdout.strip(), done.stderr.strip()) == ("False", "torch was imported")


def test_the_crane_learns_and_is_plotted(tmp_path):
    plot = tmp_path / "crane.svg"
    command = [sys.executable, ROOT / "examples/crane.py", "--budget", "5000", "--plot", plot]
    before, after = map(
        float, re.findall(r"([\d.]+) m\b", subprocess.check_output(command, text=True))
    )
    assert after < before / 2
    assert "unseen episodes" in plot.read_text("utf-8")
