import pickle

import pytest
import sympy

from stability import claims
from stability.errors import InputError
from stability.model import Model
from stability.notation import text

SIS = {"S": "b - beta*S*I", "I": "beta*S*I - g*I"}


def test_results_come_back_in_the_callers_symbols():
    rate, x = sympy.Symbol(r"\beta_{1}", nonnegative=True), sympy.Function("x")(sympy.Symbol("t"))
    model = Model({x.diff(): -rate * x})
    assert model.parameters["beta_1"].sign == "nonnegative"
    assert model.sympy(model.equations["x"]) == -rate * x


def test_a_greek_letter_and_its_name_are_one_symbol():
    model = Model({"S": "β*S - beta"}, scenarios={"one": {"parameters": {"β": 1}}})
    assert tuple(model.parameters) == ("beta",)


def test_definitions_are_written_out_in_order():
    model = Model({"S": "k*S"}, definitions={"h": "a + b", "k": "2*h"})
    assert text(model.expand(model.equations["S"])) == "(2*(a + b))*S"


def test_a_total_defaults_to_the_sum_of_the_initial_state():
    model = Model({"S": "-S/N", "I": "S/N"}, totals={"N": "S + I"}, scenarios={"a": {"initial": {"S": 9, "I": 1}}})
    assert model.scenario().parameters == {"N": 10}


def test_declared_odd_names_survive_copying():
    model = Model({"S": "t*SI", "I": "S"}, parameters={"t": "a rate", "SI": ""})
    changed = pickle.loads(pickle.dumps(model.replace(equations={"S": "t*SI - c", "I": "S"})))
    assert tuple(changed.parameters) == ("t", "SI", "c")
    assert changed.parameters["t"].meaning == "a rate"


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ({"equations": {}}, "no equations"),
        ({"equations": {"S": "t*S"}}, "depend on time"),
        ({"equations": {"S": "SI", "I": "0"}}, r"the product S\*I"),
        ({"equations": {"S": "S < 1"}}, "wrong kind"),
        ({"equations": {"S": sympy.I * sympy.Symbol("S")}}, "not supported"),
        ({"infected": ["i"]}, "Did you mean I"),
        ({"parameters": {"b": "", "Beta": "", "g": ""}}, "beta is not declared. Did you mean Beta"),
        ({"parameters": ["b"]}, "a table is needed"),
        ({"definitions": {"h": "k", "k": "1"}}, "before it is defined"),
        ({"totals": {"N": "S - I"}}, "sum of states"),
        ({"assume": ["S < 1"]}, "not a parameter"),
        ({"scenarios": {"a": {"parameters": {"b": 1}}}}, "no value for beta, g"),
    ],
)
def test_bad_models_are_refused(arguments, expected):
    with pytest.raises(InputError, match=expected):
        Model(**{"equations": SIS} | arguments)


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda: claims.R0("a < b"), "is a condition"),
        (lambda: claims.Stable("endemic", "R0"), "not a condition"),
        (lambda: claims.Jacobian([["a", "b"]]), "not square"),
        (lambda: claims.Value("R0", "about 2"), "not a printed number"),
        (lambda: claims.Trajectory([{"S": "1"}]), "no step number"),
        (lambda: claims.make("r_0"), "Did you mean r0"),
    ],
)
def test_bad_claims_are_refused(make, expected):
    with pytest.raises(InputError, match=expected):
        make()
