"""The share of a command's processor time that goes to the gate, its import included.

python benchmarks/gate_cost.py
"""

import contextlib
import importlib
import io
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

COMMANDS = [
    *(f"analyze {name}" for name in ("measles_sir", "measles_seir", "diphtheria", "discrete_sir", "mpox")),
    *(f"check {name}" for name in ("measles_sir", "diphtheria", "mpox")),
    "sensitivity measles_seir",
]
ENTRIES = {
    "stability.gate.results:Gate": [
        f"against_{name}" for name in ("threshold", "family", "list", "stability", "direction", "index")
    ],
    "stability.analysis.scenario.analysis": ["passes_equilibrium", "passes_r0"],
    "stability.audit.second_opinion": ["objection"],
}
REPEATS = 5


def share(arguments: list[str]) -> float:
    """Work that the search does on the gate's behalf counts as the gate's."""
    spent, depth = 0.0, 0

    def timed(function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*values: Any) -> Any:
            nonlocal spent, depth
            start, depth = time.process_time(), depth + 1
            try:
                return function(*values)
            finally:
                depth -= 1
                spent += 0 if depth else time.process_time() - start

        return call

    for shared in ("stability.claims", "stability.numeric.evaluate", "random"):
        importlib.import_module(shared)
    timed(importlib.import_module)("stability.gate.claims" if arguments[0] == "check" else "stability.gate.results")
    for place, names in ENTRIES.items():
        module, _, kind = place.partition(":")
        if "audit" not in module or arguments[0] == "check":
            owner = getattr(importlib.import_module(module), kind) if kind else importlib.import_module(module)
            for name in names:
                setattr(owner, name, timed(getattr(owner, name)))
    sys.argv = ["stability", *arguments]
    with contextlib.suppress(SystemExit), contextlib.redirect_stdout(io.StringIO()):
        importlib.import_module("stability.cli").main()
    return spent / (time.process_time() - spent)


if __name__ == "__main__":
    if sys.argv[1:]:
        print(share(sys.argv[1:]))
    for command in () if sys.argv[1:] else COMMANDS:
        runs = (
            subprocess.run([sys.executable, __file__, *command.split()], capture_output=True) for _ in range(REPEATS)
        )
        print(f"| `{command}` | {statistics.median(float(run.stdout) for run in runs):.1%} |")
