import doctest
import math
from pathlib import Path

import pytest

from stability import InputError, Model, load, plot, sensitivity, simulate, sweep
from stability.api.experiments import KINDS
from stability.report.figures import Arrows, Line, Markers, Rule
from stability.report.plots.common import shown, steady


def layers(picture, kind):
    return [layer for panel in picture.plot.panels for layer in panel.layers if isinstance(layer, kind)]


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "map"])
def test_every_kind_displays(kind):
    assert "<svg" in plot(load("sir").model, kind)._repr_svg_()


def test_states_of_unlike_size_get_their_own_panels():
    model = Model({"x": "1000 - x", "y": "2000 - y", "z": "1 - z"})
    picture = simulate(model, until=10, values={"x": 1}).plot()
    assert [sum(isinstance(x, Line) for x in panel.layers) for panel in picture.plot.panels] == [2, 1]
    assert [rule.y for rule in layers(picture, Rule)] == [1000, 2000, 1]


def test_nullclines_and_directions_are_those_of_the_equations():
    picture = plot(load("sir").model, "phase", "endemic")
    drawn = {"dashed": [], "dashdot": [], "solid": []}
    for line in layers(picture, Line):
        drawn[line.style] += [(s, i) for s, i in zip(line.x, line.y) if not math.isnan(i)]
    assert drawn["dashed"] and all(abs(20 - 0.0006 * s * i - 0.02 * s) < 0.05 for s, i in drawn["dashed"])
    assert {"axis" if abs(i) < 1e-3 else round(s) for s, i in drawn["dashdot"]} == {"axis", 333}
    [arrows] = layers(picture, Arrows)
    assert all((up > 0) == (s > 1000 / 3) for (s, _), (_, up) in zip(arrows.points, arrows.directions))


def test_a_projection_has_no_nullclines():
    picture = plot(load("seir").model, "phase", "endemic")
    assert len(layers(picture, Line)) == 1 and not layers(picture, Arrows)


def test_eigenvalues_are_drawn_where_they_are():
    [markers] = layers(plot(Model({"x": "y", "y": "-5*x - 2*y"}, domain="real"), "eigenvalues"), Markers)
    assert sorted(zip(markers.x, markers.y)) == [(-1, -2), (-1, 2)]


def test_the_last_bits_do_not_reach_the_page():
    assert steady([0.25 + 1e-13, -1e-17, 3.0]) == steady([0.25 - 1e-13, 1e-17, 3.0]) == [0.25, 0, 3]
    assert shown(0.12345 + 1e-15) == shown(0.12345 - 1e-15)


def test_results_save_by_suffix(tmp_path):
    model = load("sir").model
    swept = sweep(model, "endemic", vary={"I": [1, 10]}, until=5, step=5)
    swept.save(tmp_path / "sweep.csv")
    lines = (tmp_path / "sweep.csv").read_text().splitlines()
    assert lines[0] == "t,S,I,R,I(0)" and lines[3] == "0.0,990.0,10.0,0.0,10.0" and swept[10]["I"][0] == 10
    (found := sensitivity(model, "endemic")).save(tmp_path / "bars.pdf")
    assert (tmp_path / "bars.pdf").read_bytes().startswith(b"%PDF") and "-0.9" in found._repr_markdown_()


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("phas", {}, "Did you mean phase"),
        ("phase", {"states": ["S"]}, "needs two states"),
        ("series", {"states": ["X"]}, "X is not a state"),
        ("series", {"over": "beta"}, "has no use for it"),
        ("bifurcation", {"over": {"beta": (2, 1)}}, "range is empty"),
        ("bifurcation", {"over": ["beta", "mu"]}, "one parameter"),
        ("map", {"over": "S"}, "not a parameter"),
    ],
)
def test_bad_options_are_named(kind, options, message):
    with pytest.raises(InputError, match=message):
        plot(load("sir").model, kind, **options)


def test_the_examples_of_the_manual_run():
    page = Path(__file__).parents[2] / "docs" / "simulation.md"
    outcome = doctest.testfile(str(page), module_relative=False)
    assert outcome.attempted and not outcome.failed
