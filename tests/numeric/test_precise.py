import math
from decimal import Decimal, localcontext
from fractions import Fraction

import pytest

from stability.errors import InputError, OutOfBudget, SimulationError
from stability.model import Model, Scenario
from stability.numeric.precise import iterate


def enclosure(formula, start, n, **options):
    model = Model({"x": formula}, time="continuous" if "method" in options else "discrete")
    return iterate(model, Scenario(initial={"x": Fraction(start)}), [n], **options)[n]["x"]


def test_no_steps_give_no_rows():
    assert iterate(Model({"x": "x"}, time="discrete"), Scenario(), []) == {}


@pytest.mark.parametrize(
    ("formula", "rule"),
    [
        ("4*x*(1 - x)", lambda x: 4 * x * (1 - x)),
        ("x*exp(3*(1 - x))", lambda x: x * (3 * (1 - x)).exp()),
        ("1.9*min(x, 1 - x)", lambda x: Decimal("1.9") * min(x, 1 - x)),
        ("abs(log(x)) + sqrt(x)/(1 + x^1.5)", lambda x: abs(x.ln()) + x.sqrt() / (1 + x * x.sqrt())),
    ],
)
def test_maps_even_chaotic_ones_enclose_a_long_decimal_computation(formula, rule):
    with localcontext(prec=200):
        x = Decimal("0.1")
        for _ in range(200):
            x = rule(x)
    low, high = enclosure(formula, "0.1", 200)
    slack = Fraction(1, 10**120)
    assert low - slack <= Fraction(x) <= high + slack
    assert high - low <= Fraction(1, 10**30)


@pytest.mark.parametrize(("method", "order"), [("euler", 1), ("heun", 2), ("rk4", 4)])
def test_methods_enclose_their_exact_recurrence(method, order):
    factor = sum(Fraction(-1, 10) ** k / math.factorial(k) for k in range(order + 1))
    low, high = enclosure("-x", 1, 30, method=method, step="0.1", tolerance=Fraction(1, 10**100))
    assert low <= factor**30 <= high <= low + Fraction(1, 10**100)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("sqrt(abs(x - 0.1))", 0),
        ("sqrt(max(x - 0.1, 0))", 0),
        ("sqrt(min(abs(x - 0.1), 1))", 0),
        ("((x - 0.1)^2)^0.7", 0),
        ("(x - 0.1)^3", 0),
        ("(x - 0.1)^0", 1),
        ("(0*x)^x", 0),
        ("(-x)^-3", -1000),
        ("exp(-1e200*x)", 0),
    ],
)
def test_the_edge_of_a_domain_is_enclosed(formula, value):
    low, high = enclosure(formula, "0.1", 1)
    assert low <= value <= high


def test_a_vanishing_value_keeps_short_ends():
    low, high = enclosure("x^2", "1/3", 200)
    assert low == 0 < high < Fraction(1, 10**100)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("1/(x - 2)", "step 1: the denominator"),
        ("x^2", "x blows up"),
        ("sqrt(x - 3)", "negative"),
        ("x^x^x^x^x^x", "blows"),
        ("exp(1e200*x)", "blows"),
        ("(x - 2)^-2", "is zero"),
        ("log(x - 2)", "is zero"),
    ],
)
def test_a_certain_failure_is_an_error(formula, message):
    with pytest.raises(SimulationError, match=message):
        enclosure(formula, 2, 50)


@pytest.mark.parametrize(
    ("formula", "n"), [("1/(x - 0.1)", 1), ("sqrt(x - 0.1)", 1), ("(x - 0.1)^-2", 1), ("4*x*(1 - x)", 10**9)]
)
def test_what_cannot_be_settled_is_out_of_budget(formula, n):
    with pytest.raises(OutOfBudget):
        enclosure(formula, "0.1", n)


def test_a_flow_needs_a_method():
    with pytest.raises(InputError, match="need a method"):
        enclosure("-x", 1, 1, method=None)
