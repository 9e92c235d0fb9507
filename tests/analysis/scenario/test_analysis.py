import numpy as np
import pytest
from analysis.examples import BISTABLE, CLOSED_SIR, CLOSED_SIRS, SIS_MAP, TREATED, epidemic, scenario
from scipy.optimize import brentq

from stability import limits
from stability.notation import text


def test_a_bistable_scenario_has_the_roots_of_its_quadratic_although_r0_is_below_one():
    found = scenario(TREATED, BISTABLE)
    roots = sorted(np.roots([2, -9.4, 1]))  # 2/(1 + I/5) = 1 + 2/(1 + 10 I)
    assert [x.coordinates["I"] for x in found.equilibria] == pytest.approx([0, *roots])
    assert [x.stable for x in found.equilibria] == [True, False, True]
    assert found.r0 == pytest.approx(2 / 3) and found.complete and not found.continuum


def test_an_equilibrium_without_a_closed_form_is_the_one_that_scipy_brackets():
    model = epidemic(I="(1 - I)*(1 - exp(-beta*I)) + (1 - gamma)*I").replace(time="discrete")
    found = scenario(model, {"beta": 2, "gamma": "1/2"})
    root = brentq(lambda x: (1 - x) * (1 - np.exp(-2 * x)) - x / 2, 0.01, 1)
    assert [x.coordinates["I"] for x in found.endemic] == pytest.approx([root]) and found.r0 == pytest.approx(4)


def test_the_initial_state_fixes_a_conserved_total():
    found = scenario(CLOSED_SIRS, {"beta": 1, "gamma": 2, "w": 3}, S=10, I=1, R=1)
    assert [x.coordinates for x in found.equilibria] == [{"S": 12, "I": 0, "R": 0}, {"S": 2, "I": 6, "R": 4}]
    assert found.r0 == 6


def test_an_r0_that_hangs_on_a_size_that_is_not_given_is_not_guessed():
    values = {"beta": 1, "gamma": 2}
    assert scenario(CLOSED_SIR, values).r0 is None and scenario(CLOSED_SIR, values, S=9, I=1).r0 == 5


def test_a_broken_assumption_is_named():
    found = [scenario(SIS_MAP, {"beta": 1, "gamma": gamma}).broken_assumptions for gamma in ("1/2", 1)]
    assert [[*map(text, broken)] for broken in found] == [[], ["gamma < 1"]]


def test_without_work_to_spend_the_list_is_admitted_to_be_incomplete(monkeypatch):
    monkeypatch.setattr(limits, "SCENARIO", limits.Budget(0))
    found = scenario(TREATED, BISTABLE)
    assert not found.complete and found.equilibria == []
