from fractions import Fraction

import pytest
import sympy
from analysis.examples import (
    CLOSED_SIR,
    ROSS,
    SATURATED,
    SEIR,
    SIS_MAP,
    TREATED,
    TWO_GROUPS,
    TWO_STRAINS,
    at,
    derived,
    draws,
    epidemic,
    expr,
    holds,
    jacobian,
    matrix,
    same,
    sides,
    symbols,
)

from stability import limits
from stability.algebra.conditions import FALSE
from stability.analysis.threshold.bifurcation import bifurcation

REINFECTION = epidemic(S="b - beta*S*I - mu*S", I="beta*(S + e*R)*I - (g + mu)*I", R="g*I - e*beta*R*I - mu*R")


def at_threshold(model):
    found = derived(model)
    return bifurcation(
        found.reproduction, found.linearisation(found.reproduction.reference.equilibrium), found.hypotheses
    )


@pytest.mark.parametrize("model", [SEIR, ROSS, TREATED, REINFECTION])
def test_the_vectors_and_the_coefficient_a_are_those_of_castillo_chavez_and_song(model):
    [found], region = at_threshold(model).directions, derived(model).system.region
    right, left = (matrix([vector.values()], region).T for vector in (found.right, found.left))
    point = {state: expr(value) for state, value in derived(model).reproduction.point.items()}
    point[found.parameter] = expr(found.critical, region)
    linear, hessian = at(jacobian(model), point), sympy.hessian(left.dot(sides(model)), symbols(model.states))
    assert not right.is_zero_matrix and all(same(x, 0) for x in [*linear * right, *left.T * linear])
    assert same(found.a, right.dot(at(hessian, point) * right), region)


@pytest.mark.parametrize("model", [TREATED, REINFECTION])
def test_it_is_backward_exactly_where_a_small_endemic_state_needs_r0_below_one(model):
    found, region, seen = at_threshold(model), derived(model).system.region, set()
    critical = expr(found.directions[0].critical, region)
    for point in draws(model, 20):
        point["beta"], others = Fraction(str(at(critical, point))), {x: y for x, y in point.items() if x != "beta"}
        equations = at(sides(model), others | {"I": Fraction(1, 10**9)})
        unknowns = symbols(["beta", "S", "R"][: len(equations)])
        start = [point["beta"], point["b"] / point["mu"], 0][: len(equations)]
        seen.add(backward := bool(sympy.nsolve(equations, unknowns, start, prec=40)[0] < point["beta"]))
        assert holds(found.backward, region, point) == backward
    assert seen == {True, False}


@pytest.mark.parametrize("model", [SEIR, SATURATED, TWO_STRAINS, TWO_GROUPS, SIS_MAP])
def test_the_classical_models_are_proved_to_bifurcate_forward(model):
    found = at_threshold(model)
    assert found.backward == FALSE and all(direction.proof for direction in found.directions)


@pytest.mark.parametrize(
    "model",
    [
        pytest.param(epidemic(I="beta*I*(1 + I^2) - g*I"), id="a is zero"),
        pytest.param(CLOSED_SIR, id="zero is a double eigenvalue"),
        pytest.param(epidemic("x y", x="a*y*(1 - x)", y="c*x*(1 - y)").replace(time="discrete"), id="-1 is one too"),
    ],
)
def test_no_direction_is_given_where_the_theorem_does_not_apply(model):
    assert at_threshold(model) is None


def test_without_work_to_spend_no_direction_is_given(monkeypatch):
    monkeypatch.setattr(limits, "THEOREM", limits.Budget(0))
    assert at_threshold(SEIR) is None
