import itertools
import math

import pytest

from stability.errors import InputError
from stability.report import document as d
from stability.report import figures as f
from stability.report.drawing.scales import scale_for
from stability.report.drawing.scene import EM, Label, thinned
from stability.report.writers import save_figure
from stability.report.writers.layout import Layout

AWKWARD = [[], [0, 0], [7, 7], [1e-300, 3e-300], [-1e308, 1e308], [1e9, 1e9 + 1e-6], [1, math.nan, math.inf, 2]]


def test_awkward_data_compiles_and_draws(overflow, tmp_path):
    panels = [
        f.Panel([f.Line(values, values), f.Markers(values, values)], f.Axis(), f.Axis(limits=limits))
        for values in AWKWARD
        for limits in (None, (0, 1))
    ]
    assert overflow(d.Document("Plots", d.blocks(["The panels:", d.figure(f.Plot(panels), "All")])), fragment=True) <= 5
    save_figure(f.Plot(panels), tmp_path / "all.svg")


def test_ticks_stand_where_their_labels_say():
    scale = scale_for(f.Axis(), [0, 7e5], 0)
    ticks, power = scale.ticks(5)
    assert len(ticks) > 2
    assert [position for position, _ in ticks] == pytest.approx([scale(tick.value * 10**power) for _, tick in ticks])


def test_thinning_keeps_a_narrow_peak():
    points = [(step / 1000, float(step == 4321)) for step in range(10_000)]
    assert len(thinned(points)) == 5
    assert (4.321, 1.0) in thinned(points)


def test_diagram_labels_do_not_overlap(diagrams):
    for diagram in diagrams:
        layout = Layout(d.Document("", (d.figure(diagram),)), 41, portable=True)
        shapes = layout.scene(layout.blocks[0].picture).shapes
        labels = [(*s.at, layout.setter.width(s.content[0], True) * EM / 2) for s in shapes if isinstance(s, Label)]
        assert len(labels) == len(diagram.states) + len({(flow.source, flow.target) for flow in diagram.flows})
        for (x0, y0, half0), (x1, y1, half1) in itertools.combinations(labels, 2):
            assert abs(x0 - x1) >= half0 + half1 or abs(y0 - y1) >= EM


@pytest.mark.parametrize(("suffix", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml"), ("png", b"\x89PNG")])
def test_a_saved_figure_is_the_same_each_time(diagrams, tmp_path, suffix, start):
    paths = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        save_figure(diagrams[0], path)
    assert paths[0].read_bytes() == paths[1].read_bytes()
    assert paths[0].read_bytes().startswith(start)


def test_an_unknown_figure_format_is_refused(diagrams, tmp_path):
    with pytest.raises(InputError, match=r"\.svg"):
        save_figure(diagrams[0], tmp_path / "flows.bmp")
