"""The work of `plot` and `discretize`."""

from pathlib import Path

from stability.analysis.experiments.branches import BifurcationPoint, Branches
from stability.analysis.experiments.step_size import largest_steps
from stability.analysis.experiments.variation import Variation
from stability.api import experiments
from stability.api.arguments import default_scenario
from stability.cli.arguments import listed_names
from stability.cli.simulation import tell_hidden_states
from stability.cli.terminal import Data, progress_bar, say, tell
from stability.errors import InputError, suggestion
from stability.model import Model, placed
from stability.report.language import Phrases
from stability.report.writers import FIGURE_SUFFIXES

_COORDINATES_SHOWN = 4  # enough to tell equilibria from each other on one line


def check_figure(kind: str, output: Path) -> None:
    """Refuse an unknown kind of figure or format, before the model is read."""
    if kind not in experiments.KINDS:
        raise InputError(f"{kind} is not a kind of figure", "KIND", suggestion(kind, experiments.KINDS))
    if output.suffix.lower() not in FIGURE_SUFFIXES:
        raise InputError("the suffix names no figure format", str(output), "End the name in .pdf, .svg or .png.")


def plot(source: str, model: Model, kind: str, scenario: str | None, output: Path, states: str, options: Data) -> None:
    """Save a figure, and tell what it shows and leaves out. The `options` are those of `stability.plot`."""
    with placed(source):
        if scenario is None and kind != "diagram" and len(model.scenarios) > 1:
            tell(f"Using the scenario {(scenario := default_scenario(model))}.")
        with progress_bar("Computing") as advance:
            picture = experiments.plot(model, kind, scenario, states=listed_names(states), progress=advance, **options)
    picture.save(output)
    if isinstance(found := picture.data, Branches):
        for line in dict.fromkeys(_event_line(found.parameter, event) for event in found.events):
            say(line)
        if not found.complete:
            tell("warning: some equilibria or bifurcations may be missing from the diagram.")
    if not picture.model.equations.items() <= model.equations.items():
        tell("The model scales with its population, so the states are drawn as proportions of it.")
    if kind == "series" and not states:
        tell_hidden_states(model)


def _event_line(parameter: str, event: BifurcationPoint) -> str:
    where = "" if event.r0 is None else f", where R0 = {event.r0:.5g}"
    return f"{Phrases().word(f'plot.event.{event.kind}')} at {parameter} = {float(event.value):.5g}{where}"


def tell_largest_steps(model: Model, scheme: str) -> None:
    """For each scenario, the step below which the scheme keeps each stable equilibrium stable."""
    for name, scenario in model.scenarios.items():
        try:
            limits = largest_steps(Variation(model, scenario).base, scheme)
        except InputError as error:  # the map is written all the same
            tell(f"{name}: {error}")
            continue
        for limit in limits:
            values = [f"{state} = {value:.4g}" for state, value in limit.point.items()]
            point = ", ".join(values[:_COORDINATES_SHOWN]) + ", ..." * (len(values) > _COORDINATES_SHOWN)
            reach = "at every step tried" if limit.step == float("inf") else f"for steps below {limit.step:.6g}"
            kind = "" if limit.kind == "other" else f"{limit.kind} "
            tell(f"{name}: the {kind}equilibrium ({point}) is stable {reach}.")
        if not limits:
            tell(f"{name}: no equilibrium of the flow is found to be asymptotically stable.")
