"""Eigenvalues against the stability region."""

import math
from collections import Counter
from collections.abc import Sequence

from stability.analysis.scenario.analysis import ScenarioAnalysis
from stability.analysis.scenario.equilibrium import NumericEquilibrium
from stability.report.figures import Axis, Layer, Line, Markers, Panel, Plot, Rule, Shading
from stability.report.inline import Text, TextLike, inline
from stability.report.language import Phrases
from stability.report.plots.common import steady

# Later shapes are drawn over earlier ones, and leave them visible where eigenvalues coincide.
_SHAPES = (("square", False), ("cross", True), ("triangle", False), ("diamond", True), ("circle", False))


def spectrum_plot(scenarios: Sequence[tuple[TextLike, ScenarioAnalysis]], phrases: Phrases) -> Plot:
    """One panel for each titled scenario, with its first few equilibria."""
    looks: dict[Text, int] = {}
    panels = []
    for title, analysis in scenarios:
        discrete = analysis.system.model.discrete
        points = [point for point in analysis.equilibria if point.eigenvalues][: len(_SHAPES)]
        size = max((abs(z) for point in points for z in point.eigenvalues), default=1.0)
        layers = _region(discrete, phrases)
        for point, label in zip(points, _labels(points, phrases)):
            shape, filled = _SHAPES[looks.setdefault(label, len(looks)) % len(_SHAPES)]
            x, y = steady((z.real for z in point.eigenvalues), size), steady((z.imag for z in point.eigenvalues), size)
            layers.append(Markers(x, y, label, shape, filled))
        panels.append(Panel(layers, Axis(phrases("plot.real")), Axis(phrases("plot.imaginary")), title, discrete))
    return Plot(panels)


def _region(discrete: bool, phrases: Phrases) -> list[Layer]:
    label, axis = phrases("plot.region"), Rule(y=0, style="solid", grey=0.6)
    if not discrete:
        far = math.inf
        return [Shading([-far, 0, 0, -far], [-far, -far, far, far], label), axis, Rule(x=0, style="solid")]
    x, y = (steady(part(math.tau * place / 90) for place in range(91)) for part in (math.cos, math.sin))
    return [Shading(x, y, label), axis, Line(x, y, grey=0.3, thin=True)]


def _labels(points: Sequence[NumericEquilibrium], phrases: Phrases) -> list[Text]:
    seen, found = Counter[str](), []
    for point in points:
        seen[point.kind] += 1
        number = f" {seen[point.kind]}" if seen[point.kind] > 1 or point.kind == "other" else ""
        found.append(inline(phrases(f"plot.kind.{point.kind}"), number))
    return found
