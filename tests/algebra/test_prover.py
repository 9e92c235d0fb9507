"""What each method of the prover can do, and the boundary cases that it must not get wrong."""

from fractions import Fraction
from zlib import crc32

import pytest
from algebra.oracle import condition, rat

from stability.algebra import sampling, solver
from stability.algebra.conditions import FALSE, TRUE, Relation, holds_at, interior, relations
from stability.algebra.decide import Search, find, implies, prove, witness
from stability.algebra.region import Region
from stability.algebra.signs import (
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    NULL,
    POSITIVE,
    REAL,
    evident_sign,
)
from stability.algebra.simplify import simplify
from stability.algebra.squares import sign_by_squares

# x, y and z are positive, m and n are nonnegative, r and s are real and q is negative.
KNOWN = dict.fromkeys("xyz", POSITIVE) | dict.fromkeys("mn", NONNEGATIVE) | {"r": REAL, "s": REAL, "q": NEGATIVE}
BASE = Region().declare(KNOWN).define("k", rat("x + y"), POSITIVE)


def assuming(source):
    return BASE.assume(*relations(condition(source)))


@pytest.mark.parametrize(
    ("source", "signs"),
    [
        ("0", NULL),
        ("x + m", POSITIVE),
        ("-x - y", NEGATIVE),
        ("x - y", REAL),
        ("x/2 + y/3", POSITIVE),
        ("y/2 - x/3", REAL),
        ("x/2 - y/3", REAL),
        ("m/2 + n*x", NONNEGATIVE),
        ("q*m - r^2", NONPOSITIVE),
        ("x/m", POSITIVE),
        ("x/(q - 1)", NEGATIVE),
        ("x/r", NONZERO),
        ("sqrt(r)", NONNEGATIVE),
        ("abs(q)", POSITIVE),
        ("exp(r)", POSITIVE),
        ("log(1 + m)", NONNEGATIVE),
        ("log(x)", REAL),
        ("x^r", POSITIVE),
        ("m^x", NONNEGATIVE),
        ("r^x", REAL),
        ("max(q, m)", NONNEGATIVE),
        ("min(q, x)", NEGATIVE),
        ("max(x, x + y) - x", POSITIVE),
        ("min(x, x + y) - x", NULL),
        ("max(x, y) - x", REAL),
        ("max(x, x + m) - x - m + abs(m) - m + abs(-n) - n", NULL),
        ("sqrt(x^2 + y) - x", POSITIVE),
        ("sqrt(x^2 + y) - x - sqrt(y)", NEGATIVE),
        ("x + 1 - sqrt(x^2 + 1)", POSITIVE),
        ("sqrt(x) - y", REAL),
        ("exp(x) - 1 - x", POSITIVE),
        ("exp(m) - 1 - m", NONNEGATIVE),
        ("exp(-x) - 1", NEGATIVE),
        ("exp(x) - 1 - 2*x", REAL),
        ("exp(r) - 1", REAL),
        ("sqrt(2) - 1", POSITIVE),
    ],
)
def test_signs_that_are_read_off(source, signs):
    assert evident_sign(rat(source), KNOWN) == signs


@pytest.mark.parametrize(
    ("source", "signs"),
    [
        ("x^2 - x*y + y^2", POSITIVE),
        ("x*y - x^2 - y^2", NEGATIVE),
        ("x^2 - 2*x*y + y^2", NONNEGATIVE),
        ("x^2 - 2*x*y + y^2 + m", NONNEGATIVE),
        ("x^2 - 2*x*y + y^2 + z", POSITIVE),
        ("m^2 - m*n + n^2", NONNEGATIVE),
        ("x^2 - 2.001*x*y + y^2", REAL),
        ("x^2/3 - 1.63*x*y + 2*y^2", POSITIVE),
        ("x^2/3 - 1.64*x*y + 2*y^2", REAL),
        ("x^2 + y^2 + z^2 - 2*x*y - 2*x*z", REAL),
        ("x^2 + y^2 + z^2 - 2*x*z - 2*y*z", REAL),
        ("x^4 + x^3 - 4*x^2 + x + 1", NONNEGATIVE),
        ("x^4 + x^3 - 4.1*x^2 + x + 1", REAL),
        ("r^2 - r + 1 + r^3", REAL),
        ("(x^2 - x*y + y^2)/(x - 2)", REAL),
    ],
)
def test_signs_by_the_inequality_of_means(source, signs):
    assert sign_by_squares(rat(source), KNOWN) == signs


