"""Conditions in one parameter, against SymPy's solver and NumPy's roots."""

import random
from fractions import Fraction

import numpy
import pytest
import sympy

from stability import jury, routh
from stability.algebra.conditions import Relation, all_of, any_of
from stability.algebra.convert import to_condition
from stability.algebra.intervals import solved_range
from stability.algebra.rational import Rat
from stability.algebra.region import Region
from stability.algebra.signs import NONNEGATIVE, POSITIVE, REAL
from stability.notation import parse, text

K = Rat.symbol("K")


@pytest.mark.parametrize(
    ("condition", "signs", "solved"),
    [
        ("K^2 < 2", POSITIVE, "0 < K < sqrt(2)"),
        ("K^2 < 4", NONNEGATIVE, "0 <= K < 2"),
        ("(K - 1)^2 > 0", REAL, "K < 1 or K > 1"),
        ("(K - 1)^2*(K - 3) >= 0", REAL, "K == 1 or K >= 3"),
        ("(K - 2)/(K - 1) <= 0", REAL, "1 < K <= 2"),
        ("sqrt(K) < 2", REAL, "0 <= K < 4"),
        ("K^3 > 2", POSITIVE, "K > 1.26"),
        ("K^3 > 2 and K^3 < 2.00001", POSITIVE, "1.259921 < K < 1.259923"),
    ],
)
def test_ends(condition, signs, solved):
    assert text(solved_range(to_condition(parse(condition), {"K": K}), Region({"K": signs})).formula()) == solved


@pytest.mark.parametrize("condition", ["K > a", "exp(K) > 2"])
def test_other_conditions_are_left(condition):
    names = {"K": K, "a": Rat.symbol("a")}
    assert solved_range(to_condition(parse(condition), names), Region(dict.fromkeys(names, POSITIVE))) is None


@pytest.mark.parametrize("seed", range(20))
def test_intervals_hold_the_points_that_meet_the_condition(seed):
    generator = random.Random(seed)
    rows = [[generator.randint(-4, 4) for _ in range(3)] + [1] for _ in range(3)]
    a, b, c = (Relation(sum(x * K**n for n, x in enumerate(row)), NONNEGATIVE) for row in rows)
    found = solved_range(any_of([all_of([a, b]), c]), Region({"K": REAL}))
    for x in (Fraction(n, 8) for n in range(-48, 48)):
        met = [sum(y * x**n for n, y in enumerate(row)) >= 0 for row in rows]
        inside = any((not lo or lo.value <= x) and (not hi or x <= hi.value) for lo, hi in found.intervals)
        assert inside == (met[0] and met[1] or met[2])


def test_the_end_of_a_gain_puts_a_root_on_the_circle():
    found = jury("z^3 + (0.1*K - 1.4)*z^2 + (0.2*K + 0.51)*z + 0.03*K - 0.04")
    k = float(found.stable_range.sup)
    assert max(abs(numpy.roots([1, 0.1 * k - 1.4, 0.2 * k + 0.51, 0.03 * k - 0.04]))) == pytest.approx(1)
    assert found.to_json()["stable_range"] == f"0 < K < {k:.4g}"
    assert "rounded" in found.to_text() and "dibulatkan" in found.to_text("id")


def test_assumptions_bound_the_range():
    found = routh("s^3 + K*s^2 + (K + 1)*s + 1", assume="K <= 5")
    assert sympy.simplify(found.stable_range.inf - (sympy.sqrt(5) - 1) / 2) == 0
    assert (found.stable_range.sup, found.stable_range.right_open) == (5, False)
