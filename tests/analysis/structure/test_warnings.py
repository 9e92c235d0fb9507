"""Each warning beside the nearest model that must not raise it."""

from typing import get_args

import pytest

from stability import Model, analyze
from stability.analysis.structure.warnings import Code

SIR = {"S": "mu*N - beta*S*I - mu*S", "I": "beta*S*I - (gamma + mu)*I", "R": "gamma*I - mu*R"}
TOTAL = {"totals": {"N": "S + I + R"}}


def sir(equations=None, **options):
    return Model(SIR | (equations or {}), **{"infected": ["I"], **options})


def start(susceptible=9, beta=1):
    return {"one": {"parameters": {"mu": 1, "N": 10, "beta": beta, "gamma": 1}, "initial": {"S": susceptible, "I": 1}}}


# The code, its subject, a model that deserves it and one that does not.
TWINS = [
    ("leaves-orthant", "R", sir({"R": "gamma*I - mu"}), sir()),
    ("leaves-orthant", "x", Model({"x": "a - b - x"}), Model({"x": "a - b - x"}, assume=["a > b"])),
    ("leaves-orthant", "x", Model({"x": "-a - x"}), Model({"x": "-a - x"}, domain="real")),
    (
        "leaves-orthant",
        "E",
        Model({"E": "beta*I*(1 - E - I) - s*E", "I": "s*E + g*I"}, infected=["E", "I"]),
        Model({"E": "beta*I*(1 - E - I) - s*E", "I": "s*E - g*I"}, infected=["E", "I"]),
    ),
    (
        "leaves-orthant",
        "x",
        Model({"x": "(1 - d)*x + b"}, time="discrete"),
        Model({"x": "(1 - d)*x + b"}, time="discrete", assume=["d < 1"]),
    ),
    ("total-not-constant", "N", sir({"I": "beta*S*I - (gamma + mu + d)*I"}, **TOTAL), sir(**TOTAL)),
    ("initial-total", "N", sir(scenarios=start(10), **TOTAL), sir(scenarios=start(9), **TOTAL)),
    (
        "leaves-twice",
        "R",
        sir({"R": "-gamma*I - mu*R"}),
        Model({"S": "b - beta*S*I - mu*S", "I": "beta*S*I - (d + mu)*I", "N": "b - d*I - mu*N"}, infected=["I"]),
    ),
    ("enters-twice", "S", sir({"S": "mu*N + beta*S*I - mu*S"}), sir()),
    ("infected-not-given", "I", sir(infected=[]), Model({"x": "a*x - b*x*y", "y": "c*x*y - d*y"})),
    (
        "scenario-assumption",
        "one",
        sir(scenarios=start(beta=2), assume=["beta < 2"]),
        sir(scenarios=start(beta=2), assume=["beta <= 2"]),
    ),
]


def test_neither_a_counter_nor_a_common_denominator_is_a_stray_flow():
    counted = Model({"I": "beta*(1 - I)*I - g*I", "C": "beta*(1 - I)*I"}, infected=["I"])
    steps = {"S": "S*(S + I + R - b*I)/(S + I + R)", "I": "I*(b*S + (1 - g)*(S + I + R))/(S + I + R)", "R": "R + g*I"}
    for model in (counted, Model(steps, infected=["I"], time="discrete")):
        assert not {warning.code for warning in analyze(model).warnings} & {"leaves-twice", "enters-twice"}


def test_every_code_has_a_twin():
    assert {twin[0] for twin in TWINS} == set(get_args(Code))


@pytest.mark.parametrize(("code", "subject", "faulty", "sound"), TWINS, ids=[twin[0] for twin in TWINS])
def test_a_warning_is_raised_only_where_it_is_deserved(code, subject, faulty, sound):
    assert (code, subject) in [(warning.code, warning.subject) for warning in analyze(faulty).warnings]
    assert analyze(sound).warnings == ()
