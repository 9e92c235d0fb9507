"""Rational functions against SymPy and against plain fractions."""

import pickle
from fractions import Fraction

import pytest
import sympy
from algebra.oracle import evaluate, rat
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from stability.algebra.balls import approximate, constant_sign
from stability.algebra.display import Printer
from stability.algebra.functions import split_exponents
from stability.algebra.rational import ONE, ZERO, Rat, total
from stability.errors import Undefined
from stability.notation import parse
from stability.notation.sympy_bridge import to_sympy

formulas = st.recursive(
    st.sampled_from(["x", "y", "z", "1", "2", "0.5"]),
    lambda inner: st.builds("({} {} {})".format, inner, st.sampled_from("++-**/"), inner) | inner.map("({})^2".format),
    max_leaves=7,
)
points = st.fixed_dictionaries({name: st.fractions(-3, 3, max_denominator=4) for name in "xyz"})
WITH_ATOMS = [
    "sqrt(x + y^2)/(1 + x)",
    "exp(-x*y)*x",
    "log(1 + x*y)/x",
    "x^y + y^(1/3) + (x + y)^(3/2)",
    "max(x, y^2)*min(x*y, 1) + abs(x - 2*y)",
    "exp(sqrt(x))/(1 + sqrt(x))",
    "2^(x + 2*y)*exp(x/2 - y)*6^x",
]


def defined(source):
    try:
        return rat(source)
    except Undefined:
        return assume(False)


def in_sympy(value):
    return to_sympy(Printer()(value), {})


@given(formulas, points)
def test_arithmetic_agrees_with_fractions(source, point):
    try:
        expected = evaluate(parse(source), point)
    except ZeroDivisionError:
        return
    assert rat(source).subs(point) == expected


@settings(max_examples=40)
@given(formulas)
def test_a_quotient_is_in_lowest_terms_and_has_sympys_derivative(source):
    value = defined(source)
    expected = to_sympy(parse(source), {})
    assert sympy.gcd(in_sympy(value.numerator), in_sympy(value.denominator)).is_number
    assert value.denominator.leading == 1
    x = next((symbol for symbol in expected.free_symbols if symbol.name == "x"), sympy.Dummy())
    assert sympy.cancel(in_sympy(value.diff("x")) - expected.diff(x)) == 0


@given(formulas, formulas, formulas, points)
def test_substitution_is_simultaneous(source, first, second, point):
    try:
        moved = point | {"x": evaluate(parse(first), point), "y": evaluate(parse(second), point)}
        expected = evaluate(parse(source), moved)
    except ZeroDivisionError:
        return
    assert rat(source).subs({"x": rat(first), "y": rat(second)}).subs(point) == expected


@given(formulas)
def test_factors_multiply_back(source):
    constant, factors = (value := defined(source)).factors
    product = Rat.of(constant)
    for factor, power in factors:
        product *= factor**power
    assert product == value


def test_equal_functions_from_different_rings_are_equal_and_hash_alike():
    roundabout = rat("(a + x)*(x - a) + a^2 + z - z")
    assert roundabout == rat("x^2") and hash(roundabout) == hash(rat("x^2")) and roundabout.variables == ("x",)
    assert rat("x + 2*y") != rat("2*x + y") and total([]) == ZERO and rat("x") ** 0 == ONE


@pytest.mark.parametrize("count", [3, 54, 55, 70])
def test_renaming_works_in_rings_of_every_size(count):
    old, new = ([Rat.symbol(f"{letter}{i:02}") for i in range(count)] for letter in "ab")
    moved = total(x * (i + 1) for i, x in enumerate(old)).subs({"a00": new[0]})
    assert moved.diff("b00") == 1 and [moved.diff(f"a{i:02}") for i in range(1, count)] == [*range(2, count + 1)]


@pytest.mark.parametrize("source", WITH_ATOMS)
def test_derivatives_go_through_functions(source):
    expected, point = to_sympy(parse(source), {}), {"x": Fraction(3, 7), "y": Fraction(5, 4)}
    real = {symbol: sympy.Symbol(symbol.name, real=True) for symbol in expected.free_symbols}
    for symbol in real.values():
        slope = expected.subs(real).diff(symbol).subs({x: point[x.name] for x in real.values()})
        assert approximate(rat(source).diff(symbol.name).subs(point)) == pytest.approx(float(slope), rel=1e-12)
    assert approximate(split_exponents(rat(source)).subs(point)) == pytest.approx(approximate(rat(source).subs(point)))


@pytest.mark.parametrize("source", ["0", "-3/4", "(x - y)/(2*z + 10^30)", *WITH_ATOMS])
def test_pickling_keeps_the_value_and_its_atoms(source):
    restored = pickle.loads(pickle.dumps(rat(source)))
    assert restored == rat(source) and restored.diff("x") == rat(source).diff("x")


def test_only_simplifications_that_always_hold_are_made():
    assert rat("sqrt(x)^3") == rat("x*sqrt(x)") and rat("sqrt(x^2)") != rat("x")
    assert rat("exp(2*log(x))") == rat("x^2") and rat("log(1/exp(x))") == rat("-x")
    assert rat("(8/27)^(2/3) + sqrt(9/4) + max(x, x + 1) + abs(-2)") == rat("4/9 + 3/2 + x + 3")


@pytest.mark.parametrize("source", ["1/(x - 1)", "sqrt(x - 2)", "log(x - 1)", "(x - 2)^(1/3)"])
def test_a_substitution_outside_the_domain_is_undefined(source):
    with pytest.raises(Undefined):
        rat(source).subs({"x": 1})


def test_a_corner_has_no_derivative():
    with pytest.raises(Undefined):
        rat("max(x, 1)").diff("x").subs({"x": 1})


def test_the_sign_of_a_number_is_certain_or_withheld():
    assert constant_sign(rat("sqrt(10^80 + 1) - 10^40")) == 1
    assert constant_sign(rat("exp(1) - 2.718281828459045235360287471353")) == -1
    assert constant_sign(rat("sqrt(2)*sqrt(3) - sqrt(6)")) is None


@pytest.mark.parametrize(
    "source",
    [
        "(x*y + z)*(y + z)^2*(y^2 - 2*z)*y",
        "(2 - 3*x*y - 3*x*z)*(y^2 - z^2)/(6*(x + 1)*(y - 1))",
        "x*(y + z) + y^2 + 1",
        "(x^2 - y^2)*(x^2 + y^2*z^2)",
    ],
)
def test_factors_found_through_a_linear_variable_are_those_of_sympy(source):
    constant, factors = rat(source).factors
    ours = [(sympy.sympify(str(part)), power) for part, power in factors]
    assert sympy.cancel(constant * sympy.prod(x**n for x, n in ours) - sympy.sympify(source)) == 0
    assert all([n for _, n in sympy.factor_list(x)[1]] == [1] for x, _ in ours) and len(dict(ours)) == len(ours)


def test_equal_values_in_different_rings_are_one_key():
    wide = rat("(x + y + z)/(1 + x)") - rat("z/(1 + x)")
    assert {wide: 1}[rat("(x + y)/(1 + x)")] == 1 and wide != rat("(x + y)/(2 + x)")


def test_a_long_polynomial_cancels_against_the_factors_of_a_short_one():
    long = rat("(a + b + c + x + y + 1)^6 + 7")
    assert long * rat("x*(2*x - 3*y)^2") / rat("x^2*(2*x - 3*y)^3*(x^2 + 1)") == long / rat("x*(2*x - 3*y)*(x^2 + 1)")
    assert (long * rat("(x + y)^3") / rat("3*(x + y)^2")).denominator == 1
