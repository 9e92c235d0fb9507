"""Sensitivity indices as a bar chart."""

from collections.abc import Mapping

from stability.analysis.experiments.indices import Index
from stability.notation.tree import Name
from stability.report.figures import Axis, Bars, Panel, Plot
from stability.report.language import Phrases
from stability.report.plots.common import shown

MOST_BARS = 20  # more would not fit on half a page


def ranked(indices: Mapping[str, Index]) -> list[str]:
    """The parameters to which R0 responds on either side, the most influential first."""
    sizes = {name: max(abs(x.left or 0), abs(x.right or 0)) for name, x in indices.items()}
    return sorted(filter(sizes.__getitem__, sizes), key=lambda name: -float(f"{sizes[name]:.9g}"))


def index_plot(indices: Mapping[str, Index], r0: str, phrases: Phrases, most: int = MOST_BARS) -> Plot:
    """A bar chart of the largest indices of R0. Where the two sides differ, the bar is that of an increase."""
    names = ranked(indices)[:most]
    bars = Bars([Name(name) for name in names], [shown(indices[name].right or 0).number.real for name in names])
    return Plot([Panel([bars], Axis(phrases("plot.index", r0=Name(r0))))])
