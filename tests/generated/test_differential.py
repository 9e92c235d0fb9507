import os
import subprocess
import sys
from copy import deepcopy
from functools import cache
from pathlib import Path
from random import Random
from types import SimpleNamespace

import pytest
from generated.arithmetic import Values, close, mp
from generated.cases import Case
from generated.differential import examine
from generated.grammar import BIRTHS, FACTORS, FEATURES, INCIDENCES, MAPS, write
from generated.slips import plant
from generated.spellings import SPELLINGS
from generated.tally import Tally

from stability import analyze, check

SEEDS = (5, 6, 18, 37, 42, 46, 49, 61, 103, 111, 152, 179, 208)
PLAIN = 99  # SIR with births


@pytest.mark.parametrize("seed", SEEDS)
def test_no_statement_about_a_generated_model_is_contradicted(seed):
    case, tally = Case(seed), Tally()
    plant(case, examine(case, tally), tally)
    assert not tally.failures
    assert tally.checked["nothing raises"] > len(case.spellings)


def test_the_grammar_writes_every_kind_of_model():
    seen = {feature for seed in range(2000) for feature in write(Random(seed)).features}
    assert seen >= {*BIRTHS, *INCIDENCES, *FEATURES, *FACTORS, *MAPS}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_spelling_keeps_the_rates(spelling):
    for seed in SEEDS:
        written, draw = Case(seed).spellings["as written"], Random(seed)
        point = {name: mp.mpf(draw.uniform(0.01, 0.02)) for name in written["parameters"]}
        point |= {name: mp.mpf(draw.uniform(0.1, 0.2)) for name in written["equations"]} | {"N": mp.one}
        before, after = (
            {state: Values(point, model["definitions"])(rate) for state, rate in model["equations"].items()}
            for model in (written, SPELLINGS[spelling](written, draw))
        )
        assert all(close(before[state], after[state]) for state in before)


@cache
def _plain_analysis():
    return analyze(Case(PLAIN).model()).to_json()


def _tampered(data, tamper):
    tamper(data := deepcopy(data))
    return SimpleNamespace(to_json=lambda: data)


FALSE_ANALYSES = {
    "R0 on the side of growth": lambda data: data.update(r0=f"1/({data['r0']})"),
    "R0 is the next-generation number": lambda data: data.update(r0=f"({data['r0']})^2"),
    "scenario R0 on the side of growth": lambda data: data["scenarios"]["above"].update(r0=0.5),
    "scenario list complete": lambda data: data["scenarios"]["above"]["equilibria"].pop(),
    "families complete": lambda data: data["equilibria"].pop(),
    "exists_when": lambda data: data["equilibria"][-1].update(exists_when="false"),
    "stable_when": lambda data: data["equilibria"][0].update(stable_when="true"),
    "coordinates": lambda data: data["equilibria"][0]["point"].update(S="1"),
    "backward_when": lambda data: data.update(backward_when="true"),
    "scenario stability": lambda data: data["scenarios"]["threshold"]["equilibria"][0].update(stable=True),
    "new names are new": lambda data: data["abbreviations"].update(mu="1"),
    "veto": lambda data: data.update(withheld=[{"statement": "r0", "cause": "veto", "message": ""}]),
    "error": lambda data: data.update(withheld=[{"statement": "r0", "cause": "error", "message": ""}]),
    "nothing raises": lambda data: 1 / 0,
}


@pytest.mark.parametrize("kind", FALSE_ANALYSES)
def test_the_oracle_notices_a_false_statement(kind):
    case, tally = Case(PLAIN), Tally()
    case.spellings = {"as written": case.spellings["as written"]}
    examine(case, tally, lambda _: _tampered(_plain_analysis(), FALSE_ANALYSES[kind]))
    assert kind in {failure.kind for failure in tally.failures}


def _every_claim(**changes):
    return lambda data: [claim.update(changes) for claim in data["claims"]]


FALSE_AUDITS = {
    "verdict holds": _every_claim(verdict="holds"),
    "check agrees with analyze": _every_claim(verdict="undecided"),
    "right claim does not fail": _every_claim(verdict="fails"),
    "counterexample is admissible": _every_claim(
        counterexamples=[{"point": {"mu": "-1"}, "equilibrium": None, "shows": "not-equal"}]
    ),
}


@pytest.mark.parametrize("kind", FALSE_AUDITS)
def test_the_oracle_notices_a_false_verdict(kind):
    case, tally = Case(PLAIN), Tally()
    answers = {"as written": _plain_analysis()}
    for seed in range(2):
        case.seed = seed  # each draws other claims, and a guess may be right by chance
        plant(case, answers, tally, lambda *given: _tampered(check(*given).to_json(), FALSE_AUDITS[kind]))
    assert kind in {failure.kind for failure in tally.failures}


def test_two_runs_give_identical_bytes():
    script = (
        "import json; from generated.cases import Case; from stability import analyze, check, claims\n"
        f"for case in map(Case, {(PLAIN, SEEDS[0])}):\n"
        "    wrong = [claims.R0('17'), claims.Stable('disease-free'), claims.Equilibrium({'I': '1'})]\n"
        "    print(case.spellings, json.dumps([analyze(case.model()).to_json(), check(case.model(), wrong).to_json()]))"
    )
    paths = os.pathsep.join(map(str, Path(__file__).parents[1:3]))
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": x, "PYTHONPATH": paths}
        )
        for x in "12"
    )
    assert first == second and first.count(b"counterexample") > 9
