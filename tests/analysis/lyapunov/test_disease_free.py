import pytest
from analysis.examples import (
    BISTABLE,
    CLOSED_SIR,
    CLOSED_SIRS,
    SATURATED,
    SEIR,
    SIR,
    SIS_MAP,
    TREATED,
    TWO_GROUPS,
    at,
    derived,
    draws,
    epidemic,
    expr,
    matrix,
    same,
    sides,
    solution,
    symbols,
)

from stability import limits
from stability.analysis.derivation import Derivation
from stability.analysis.lyapunov.disease_free import comparison


def proof(model):
    return comparison(derived(model).system, derived(model).reproduction)


@pytest.mark.parametrize("model", [SIR, SEIR, SATURATED, CLOSED_SIRS])
def test_the_derivative_of_the_linear_function_is_that_of_shuai_and_van_den_driessche(model):
    found, generation = proof(model), derived(model).reproduction.generation
    c, w, f = (matrix([x.values()], generation.region) for x in (found.weights, found.perron, found.gaps))
    change = [side for state, side in zip(model.states, sides(model)) if state in model.infected]
    growth = (expr(generation.value, generation.region) - 1) * w.dot(symbols(model.infected))
    assert same(c.dot(change), growth - c.dot(f))
    points = draws(model, 80, [*model.parameters, *model.states])
    slacks = [expr(bound.slack) for bound in found.bounds] + [expr("N - S")] * (model is CLOSED_SIRS)
    inside = [x for x in points if all(at(slack, x) > 0 for slack in slacks)]
    assert inside and all(at(value, x) >= 0 for x in inside for value in (*c, *w, *f))


def test_without_a_short_perron_vector_the_proof_is_by_comparison():
    found = proof(TWO_GROUPS)
    assert found.weights is None and same(found.gaps["x"], "(a*x + b*y)*x") and same(found.gaps["y"], "(c*x + d*y)*y")


@pytest.mark.parametrize(
    ("model", "point", "start"),
    [
        pytest.param(TREATED, BISTABLE, [5, 4], id="backward bifurcation"),
        pytest.param(epidemic(I="beta*I*(1 + a*I)*(1 - I) - g*I"), {"beta": 0.5, "a": 9, "g": 1}, [0.5], id="convex"),
        pytest.param(CLOSED_SIR, {"beta": 0.5, "gamma": 1}, [0.5, 0.5, 0], id="lasting immunity"),
    ],
)
def test_there_is_no_proof_where_a_solution_stays_away_although_r0_is_below_one(model, point, start):
    found, values = derived(model).reproduction, point | {"N": 1}
    assert at(expr(found.generation.value, found.generation.region), values) < 1
    disease_free = float(at(expr(found.point[model.states[0]]), values))
    assert abs(solution(model, point, start, 200)(200)[0] - disease_free) > 0.1
    assert proof(model) is None


def test_the_theorem_for_flows_is_not_applied_to_a_map():
    assert proof(SIS_MAP) is None


def test_without_work_to_spend_there_is_no_proof(monkeypatch):
    monkeypatch.setattr(limits, "THEOREM", limits.Budget(0))
    assert Derivation(SEIR).comparison is None
