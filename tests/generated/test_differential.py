import os
import subprocess
import sys
from pathlib import Path

import pytest
from generated.differential import Tally, compare_disguised, examine
from generated.recipes import FEATURES, INCIDENCES, recipe
from generated.slips import plant

from stability import analyze

SEEDS = (0, 3, 5, 7, 13, 15, 16, 19, 26, 29, 31, 41, 47, 55)
SMALL = (5, 8, 31, 44)  # of few states, so that claims are cheap
PLAIN = 16  # SIR with births


@pytest.mark.parametrize("seed", SEEDS)
def test_no_statement_about_a_generated_model_is_contradicted(seed):
    tally = examine(recipe(seed))
    assert not tally.contradictions
    assert tally.checked["R0"] >= 3 and tally.checked["scenario equilibrium"] >= 4


def test_the_seeds_cover_every_kind_of_model():
    seen = {label for seed in SEEDS for label in recipe(seed).features}
    assert seen >= {*FEATURES, *INCIDENCES, "escape", "map", "closed births", "logistic births", "waning immunity"}


def _double_r0(data):
    data["r0"] = f"2*({data['r0']})"


def _lose_a_point(data):
    data["scenarios"]["above"]["equilibria"].pop()


TAMPERINGS = {
    "R0": _double_r0,
    "scenario list complete": _lose_a_point,
    "families complete": lambda data: data["equilibria"].pop(),
    "exists_when": lambda data: data["equilibria"][-1].update(exists_when="R0 >= 1"),
    "stable_when": lambda data: data["equilibria"][0].update(stable_when="true"),
    "coordinates": lambda data: data["equilibria"][0]["point"].update(S="1"),
    "backward_when": lambda data: data.update(backward_when="true"),
    "scenario stability": lambda data: data["scenarios"]["threshold"]["equilibria"][0].update(stable=True),
}


@pytest.mark.parametrize("kind", TAMPERINGS)
def test_the_oracle_notices_a_false_statement(kind):
    made = recipe(PLAIN)
    result = analyze(made.model())
    TAMPERINGS[kind](data := result.to_json())
    result.to_json = lambda: data
    assert any(f": {kind} " in line for line in examine(made, result=result).contradictions)


@pytest.mark.parametrize("seed", SMALL)
def test_names_order_and_the_unit_of_time_change_no_verdict(seed):
    tally = compare_disguised(recipe(seed), Tally(), with_claims=True)
    assert not tally.contradictions
    assert not tally.undecided.total()


@pytest.mark.parametrize("seed", SMALL)
def test_planted_slips_get_no_wrong_verdict(seed):
    tally = plant(recipe(seed), Tally())
    assert not tally.contradictions
    assert tally.checked["verdict fails"] >= 3 and tally.checked["right formula holds"] >= 4


def test_two_runs_give_identical_bytes():
    script = (
        "import json; from generated.differential import *; from generated.recipes import recipe\n"
        f"for model in (recipe(seed).model() for seed in {SMALL}):\n"
        "    wrong = [claims.R0('beta/gamma'), claims.Stable('disease-free'), claims.Equilibrium({'I': 'beta'})]\n"
        "    print(json.dumps([analyze(model).to_json(), check(model, wrong).to_json()]))"
    )
    paths = os.pathsep.join(map(str, Path(__file__).parents[1:3]))
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": x, "PYTHONPATH": paths}
        )
        for x in "12"
    )
    assert first == second and first.count(b"counterexample") > 9
