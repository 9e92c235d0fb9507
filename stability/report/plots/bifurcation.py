"""The bifurcation diagram over one parameter, and the stability map over two."""

from collections.abc import Sequence
from fractions import Fraction

from stability.analysis.experiments.branches import BifurcationPoint, Branches
from stability.analysis.experiments.stability_map import Regime, StabilityMap
from stability.model import Model
from stability.notation import names
from stability.notation.tree import Name
from stability.report.figures import Axis, Grid, Layer, Line, Markers, Panel, Plot, Rule
from stability.report.inline import Text, inline
from stability.report.language import Phrases
from stability.report.mathematics import chain
from stability.report.plots.common import listed, shown, steady, verdict

_SHAPES = {"fold": "circle", "branch": "square", "hopf": "triangle", "flip": "diamond", "neimark-sacker": "triangle"}
_STYLES = {True: "solid", False: "dashed", None: "dashdot"}
_MOST_STATES = 4  # two rows of panels


def default_states(model: Model, found: Branches) -> list[str]:
    """One infected state, or without any one state, for each way of vanishing along the branches."""
    rows = [row for curve in found.curves for row in curve.states]
    watched = model.infected or model.states
    spreading = {name for x in model.states if x not in watched for name in names(model.expand(model.equations[x]))}
    first = next((model.expand(node) for x, node in model.equations.items() if x not in watched), None)
    chosen: dict[tuple[bool, ...], str] = {}
    for state in sorted(watched, key=lambda x: (first is None or x not in names(first), x not in spreading)):
        chosen.setdefault(tuple(row[model.states.index(state)] == 0 for row in rows), state)
    present = [state for pattern, state in chosen.items() if not all(pattern)]
    return sorted((present or list(chosen.values()))[:_MOST_STATES], key=model.states.index)


def bifurcation_plot(
    model: Model,
    found: Branches,
    thresholds: Sequence[Fraction],
    r0: str,
    phrases: Phrases,
    states: Sequence[str] = (),
) -> Plot:
    """The bifurcation diagram. `thresholds` are the values at which the reproduction number, called `r0`, is 1."""
    low, high = map(float, found.span)
    panels = []
    for state in states or default_states(model, found):
        place = model.states.index(state)
        layers: list[Layer] = [Rule(x=steady([float(x)])[0], label=chain(Name(r0), 1)) for x in thresholds]
        for curve in sorted(found.curves, key=lambda curve: bool(curve.stable)):
            x, y = steady(curve.values), steady(row[place] for row in curve.states)
            grey = 0 if curve.stable else 0.35
            layers.append(Line(x, y, verdict(curve.stable, phrases), _STYLES[curve.stable], grey))
        for event in found.events:
            label = _event_label(event, found, r0, phrases)
            x, y = steady([float(event.value)]), steady([event.state[place]])
            layers.append(Markers(x, y, label, _SHAPES[event.kind], filled=event.kind != "branch"))
        limits = _cropped(found, place)
        panels.append(Panel(layers, Axis(Name(found.parameter), limits=(low, high)), Axis(Name(state), limits=limits)))
    return Plot(panels)


def _event_label(event: BifurcationPoint, found: Branches, r0: str, phrases: Phrases) -> Text:
    """A kind that occurs at one value carries R0 there, which shows at once whether a fold lies below 1."""
    name = phrases(f"plot.event.{event.kind}")
    alone = len({x.value for x in found.events if x.kind == event.kind}) == 1
    if not alone or event.kind == "branch" or not event.r0:
        return name
    return inline(name, " (", chain(Name(r0), shown(event.r0, 3), relations="~"), ")")


def _cropped(found: Branches, place: int) -> tuple[float, float] | None:
    """Limits that cut off a branch which runs away at an end or a pole; None if no branch does."""
    margin = float(found.span[1] - found.span[0]) / 25
    points = [(x, row[place]) for curve in found.curves for x, row in zip(curve.values, curve.states)]
    peak, size = max(points, key=lambda point: abs(point[1]), default=(0.0, 0.0))
    rest = [0.0, *(y for x, y in points if abs(x - peak) > margin)]
    extent = max(rest) - min(rest)
    if not extent or abs(size) < 4 * extent:
        return None
    low, high = steady([min(rest) - 0.05 * extent, max(rest) + 0.2 * extent], digits=3)
    return low, high


def map_plot(model: Model, found: StabilityMap, here: Sequence[Fraction], phrases: Phrases) -> Plot:
    """The stability map. `here` holds the scenario's values of the two parameters."""
    seen = {regime for row in found.cells for regime in row if regime is not None}
    regimes = sorted(seen, key=lambda regime: (not regime, len(regime), [len(x) for x in regime], regime))
    cells = [[None if regime is None else regimes.index(regime) for regime in row] for row in found.cells]
    layers: list[Layer] = [Grid(found.x, found.y, cells, [_regime(model, found, x, phrases) for x in regimes])]
    if all(axis[0] <= value <= axis[-1] for axis, value in zip((found.x, found.y), here)):
        layers.append(Markers([float(here[0])], [float(here[1])], phrases("plot.scenario"), filled=False))
    return Plot([Panel(layers, Axis(Name(found.parameters[0])), Axis(Name(found.parameters[1])))])


def _regime(model: Model, found: StabilityMap, regime: Regime, phrases: Phrases) -> Text:
    def one(present: tuple[str, ...]) -> Text:
        if model.infected and len(present) in (0, len(found.watched)):
            return phrases("plot.kind.endemic" if present else "plot.kind.disease-free")
        if not present or len(present) == len(found.watched):
            return phrases("plot.regime.interior" if present else "plot.regime.origin")
        return phrases("plot.regime.only", states=listed(present))

    if not regime:
        return phrases("plot.regime.none")
    counted = [inline(one(x), f" (×{regime.count(x)})" * (regime.count(x) > 1)) for x in dict.fromkeys(regime)]
    return phrases("plot.regime.stable", equilibria=phrases.join(counted))
