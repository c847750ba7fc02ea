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


def page(name):
    names, text = {}, (ROOT / "docs" / name).read_text("utf-8")
    for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(block, names)
    return names, text


def test_the_tutorial_ends_as_it_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, _ = page("tutorial.md")
    final, again = names["final"], names["again"]
    best = {"bread": 228, "pies": 65, "cakes": 13}
    lost = [names["profit"](best, k) - names["profit"](names["paired"].x, k) for k in range(1000)]
    assert sum(lost) / len(lost) < 8
    assert final.feasible
    assert final.binding == ("unmet",)
    assert 0.035 < names["unmet"] <= 0.05
    assert abs(names["money"] - final.fun) < 3 * final.standard_error
    assert again.fun == pytest.approx(final.fun, rel=0.03)
    assert "unmet" in Path("bakery.html").read_text("utf-8")


@pytest.mark.parametrize("name", ["fitting.md", "constraints.md"])
def test_a_guides_example_prints_what_it_says(name, capsys):
    _, text = page(name)
    assert f"  # {capsys.readouterr().out}```" in text


def test_every_link_of_the_manual_leads_somewhere():
    def anchors(path):
        titles = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}

    broken = []
    for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for name, anchor in re.findall(
            r"(?<!\\)\]\(([\w./-]*)(?:#([\w-]+))?\)", path.read_text("utf-8")
        ):
            target = path.parent / name if name else path
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((path.name, name, anchor))
    assert not broken


@pytest.mark.parametrize(
    "item", [ardfds, ardfds.Optimizer, ardfds.least_squares, ardfds.minimize_directional]
)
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


def example(name, *options):
    return subprocess.check_output(
        [sys.executable, "-X", "utf8", ROOT / "examples" / name, *options], encoding="utf-8"
    )


def test_the_epidemic_has_errors_that_hold_and_a_pair_that_cannot_be_told_apart(tmp_path):
    printed = example("epidemic.py", "--report", tmp_path / "r")
    rows = re.findall(r"(\w+) +(\S+) ± (\S+) +\(truly (\S+)\)", printed)
    errors = {name: float(error) for name, _, error, _ in rows}
    assert all(abs(float(x) - float(truth)) < 3 * errors[name] for name, x, _, truth in rows)
    assert errors["contacts"] == errors["chance"] == float("inf") > 0.03 > errors["reported"]
    assert "`contacts`, `chance`" in printed
    assert "not determined" in (tmp_path / "r").read_text("utf-8")


def test_the_inventory_costs_less_and_keeps_its_service_level_on_fresh_seeds(tmp_path):
    printed = example("inventory.py", "--log", tmp_path / "l", "--report", tmp_path / "r")
    (before, _), (after, service) = re.findall(r"([\d.]+) a day, ([\d.]+)% served", printed)
    assert float(after) < float(before) / 2
    assert 95 <= float(service) < 96
    assert "<td>binds</td>" in (tmp_path / "r").read_text("utf-8")
