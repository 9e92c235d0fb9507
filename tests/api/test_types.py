"""A user's script is accepted by a strict type checker, and runs."""

import runpy
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).with_name("typed_script.py")
# As for an installed package, errors inside the library are not the user's. The rest is what docs/api.md advises.
CONFIGURATION = """
[mypy]
follow_imports = silent
untyped_calls_exclude = sympy
[mypy-sympy.*]
follow_untyped_imports = true
"""


def test_the_script_passes_strict_mypy(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "mypy.ini").write_text(CONFIGURATION)
    options = ["--strict", "--config-file", tmp_path / "mypy.ini", "--cache-dir", tmp_path / "cache"]
    run = subprocess.run(
        [sys.executable, "-m", "mypy", *options, SCRIPT], cwd=SCRIPT.parents[2], capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout + run.stderr


def test_the_script_runs():
    runpy.run_path(str(SCRIPT), run_name="__main__")
