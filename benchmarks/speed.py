"""Time the engine beside what a user would otherwise run, each in a fresh process that is stopped at 60 s.

Needs a POSIX system and the extra `bench`. Our times are medians of five runs; a peer runs once. A command
alternates with `import sympy`, so that a machine whose speed drifts slows both alike.
"""

import compileall
import os
import signal
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import stability.models

LIMIT, REPEATS = 60.0, 5
WORKLOADS = str(Path(__file__).with_name("workloads.py"))


@dataclass(frozen=True)
class Run:
    """`whole` includes starting Python; `inner` is what a workload says that it took."""

    whole: float
    inner: float
    megabytes: float
    stopped: bool


def run(*arguments: str) -> Run:
    start = time.perf_counter()
    child = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True, start_new_session=True)
    timer = threading.Timer(LIMIT + 3, os.killpg, (child.pid, signal.SIGKILL))  # the 3 s are for imports
    timer.start()
    try:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    finally:
        timer.cancel()
    whole, child.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
    stopped, timed = child.returncode == -signal.SIGKILL, arguments[0] == WORKLOADS
    if child.returncode and not stopped and (timed or child.returncode != 1):
        sys.exit(f"{' '.join(arguments)} exited with {child.returncode}")
    inner = LIMIT if stopped else float(output.split()[-1]) if timed else whole
    return Run(whole, inner, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), stopped)


def typical(*arguments: str) -> Run:
    return _median([run(*arguments) for _ in range(REPEATS)])


def beside_import(*arguments: str) -> tuple[Run, Run]:
    ours, unit = zip(*((run(*arguments), run("-c", "import sympy")) for _ in range(REPEATS)))
    return _median(ours), _median(unit)


def _median(runs: Sequence[Run]) -> Run:
    whole, inner = (statistics.median(getattr(x, key) for x in runs) for key in ("whole", "inner"))
    return Run(whole, inner, max(x.megabytes for x in runs), any(x.stopped for x in runs))


def faster(work: str, ours: Run, name: str, peer: Run) -> tuple[str, ...]:
    ratio, over = peer.inner / ours.inner, "over " * peer.stopped
    times = (f"{ours.inner:.3f} s", f"{name} {over}{peer.inner:.1f} s")
    return work, *times, f"{over}{ratio:.0f} times faster", _target("100 times", ratio >= 100)


def within(work: str, ours: Run, unit: Run, limit: float, note: str = "", met: bool = True) -> tuple[str, ...]:
    ratio = ours.whole / unit.whole
    times = (f"{ours.whole:.2f} s{note}", f"import {unit.whole:.2f} s")
    return work, *times, f"{ratio:.1f} imports", _target(f"{limit:g}", met and ratio <= limit)


def _target(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else 'missed'}"


def rows() -> Iterator[tuple[str, ...]]:
    yield "work", "ours", "beside", "ratio", "target"
    yield ("---",) * 5
    for name in ("SEIR", "SEIRS", "vector-host"):
        ours, peer = typical(WORKLOADS, "ours_local", name), run(WORKLOADS, "sympy_local", name)
        yield faster(f"equilibria and local stability, {name}", ours, "SymPy", peer)
    ours, peer = typical(WORKLOADS, "ours_r0", "mpox"), run(WORKLOADS, "peer_r0", "mpox")
    yield faster("symbolic R0, mpox", ours, "pyR0compute", peer)
    for name in ("measles_sir", "measles_seir", "diphtheria", "discrete_sir"):
        yield within(f"`analyze {name}`", *beside_import("-m", "stability", "analyze", name), 2.5)
    for command in ("analyze", "check"):
        ours, unit = beside_import("-m", "stability", command, "mpox")
        yield within(f"`{command} mpox`", ours, unit, 10, f", {ours.megabytes:.0f} MB", ours.megabytes < 500)
    yield within("`--help`", *beside_import("-m", "stability", "--help"), 1)
    for work, task, size in (("symbolic, {} stages", "ours_staged", 100), ("numeric, {} groups", "ours_grouped", 50)):
        tenth, (ours, unit) = typical(WORKLOADS, task, str(size // 10)), beside_import(WORKLOADS, task, str(size))
        growth = f" ({ours.whole / tenth.whole:.1f} times that of {size // 10})"
        yield within(f"R0 and disease-free stability, {work.format(size)}", ours, unit, 20, growth)


if __name__ == "__main__":
    # pip has compiled SymPy, but not an editable install.
    for package in (stability, stability.models):
        compileall.compile_dir(package.__path__[0], quiet=1)
    for row in rows():
        print(f"| {' | '.join(row)} |", flush=True)
