"""The phase plane of two states."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise, product

from stability.analysis.experiments.phase_plane import Plane
from stability.analysis.scenario.analysis import ScenarioAnalysis
from stability.errors import SimulationError, Undefined
from stability.model import Scenario
from stability.notation import Node
from stability.notation.tree import Name
from stability.numeric.evaluate import compiled
from stability.numeric.field import Field
from stability.numeric.simulate import simulate
from stability.numeric.trajectory import Trajectory
from stability.report.figures import Arrows, Axis, Layer, Line, Markers, Panel, Plot, Point
from stability.report.language import Phrases
from stability.report.plots.common import equilibrium_markers, steady

Window = tuple[tuple[float, float], tuple[float, float]]
_ARROWS = (17, 10)  # across and up, which spaces them evenly in a panel
_MESH = 90  # cells along each axis; a nullcline then looks smooth
_FARTHEST = 3  # times the orbit's extent; a wider view would shrink it to a blot
_MOST_JOINED = 60  # lines between more iterates of a map would hide them
_SEEDS = ((0.15, 0.8), (0.85, 0.15), (0.8, 0.8), (0.45, 0.05))  # starts of solutions, as shares of the window
ROWS = 4001  # a fast outbreak on a slow approach needs many to stay round in the plane


def phase_plot(
    analysis: ScenarioAnalysis,
    pair: tuple[str, str],
    plane: Plane | None,
    run: Trajectory | None,
    until: Fraction,
    phrases: Phrases,
) -> Plot:
    """The phase portrait: directions, nullclines and solutions. Without a `plane`, only the projection of the run."""
    markers = equilibrium_markers(analysis, pair, phrases)
    orbit = [steady(run[state]) for state in pair] if run else [[], []]
    layers: list[Layer] = []
    axes = [Axis(Name(state)) for state in pair]
    if plane:
        seen = _in_view(orbit, [point for marker in markers for point in zip(marker.x, marker.y)])
        real = plane.model.domain == "real"
        window = _limits(seen[0], real, run is None), _limits(seen[1], real, run is None)
        several = run is None or sum(point.stable is True for point in analysis.equilibria) > 1
        solutions = list(_solutions(plane, window, until, phrases)) if several else []
        if run is None:
            window = _around_limit_sets(window, solutions)
        axes = [Axis(Name(state), limits=limits) for state, limits in zip(pair, window)]
        markers = [marker for marker in markers if any(_is_inside(point, window) for point in zip(marker.x, marker.y))]
        layers += [_directions(plane, window), *_nullclines(plane, window, phrases), *solutions]
    if run:
        discrete, label = run.method is None, phrases("plot.solution")
        if not discrete or len(run.rows) <= _MOST_JOINED:
            layers.append(Line(orbit[0], orbit[1], label, thin=discrete or not plane))
        layers += [Markers(orbit[0], orbit[1], label, "point")] * discrete
        layers.append(Markers(orbit[0][:1], orbit[1][:1], phrases("plot.start"), "square", filled=False))
    return Plot([Panel([*layers, *markers], axes[0], axes[1])])


def _in_view(orbit: Sequence[Sequence[float]], equilibria: Sequence[Point]) -> list[list[float]]:
    """The orbit, and the equilibria that are not so far off as to shrink it to a blot."""
    reach = [_FARTHEST * max(map(abs, column), default=0) or math.inf for column in orbit]
    near = [point for point in equilibria if all(abs(value) <= most for value, most in zip(point, reach))]
    return [[*column, *(point[axis] for point in near)] for axis, column in enumerate(orbit)]


def _is_inside(point: Point, window: Window) -> bool:
    return all(low <= value <= high for value, (low, high) in zip(point, window))


def _limits(values: Sequence[float], real: bool, roomy: bool) -> tuple[float, float]:
    low, high = min([0.0, *values]), max([0.0, *values])
    extent = high - low or 1.0
    room = extent * (0.5 if roomy else 0.1) + (high == low)
    first, last = steady([low - (room if real else 0.04 * extent), high + room], digits=3)
    return first, last


def _around_limit_sets(window: Window, solutions: Sequence[Line]) -> Window:
    """Widened to hold where the solutions end up, unless they run away."""
    found = []
    for (low, high), axis in zip(window, "xy"):
        late = [1.05 * x for line in solutions for x in getattr(line, axis)[len(line.x) // 2 :]]
        bounded = all(abs(x) <= _FARTHEST * (high - low) for x in late)
        first, last = steady([min([low, *late]), max([high, *late])] if bounded else [low, high], digits=3)
        found.append((first, last))
    return found[0], found[1]


def _value(node: Node, states: Sequence[str], points: Sequence[Point]) -> list[float]:
    formula, found = compiled(node), []
    for point in points:
        try:
            found.append(formula(dict(zip(states, point))))
        except (Undefined, OverflowError):
            found.append(math.nan)
    return found


def _allowed(plane: Plane, points: Sequence[Point]) -> list[bool]:
    if plane.model.domain == "real":
        return [True] * len(points)
    others = [_value(node, plane.model.states, points) for node in plane.others]
    return [min(*point, *rest) >= -1e-9 * max(point) for point, *rest in zip(points, *others)]


def _placed(window: Window, shares: Sequence[Point]) -> list[Point]:
    (left, right), (bottom, top) = window
    return [(left + (right - left) * across, bottom + (top - bottom) * up) for across, up in shares]


def _directions(plane: Plane, window: Window) -> Arrows:
    across, up = ([(place + 0.8) / (count + 0.4) for place in range(count)] for count in _ARROWS)
    grid = _placed(window, list(product(across, up)))
    field, points, directions = Field(plane.model, Scenario()), [], []
    for point, allowed in zip(grid, _allowed(plane, grid)):
        with suppress(Undefined):
            dx, dy = (new - old * plane.model.discrete for new, old in zip(field(point), point))
            if allowed:
                points.append(point)
                directions.append((steady([dx])[0], steady([dy])[0]))
    return Arrows(points, directions, 0.7)


def _nullclines(plane: Plane, window: Window, phrases: Phrases) -> Iterator[Line]:
    from contourpy import contour_generator

    shares = [place / _MESH for place in range(_MESH + 1)]
    grid = _placed(window, [(across, up) for up in shares for across in shares])
    rows = list(pairwise(range(0, len(grid) + 1, len(shares))))
    xs, ys = [x for x, _ in grid[: len(shares)]], [y for _, y in grid[:: len(shares)]]
    for (state, factors), style in zip(plane.nullclines.items(), ("dashed", "dashdot")):
        for factor in factors:
            values = _value(factor, plane.model.states, grid)
            for piece in contour_generator(xs, ys, [values[first:last] for first, last in rows]).lines(0.0):
                x, y = (steady(map(float, column), high - low) for column, (low, high) in zip(zip(*piece), window))
                y = [value if allowed else math.nan for value, allowed in zip(y, _allowed(plane, list(zip(x, y))))]
                yield Line(x, y, phrases("plot.nullcline", state=Name(state)), style, 0.4)


def _solutions(plane: Plane, window: Window, until: Fraction, phrases: Phrases) -> Iterator[Line]:
    seeds = _placed(window, _SEEDS)
    for seed, allowed in zip(seeds, _allowed(plane, seeds)):
        start = dict(zip(plane.model.states, steady(seed, digits=12)))
        with suppress(SimulationError):
            if allowed:
                run = simulate(plane.model, until=until, values=start, points=ROWS)
                x, y = (steady(run[state], high - low) for state, (low, high) in zip(start, window))
                yield Line(x, y, phrases("plot.solution"), thin=True)