@pytest.mark.parametrize(
    ("assumed", "source", "signs"),
    [
        ("x < 1", "1 - 2*x", REAL),
        ("x < 1", "2 - x - x^2", POSITIVE),
        ("x <= 1", "2 - x - x^2", NONNEGATIVE),
        ("m < 1", "m - m^2", NONNEGATIVE),
        ("m < 1", "2 - m", POSITIVE),
        ("m <= 1", "1 - m", NONNEGATIVE),
        ("x > y", "2*x - y", POSITIVE),
        ("x >= y", "x^3 - y^3", NONNEGATIVE),
        ("x > m", "2*x - m", POSITIVE),
        ("m >= n", "2*m - n", NONNEGATIVE),
        ("r > s", "r - s + x", POSITIVE),
        ("r*q >= 1", "r", NEGATIVE),
        ("q > -1", "q + 2", POSITIVE),
        ("x + y < 1", "2 - k", POSITIVE),
        ("k < z", "z - x", POSITIVE),
        ("k < 1", "1 - y", POSITIVE),
        ("x == 2*y", "x - y", POSITIVE),
        ("x + y == 1", "1 - x", POSITIVE),
        ("x + y == 1", "k - 1", NULL),
        ("r == x - y", "r + y", POSITIVE),
        ("x^2 > y^2 + 1", "z*(y^2 + 1 - x^2)", NEGATIVE),
        ("x^2 + y^2 < 1", "x^2 + y^2 - 1", NEGATIVE),
        ("x^2 + y^2 < 1", "1 - x^2 - y^2", POSITIVE),
        ("x != 1", "(x - 1)^2", POSITIVE),
        ("m*x > 0", "m", POSITIVE),
        ("(x - 1)^2*y > 0", "x - 1", NONZERO),
        ("(x - 1)^2*(y - 1) >= 0", "y - 1", REAL),
        ("m*(x - 1) >= 0", "x - 1", REAL),
        ("m*(x - 1) > 0", "x - 1", POSITIVE),
        ("y/(x - 1) >= 0", "x - 1", POSITIVE),
        ("true", "k - x", POSITIVE),
        ("true", "(k - x - y)*z", NULL),
    ],
)
def test_signs_under_assumptions(assumed, source, signs):
    assert assuming(assumed).sign(rat(source)) == signs


@pytest.mark.parametrize("assumed", ["x < 0", "x > y and y > x", "x > 1 and x == 1", "k <= x", "x + y == m and m < x"])
def test_contradictions_empty_the_region(assumed):
    assert assuming(assumed).empty


def test_a_pole_is_no_point_of_a_region():
    assert assuming("x == 1").assume(Relation(rat("1/(x - 1)"))).empty
    assert BASE.assume(Relation(rat("y/(x - 1)"), NONNEGATIVE), Relation(rat("x - 1"), NULL)).empty


def test_a_solved_variable_passes_on_its_sign():
    region = BASE.solved("z", rat("1 - x"))
    assert region.flat(rat("z + x")) == 1 and region.sign(rat("2 - x")) == POSITIVE
    assert region.solved("z", rat("2")).empty
    assert BASE.solved("x", rat("k/2")).sign(rat("x - y")) == NULL


def test_zero_is_recognised_through_abbreviations():
    assert BASE.is_zero(rat("(k - x)^2 - y^2")) and BASE.is_zero(rat("0"))
    assert not BASE.is_zero(rat("k - x")) and not BASE.is_zero(rat("x"))


def test_a_value_that_vanishes_by_chance_at_the_probe_is_not_zero():
    chance = Fraction(1 + crc32(b"x") % 9973, 10007)
    assert not BASE.is_zero(rat("k - y") - chance) and not BASE.is_zero(rat("x") - chance)


