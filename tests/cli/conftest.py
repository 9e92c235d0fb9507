import subprocess
import sys

import pytest


@pytest.fixture
def stability(tmp_path):
    """Run the real command in an empty folder."""

    def run(*arguments, status=0, **options):
        command = [sys.executable, "-m", "stability", *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, **options)
        assert "Traceback" not in done.stderr
        assert done.returncode in (status if isinstance(status, tuple) else (status,)), done.stderr
        return done

    return run
