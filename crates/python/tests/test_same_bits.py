import json
import os
import subprocess
import sys

import numpy as np
import objectives
import pytest
from objectives import SETTINGS, X0, noisy

import ardfds

COMMAND = os.environ.get("ARDFDS_COMMAND")


@pytest.mark.skipif(not COMMAND, reason="ARDFDS_COMMAND does not name the built ardfds binary")
@pytest.mark.parametrize("settings", SETTINGS)
def test_python_and_the_command_line_give_the_same_bits(settings, tmp_path):
    settings = settings | {"budget": 600, "seed": 2**63 + 5}
    options = []
    for name, value in (settings | {"x0": X0}).items():
        if isinstance(value, np.ndarray):
            (tmp_path / name).write_text(json.dumps(value.tolist()))
            value = tmp_path / name
        options += [f"--{name.replace('_', '-')}", *([] if value is True else [str(value)])]
    command = [COMMAND, "run", "program", "--json", *options]
    rust = json.loads(
        subprocess.check_output([*command, "--", sys.executable, objectives.__file__])
    )

    result = ardfds.minimize(noisy, X0, paired=True, **settings)
    assert result.x.tolist() == rust["x"] != X0.tolist()
    assert (result.fun, result.standard_error) == (rust["value"], rust["standard_error"])
    assert (result.nfev, result.nit) == (rust["evaluations"], rust["iterations"])
    assert (result.stop, result.message) == (rust["stop"], rust["message"])
    for name, value in result.settings.items():
        assert np.array_equal(value, rust["settings"][name]), name
