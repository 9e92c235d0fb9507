"""The verdicts on the five papers: pinned, and cross-examined by the oracle at admissible parameters."""

from collections.abc import Mapping
from functools import cache

import pytest
from generated.examiner import Examiner, cross_examine
from generated.oracle import Equations, Oracle
from generated.tally import Tally
from hypothesis import given, settings, strategies

from stability import check, load_all
from stability.notation import Node, text
from stability.testing import admissible_parameters

# By paper and variant: the claims of each verdict.
VERDICTS = {
    ("measles_sir", ""): {
        "holds": "disease-free endemic jacobian jacobian-disease-free characteristic-disease-free disease-free-stable "
        "endemic-stable",
        "fails": "r0 routh-disease-free disease-free-always-stable characteristic-endemic eigenvalues-disease-free "
        "r0-value eigenvalues-endemic",
    },
    ("measles_sir", "printed"): {"fails": "total"},
    ("measles_seir", "example"): {"holds": "worked-steps", "fails": "summary-step-2 summary-step-1"},
    ("diphtheria", ""): {
        "holds": "disease-free endemic-siq disease-free-stable-abstract endemic-stable",
        "fails": "r0-conclusion-2 endemic-r",
        "equivalent": "r0-conclusion-4",
        "vacuous": "disease-free-stable-conclusion",
    },
    ("diphtheria", "printed"): {"fails": "disease-free endemic-r"},
    ("diphtheria", "closed"): {"holds": "disease-free-stable endemic-stable"},
    ("diphtheria", "jacobian"): {"fails": "jacobian"},
    ("mpox", ""): {
        "holds": "no-endemic-here disease-free-stable-here vaccination-lowers-r0",
        "fails": "no-endemic-ever disease-free-always-stable",
    },
    ("discrete_sir", ""): {
        "holds": "disease-free endemic disease-free-stable-here endemic-stable-here appendix-a appendix-b",
        "fails": "disease-free-stable endemic-stable",
    },
    ("discrete_sir", "sis"): {"holds": "endemic jacobian-disease-free", "fails": "jacobian-endemic"},
    ("discrete_sir", "recurrence"): {"holds": "closed-forms"},
    ("discrete_sir", "lyapunov"): {
        "holds": "semidefinite diagonal",
        "fails": "lyapunov-solution solution-positive-definite origin-stable",
    },
}
NEW_INFECTIONS = {
    "measles_sir": {"I": "omega*S*I"},
    "measles_seir": {},
    "diphtheria": {"I": "beta*S*I/N"},
    "mpox": {"E_H": "S_H*(xi_1*I_R + xi_2*I_H)/N_H", "E_R": "xi_3*S_R*I_R/N_R"},
    "discrete_sir": {"I": "beta*S*I"},
}
variants = cache(lambda paper: {loaded.variant: loaded for loaded in load_all(paper)})
audit = cache(lambda paper, variant: check(variants(paper)[variant]))


def plain(value):
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return list(map(plain, value)) if isinstance(value, tuple) else text(value) if isinstance(value, Node) else value


def equations_of(paper, model):
    return Equations(
        plain(model.equations), model.infected, NEW_INFECTIONS[paper], plain(model.definitions), discrete=model.discrete
    )


def test_every_variant_with_claims_is_pinned():
    assert set(VERDICTS) == {(x, name) for x in NEW_INFECTIONS for name, y in variants(x).items() if y.claims}


@pytest.mark.parametrize(("paper", "variant"), VERDICTS)
def test_the_verdicts_are_the_known_ones(paper, variant):
    expected = {name: verdict for verdict, names in VERDICTS[paper, variant].items() for name in names.split()}
    assert {result.id: result.verdict for result in audit(paper, variant)} == expected


@pytest.mark.parametrize(("paper", "variant"), VERDICTS)
def test_verdicts_on_a_scenario_are_recomputed(paper, variant):
    model = variants(paper)[variant].model
    for result in (x for x in audit(paper, variant) if x.claim.scenario):
        scenario, keys = model.scenario(result.claim.scenario), plain(result.claim.keys)
        examiner = Examiner(Oracle(equations_of(paper, model), scenario.parameters), keys, scenario.initial)
        assert examiner.truth(result.claim.kind) == (result.verdict == "holds"), result.id


@pytest.mark.parametrize(("paper", "variant"), [key for key in VERDICTS if key[0] != "measles_seir"])
@settings(max_examples=8)
@given(strategies.data())
def test_general_verdicts_survive_cross_examination(paper, variant, data):
    model, tally = variants(paper)[variant].model, Tally()
    oracle = Oracle(equations_of(paper, model), data.draw(admissible_parameters(model, decades=1)))
    for result, stated in zip(audit(paper, variant), audit(paper, variant).to_json()["claims"]):
        if result.reason == "unknown-symbol":
            assert not set(stated["unknown"]) & {*model.parameters, *model.states, *model.definitions}
        elif not result.claim.scenario:
            cross_examine(result.claim.kind, plain(result.claim.keys), stated, [oracle], tally)
    assert not tally.contradictions
    assert not tally.unverified["verdict fails"]
