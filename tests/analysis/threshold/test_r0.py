import pytest
from analysis.examples import (
    CLOSED_SIRS,
    CYCLING,
    LORENZ,
    ROSS,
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
)

from stability import limits
from stability.algebra.conditions import TRUE
from stability.analysis.derivation import Derivation
from stability.analysis.threshold.r0 import exists_past_threshold, hypotheses, r0_state, reproduction_at


def reproduction(model):
    found = Derivation(model)
    state = r0_state(found.system, found.disease_free)
    return state if isinstance(state, str) else reproduction_at(found.review, state, found.linearisation, found.rates)


@pytest.mark.parametrize(
    ("model", "formula"),
    [
        (SEIR, "beta*b*sigma/(mu*(sigma + mu)*(gamma + mu))"),
        (CLOSED_SIRS, "beta*N/gamma"),
        (TREATED, "beta*b/(mu*(mu + c))"),
        (CYCLING, "beta*K/(g*(1 + a*K))"),
        (ROSS, "sqrt(a*c/(r*mu))"),
        (TWO_STRAINS, "max(beta/g, c/h)*b/mu"),
        (SIS_MAP, "beta/gamma"),
    ],
)
def test_r0_is_the_textbook_formula_and_its_hypotheses_hold(model, formula):
    found = reproduction(model)
    value = expr(found.generation.value, found.generation.region)
    assert all(float(at(value, x)) == pytest.approx(float(at(expr(formula), x))) for x in draws(model, 6))
    assert found.when == TRUE and all(x.holds for x in hypotheses(found.formatter.system, found))


@pytest.mark.parametrize(
    ("model", "obstacle"),
    [
        (LORENZ, "no-infected"),
        (epidemic(S="b - beta*S*I - mu*S", I="m + beta*S*I - g*I"), "no-disease-free"),
        (epidemic(S="b - mu*S - a*S^3 - beta*S*I", I="beta*S*I - g*I"), "no-closed-form"),
        (epidemic(S="-beta*S*I - mu*S", I="beta*S*I - g*I"), "no-contact"),
        (epidemic(S="b - beta*S*sqrt(I) - mu*S", I="beta*S*sqrt(I) - g*I"), "not-smooth"),
        (epidemic(S="b - beta*S*I - mu*S", I="beta*S*I"), "no-removal"),
        (SIS_MAP.replace(assume=["gamma > 2"]), "no-threshold"),
    ],
)
def test_where_there_is_no_r0_the_reason_is_given(model, obstacle):
    assert reproduction(model) == obstacle


def test_a_map_that_can_remove_more_than_everyone_has_a_threshold_only_where_it_does_not():
    found = reproduction(SIS_MAP.replace(assume=[]))
    points = draws(SIS_MAP.replace(assume=[]))
    assert [holds(found.when, found.generation.region, x) for x in points] == [x["gamma"] <= 1 for x in points]


def test_without_work_to_spend_there_is_no_formula(monkeypatch):
    found = Derivation(SEIR)
    state = r0_state(found.system, found.disease_free)
    monkeypatch.setattr(limits, "WHOLE_MODEL", limits.Budget(0))
    assert reproduction_at(found.review, state, found.linearisation, found.rates) == "too-large"


def test_no_branch_of_a_backward_bifurcation_exists_exactly_past_the_threshold():
    found = derived(TREATED)
    assert [exists_past_threshold(family, found.reproduction) for family in found.endemic.listed] == [False, False]
