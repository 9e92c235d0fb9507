"""The command `sensitivity`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from stability.cli.common import (
    Encoding,
    FreezeAt,
    Infected,
    Json,
    Language,
    ModelArgument,
    Parameters,
    Reading,
    Settings,
    assignments,
    print_caveats,
    print_json,
    say,
    tell,
)
from stability.cli.numeric_options import ScenarioName, TableOrFigure, progress_bar
from stability.cli.sources import refuse_overwriting

if TYPE_CHECKING:
    from stability.analysis.derivation import Derivation
    from stability.api.experiment_results import Sensitivities

_MOST_TERMS = 60


def sensitivity(
    model: ModelArgument,
    scenario: ScenarioName = None,
    output: TableOrFigure = None,
    json: Json = False,
    lang: Language = "en",
    infected: Infected = "",
    settings: Settings = None,
    parameters: Parameters = None,
    freeze_at: FreezeAt = None,
    encoding: Encoding = None,
) -> None:
    """Print the sensitivity indices of R0 and the critical values: in symbols, and for each scenario."""
    from stability.api import experiments
    from stability.api.arguments import with_r0
    from stability.model import placed
    from stability.report.data import caveats
    from stability.report.language import Phrases
    from stability.report.writers import is_figure

    drawing = output is not None and is_figure(output)
    if output is not None:
        refuse_overwriting(model, output)
    system, values = Reading(infected, parameters, freeze_at, encoding).load(model).model, assignments(settings)
    names: list[str | None] = (
        [scenario] if scenario or output or (values and not system.scenarios) else [*system.scenarios]
    )
    with placed(model), progress_bar("Varying each parameter") as advance:
        results = {
            name or next(iter(system.scenarios), "given"): experiments.sensitivity(
                system, name, values=values, progress=advance
            )
            for name in names
        }
        derivation = next((x.study.derivation for x in results.values()), None) or with_r0(system)
        general = _formulas(derivation) if derivation.reproduction and not (scenario or output) else {}
        for result in results.values():
            for item in result.study.derivation.review.withheld:
                derivation.review.note(item)
        said = caveats(derivation.root, Phrases(lang), about_r0=bool(general))
    if output is not None:
        [result] = results.values()
        result.plot(lang).save(output) if drawing else result.to_csv(output)
        for line in [*said["assumed"], *(x["message"] for x in said["withheld"]), f"Wrote {output}."]:
            tell(line)
    elif json:
        print_json({"schema": 1, **general, "scenarios": {x: _numbers(y) for x, y in results.items()}, **said})
    else:
        _print_sensitivity(general, {name: _numbers(result) for name, result in results.items()})
        say()
        print_caveats(said)


def _formulas(derivation: Derivation) -> dict[str, Any]:
    from stability.analysis.formulas import formulas_of, needed
    from stability.notation import text

    formatter, formulas, numbers, used = derivation.formatter, formulas_of(derivation), dict[str, dict[str, Any]](), []
    for item in derivation.sensitivities:
        if item.index.size <= _MOST_TERMS:
            short = item.critical is not None and all(value.size <= _MOST_TERMS for value in item.critical)
            nodes = [
                formatter.formula(x, thresholds=False) for x in (item.index, *((item.critical or ()) if short else ()))
            ]
            index, *critical = map(text, nodes)
            numbers.setdefault(item.number, {})[item.parameter] = {
                "index": index,
                "critical": critical if short else None,
            }
            used += nodes
    abbreviations = needed(formulas.rates | dict(formulas.r0.definitions), *used)
    return {"abbreviations": {name: text(node) for name, node in abbreviations.items()}, "formulas": numbers}


def _numbers(result: Sensitivities) -> dict[str, Any]:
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


def _print_sensitivity(general: dict[str, Any], scenarios: dict[str, Any]) -> None:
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
