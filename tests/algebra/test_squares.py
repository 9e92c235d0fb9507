import math
import random

import pytest
import sympy
from algebra.oracle import rat
from analysis.examples import at, expr

from stability.algebra.rational import total
from stability.algebra.signs import POSITIVE, REAL
from stability.algebra.squares import Polytope, sign_by_squares

KNOWN = dict.fromkeys("xyz", POSITIVE)


@pytest.mark.parametrize("seed", range(12))
def test_the_squares_leave_no_negative_term(seed):
    draw = random.Random(seed)
    pairs = [draw.sample(["1", "x", "y", "z", "x*y", "y*z"], 2) for _ in range(4)]
    polynomial = rat(" + ".join(f"{draw.randint(1, 9)}*({u} - {v})^2" for u, v in pairs))
    polytope = Polytope(polynomial)
    assert polytope.weights is not None
    left = sympy.expand(expr(polynomial) - expr(total(weight * base**2 for weight, base in polytope.squares())))
    assert min(left.as_coefficients_dict().values()) >= 0


def test_a_linear_programme_shares_out_terms_that_two_squares_need():
    polynomial = rat("(x - y)^2 + (x - z)^2 + (y - z)^2")
    assert sign_by_squares(polynomial, KNOWN) == {0, 1}
    assert sign_by_squares(polynomial - rat("x*y/1000"), KNOWN) == REAL


def test_a_negative_vertex_gives_a_point_where_the_polynomial_is_negative():
    polynomial = rat("50*x^3 + 70*y^3 + 90 + 40*x*y*z - x^2*y^2")
    [corner] = Polytope(polynomial).corners()
    assert at(expr(polynomial), {name: math.exp(value) for name, value in corner.items()}) < 0
    assert not [*Polytope(rat("x^3 + y^3 + 1 - x*y")).corners()]
