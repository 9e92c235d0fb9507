"""The commands that work in numbers: `simulate`, `plot` and `discretize`."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from stability.cli.common import (
    Encoding,
    FreezeAt,
    Infected,
    Language,
    ModelArgument,
    Parameters,
    Reading,
    Settings,
    assignments,
    say,
    tell,
)
from stability.cli.numeric_options import ScenarioName, States, TableOrFigure, Until, listed_names, progress_bar
from stability.cli.sources import refuse_overwriting
from stability.errors import InputError

if TYPE_CHECKING:
    from stability.analysis.experiments.branches import BifurcationPoint
    from stability.model import Model
    from stability.numeric.simulate import Simulation


def simulate(
    model: ModelArgument,
    scenario: ScenarioName = None,
    until: Until = None,
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="lsoda (default), radau, bdf, rk45, dop853; euler, heun, rk4.")
    ] = None,
    step: Annotated[str | None, typer.Option(metavar="H", help="The fixed step, or the time between rows.")] = None,
    vary: Annotated[str | None, typer.Option(metavar="NAME=A,B,C", help="Repeat the run for each value.")] = None,
    output: TableOrFigure = None,
    states: States = "",
    lang: Language = "en",
    infected: Infected = "",
    settings: Settings = None,
    parameters: Parameters = None,
    freeze_at: FreezeAt = None,
    encoding: Encoding = None,
) -> None:
    """Follow a scenario, and print CSV or draw it."""
    from stability.model import placed
    from stability.numeric.simulate import Simulation, scenario_with
    from stability.numeric.trajectory import swept_columns, write_csv
    from stability.report.writers import is_figure

    drawing = output is not None and is_figure(output)
    if states and not drawing:
        raise InputError("it chooses what a figure shows", "--states", "Add -o with a .pdf, .svg or .png file.")
    if output is not None:
        refuse_overwriting(model, output)
    loaded = Reading(infected, parameters, freeze_at, encoding).load(model)
    system, values = loaded.model, assignments(settings)
    name, levels = _levels(vary) if vary is not None else ("", [])
    with placed(model):
        starts = [scenario_with(system, scenario, values | change) for change in [{name: x} for x in levels] or [{}]]
        options: dict[str, Any] = {"method": method, "step": step, "outputs": loaded.outputs}
        options["until"] = _horizon(system, starts[-1]) if until is None else until
        runs = [Simulation(system, start, **options) for start in starts]
    labels = [f"{name} = {float(level):g}" for level in levels] or [""]
    with progress_bar("Simulating", output is not None or not sys.stdout.isatty()) as advance:
        if output is not None and drawing:
            from stability.api import experiments

            with placed(model):
                options |= {"values": values, "progress": advance}
                swept = experiments.sweep(system, scenario, vary=(name, levels), **options) if levels else None
                results = list(swept.values()) if swept else [experiments.simulate(system, scenario, **options)]
                picture = (swept or results[0]).plot(listed_names(states), lang)
            picture.save(output)
        else:
            columns = swept_columns(runs[0].columns, name) if levels else runs[0].columns
            write_csv(output or sys.stdout, columns, _rows(runs, levels, labels, model, advance))
    for label, found in zip(labels, [x.warnings for x in results] if drawing else [x.warnings for x in runs]):
        for warning in found:
            place = f"{runs[0].columns[0]} = {warning.time:.7g}" + f" with {label}" * bool(label)
            tell(f"warning: {warning.state} turns negative at {place}, where it is {warning.value:.3g}.")
    for label, start in zip(labels, starts):
        _tell_broken(system, start, label)
    if name in system.parameters and system.infected:
        _tell_r0(system, starts, labels)
    if drawing and not states:
        _tell_hidden(system)
    if output is not None:
        tell(f"Wrote {output}.")


def _levels(vary: str) -> tuple[str, list[Any]]:
    from stability.model import name_of, placed
    from stability.notation.parser import constant

    name, _, listed = vary.partition("=")
    if not (name.strip() and listed.strip(" ,")):
        raise InputError(f"{vary!r} is not a name with values", "--vary", "Write it as beta=0.1,0.2,0.3.")
    with placed("--vary"):
        return name_of(name.strip()), list(dict.fromkeys(constant(x.strip()) for x in listed.split(",") if x.strip()))


def _horizon(model: Model, start: Any) -> Any:
    from stability.analysis.experiments.defaults import horizon
    from stability.api.arguments import Study

    return horizon(Study(model, start).analysis)


def _rows(
    runs: Sequence[Simulation],
    levels: Sequence[Any],
    labels: Sequence[str],
    source: str,
    advance: Callable[[float], None],
) -> Iterator[tuple[float, ...]]:
    from stability.model import placed

    for place, (run, label) in enumerate(zip(runs, labels)):
        last, stride = tuple(map(float, levels[place : place + 1])), run.steps // 200 + 1
        with placed(source), placed(label):
            for number, row in enumerate(run):
                if not number % stride:
                    advance((place + number / run.steps) / len(runs))
                yield *row, *last


def _tell_broken(model: Model, start: Any, label: str) -> None:
    from stability.analysis.scenario.analysis import ScenarioAnalysis
    from stability.notation import text

    for node in ScenarioAnalysis(model, start).broken_assumptions if model.assume else ():
        tell(
            f"warning: {label or 'the scenario'} breaks the assumption {text(node)}, so general results need not apply."
        )


def _tell_r0(model: Model, starts: Sequence[Any], labels: Sequence[str]) -> None:
    from stability.api.arguments import Study

    for label, start in zip(labels, starts):
        r0 = Study(model, start).analysis.r0
        tell(f"{label}: R0 " + ("has no value" if r0 is None else f"= {r0:.6g}"))


def _tell_hidden(model: Model) -> None:
    from stability.report.plots.common import MOST_PANELS

    if len(model.states) > MOST_PANELS:
        tell(f"A figure shows at most {MOST_PANELS} of the {len(model.states)} states. Choose them with --states.")


def plot(
    kind: Annotated[
        str,
        typer.Argument(metavar="KIND", help="series, phase, eigenvalues, bifurcation, map, sensitivity or diagram."),
    ],
    model: ModelArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help=".pdf, .svg or .png")],
    scenario: ScenarioName = None,
    over: Annotated[
        list[str] | None, typer.Option(metavar="NAME[=LOW:HIGH]", help="The parameter to vary; twice for a map.")
    ] = None,
    states: States = "",
    until: Until = None,
    lang: Language = "en",
    infected: Infected = "",
    settings: Settings = None,
    parameters: Parameters = None,
    freeze_at: FreezeAt = None,
    encoding: Encoding = None,
) -> None:
    """Draw a figure. What is not given is chosen, the scenario too."""
    from stability.analysis.experiments.branches import Branches
    from stability.api import experiments
    from stability.api.arguments import default_scenario
    from stability.errors import suggestion
    from stability.model import placed
    from stability.report.writers import FIGURE_SUFFIXES

    if kind not in experiments.KINDS:
        raise InputError(f"{kind} is not a kind of figure", "KIND", suggestion(kind, experiments.KINDS))
    if output.suffix.lower() not in FIGURE_SUFFIXES:
        raise InputError("the suffix names no figure format", str(output), "End the name in .pdf, .svg or .png.")
    system = Reading(infected, parameters, freeze_at, encoding).load(model).model
    options: dict[str, Any] = {
        "values": assignments(settings),
        "over": _ranges(over or ()),
        "states": listed_names(states),
    }
    with placed(model):
        if scenario is None and kind != "diagram" and len(system.scenarios) > 1:
            tell(f"Using the scenario {(scenario := default_scenario(system))}.")
        with progress_bar("Computing") as advance:
            picture = experiments.plot(system, kind, scenario, until=until, lang=lang, progress=advance, **options)
    picture.save(output)
    if isinstance(found := picture.data, Branches):
        for line in dict.fromkeys(_event_line(found.parameter, event) for event in found.events):
            say(line)
        if not found.complete:
            tell("warning: some equilibria or bifurcations may be missing from the diagram.")
    if not picture.model.equations.items() <= system.equations.items():
        tell("The model scales with its population, so the states are drawn as proportions of it.")
    if kind == "series" and not states:
        _tell_hidden(system)
    tell(f"Wrote {output}.")


def _event_line(parameter: str, event: BifurcationPoint) -> str:
    from stability.report.language import Phrases

    where = "" if event.r0 is None else f", where R0 = {event.r0:.5g}"
    return f"{Phrases().word(f'plot.event.{event.kind}')} at {parameter} = {float(event.value):.5g}{where}"


def _ranges(given: Sequence[str]) -> dict[str, tuple[str, ...] | None]:
    found = {}
    for item in given:
        name, equals, ends = (part.strip() for part in item.partition("="))
        if not name or (equals and not re.fullmatch(r"[^:]+:[^:]+", ends)):
            raise InputError(f"{item!r} is not a name with a range", "--over", "Write it as beta=0:2, or just beta.")
        found[name] = tuple(ends.split(":")) if equals else None
    return found


def discretize(
    model: ModelArgument,
    scheme: Annotated[str, typer.Option(metavar="euler|nonstandard", help="The scheme.")] = "euler",
    step: Annotated[str | None, typer.Option(metavar="H", help="The step in each scenario; 0.1 by default.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write to this file.")] = None,
    infected: Infected = "",
    settings: Settings = None,
    parameters: Parameters = None,
    freeze_at: FreezeAt = None,
    encoding: Encoding = None,
) -> None:
    """Print a flow's map as TOML, and tell the largest step that keeps each equilibrium stable."""
    from stability.analysis.experiments.step_size import largest_steps
    from stability.analysis.experiments.variation import Variation
    from stability.files import replacing
    from stability.model import placed
    from stability.numeric.discretize import discretize as to_map
    from stability.read import to_toml

    loaded = Reading(infected, parameters, freeze_at, encoding, settings).load(model)
    with placed(model):
        content = to_toml(to_map(loaded.model, scheme, value=step), outputs=loaded.outputs)
    if output is None:
        print(content, end="", flush=True)
    else:
        refuse_overwriting(model, output)
        with replacing(output) as draft:
            draft.write_text(content, encoding="utf-8")
    for name, scenario in loaded.model.scenarios.items():
        try:
            limits = largest_steps(Variation(loaded.model, scenario).base, scheme)
        except InputError as error:  # the map is written all the same
            tell(f"{name}: {error}")
            continue
        for limit in limits:
            point = ", ".join(f"{state} = {value:.4g}" for state, value in list(limit.point.items())[:4])
            reach = "at every step tried" if limit.step == float("inf") else f"for steps below {limit.step:.6g}"
            kind = "" if limit.kind == "other" else f"{limit.kind} "
            tell(f"{name}: the {kind}equilibrium ({point}{', ...' * (len(limit.point) > 4)}) is stable {reach}.")
        if not limits:
            tell(f"{name}: no equilibrium of the flow is found to be asymptotically stable.")
