"""Simulate the semantic cases of the SBML Test Suite, and count those that are right, refused, wrong or crash.

    python benchmarks/sbml_suite.py path/to/sbml-test-suite

A case is read at its newest level, or with --every-level at each of levels 2 and 3. It is right if every listed
variable that the model has is within the case's tolerance, and unchecked if the model has none of them. The exit
status is 1 if anything is wrong or crashes.
"""

import argparse
import csv
import math
import re
import sys
from collections import Counter
from fractions import Fraction
from pathlib import Path

import libsbml

from stability import load, simulate
from stability.errors import InputError

_VERDICTS = ("right", "unchecked", "refused", "wrong", "crashed")
Columns = dict[str, list[float]]


def simulated(path: Path, settings: dict[str, str]) -> Columns:
    """Every state, definition and parameter at the case's times."""
    loaded = load(path)
    start, duration, steps = Fraction(settings["start"]), Fraction(settings["duration"]), int(settings["steps"])
    outputs = (*loaded.model.definitions, *loaded.model.parameters)
    run = simulate(loaded.model, until=start + duration, step=duration / steps, outputs=outputs)
    return {name: [row[index] for row in run.rows[-steps - 1 :]] for index, name in enumerate(run.columns) if index}


def in_listed_units(path: Path, settings: dict[str, str], ours: Columns, expected: Columns) -> Columns:
    """A case asks for amounts or concentrations, whichever the species' symbol stands for."""
    document = libsbml.readSBMLFromFile(str(path))
    model, converted = document.getModel(), dict(ours)
    amounts = re.findall(r"\w+", settings["amount"])
    for species in model.getListOfSpecies():
        name, home = species.getId(), species.getCompartment()
        power = (name in amounts) - species.getHasOnlySubstanceUnits()
        if name in ours and name in expected and power:
            size = libsbml.SBMLTransforms.evaluateASTNode(libsbml.parseL3Formula(home), model)
            libsbml.SBMLTransforms.clearComponentValues(model)
            sizes = ours.get(home) or expected.get(home) or [1 if math.isnan(size) else size] * len(ours[name])
            converted[name] = [value * size**power for value, size in zip(ours[name], sizes)]
    return converted


def judged(path: Path, settings: dict[str, str], expected: Columns) -> tuple[str, str]:
    """The verdict on one file, and its reason."""
    try:
        ours = simulated(path, settings)
    except InputError as error:
        return "refused", error.cause
    except Exception as error:
        return "crashed", repr(error)
    ours = in_listed_units(path, settings, ours, expected)
    absolute, relative = float(settings["absolute"]), float(settings["relative"])
    compared = [name for name in expected if name in ours]
    for name in compared:
        for row, (found, wanted) in enumerate(zip(ours[name], expected[name], strict=True)):
            if not (math.isfinite(wanted) and abs(found - wanted) <= absolute + relative * abs(wanted)):
                return "wrong", f"{name} is {found:.7g} in row {row}, not {wanted:.7g}"
    return ("right" if compared else "unchecked"), ""


def read_case(folder: Path) -> tuple[dict[str, str], Columns]:
    lines = (folder / f"{folder.name}-settings.txt").read_text().splitlines()
    settings = {key.strip(): value.strip() for key, _, value in (line.partition(":") for line in lines)}
    rows = filter(None, csv.reader((folder / f"{folder.name}-results.csv").read_text().splitlines()))
    return settings, {name.strip(): list(map(float, column)) for name, *column in list(zip(*rows))[1:]}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("suite", type=Path, help="the suite's folder, or its cases/semantic")
    parser.add_argument("--every-level", action="store_true")
    parser.add_argument("--list", action="store_true", help="print the verdict on every file")
    options = parser.parse_args()
    semantic = options.suite / "cases" / "semantic"
    if not (folders := sorted((semantic if semantic.is_dir() else options.suite).glob("[0-9]" * 5))):
        parser.error(f"{options.suite} holds no cases: name a copy of sbmlteam/sbml-test-suite")
    counts = Counter[str]()
    for folder in folders:
        settings, expected = read_case(folder)
        files = sorted(folder.glob("*-sbml-l[23]v?.xml"))
        for path in files if options.every_level else files[-1:]:
            verdict, reason = judged(path, settings, expected)
            counts[verdict] += 1
            if options.list or verdict in ("wrong", "crashed"):
                print(path.stem, verdict, reason, flush=True)
    print(", ".join(f"{verdict} {counts[verdict]}" for verdict in _VERDICTS))
    return int(bool(counts["wrong"] + counts["crashed"]))


if __name__ == "__main__":
    sys.exit(main())