@pytest.mark.parametrize("assumed", ["x < y < 1", "m < 1 and r >= k", "x + y + z <= 1", "q*x + 1 > 0 and y == 2*x"])
def test_every_point_of_a_chart_lies_in_the_region(assumed):
    region = assuming(assumed)
    assert not region.leftovers and len(list(sampling.points(region, 20))) == 20


@pytest.mark.parametrize(
    ("assumed", "source", "signs", "methods"),
    [
        ("true", "x + y", POSITIVE, ["terms"]),
        ("x > y", "(y - x)*(1 + z)*z", NEGATIVE, ["assumed", "terms"]),
        ("x > y", "2*x - y", POSITIVE, ["substitution"]),
        ("true", "(x^2 - x*y + y^2)/z", POSITIVE, ["means"]),
        ("z < 1", "x^2 - z*x*y + y^2", POSITIVE, ["means"]),
        ("true", "max(x, y) - x", NONNEGATIVE, ["cases"]),
        ("x*r > s^2", "r + y", POSITIVE, ["substitution"]),
        ("r*s > 1 and r + s > 0", "r + y", POSITIVE, ["substitution"]),
        ("true", "r^2 - r*s + s^2 + 1", POSITIVE, ["solver"]),
    ],
)
def test_a_proof_names_its_methods(assumed, source, signs, methods):
    region, relation = assuming(assumed), Relation(rat(source), signs)
    assert sorted(reason.method for reason in prove(region, relation).reasons) == methods
    assert (prove(region, relation, cheap=True) is None) == (methods[0] in ("cases", "solver"))


@pytest.mark.parametrize(
    "source",
    [
        "(x - 1)^2 <= 0",
        "(x - 1)*(y - 1) == 0 and x > 1",
        "(x - 1)*(y - 1) >= 0 and x >= 1 and y < 1",
        "1000 < x*y < 1000.001 and x^2 + y^2 < 2001",
        "r*s + x > 0 and r^2 <= 0",
        "sqrt(x) == 3",
        "sqrt(m) + n <= 0",
        "max(x, y) == min(x, y)",
        "r^3 + s^3 == 9 and r^2 + s^2 == 5 and r > 0 and s > 0",
    ],
)
def test_thin_sets_are_found(source):
    assert holds_at(condition(source), witness(BASE, condition(source)).point)


def test_an_irrational_point_is_neither_found_nor_denied():
    outcome = find(BASE, condition("x^2 == 2"))
    assert outcome.point is None and not outcome.impossible
    assert not find(BASE, condition("x^2 == 2 or r^2 - r*s + s^2 < 0")).impossible
    assert not find(BASE, condition("r^2 - r*s + s^2 < 0 or x^2 == 2")).impossible


@pytest.mark.parametrize(
    "source", ["x^2 - x*y + y^2 <= 0", "r*s > 1 and r + s > 0 and r*x + s*y < 0", "r*s > 0 and r*x + s*y == 0"]
)
def test_means_and_splits_refute_without_the_solver(source, monkeypatch):
    monkeypatch.setattr(solver, "solve", lambda *_: "unknown")
    assert find(BASE, condition(source)) == Search(impossible=True)


def test_the_solver_is_asked_in_the_original_variables_too(monkeypatch):
    answers = iter(["unknown", {"x": Fraction(1237), "y": Fraction(7)}])
    monkeypatch.setattr(solver, "solve", lambda *_: next(answers))
    question = condition("x > y and x^2 + y^2 == 1237^2 + 7^2")
    assert find(BASE, question).point.items() >= {("x", 1237), ("y", 7), ("z", 1)}


def test_a_witness_is_in_small_numbers():
    assert witness(Region().declare({"x": POSITIVE}), condition("7*x > 23")).point == {"x": 4}


def test_a_choice_of_assumptions_is_gone_through_case_by_case():
    region = BASE.provided(condition("x > 2 or x < 1"))
    assert implies(region, TRUE, condition("x^2 - 3*x + 2 > 0")) and not implies(region, TRUE, condition("x > 2"))


