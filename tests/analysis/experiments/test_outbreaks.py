"""Final sizes against Lambert's function and against integration."""

import math
import random
from fractions import Fraction

import pytest
from scipy.integrate import solve_ivp
from scipy.special import lambertw

from stability import Model
from stability.analysis.derivation import Derivation
from stability.analysis.experiments.outbreaks import (
    checked_final_size,
    limiting_outbreaks,
    outbreak,
    scenario_outbreaks,
)
from stability.gate.final_size import against_final_size
from stability.model import Scenario
from stability.notation import parse
from stability.numeric.field import Field

SIR = {"S": "-b*S*I", "I": "b*S*I - g*I", "R": "g*I"}
FORCE = "b*S*(I + k*A)/(S + E + A + I + R)"
CLOSED = [
    ("I", SIR),
    ("E A I", {"S": f"-{FORCE}", "E": f"{FORCE} - (c + d)*E", "A": "c*E - g*A", "I": "d*E - h*I", "R": "g*A + h*I"}),
    ("I", {"S": "-b*S*I/(S + I + R + D)", "I": "b*S*I/(S + I + R + D) - (g + d)*I", "R": "g*I", "D": "d*I"}),
    ("I W", {"S": "-S*(b*I + c*W)", "I": "S*(b*I + c*W) - g*I", "W": "k*I - d*W"}),
    ("I", {"S": "-b*S*I", "V": "-e*b*V*I", "I": "b*(S + e*V)*I - g*I"}),
    ("I J", {"S": "-S*(a*I + b*J)", "T": "-T*c*I", "I": "S*(a*I + b*J) - g*I + k*J", "J": "T*c*I - (h + k)*J"}),
]


@pytest.mark.parametrize(("infected", "equations"), CLOSED)
def test_the_relation_gives_the_limit_of_a_solution(infected, equations):
    model, generator = Model(equations, infected=infected.split()), random.Random(1)
    parameters, start = (
        {x: Fraction(generator.randint(5, 20), 10) for x in y} for y in (model.parameters, model.states)
    )
    scenario = Scenario(parameters, start)
    numbers, field = outbreak(checked_final_size(Derivation(model)), scenario), Field(model, scenario)
    run = solve_ivp(lambda _, y: field(list(y)), (0, 300), list(map(float, start.values())), rtol=1e-9, atol=1e-12)
    assert numbers.end == pytest.approx({x: run.y[model.states.index(x), -1] for x in numbers.end}, rel=1e-5)


@pytest.mark.parametrize(
    "changes",
    [
        {"S": "-b*S*I + w*R", "R": "g*I - w*R"},
        {"S": "m - b*S*I"},
        {"S": "-b*S*I - v*S"},
        {"S": "-b*S*I + g*I", "R": "0"},
        {"S": "-b*S*I/(1 + I)", "I": "b*S*I/(1 + I) - g*I"},
        {"S": "-b*S*I/(S + I + R)", "I": "b*S*I/(S + I + R) - (g + d)*I"},
        {"I": "b*S*I - g*I + r*R", "R": "g*I - r*R"},
        {"I": "b*S*I - g*I + e*R*I", "R": "g*I - e*R*I"},
        {"I": "b*S*I - g*I + m"},
        {"I": "b*S*I - g*I/(1 + I)"},
    ],
)
def test_nothing_is_said_where_a_hypothesis_fails(changes):
    derivation = Derivation(Model(SIR | changes, infected=["I"]))
    assert checked_final_size(derivation) is None and derivation.review.withheld == []


def test_the_susceptibles_may_be_a_remainder():
    found = checked_final_size(Derivation(Model({"I": "b*(1 - I - R)*I - g*I", "R": "g*I"}, infected=["I"])))
    numbers = outbreak(found, Scenario({"b": Fraction(2), "g": Fraction(1)}, {"I": Fraction(1, 10), "R": Fraction(0)}))
    assert numbers.end["S"] == pytest.approx(-lambertw(-1.8 * math.exp(-2)).real / 2)


def test_each_scenario_is_judged_by_its_own_numbers():
    start, rates = {"S": 0.99, "I": 0.01, "R": 0}, {"b": 2, "g": 1}
    scenarios = {
        "closed": {"parameters": rates | {"w": 0}, "initial": start},
        "waning": {"parameters": rates | {"w": 1}, "initial": start},
        "healthy": {"parameters": rates | {"w": 0}, "initial": start | {"I": 0}},
    }
    model = Model(SIR | {"S": "w*R - b*S*I", "R": "g*I - w*R"}, infected=["I"], scenarios=scenarios)
    found = scenario_outbreaks(Derivation(model))
    assert list(found) == ["closed", "healthy"] and found["healthy"].attack_rate == 0
    assert found["closed"].end["S"] == pytest.approx(-lambertw(-1.98 * math.exp(-2)).real / 2)
    assert found["closed"].herd_immunity == pytest.approx(1 - 1 / 1.98)


def test_a_scenario_without_a_start_has_the_limiting_size():
    model = Model(
        SIR, infected=["I"], totals={"N": "S + I + R"}, scenarios={"a": {"parameters": {"b": 1, "g": 1, "N": 3}}}
    )
    assert limiting_outbreaks(Derivation(model))["a"].attack_rate == pytest.approx(
        1 + lambertw(-3 / math.e**3).real / 3
    )


def test_the_gate_vetoes_a_wrong_size():
    model, right = Model(SIR, infected=["I"]), -lambertw(-2 * math.exp(-4)).real / 2
    scenario = Scenario({"b": Fraction(2), "g": Fraction(1)}, dict.fromkeys("SIR", Fraction(1)))
    assert against_final_size(model, scenario, ["I"], [(parse("S"), right)]) is None
    assert against_final_size(model, scenario, ["I"], [(parse("S"), right * 1.01)]).fault == "value"


@pytest.mark.parametrize(
    ("equations", "infected"),
    [
        (SIR | {"S": "-(b + c)*S*I", "Q": "c*S*I"}, ["I"]),
        (SIR | {"R": "g*I - c*R*J + d*J", "J": "c*R*J - d*J"}, ["I", "J"]),
    ],
    ids=["contacts are quarantined", "a second infection stays"],
)
def test_there_is_no_final_size_where_leaving_the_susceptibles_is_not_the_whole_story(equations, infected):
    assert checked_final_size(Derivation(Model(equations, infected=infected))) is None


def test_a_state_that_a_scenario_omits_starts_at_zero():
    scenario = Scenario({"b": 2, "g": 1}, {"S": Fraction(99, 100), "I": Fraction(1, 100)})
    found = scenario_outbreaks(Derivation(Model(SIR, infected=["I"], scenarios={"a": scenario})))
    assert found["a"].end["S"] == pytest.approx(-lambertw(-1.98 * math.exp(-2)).real / 2)


def test_a_closed_population_in_the_real_domain_breaks_no_step():
    derivation = Derivation(Model(SIR, infected=["I"], domain="real"))
    assert derivation.obstacle != "withheld" and not derivation.review.withheld
