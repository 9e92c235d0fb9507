"""Break the criteria or the sign prover in one place at a time, and see whether their tests notice.

    python benchmarks/mutation.py criteria --jobs 2
    python benchmarks/mutation.py prover --sample 100 --jobs 2

Each mutant lives in a temporary copy of the checkout. One that makes the tests run too long counts as noticed.
"""

import argparse
import ast
import random
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

ROOT, LIMIT = Path(__file__).resolve().parents[1], 120
TARGETS = {
    "criteria": (["criteria/*.py"], ["tests/criteria"]),
    "prover": (
        ["algebra/signs.py", "algebra/region.py", "algebra/decide.py", "algebra/solver.py"],
        ["tests/algebra/test_prover.py", "tests/algebra/test_soundness.py"],
    ),
}
_PAIRS = [(ast.Add, ast.Sub), (ast.Mult, ast.Div), (ast.BitAnd, ast.BitOr), (ast.And, ast.Or), (ast.Eq, ast.NotEq)]
_PAIRS += [(ast.Lt, ast.LtE), (ast.Gt, ast.GtE), (ast.In, ast.NotIn), (ast.USub, ast.UAdd)]
_OPERATORS = {a: b for pair in _PAIRS for a, b in (pair, pair[::-1])}
_NAME_PAIRS = [("all", "any"), ("min", "max"), ("POSITIVE", "NONNEGATIVE"), ("NEGATIVE", "NONPOSITIVE")]
_NAMES = {a: b for pair in _NAME_PAIRS for a, b in (pair, pair[::-1])}


@dataclass(frozen=True)
class Mutant:
    path: Path
    change: str
    source: str


def _edit(node: ast.AST) -> tuple[str, object] | None:
    """A field of the node, and a wrong value for it."""
    match node:
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.UnaryOp(op=op) if type(op) in _OPERATORS:
            return "op", _OPERATORS[type(op)]()
        case ast.Compare(ops=[op, *others]) if type(op) in _OPERATORS:
            return "ops", [_OPERATORS[type(op)](), *others]
        case ast.Constant(bool(value)):
            return "value", not value
        case ast.Constant(int(value)) if value <= 2:  # larger numbers are budgets
            return "value", value + 1
        case ast.Name(name) if name in _NAMES:
            return "id", _NAMES[name]
    return None


def mutants(path: Path) -> Iterator[Mutant]:
    module = ast.parse(path.read_text(encoding="utf-8"))
    functions = (node for node in ast.walk(module) if isinstance(node, ast.FunctionDef))
    for node in dict.fromkeys(node for function in functions for line in function.body for node in ast.walk(line)):
        if isinstance(node, ast.expr) and (edit := _edit(node)):
            before, right = ast.unparse(node), getattr(node, edit[0])
            setattr(node, *edit)
            change = f"{path.name}:{node.lineno}:{node.col_offset}: {before:.60} -> {ast.unparse(node):.60}"
            yield Mutant(path.relative_to(ROOT), change, ast.unparse(module))
            setattr(node, edit[0], right)


def survives(tests: list[str], mutant: Mutant | None) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        for part in ("stability", "tests"):
            shutil.copytree(ROOT / part, Path(folder, part))
        shutil.copy(ROOT / "pyproject.toml", folder)
        if mutant:
            Path(folder, mutant.path).write_text(mutant.source, encoding="utf-8")
        try:
            command = [sys.executable, "-m", "pytest", "-qx", *tests]
            return subprocess.run(command, cwd=folder, capture_output=True, timeout=LIMIT).returncode == 0
        except subprocess.TimeoutExpired:
            return False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("--sample", type=int, help="try this many mutants, chosen with a fixed seed")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    patterns, tests = TARGETS[options.target]
    if not survives(tests, None):
        sys.exit("The tests fail without any mutation.")
    every = [x for pattern in patterns for path in sorted((ROOT / "stability").glob(pattern)) for x in mutants(path)]
    chosen = random.Random(0).sample(every, min(options.sample or len(every), len(every)))
    noticed = 0
    with ThreadPoolExecutor(options.jobs) as pool:
        for mutant, alive in zip(chosen, pool.map(partial(survives, tests), chosen)):
            noticed += not alive
            if alive:
                print(f"survived {mutant.change}", flush=True)
    print(f"{noticed} of {len(chosen)} mutants noticed, out of {len(every)} possible")


if __name__ == "__main__":
    main()
