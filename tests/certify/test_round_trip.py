"""What the engine proves, the checker confirms."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from stability.analysis.derivation import Derivation
from stability.certify.certificate import certificate
from stability.model import Model
from stability.read import load
from stability.verify import verify, verify_document

FROZEN = Path(__file__).parents[1] / "verify" / "format_1.json"
LOCAL = {"equilibrium", "reproduction", "stability"}


def checked(model):
    return verify_document(json.loads(json.dumps(certificate(Derivation(model)))))


def test_a_file_of_the_first_format_still_opens():
    found = verify(FROZEN)
    assert [result.verdict for result in found.results] == ["verified"] * 7
    assert found.model[0] == "S' = (1 - p)*b - beta*S*I - mu*S" and "assuming p < 1" in found.model
    assert found.results[0].statement.endswith("Here R0 = b*beta*(1 - p)/(mu*k_1).")


@pytest.mark.parametrize(
    ("name", "kinds"),
    [
        ("diphtheria", LOCAL | {"volterra", "extinction"}),
        ("measles_sir", LOCAL | {"volterra", "extinction"}),
        ("within_host_virus", LOCAL | {"volterra", "extinction"}),
        ("seirs", LOCAL | {"extinction"}),
        ("two_strain", LOCAL),
        ("discrete_sir", LOCAL),
        ("lorenz", {"equilibrium", "stability"}),
        ("ricker", {"equilibrium", "stability"}),
    ],
)
def test_the_theorems_of_a_bundled_model_are_verified(name, kinds):
    results = checked(load(name).model).results
    assert [result for result in results if result.verdict != "verified"] == []
    assert {result.kind for result in results} >= kinds


def test_stability_in_a_closed_population_is_within_its_level_set():
    equations = {"S": "-beta*S*I/N + delta*R", "I": "beta*S*I/N - gamma*I", "R": "gamma*I - delta*R"}
    for totals in ({"totals": {"N": "S + I + R"}}, {"definitions": {"N": "S + I + R"}}):
        found = checked(Model(equations, infected=["I"], **totals))
        results = [x for x in found.results if x.kind == "stability"]
        assert found.count("rejected") == 0
        assert [(x.verdict, "within the invariant set R = " in x.statement) for x in results] == [
            ("verified", True)
        ] * 2


def test_a_hypothesis_of_the_next_generation_method_is_stated():
    assert "Suppose A <= 1." in checked(load("discrete_sir").model).results[0].statement


def test_a_bound_on_a_sum_bounds_its_parts():
    equations = {"S": "S + b - mu*S - beta*S*I + gamma*I", "I": "I + beta*S*I - (mu + gamma)*I"}
    model = Model(equations, infected=["I"], time="discrete")
    result = checked(model.replace(parameters={**model.parameters, "gamma": {"sign": "nonnegative"}})).results[0]
    assert (result.kind, result.verdict) == ("reproduction", "verified")


def test_the_threshold_counts_a_state_that_relapses_as_infected():
    equations = {"S": "b - beta*S*I - mu*S", "I": "beta*S*I - (gamma + mu)*I + rho*R", "R": "gamma*I - (mu + rho)*R"}
    found = checked(Model(equations, infected=["I"]))
    [threshold] = [result for result in found.results if result.kind == "reproduction"]
    assert found.count("rejected") == 0 and threshold.verdict == "verified" and "rho" in threshold.statement


def test_an_argument_that_the_file_cannot_hold_is_listed_but_not_verified():
    equations = {"S": "b - beta*S*I/(1 + a*S) - mu*S", "I": "beta*S*I/(1 + a*S) - (gamma + mu)*I"}
    [result] = [x for x in checked(Model(equations, infected=["I"])).results if x.verdict != "verified"]
    assert result.verdict == "not checkable" and "Dulac" in result.reason


def test_a_sign_that_needs_the_solver_is_not_verified():
    model = Model({"x": "-(a^3 - 2*a + 2)*x"}, domain="real")
    result = checked(model).results[-1]
    assert result.verdict == "not checkable" and "the solver" in result.reason


def test_new_variables_do_not_take_the_users_names():
    model = Model({"I": "u_1*I*(1 - I) - u_2*I"}, infected=["I"])
    assert "'" not in json.dumps(certificate(Derivation(model)))
    assert {result.verdict for result in checked(model).results} == {"verified"}


def run(*arguments, seed="0"):
    command = [sys.executable, "-c", "from stability.cli import main; main()", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PYTHONHASHSEED": seed})


def test_two_runs_save_the_same_bytes_and_they_verify(tmp_path):
    files = [tmp_path / "first.json", tmp_path / "second.json"]
    assert [run("prove", "measles_sir", "-o", file, seed=seed).returncode for file, seed in zip(files, "12")] == [0, 0]
    assert files[0].read_bytes() == files[1].read_bytes()
    done = run("verify", files[0])
    assert done.returncode == 0 and done.stdout.endswith("0 rejected, 0 not checkable.\n")


@pytest.mark.parametrize(
    ("old", "new", "status", "words"),
    [
        ('"p < 1"', '"p < 2"', 1, "Reason: change of variable 1"),
        ('"continuous"', '"flowing"', 2, "model.time"),
        ('"unchecked": []', '"unchecked": [{"claim": "b > mu", "rests_on": "the solver"}]', 3, "0 verified"),
    ],
)
def test_the_exit_status_tells_the_outcomes_apart(tmp_path, old, new, status, words):
    (path := tmp_path / "proofs.json").write_text(FROZEN.read_text().replace(old, new))
    done = run("verify", path)
    assert done.returncode == status and words in done.stdout + done.stderr and "Traceback" not in done.stderr


def test_the_checker_runs_without_the_search_or_its_libraries():
    banned = ("flint", "z3", "stability.algebra", "stability.criteria", "stability.analysis", "stability.certify")
    script = (
        f"import sys; sys.modules.update(dict.fromkeys({banned})); from stability.verify import verify;"
        f"print(verify({str(FROZEN)!r}).count('verified'))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "7\n"
