from fractions import Fraction

import pytest
import sympy

from stability.errors import InputError, Undefined
from stability.model import Model, Scenario
from stability.notation import parse
from stability.notation.sympy_bridge import to_sympy
from stability.numeric.derivatives import jacobian
from stability.numeric.evaluate import evaluate

POINT = {"x": Fraction(3, 7), "y": Fraction(5, 2)}
FORMULAS = [
    "-x + y - 0.1",
    "x/y/3*x",
    "-x^2 + (-y)^3 + y^-2",
    "x^y",
    "sqrt(x)*exp(-y) + log(x*y)",
    "abs(x - y)*min(x, y, 1) + max(x^2, y)",
]


@pytest.mark.parametrize("source", FORMULAS)
def test_values_agree_with_sympy(source):
    exact = to_sympy(parse(source)).subs(POINT).evalf(70)
    assert evaluate(parse(source), POINT) == pytest.approx(float(exact), rel=1e-14)


@pytest.mark.parametrize("source", FORMULAS)
def test_the_jacobian_agrees_with_sympy_through_a_definition(source):
    model = Model({"x": "u*y", "y": "x - u"}, definitions={"u": source})
    symbols = {name: sympy.Symbol(name, real=True) for name in POINT}
    rates = sympy.Matrix([to_sympy(model.expand(node), symbols) for node in model.equations.values()])
    exact = rates.jacobian(list(symbols.values())).subs({symbols[name]: value for name, value in POINT.items()})
    found = jacobian(model, Scenario())([float(value) for value in POINT.values()])
    assert [*found[0], *found[1]] == pytest.approx([float(entry) for entry in exact], rel=1e-12)


@pytest.mark.parametrize(
    ("source", "truth"),
    [("x < 1 < y", True), ("x < y < 1", False), ("not x > y and true", True), ("false or x >= y", False)],
)
def test_conditions(source, truth):
    assert evaluate(parse(source), POINT) is truth


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("1/(x - x)", "denominator x - x is zero"),
        ("sqrt(x - y)", "x - y is negative"),
        ("log(0*x)", "is zero"),
        ("(-y)^x", "no real value"),
        ("0^-1", "no real value"),
        ("exp(exp(exp(exp(y))))", "too large"),
    ],
)
def test_an_undefined_value_names_its_cause(source, cause):
    with pytest.raises(Undefined, match=cause):
        evaluate(parse(source), POINT)


def test_a_missing_value_is_named():
    with pytest.raises(InputError, match="no value for z"):
        evaluate(parse("x + z"), POINT)
