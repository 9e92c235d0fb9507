"""The arguments beyond linearisation, as a reader sees them."""

import pytest

from stability import Model
from stability.analysis.derivation import Derivation
from stability.analysis.local.critical import beyond_linearisation, on_boundary
from stability.report.chapters.context import Context
from stability.report.chapters.critical import argument
from stability.report.chapters.references import Bibliography
from stability.report.language import Phrases
from stability.report.writers import Report, render
from stability.report.writers.terminal import terminal

SIR = Model({"S": "b - beta*S*I - mu*S", "I": "beta*S*I - g*I"}, infected=["I"])
CASES = {
    "manifold": (Model({"x": "-x^3 + x*y", "y": "-y - x^2"}, domain="real"), ["y = -u^2", "-2*u^3", "stable."]),
    "threshold": (SIR, ["u = I", "u >= 0", "stable."]),
    "flip": (Model({"x": "-x + x^2"}, domain="real", time="discrete"), ["two steps", "stable."]),
    "function": (Model({"x": "y - x^3", "y": "-x^3 - y^3"}, domain="real"), ["x^6 + y^4", "stable."]),
    "invariance": (Model({"x": "y", "y": "-x - y^3"}, domain="real"), ["LaSalle", "stable."]),
    "volume": (Model({"x": "x*(p - q*y)", "y": "y*(r*x - s)"}), ["1/(x*y)", "is a centre"]),
}


def written(model, language):
    derivation = Derivation(model)
    context = Context(derivation, Phrases(language), "standard", Bibliography())
    views = [derivation.linearisation(family) for family in derivation.families]
    flat = next((view for view in views if view.is_flat), None)
    critical = beyond_linearisation(flat) if flat else next(on_boundary(views[0], views[0].requirements[0]))
    point = context.symbol((flat or views[0]).equilibrium)
    return Report("", argument(context, critical, point), language=language, spellings=context.spellings)


@pytest.mark.parametrize("name", CASES)
def test_each_step_is_shown(name):
    model, expected = CASES[name]
    shown = " ".join(terminal(written(model, "en")).split())
    assert [part for part in expected if part not in shown] == []
    assert "stabil asimtotik" in " ".join(render(written(model, "id"), "latex").split())
