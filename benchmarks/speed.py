"""Time the engine beside what a user would otherwise run, each in a fresh process that is stopped at 60 s.

Needs a POSIX system and, for the peers, the extra `bench`. Our times are medians of several runs; a peer runs once. A
command alternates with `import sympy`, so that a machine whose speed drifts slows both alike.
"""

import argparse
import compileall
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import stability.models
from standard import STANDARD

from stability.read import SUFFIXES

LIMIT, REPEATS = 60.0, 5
MOST_STATES = 10  # the target for the worst model is meant up to these
WORKLOADS = str(Path(__file__).with_name("workloads.py"))


@dataclass(frozen=True)
class Run:
    """`whole` includes starting Python; `inner` is what a workload says that it took.

    `processor` is the processor time of the whole, with that of its children.
    """

    whole: float
    inner: float
    processor: float
    megabytes: float
    stopped: bool


def run(*arguments: str) -> Run:
    start = time.perf_counter()
    command, quiet = [sys.executable, *arguments], subprocess.DEVNULL if arguments[0] == "-m" else None
    child = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=quiet, text=True, start_new_session=True)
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
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(whole, inner, usage.ru_utime + usage.ru_stime, megabytes, stopped)


def typical(*arguments: str) -> Run:
    return _median([run(*arguments) for _ in range(REPEATS)])


def beside_import(*arguments: str) -> tuple[Run, Run]:
    ours, unit = zip(*((run(*arguments), run("-c", "import sympy")) for _ in range(REPEATS)))
    return _median(ours), _median(unit)


def _median(runs: Sequence[Run]) -> Run:
    times = (statistics.median(getattr(x, key) for x in runs) for key in ("whole", "inner", "processor"))
    return Run(*times, max(x.megabytes for x in runs), any(x.stopped for x in runs))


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


@dataclass(frozen=True)
class Cost:
    """The processor time of a model's analysis and of its full report, in imports of SymPy."""

    name: str
    states: int
    analysis: float
    report: float
    stopped: bool

    @property
    def excess(self) -> float:
        """What the report takes beyond twice the analysis."""
        return self.report - 2 * self.analysis


def cost(name: str, source: str, folder: Path, repeats: int) -> Cost | None:
    """None, with a message, for a file that cannot be read as a model."""
    try:
        states = len(stability.load(source).model.states)
    except stability.StabilityError as error:
        print(f"skipped: {error}", file=sys.stderr)
        return None
    unit, analyse = ("-c", "import sympy"), ("-m", "stability", "analyze", source, "--json")
    report = ("-m", "stability", "report", source, "-o", str(folder / "report.tex"))
    runs = [[run(*command) for command in (unit, analyse, unit, report)] for _ in range(repeats)]
    one = statistics.median(x.processor for turn in runs for x in turn[::2])
    analysis, written = (_median([turn[place] for turn in runs]) for place in (1, 3))
    found = Cost(name, states, analysis.processor / one, written.processor / one, analysis.stopped or written.stopped)
    print(f"{name}: {states} states, analysis {found.analysis:.1f}, report {found.report:.1f}", file=sys.stderr)
    return found


def sources(folder: Path, further: Sequence[Path]) -> Iterator[tuple[str, str]]:
    """The name and the file of each standard model, then of the further ones. A folder's Python files are not run."""
    for place, (name, model) in enumerate(STANDARD.items()):
        (file := folder / f"{place}.toml").write_text(stability.to_toml(model), encoding="utf-8")
        yield name, str(file)
    for path in further:
        inside = (x for x in sorted(path.rglob("*")) if x.suffix.lower() in set(SUFFIXES) - {".py", ".md"})
        yield from ((file.name, str(file)) for file in (inside if path.is_dir() else [path]))


def ratio_rows(further: Sequence[Path], repeats: int) -> Iterator[tuple[str, ...]]:
    yield "processor time", "model", "imports", "target"
    yield ("---",) * 4
    with tempfile.TemporaryDirectory() as name:
        listed = [("mpox", "bundled:mpox"), *sources(Path(name), further)]
        costs = [found for label, source in listed if (found := cost(label, source, Path(name), repeats))]
    mpox, small = costs[0], [x for x in costs if x.states <= MOST_STATES]
    worst, longest = max(small, key=lambda x: x.analysis), max(costs, key=lambda x: x.excess)
    among = f"of {len(small)} models of up to {MOST_STATES} states"
    yield "`analyze --json`", "mpox", f"{mpox.analysis:.1f}", _target("4", mpox.analysis <= 4)
    yield f"the worst {among}", worst.name, f"{worst.analysis:.1f}", _target("10", worst.analysis <= 10)
    yield f"the median {among}", "", f"{statistics.median(x.analysis for x in small):.1f}", ""
    for work, x in (("a full report", mpox), (f"the worst report of {len(costs)}, beside its analysis", longest)):
        target = _target(f"2 × {x.analysis:.1f} + 3", x.excess <= 3 and not x.stopped)
        yield work, x.name, f"{x.report:.1f}", target
    for x in (x for x in costs if x.stopped):
        yield f"stopped at {LIMIT:g} s, so its figures are too low", x.name, "", "missed"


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
    ours, unit = beside_import("-m", "stability", "check", "mpox")
    yield within("`check mpox`", ours, unit, 10, f", {ours.megabytes:.0f} MB", ours.megabytes < 500)
    yield within("`--help`", *beside_import("-m", "stability", "--help"), 1)
    for work, task, size in (("symbolic, {} stages", "ours_staged", 100), ("numeric, {} groups", "ours_grouped", 50)):
        tenth, (ours, unit) = typical(WORKLOADS, task, str(size // 10)), beside_import(WORKLOADS, task, str(size))
        growth = f" ({ours.whole / tenth.whole:.1f} times that of {size // 10})"
        yield within(f"R0 and disease-free stability, {work.format(size)}", ours, unit, 20, growth)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, help="further model files, or folders of them, for the ratios")
    parser.add_argument("--ratios", action="store_true", help="print only the ratios of processor time")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each model for the ratios")
    options = parser.parse_args()
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")
    if missing := [str(path) for path in options.models if not path.exists()]:
        parser.error(f"no such file or folder: {', '.join(missing)}")
    # pip has compiled SymPy, but not an editable install.
    for package in (stability, stability.models):
        compileall.compile_dir(package.__path__[0], quiet=1)
    for table in [ratio_rows(options.models, options.repeats), *([] if options.ratios else [rows()])]:
        for row in table:
            print(f"| {' | '.join(row)} |", flush=True)
        print()


if __name__ == "__main__":
    main()
