from fractions import Fraction

import pytest
from analysis.examples import (
    BISTABLE,
    CYCLING,
    LORENZ,
    SEIR,
    SIS_MAP,
    TREATED,
    TWO_STRAINS,
    at,
    derived,
    draws,
    epidemic,
    expr,
    holds,
    is_stable,
    jacobian,
    located,
    matrix,
    same,
)

from stability import Model, limits
from stability.analysis.local.linearisation import by_coordinates, in_closed_form, linearise

RICKER = Model({"x": "x*exp(r*(1 - x/K))"}, time="discrete")


def linearised(model, family):
    found = derived(model)
    return linearise(found.system, family, found.endemic if family.kind == "endemic" else found.disease_free)


@pytest.mark.parametrize("model", [SEIR, CYCLING, TWO_STRAINS, TREATED, SIS_MAP, RICKER, LORENZ])
def test_the_condition_holds_exactly_where_numpy_finds_the_equilibrium_stable(model):
    seen = set()
    for family in derived(model).families:
        local = linearised(model, family)
        for point in draws(model, 20) + [BISTABLE] * (model is TREATED):
            if holds(family.exists, derived(model).system.region, point):
                point = point | {x: Fraction(str(y.n(30))) for x, y in located(family, point).items()}
                seen.add(stable := is_stable(model, point))
                assert holds(local.condition, local.region, point) == stable
    assert seen == {True, False}


@pytest.mark.parametrize("route", [in_closed_form, by_coordinates])
def test_either_route_gives_sympys_jacobian_at_the_equilibrium(route):
    local = route(derived(SEIR).system, derived(SEIR).families[-1])
    values = {name: expr(value, local.region) for name, value in local.values.items()}
    assert all(same(x, 0) for x in matrix(local.jacobian, local.region) - at(jacobian(SEIR), values))


def test_a_zero_eigenvalue_leaves_stability_undecided():
    model = Model({"x": "-a*x^3"}, domain="real")
    local = linearised(model, derived(model).families[0])
    assert local.is_flat and local.condition is None


def test_there_is_no_linearisation_where_the_model_has_no_derivative():
    model = epidemic(S="b - beta*S*sqrt(I) - mu*S", I="beta*S*sqrt(I) - g*I")
    assert linearised(model, derived(model).disease_free.families[0]) is None


def test_a_jacobian_that_costs_too_much_is_given_up(monkeypatch):
    endemic = derived(SEIR).families[-1]
    monkeypatch.setattr(limits, "ENDEMIC_JACOBIAN", limits.Budget(0))
    assert linearised(SEIR, endemic) is None
