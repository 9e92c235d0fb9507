from fractions import Fraction
from math import log

import numpy as np
import pytest
import sympy

from stability import InputError, Model, critical_value, load, sensitivity
from stability.api.experiments import sensitivity_formulas

TWO_STRAINS = Model(
    {"S": "1 - a*S*I - b*S*J - S", "I": "a*S*I - g*I", "J": "b*S*J - d*J"},
    infected=["I", "J"],
)
# Each group infects the next and itself, so R0 is the root of an irreducible cubic.
RING = Model(
    {"I": "(a*I + x*K)*(1 - I) - I", "J": "(b*J + y*I)*(1 - J) - J", "K": "(c*K + z*J)*(1 - K) - K"},
    infected=["I", "J", "K"],
)
RING_VALUES = {"a": 0.3, "b": 0.5, "c": 0.2, "x": 2, "y": 0.7, "z": 1.1}


def ring_radius(a, b, c, x, y, z):
    return max(abs(np.linalg.eigvals([[a, 0, x], [y, b, 0], [0, z, c]])))


def test_indices_without_a_closed_form_match_numpy():
    found = sensitivity(RING, values=RING_VALUES)
    assert found.r0 == pytest.approx(ring_radius(**RING_VALUES))
    for name, value in RING_VALUES.items():
        up, down = (ring_radius(**RING_VALUES | {name: value * (1 + side * 1e-6)}) for side in (1, -1))
        assert found.indices[name] == pytest.approx((up - down) / 2e-6 / found.r0, rel=1e-6)


def test_a_critical_value_is_where_the_largest_root_is_one():
    [value] = critical_value(RING, "x", values=RING_VALUES)
    assert ring_radius(**RING_VALUES | {"x": value}) == pytest.approx(1)
    assert critical_value(RING, "a", values=RING_VALUES) == []


@pytest.mark.parametrize("name", ["seir", "diphtheria", "vector_host", "sis_imperfect_vaccine", "discrete_sir"])
def test_formulas_agree_with_differences_and_meet_the_threshold(name):
    model = load(name).model
    scenario = list(model.scenarios)[-1]
    numbers, [formulas] = model.scenarios[scenario].parameters, sensitivity_formulas(model).values()

    def at(formula):
        return complex(formula.subs({symbol: numbers[symbol.name] for symbol in formula.free_symbols}))

    found = sensitivity(model, scenario)
    assert {key for key, index in found.indices.items() if index} <= formulas.keys()
    for parameter, formula in formulas.items():
        assert at(formula) == pytest.approx(found.indices[parameter], abs=1e-10)
    parameter = next(iter(found.indices))
    for value in found.critical[parameter].values:
        assert sensitivity(model, scenario, values={parameter: value}).r0 == pytest.approx(1)


def test_a_maximum_answers_to_its_larger_number_only():
    found = sensitivity(TWO_STRAINS, values={"a": 3, "g": 1, "b": 2, "d": 1})
    assert found.indices == {"a": 1, "g": -1, "b": 0, "d": 0}
    assert found.critical["a"].values == () and found.critical["a"].complete
    assert critical_value(TWO_STRAINS, "a", values={"a": 3, "g": 1, "b": 0.5, "d": 1}) == [1]


def test_a_tie_has_one_sided_indices():
    found = sensitivity(TWO_STRAINS, values={"a": 2, "g": 1, "b": 2, "d": 1})
    assert found.indices["a"] is None
    assert [(found.sides[name].left, found.sides[name].right) for name in "ag"] == [(0, 1), (-1, 0)]


def test_a_parameter_at_zero_has_index_zero_and_a_critical_value():
    found = sensitivity(load("measles_seir").model, "equal_migration")
    assert found.indices["p"] == 0
    assert float(*found.critical["p"].values) == pytest.approx(1 - 1 / found.r0)


def test_a_critical_value_keeps_the_assumptions():
    model = Model({"I": "beta*(1 - e*p)*I*(1 - I) - I"}, infected=["I"], assume=["p < 1"])
    assert critical_value(model, "p", values={"beta": 4, "e": 0.5, "p": 0.1}) == []
    assert critical_value(model, "p", values={"beta": 4, "e": 0.9}) == [float(Fraction(5, 6))]


def test_a_transcendental_threshold_is_found():
    model = Model({"I": "beta*exp(-k)*I*(1 - I) - I"}, infected=["I"])
    assert critical_value(model, "k", values={"beta": 5, "k": 0.1}) == [pytest.approx(log(5))]


def test_closed_forms_are_in_the_callers_symbols():
    I, beta, p, gamma = sympy.symbols("I beta p gamma", positive=True)
    [form] = critical_value(Model({I: beta * (1 - p) * I * (1 - I) - gamma * I}, infected=[I]), p)
    assert sympy.cancel(form - (1 - gamma / beta)) == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sensitivity(load("lorenz").model, "chaos"), "no infected states"),
        (lambda: sensitivity(TWO_STRAINS, values={"a": 1}), "no value for b, g, d"),
        (lambda: critical_value(load("sir").model, "bta"), "Did you mean beta"),
        (lambda: sensitivity(load("sir")), "Pass its .model"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
