"""Every example in the manual is run, and prints what the manual says."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
COMMAND = os.environ.get("ARDFDS_COMMAND")


def blocks(page, *languages):
    text = (ROOT / "docs" / f"{page}.md").read_text("utf-8")
    found = re.findall(r"^```(\w*)\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    assert found
    assert {language for language, _ in found} <= set(languages), "nothing would check the others"
    return found


@pytest.mark.parametrize("page", ["python", "report", "scaling"])
def test_each_print_shows_its_comment(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    for _, code in blocks(page, "python"):
        exec(code, names)
        expected = re.findall(r"^ *print\(.*\)  # (.*)$", code, re.MULTILINE)
        assert capsys.readouterr().out.splitlines() == expected != [], code


@pytest.mark.skipif(not COMMAND, reason="ARDFDS_COMMAND does not name the built ardfds binary")
@pytest.mark.skipif(sys.platform != "linux", reason="the examples use GNU's timeout")
@pytest.mark.parametrize("page", ["command-line", "files", "objectives", "studies"])
def test_each_command_prints_what_follows_it(page, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    folders = [os.path.dirname(os.path.abspath(path)) for path in [COMMAND, sys.executable]]
    environment = os.environ | {"PATH": os.pathsep.join([*folders, os.environ["PATH"]])}
    tables = [path.read_text("utf-8") for path in (ROOT / "examples").rglob("*.csv")]
    studies = [path.read_text("utf-8") for path in (ROOT / "examples").rglob("*.toml")]
    for language, text in blocks(page, "console", "csv", "toml"):
        if language == "toml":
            assert any(study.endswith(text) for study in studies)
            continue
        if language == "csv":
            assert text in tables
            continue
        before, *steps = re.split(r"^\$ ((?:.*\\\n)*.*)\n", text, flags=re.MULTILINE)
        assert before == ""
        for command, expected in zip(steps[::2], steps[1::2], strict=True):
            printed = subprocess.check_output(
                command, shell=True, cwd=tmp_path, env=environment, encoding="utf-8"
            )
            # A dotted gap stands for any part of a line. Further notes may follow.
            pattern = ".*".join(map(re.escape, expected.split("…"))) + "(note .*\n)*"
            assert re.fullmatch(pattern, printed), f"{command}\n{printed}"
