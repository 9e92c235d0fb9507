import random
from fractions import Fraction

import pytest

from stability.errors import InputError
from stability.model import Model, Scenario
from stability.notation import text
from stability.numeric.discretize import discretize
from stability.numeric.field import Field
from stability.numeric.simulate import simulate
from stability.read import load

SIS = Model(
    {"S": "b - beta*S*I - mu*S + gamma*I", "I": "beta*S*I - (gamma + mu)*I"},
    infected=["I"],
    new_infections={"I": "beta*S*I"},
    scenarios={"one": {"parameters": {"b": 1, "beta": 2, "mu": 0.5, "gamma": 1}, "initial": {"S": 1, "I": 1}}},
)
AWKWARD = [
    Model({"x": "r*x*(1 - x/K)*(x - a)"}),
    Model({"x": "x*(1 - x)^2 - x^3 - (a - b)*x"}),
    Model({"x": "a - out", "y": "y*(1 - exp(-x)) - (x*y + y)*a"}, definitions={"out": "k*x + x*y"}),
    Model({"x": "c*x - c"}, parameters={"c": {"sign": "negative"}}),
]


def test_the_euler_map_takes_euler_steps():
    mapped = simulate(discretize(SIS, value=0.25), until=8)
    assert mapped["I"] == pytest.approx(simulate(SIS, until=2, method="euler", step=0.25)["I"], rel=1e-13)


def test_formulas_keep_their_terms():
    assert text(discretize(SIS).equations["I"]) == "I + h*beta*S*I - h*(gamma + mu)*I"
    mapped = discretize(SIS, "nonstandard")
    assert text(mapped.equations["I"]) == "(I + h*beta*S*I)/(1 + h*(gamma + mu))"
    assert text(mapped.new_infections["I"]) == "h*beta*S*I/(1 + h*(gamma + mu))"


@pytest.mark.parametrize(
    "model", [*AWKWARD, *(load(name).model for name in ("mpox", "diphtheria", "ross_macdonald", "siqr"))]
)
def test_the_nonstandard_map_is_positive_and_moves_each_state_as_the_flow_does(model):
    generator, mapped = random.Random(1), discretize(model, "nonstandard")
    for _ in range(20):
        values = {
            name: Fraction(generator.uniform(0.1, 0.9)) * (-1 if item.sign == "negative" else 1)
            for name, item in model.parameters.items()
        }
        state = [generator.uniform(0.1, 3) for _ in model.states]
        rates = Field(model, Scenario(values))(state)
        short, long = (Field(mapped, Scenario(values | {"h": h}))(state) for h in (1e-8, 1e3))
        assert [(new - old) / 1e-8 for new, old in zip(short, state)] == pytest.approx(rates, rel=1e-4, abs=1e-6)
        assert min(long) > 0
        assert [new > old for new, old in zip(long, state)] == [rate > 0 for rate in rates]


def test_the_step_avoids_the_models_names_and_has_a_default():
    model = Model({"x": "-h*x"}, scenarios={"one": {"parameters": {"h": 2}}})
    assert discretize(model).scenario().parameters == {"h": 2, "h_1": Fraction(1, 10)}


@pytest.mark.parametrize(
    ("model", "scheme", "message"),
    [
        (Model({"x": "x - a"}), "nonstandard", "equations.x: the loss a has no factor x"),
        (Model({"x": "x/(1 - x)"}), "nonstandard", "sign of x/"),
        (Model({"x": "x"}, domain="real"), "nonstandard", "nonnegative states"),
        (Model({"x": "x"}, time="discrete"), "euler", "already"),
        (SIS, "eular", "Did you mean euler"),
    ],
)
def test_what_cannot_be_done_is_refused(model, scheme, message):
    with pytest.raises(InputError, match=message):
        discretize(model, scheme)