@pytest.mark.parametrize(
    ("source", "impossible"),
    [
        ("1/r > 0 and r <= 0", True),
        ("x/r == 0", True),
        ("sqrt(x/y) > 2 and x < 4*y", True),
        ("sqrt(r) < 0", True),
        ("abs(r) < r", True),
        ("exp(r) <= 0", True),
        ("min(r, s) > r", True),
        ("sqrt(x/y) >= 2 and x <= 4*y", False),
        ("x/q < 0", False),
        ("max(r, s) > r", False),
        ("2*sqrt(x) < 1", False),
        ("sqrt(m) <= 0", False),
    ],
)
def test_the_solver_gives_division_and_roots_their_real_meaning(source, impossible):
    answer = solver.solve(list(relations(condition(source))), KNOWN)
    assert answer == "impossible" if impossible else holds_at(condition(source), dict.fromkeys(KNOWN, 1) | answer)


def test_a_solver_that_gives_up_proves_nothing(monkeypatch):
    monkeypatch.setattr("stability.limits.SOLVER_RESOURCES", 1)
    assert prove(BASE, Relation(rat("r^2 - r*s + s^2 + 1"))) is None


def test_the_denominator_of_a_squared_root_is_not_taken_for_positive():
    region = BASE.assume(Relation(rat("(sqrt(x/(2 - y)) - z)/(sqrt(x/(2 - y)) - 2*z)"), NEGATIVE))
    assert not region.leftovers[0].value.is_polynomial
    assert not find(region).impossible


@pytest.mark.parametrize(
    ("source", "shorter"),
    [
        ("y*(x - 1)/(1 + z) > 0", "x > 1"),
        ("x > 1 and x > 2", "x > 2"),
        ("x > 1 or x > 2", "x > 1"),
        ("k > x", "true"),
        ("x > 2 and x < 1", "false"),
    ],
)
def test_conditions_are_shortened(source, shorter):
    assert simplify(BASE, condition(source)) == condition(shorter)


def test_shortening_does_not_fill_in_a_pole():
    shorter = simplify(BASE, condition("y/(2 - x)^2 >= 0"))
    assert [holds_at(shorter, {"x": Fraction(x), "y": Fraction(1)}) for x in (1, 2, 3)] == [True, False, True]


def test_a_case_is_kept_where_the_other_has_a_pole():
    shorter = simplify(BASE, condition("y/(2 - x)^2 >= 0 or z >= 1"))
    assert [holds_at(shorter, {"x": Fraction(2), "y": Fraction(1), "z": Fraction(z, 2)}) for z in (1, 2)] == [
        False,
        True,
    ]


def test_shortening_keeps_a_root_real():
    shorter = simplify(BASE, condition("sqrt(x - y) + z > z/2 and z > 1"))
    assert [holds_at(shorter, {"x": Fraction(x), "y": Fraction(2), "z": Fraction(2)}) for x in (1, 3)] == [False, True]
    shorter = simplify(BASE.assume(condition("x != y")), condition("sqrt(x - y)*(z - 1) > 0"))
    assert [holds_at(shorter, {"x": Fraction(x), "y": Fraction(2), "z": Fraction(2)}) for x in (1, 3)] == [False, True]


def test_a_witness_lies_where_the_root_is_real():
    assert witness(BASE, Relation(rat("sqrt(x - 2) + 1"))).point["x"] >= 2


def test_the_interior_drops_boundaries():
    assert interior(condition("x >= 1 or x == y")) == condition("x > 1") and interior(condition("x == y")) == FALSE


@pytest.mark.parametrize(
    "assumed",
    ["x + y*r^2 > z*s^3", "x + s^3 > 0", "m + s^3 >= 0", "x == s^3 - 1", "m == y^2 - z^2", "q*x == r^3", "x*y < z + m"],
)
def test_the_new_variables_reach_no_point_outside_the_region(assumed):
    region = assuming(assumed)
    drawn = list(sampling.draws(sampling.chart_signs(region), 80))
    whole = [{**at, **{name: value.subs(at) for name, value in region.pending.items()}} for at in drawn]
    kept = [at for at, values in zip(drawn, whole) if all(holds_at(x, values) for x in region.leftovers)]
    assert kept and all(sampling.from_chart(region, at) is not None for at in kept)
