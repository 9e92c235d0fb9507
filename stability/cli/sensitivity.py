"""The work of `sensitivity`."""

from pathlib import Path

from stability.analysis.derivation import Derivation
from stability.analysis.formulas import formulas_of, used_definitions
from stability.api.arguments import with_r0
from stability.api.experiment_results import Sensitivities
from stability.api.experiments import sensitivity
from stability.cli.terminal import Data, print_caveats, print_json, progress_bar, say, tell
from stability.model import Model, placed
from stability.notation import text
from stability.report.data import caveats
from stability.report.language import Phrases

_MOST_TERMS = 60  # a longer formula cannot be read in a terminal


class SensitivityTable:
    """The indices of R0 in symbols and for every scenario or, if `single`, for just the one scenario."""

    def __init__(self, source: str, model: Model, scenario: str | None, values: Data, lang: str, single: bool) -> None:
        names: list[str | None] = [scenario] if single or (values and not model.scenarios) else [*model.scenarios]
        self.lang, default = lang, next(iter(model.scenarios), "given")
        with placed(source), progress_bar("Varying each parameter") as advance:
            self.results = {x or default: sensitivity(model, x, values=values, progress=advance) for x in names}
            derivation = next((x.study.derivation for x in self.results.values()), None) or with_r0(model)
            self.general = _formulas(derivation) if derivation.reproduction and not single else {}
            for result in self.results.values():
                for item in result.study.derivation.review.withheld:
                    derivation.review.note(item)
            self.caveats = caveats(derivation.root, Phrases(lang), about_r0=bool(self.general))

    def write(self, output: Path, drawing: bool) -> None:
        """Save the single scenario as a figure or as CSV."""
        [result] = self.results.values()
        result.plot(self.lang).save(output) if drawing else result.to_csv(output)
        for line in [*self.caveats["assumed"], *(x["message"] for x in self.caveats["withheld"]), f"Wrote {output}."]:
            tell(line)

    def print(self, json: bool) -> None:
        """Print it as text or as JSON."""
        scenarios = {name: _numbers(result) for name, result in self.results.items()}
        if json:
            print_json({"schema": 1, **self.general, "scenarios": scenarios, **self.caveats})
        else:
            _print_sensitivity(self.general, scenarios)
            say()
            print_caveats(self.caveats)


def _formulas(derivation: Derivation) -> Data:
    formatter, formulas, numbers, used = derivation.formatter, formulas_of(derivation), dict[str, Data](), []
    for item in derivation.sensitivities:
        if item.index.size <= _MOST_TERMS:
            short = item.critical is not None and all(value.size <= _MOST_TERMS for value in item.critical)
            values = (item.index, *(item.critical or ())) if short else (item.index,)
            nodes = [formatter.formula(value, thresholds=False) for value in values]
            index, *critical = map(text, nodes)
            row = {"index": index, "critical": critical if short else None}
            numbers.setdefault(item.number, {})[item.parameter] = row
            used += nodes
    abbreviations = used_definitions(formulas.rates | dict(formulas.r0.definitions), *used)
    return {"abbreviations": {name: text(node) for name, node in abbreviations.items()}, "formulas": numbers}


def _numbers(result: Sensitivities) -> Data:
    rows = {
        name: {
            "value": float(result.study.scenario.parameters[name]),
            "index": index,
            "left": result.sides[name].left,
            "right": result.sides[name].right,
            "critical": [float(value) for value in result.critical[name].values],
            "complete": result.critical[name].complete,
        }
        for name, index in result.indices.items()
    }
    return {"r0": result.r0, "parameters": rows}


def _print_sensitivity(general: Data, scenarios: Data) -> None:
    for number, rows in general.get("formulas", {}).items():
        say(f"Indices of {number}", bold=True)
        width = max(map(len, rows))
        for name, row in rows.items():
            say(f"  {name:{width}}  {row['index']}")
            if row["critical"]:
                say(f"  {'':{width}}    {number} = 1 only at {name} = {' or '.join(row['critical'])}")
    for place, (name, formula) in enumerate(general.get("abbreviations", {}).items()):
        say(f"{'' if place else 'where':6}{name} = {formula}")
    for place, (scenario, data) in enumerate(scenarios.items()):
        if place or general.get("formulas"):
            say()
        say(f"Scenario {scenario}: R0 = {data['r0']:.6g}", bold=True)
        width = max(map(len, ["parameter", *data["parameters"]]))
        say(f"  {'parameter':{width}} {'value':>12} {'index':>12}  R0 = 1 at")
        for name, row in data["parameters"].items():
            sides = dict.fromkeys(f"{row[x]:+.4g}" if row[x] else "0" for x in ("left", "right"))
            index = "undefined" if row["left"] is None else " below, ".join(sides) + " above" * (len(sides) > 1)
            critical = ", ".join(f"{x:.6g}" for x in row["critical"]) or ("none" if row["complete"] else "none found")
            say(f"  {name:{width}} {row['value']:12.6g} {index:>12}  {critical}")
