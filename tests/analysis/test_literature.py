"""Standard models whose results are known from the literature, each standing for one method."""

from fractions import Fraction

import numpy
import pytest
import sympy
from scipy.optimize import fsolve

from stability import Model, analyze


def model(equations, infected="", **options):
    return Model(dict(line.strip().split(" = ") for line in equations.split(";")), infected=infected.split(), **options)


@pytest.mark.parametrize(
    ("equations", "infected"),
    [
        ("S = b - beta*S*I - mu*S; I = beta*S*I - (g + mu)*I; R = g*I - mu*R", "I"),
        ("S = b - beta*S*I - mu*S; E = beta*S*I - (s + mu)*E; I = s*E - (g + mu)*I; R = g*I - mu*R", "E I"),
        ("S = b - beta*S*I - mu*S; I = beta*S*I - (a + mu)*I; Q = a*I - (g + mu)*Q; R = g*Q - mu*R", "I Q"),
        ("x = b - d*x - beta*x*v; y = beta*x*v - a*y; v = k*y - u*v", "y v"),
        ("S = b - beta*S*I/(1 + a*I) - mu*S; I = beta*S*I/(1 + a*I) - (g + mu)*I", "I"),
    ],
)
def test_the_classical_global_theorems_are_found(equations, infected):
    assert [x.globally_stable for x in analyze(model(equations, infected)).equilibria] == [True, True]


def test_a_backward_bifurcation_has_a_stable_upper_and_an_unstable_lower_branch():
    result = analyze("sis_imperfect_vaccine")
    assert [x.stable_when for x in result.endemic] == [True, False]
    assert result.backward_when != sympy.false and not any(x.globally_stable for x in result.equilibria)


def test_infection_that_uses_up_a_virion_is_still_a_new_infection():
    r0 = analyze(model("x = b - d*x - beta*x*v; y = beta*x*v - a*y; v = k*y - u*v - beta*x*v", "y v")).r0
    a, b, beta, d, k, u = sympy.symbols("a b beta d k u")
    assert sympy.simplify(r0 - k * beta * b / (a * (u * d + beta * b))) == 0


def test_a_vanishing_pivot_does_not_hide_an_equilibrium():
    cyclic = model("x = x*(1 - x - a*y - b*z); y = y*(1 - b*x - y - a*z); z = z*(1 - a*x - b*y - z)")
    [inner] = [x for x in analyze(cyclic).equilibria if not x.zero]
    a, b = sympy.symbols("a b")
    assert inner.exists_when == sympy.true and inner.stable_when == (a + b < 2)


def test_reinfection_under_standard_incidence_leaves_a_cubic_in_the_force():
    equations = """S = b - f*S - mu*S; E = f*S - p*f*E - (mu + k)*E + s*f*T;
        I = p*f*E + k*E - (mu + r + d)*I; T = r*I - s*f*T - mu*T"""
    [endemic] = analyze(model(equations, "E I", definitions={"f": "beta*I/(S + E + I + T)"})).endemic
    assert endemic.point is None and endemic.free == ("f",) and sympy.degree(endemic.polynomial, sympy.Symbol("f")) == 3


def test_births_in_proportion_are_analysed_in_proportions():
    equations = "S = b*N - beta*S*I/N - mu*S; I = beta*S*I/N - (mu + g + a)*I; R = g*I - mu*R"
    result = analyze(model(equations, "I", definitions={"N": "S + I + R"}))
    a, b, beta, g = sympy.symbols("a b beta g")
    assert result.equilibria == () and result.r0 == beta / (b + g + a)
    assert result.proportions.endemic[0].exists_when == (result.r0 > 1)


def test_a_centre_is_not_asymptotically_stable():
    assert [x.stable_when for x in analyze(model("x = a*x - x*y; y = x*y - d*y")).equilibria] == [False, False]


def test_a_system_too_large_to_solve_exactly_still_gets_its_certified_endemic_state():
    count = 6
    contact = numpy.random.default_rng(0).integers(1, 9, (count, count))
    equations = {}
    for i in range(count):
        force = " + ".join(f"{contact[i, j]}*I{j}" for j in range(count))
        equations |= {f"S{i}": f"1 - S{i}*({force}) - S{i}", f"I{i}": f"S{i}*({force}) - g*I{i}"}
    scenarios = {"given": {"parameters": {"g": Fraction(3)}}}
    found = analyze(Model(equations, infected=[f"I{i}" for i in range(count)], scenarios=scenarios)).scenarios["given"]
    infected = fsolve(lambda x: contact @ x / (1 + contact @ x) - 3 * x, numpy.ones(count))
    [endemic] = found.endemic
    assert endemic.stable and not found.complete
    assert [endemic.coordinates[f"I{i}"] for i in range(count)] == pytest.approx(infected)
