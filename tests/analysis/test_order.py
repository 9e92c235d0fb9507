"""No result depends on what was asked before it."""

import random

import pytest

from stability import Model, analyze, check
from stability import claims as c

TREATED = "c*I/(1 + w*I)"
MODELS = {
    "quadratic": Model(
        {"S": "b - beta*S*I - mu*S", "I": f"beta*S*I - (gamma + mu)*I - {TREATED}", "R": f"gamma*I + {TREATED} - mu*R"},
        infected=["I"],
    ),
    "strains": Model(
        {"S": "b - p*S*I - q*S*J - mu*S", "I": "p*S*I - (g + mu)*I", "J": "q*S*J - (h + mu)*J"}, infected=["I", "J"]
    ),
    "closed": Model({"S": "w*R - b*S*I", "I": "b*S*I - g*I", "R": "g*I - w*R"}, infected=["I"]),
}
QUESTIONS = [
    lambda result: result.r0,
    lambda result: result.backward_when,
    lambda result: result.warnings,
    lambda result: result.hypotheses,
    lambda result: result.endemic[-1].stable_when,
    lambda result: result.endemic[0].globally_stable,
    lambda result: result.disease_free[0].jacobian,
    lambda result: result.to_latex(detail="brief"),
]


@pytest.mark.parametrize("name", MODELS)
def test_the_analysis_is_the_same_in_any_order(name):
    fresh = analyze(MODELS[name]).to_json()
    alone = [ask(analyze(MODELS[name])) for ask in QUESTIONS]
    for seed in range(2):
        result, order = analyze(MODELS[name]), random.Random(seed).sample(range(len(QUESTIONS)), len(QUESTIONS))
        assert [QUESTIONS[k](result) for k in order] == [alone[k] for k in order]
        assert result.to_json() == fresh


def test_a_verdict_does_not_depend_on_the_claims_before_it():
    claims = [
        c.Stable("endemic", if_="R0 > 1", id="a"),
        c.Exists("endemic", iff="b > 2*g", id="b"),
        c.Equilibrium({"S": "g/b"}, id="c"),
        c.Stable("disease-free", iff="R0 < 1", id="d"),
    ]
    alone = {claim.id: repr(check(MODELS["closed"], claim)[0]) for claim in claims}
    for order in (claims, claims[::-1]):
        assert {result.id: repr(result) for result in check(MODELS["closed"], order)} == alone
