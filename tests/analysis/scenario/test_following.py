"""Scenarios too large to solve exactly, against systems whose stable states are known from one equation."""

import itertools

import numpy
import pytest
from analysis.examples import scenario
from scipy.integrate import solve_ivp

from stability import Model, limits
from stability.numeric.field import Field


@pytest.fixture(autouse=True)
def _without_exact_solving(monkeypatch):
    monkeypatch.setattr(limits, "SCENARIO_FACE", limits.Budget(200e3))
    monkeypatch.setattr(limits, "SCENARIO_UNKNOWNS", 0)
    monkeypatch.setattr(limits, "LARGE_SCENARIO_FACE", limits.Budget(0))


def loop(first, time="continuous", **options):
    """A chain of five states that all rest at one value, whose last feeds the first."""
    rates = {"a": f"{first} - a", **{y: f"{x} - {y}" for x, y in itertools.pairwise("abcde")}}
    sides = {x: f"{x} + ({rate})/2" for x, rate in rates.items()} if time == "discrete" else rates
    return Model(sides, time=time, **options)


@pytest.mark.parametrize("time", ["continuous", "discrete"])
def test_a_switch_has_both_stable_states_and_the_saddle(time):
    found = scenario(loop("1/50 + 3*e^2/(1 + e^2)", time), {})
    assert [x.coordinates["e"] for x in found.equilibria] == pytest.approx(sorted(numpy.roots([1, -3.02, 1, -0.02])))
    assert [x.stable for x in found.equilibria] == [True, False, True] and not found.complete


def test_real_states_are_followed_to_both_sides():
    found = scenario(loop("1/10 + 4*e/(1 + e^2)", domain="real"), {})
    assert [x.coordinates["e"] for x in found.equilibria] == pytest.approx(sorted(numpy.roots([1, -0.1, -3, -0.1])))


def test_solutions_keep_the_conserved_total():
    switch = "(1/100 + 30*P^2/(25 + P^2))*U/10"
    model = Model({"U": f"3*Q/2 - {switch}", "C": f"{switch} - 9*C", "P": "9*C - P", "Q": "P - 3*Q/2"})
    found = scenario(model, {}, U=12)
    field = Field(model, found.scenario)
    starts = ([12, 0, 0, 0], [0, 0, 12, 0])
    ends = [solve_ivp(lambda _, y: field(y), (0, 200), x, "LSODA", rtol=1e-9, atol=1e-12).y[2, -1] for x in starts]
    assert ends[1] > 10 * ends[0]
    assert sorted(x.coordinates["P"] for x in found.equilibria if x.stable) == pytest.approx(ends, rel=1e-5)
