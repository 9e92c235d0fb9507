"""Hopf points against the textbooks, and against cycles found by integration."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from stability import Model
from stability.algebra.convert import to_rat
from stability.analysis.derivation import Derivation
from stability.analysis.experiments.hopf_points import hopf_point
from stability.analysis.experiments.oscillations import checked_hopf, scenario_hopf
from stability.errors import InputError
from stability.gate.hopf import HopfClaim, against_hopf
from stability.model import Scenario
from stability.notation import parse
from stability.numeric.field import Field
from stability.read import load

BRUSSELATOR = Model({"x": "a - (b + 1)*x + x^2*y", "y": "b*x - x^2*y"})
SQUARED = {"S": "b - beta*S*I^2 - mu*S + w*R", "I": "beta*S*I^2 - (mu + g)*I", "R": "g*I - (mu + w)*R"}
CLOSED = {"S": "w*R - beta*S*I^2", "I": "beta*S*I^2 - g*I", "R": "g*I - w*R"}
REAL = {"sign": "real"}


def found(model):
    derivation = Derivation(model)
    results = checked_hopf(derivation)
    assert derivation.review.withheld == []
    return results


@pytest.mark.parametrize(
    ("model", "parameter", "critical", "square", "sign"),
    [
        (BRUSSELATOR, "b", "1 + a^2", "a^2", -1),
        (load("rosenzweig_macarthur").model, "K", "H*(a*e + m)/(a*e - m)", "r*m*(a*e - m)/(a*e + m)", -1),
        (Model({"x": "y", "y": "(mu - x^2)*y - x"}, domain="real"), "mu", "0", "1", -1),
        (Model({"x": "y", "y": "(mu + x^2)*y - x"}, domain="real", parameters={"mu": REAL}), "mu", "0", "1", 1),
        (Model({"x": "y", "y": "mu*(1 - x^2)*y - x"}, domain="real", parameters={"mu": REAL}), "mu", "0", "1", 0),
        (Model({"x": "m*x - y + x*(x^2 + y^2)", "y": "x + m*y + y*(x^2 + y^2)"}, domain="real"), "m", "0", "1", 1),
    ],
)
def test_the_classical_bifurcations(model, parameter, critical, square, sign):
    [hopf] = found(model)
    assert (hopf.parameter, hopf.lyapunov.sign, hopf.speed.sign) == (parameter, sign, 1)
    assert (hopf.critical, hopf.determinant) == (to_rat(parse(critical)), to_rat(parse(square)))


@pytest.mark.parametrize(
    "model",
    [
        load("sirs").model,
        load("ricker").model,
        Model({"x": "a*x - b*x*y", "y": "c*x*y - d*y"}),
        Model({"x": "y", "y": "(mu - abs(x))*y - x"}, domain="real"),
        Model({"x": "y", "y": "(mu - x^2)*y - x", "z": "x + z"}, domain="real"),
    ],
)
def test_nothing_is_said_without_a_smooth_crossing_and_stable_followers(model):
    assert found(model) == ()


@pytest.mark.parametrize("equations", [SQUARED, CLOSED])
@pytest.mark.parametrize("sign", [-1, 1])
def test_a_small_orbit_grows_as_the_coefficient_says(equations, sign):
    model = Model(equations, infected=["I"])
    [hopf] = found(model)
    point = hopf.examples[sign]
    square, cubic = (float(x.subs(point).leading) for x in (hopf.determinant, hopf.lyapunov.value))
    centre = np.array([float(point[state]) for state in model.states])
    field = Field(model, Scenario({name: point[name] for name in model.parameters}))

    def turning(_, y):
        return field(list(y))[0]

    turning.direction = -1
    start, span = centre + 4e-3 * centre[0] * np.array([1, 0, -1]), (0, 30 * 2 * math.pi / math.sqrt(square))
    run = solve_ivp(lambda _, y: field(list(y)), span, start, "DOP853", events=turning, rtol=1e-12, atol=1e-14)
    times, peaks = run.t_events[0], run.y_events[0][:, 0] - centre[0]
    assert (peaks[0] ** -2 - peaks[-1] ** -2) / (2 * (times[-1] - times[0])) == pytest.approx(cubic, rel=0.1)
    assert np.sign(cubic) == sign


def test_an_equilibrium_with_a_logarithm_is_described_by_its_coordinates():
    [hopf] = found(Model({"x": "r*x*(1 - x/K) - y*(1 - exp(-a*x))", "y": "y*(c*(1 - exp(-a*x)) - d)"}))
    assert (hopf.parameter, hopf.free) == ("K", ("x",))


def test_the_lorenz_equations_have_two_subcritical_points():
    points = [point for _, point in scenario_hopf(Derivation(load("lorenz").model))]
    assert [point.value for point in points] == pytest.approx([470 / 19] * 2)
    assert all(point.lyapunov > 0 and point.speed > 0 and not point.unstable for point in points)
    assert points[0].frequency == pytest.approx(math.sqrt(8 / 3 * (10 + 470 / 19)))


def test_a_point_is_located_within_a_conserved_total():
    review = Derivation(Model(CLOSED, infected=["I"])).review
    point = hopf_point(review, {"beta": 1, "w": 1, "g": 4.9}, "g", {"S": 2.5, "I": 2, "R": 10})
    assert (point.value, point.state["I"], point.frequency**2) == pytest.approx((5, 2, 19))
    assert hopf_point(Derivation(Model({"x": "a - x", "y": "x - y"})).review, {"a": 1}, "a", {"x": 1, "y": 1}) is None
    with pytest.raises(InputError, match="not a parameter"):
        hopf_point(review, {}, "S", {})


@pytest.mark.parametrize(
    "change",
    [{"cubic": 0.375}, {"cubic": -0.38}, {"cubic": 0.0}, {"speed": -0.5}, {"frequency": 1.1}, {"unstable": 1}],
)
def test_the_gate_vetoes_a_wrong_number(change):
    equations = Derivation(BRUSSELATOR).review.equations
    claim = HopfClaim({"a": 1.0, "b": 2.0, "x": 1.0, "y": 2.0}, "b", 1.0, 0.5, "x", -0.375)
    assert against_hopf(equations, claim) is None
    assert against_hopf(equations, replace(claim, **change)).fault in ("value", "stability")
