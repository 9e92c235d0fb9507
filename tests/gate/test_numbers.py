"""The gate's own arithmetic, against SymPy and NumPy."""

import numpy
import pytest
import sympy

from stability.gate import linear
from stability.gate.jets import Jet, Scope
from stability.gate.points import Admissible
from stability.notation import parse


def at(**values):
    return Scope({name: Jet(value, 0, {name: 1.0}) for name, value in values.items()}, {})


@pytest.mark.parametrize("text", ["x*y/(1 + x) - y^3", "exp(-x*y)*sqrt(x)", "x^y*log(x + y)", "min(x, y)*abs(x - 2)"])
def test_values_and_slopes_are_sympys(text):
    point, expression = {"x": 0.7, "y": 1.9}, sympy.parse_expr(text.replace("^", "**"), {"min": sympy.Min})
    real = {sympy.Symbol(name): sympy.Symbol(name, real=True) for name in point}
    values = {symbol: point[symbol.name] for symbol in real.values()}
    found = at(**point).value(parse(text))
    assert found.value == pytest.approx(float(expression.subs(point)))
    for symbol in real.values():
        assert found.slopes.get(symbol.name, 0) == pytest.approx(float(expression.subs(real).diff(symbol).subs(values)))


@pytest.mark.parametrize(
    ("text", "smooth"), [("abs(x)", False), ("sqrt(x)", False), ("x*abs(x)", True), ("x^1.5", True)]
)
def test_a_corner_has_no_slope(text, smooth):
    assert (at(x=0.0).value(parse(text)).slopes is not None) == smooth


def test_rounding_decides_no_inequality_and_what_has_no_value_meets_none():
    scope = at(x=0.1, y=0.2, z=0.3)
    conditions = ["x + y > z", "x + y == z", "x < y", "sqrt(x - y) < 1", "not sqrt(x - y) < 1"]
    assert [scope.meets(parse(text)) for text in conditions] == [None, True, True, False, False]


@pytest.mark.parametrize("size", [1, 2, 5, 9, 20])
def test_growth_and_radius_are_numpys(size):
    for seed in range(10):
        matrix = numpy.random.default_rng(seed).normal(size=(size, size)) - numpy.eye(size) * size**0.5 * 0.9
        eigenvalues = numpy.linalg.eigvals(matrix)
        assert linear.grows(matrix.tolist(), discrete=False) == (max(eigenvalues.real) > 0)
        assert linear.spectral_radius(matrix.tolist()) == pytest.approx(max(abs(eigenvalues)), rel=1e-5)
    assert linear.grows([[0, 1], [-1, 0]], discrete=False) is None


def test_points_meet_many_bounds_and_reach_the_edges():
    shares = [f"p{k}" for k in range(12)]
    signs = dict.fromkeys([*shares, "a", "b", "u"], "positive") | {"c": "nonnegative"}
    assume = [*(f"{name} < 1" for name in shares), "a + b == 1", "u <= 1"]
    points = list(Admissible(signs, [*map(parse, assume)]).points(60))
    assert len(points) >= 15 and all(x[name] < 1 for x in points for name in shares)
    assert all(x["a"] + x["b"] == pytest.approx(1) for x in points)
    assert any(x["c"] == 0 for x in points) and any(x["u"] == pytest.approx(1) for x in points)
