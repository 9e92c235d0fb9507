"""No real solution is missed, repeated or invented."""

import math
import random

import mpmath
import pytest
import sympy
from algebra.oracle import rat

from stability.algebra.elimination import Branch, Equation
from stability.algebra.region import Region
from stability.algebra.signs import POSITIVE, REAL
from stability.algebra.solutions import isolate

ROOTS = {
    "x": [0],
    "(2*x - 1)": [0.5],
    "(x + 3)": [-3],
    "(x^2 - 2)": [2**0.5, -(2**0.5)],
    "(x^2 + 1)": [],
    "(x^3 - 3*x + 1)": [2 * math.cos(2 * math.pi * k / 9) for k in (1, 2, 4)],
    "(x^5 - 7)": [7**0.2],
}


def solved(sources, names, signs=REAL):
    equations = tuple(Equation(str(place), rat(source).numerator) for place, source in enumerate(sources))
    return isolate(
        Branch(Region().declare(dict.fromkeys(names, signs)), tuple(names), equations), dict.fromkeys(names, 0)
    )


def listed(found, names):
    return sorted(tuple(round(float(point.enclose(rat(x))), 8) for x in names) for point in found.points)


def rounded(points):
    return sorted({tuple(round(float(x), 8) for x in point) for point in points})


@pytest.mark.parametrize("seed", range(16))
def test_planted_solutions_are_found_after_mixing_the_variables(seed):
    pick = random.Random(seed)
    first, second = pick.choices(list(ROOTS), k=2), pick.choices(list(ROOTS)[:5], k=2)
    p, q = "*".join(first).replace("x", "(a + b)"), "*".join(second).replace("x", "(a - 2*b)")
    pairs = [(u, v) for f in first for u in ROOTS[f] for g in second for v in ROOTS[g]]
    expected = rounded(((2 * u + v) / 3, (u - v) / 3) for u, v in pairs)
    for signs in (REAL, POSITIVE):
        found = solved([f"{p} + {q}", f"{p} - 2*{q}"], "ab", signs)
        assert found.complete and not found.continuum
        assert listed(found, "ab") == [point for point in expected if signs == REAL or min(point) > 0]


@pytest.mark.parametrize("seed", range(12))
def test_one_polynomial_has_the_real_roots_that_sympy_isolates(seed):
    pick = random.Random(seed)
    coefficients = [1, *(pick.randint(-6, 6) for _ in range(2 + seed % 5))]
    source = " + ".join(f"({c})*x^{power}" for power, c in enumerate(reversed(coefficients)))
    roots = sympy.Poly(coefficients, sympy.Symbol("x")).real_roots()
    assert listed(solved([source], "x"), "x") == rounded((root,) for root in roots)


def test_roots_that_floats_cannot_tell_apart_are_kept_apart():
    assert len(solved(["(x - 1)^2 - 2/10^60"], "x").points) == 2
    assert solved(["(x - 1)^2 + 2/10^60"], "x").points == []


def test_squaring_a_root_adds_no_solution():
    assert listed(solved(["sqrt(x + 2) - x"], "x"), "x") == [(2,)]


def test_both_solutions_of_an_exponential_equation_are_found():
    expected = rounded((-mpmath.lambertw(-1 / 3, branch).real,) for branch in (0, -1))
    assert listed(solved(["exp(x) - 3*x"], "x", POSITIVE), "x") == expected


def test_a_curve_is_a_continuum_and_an_empty_one_is_not():
    assert solved(["a*b - 1"], "ab").continuum
    empty = solved(["a^2 + b^2 + 1"], "ab")
    assert empty.complete and not empty.continuum and not empty.points
