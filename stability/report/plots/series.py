"""States against time."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise

from stability.analysis.scenario.analysis import ScenarioAnalysis
from stability.model import Model
from stability.notation.tree import Name
from stability.numeric.trajectory import Trajectory
from stability.report.figures import Axis, Layer, Line, Markers, Panel, Plot, Rule
from stability.report.inline import TextLike
from stability.report.language import Phrases
from stability.report.plots.common import STYLES, assignment, foremost, listed, pen, steady, varied, verdict

_SIZE_RATIO = 8  # a curve smaller than this beside another lies flat on the axis
_MOST_TURNS = 12  # with more, a line's dashes cannot be made out
_VISIBLE = 0.005  # curves closer than this share of a panel look like one
_MOST_DOTS = 80  # more iterates of a map would run together
_MOST_DOTS_ON_STYLED = 25  # more would hide the dashes that name the curve


def grouped(runs: Sequence[Trajectory], states: Sequence[str]) -> list[list[str]]:
    """The states of each panel: those of like size share one, as long as their line styles can be made out."""
    if len(states) > len(STYLES) or any(_turns(steady(run[x], digits=3)) > _MOST_TURNS for run in runs for x in states):
        return [[state] for state in states]
    peaks = {state: steady([max(abs(x) for run in runs for x in run[state])])[0] for state in states}
    groups: list[list[str]] = []
    for state in sorted(states, key=lambda state: -peaks[state]):
        if not groups or peaks[state] * _SIZE_RATIO < peaks[groups[-1][0]]:
            groups.append([])
        groups[-1].append(state)
    ordered = ([state for state in states if state in group] for group in groups)
    return sorted(ordered, key=lambda group: states.index(group[0]))


def _turns(values: Sequence[float]) -> int:
    rising = [later > earlier for earlier, later in pairwise(values) if later != earlier]
    return sum(first != second for first, second in pairwise(rising))


def series_panels(
    run: Trajectory,
    groups: list[list[str]],
    analysis: ScenarioAnalysis | None,
    phrases: Phrases,
    title: TextLike = None,
) -> list[Panel]:
    """One panel a group, with the levels of the equilibria that lie within reach of its curves."""
    states = [state for state in run.columns if any(state in group for group in groups)]
    shared, panels = any(len(group) > 1 for group in groups), []
    for group in groups:
        layers: list[Layer] = [*_levels(run, group, analysis, phrases)]
        for state in group:
            style = STYLES[states.index(state)] if shared else "solid"
            layers += _curve(run, state, Name(state) if shared else None, (style, 0.0))
        panels.append(Panel(layers, Axis(Name(run.columns[0])), Axis(listed(group)), title))
    return panels


def series_plot(
    model: Model, run: Trajectory, analysis: ScenarioAnalysis | None, phrases: Phrases, states: Sequence[str] = ()
) -> Plot:
    """One run against time, with the levels of nearby equilibria."""
    return Plot(series_panels(run, grouped([run], states or foremost(model, model.states)), analysis, phrases))


def _curve(run: Trajectory, state: str, label: TextLike, look: tuple[str, float]) -> list[Layer]:
    times, values = run.times, steady(run[state])
    line = Line(times, values, label, *look, thin=_turns(steady(values, digits=3)) > 3 * _MOST_TURNS)
    # The values of a map are dots, unless these would hide the style that names the curve.
    dotted = run.method is None and len(times) <= (_MOST_DOTS_ON_STYLED if label else _MOST_DOTS)
    return [line, Markers(times, values, shape="point")] if dotted else [line]


def _levels(run: Trajectory, group: list[str], analysis: ScenarioAnalysis | None, phrases: Phrases) -> list[Rule]:
    """Lines at the stable equilibria or, without any, at the unstable ones with the fewest zeros."""
    points = [point for point in analysis.equilibria if point.stable is not None] if analysis else []
    if not points or not set(group) <= set(points[0].coordinates):
        return []
    fullest = max(sum(map(bool, point.coordinates.values())) for point in points)
    marked = [x for x in points if x.stable] or [x for x in points if sum(map(bool, x.coordinates.values())) == fullest]
    values = [value for state in group for value in run[state]]
    low, high = min(values), max(values)
    reach = max(high - low, 0.1 * abs(high))
    return [
        Rule(y=steady([level])[0], label=verdict(x.stable, phrases), style="solid" if x.stable else "dashed", grey=0.65)
        for x in marked
        for state in group
        if low - reach <= (level := x.coordinates[state]) <= high + reach
    ]


def responding(model: Model, runs: Mapping[Fraction, Trajectory], most: int) -> tuple[list[str], list[str]]:
    """The states to draw for a sweep, and those left out because their curves look alike.

    The infected state that moves most is always drawn: that it hardly moves is then the finding.
    """
    spreads = {}
    for state in model.states:
        columns = [steady(run[state]) for run in runs.values()]
        extent = max(map(max, columns)) - min(map(min, columns))
        spreads[state] = round(max(max(row) - min(row) for row in zip(*columns)) / (extent or 1), 5)
    keenest = sorted(model.infected, key=lambda state: -spreads[state])[:1]
    moving = [state for state in model.states if spreads[state] > _VISIBLE or state in keenest]
    drawn = foremost(model, moving or model.states, most)
    return list(drawn), [state for state in model.states if state not in (*moving, *drawn)]


def sweep_plot(model: Model, name: str, runs: Mapping[Fraction, Trajectory], states: Sequence[str]) -> Plot:
    """One panel a state, and in each one curve a value."""
    panels = []
    for state in states:
        layers: list[Layer] = []
        for place, (level, run) in enumerate(runs.items()):
            layers += _curve(run, state, assignment(varied(model, name), level), pen(place, len(runs)))
        panels.append(Panel(layers, Axis(Name(run.columns[0])), Axis(Name(state))))
    return Plot(panels)
