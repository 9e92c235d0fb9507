"""Signs that follow from the bounds on logarithms and exponentials, against SymPy's floats."""

import random

import pytest
import sympy

from stability.algebra.conditions import Relation
from stability.algebra.convert import to_rat
from stability.algebra.decide import prove
from stability.algebra.rational import Rat
from stability.algebra.region import Region
from stability.algebra.signs import NONNEGATIVE, POSITIVE, REAL, evident_sign
from stability.notation import parse

B = Rat.symbol("b")
REGIONS = {
    "above": Region({"b": POSITIVE}).assume(Relation(B - 1)),
    "below": Region({"b": POSITIVE}).assume(Relation(1 - B)),
    "to 7": Region({"b": POSITIVE}).assume(Relation(7 - B)),
    "to 8": Region({"b": POSITIVE}).assume(Relation(8 - B)),
    "positive": Region({"b": POSITIVE}),
    "real": Region({"b": REAL}),
}


@pytest.mark.parametrize(
    ("formula", "where", "signs", "proved"),
    [
        ("b*log(b) + 1 - b", "above", POSITIVE, True),
        ("b*log(b) + 1 - b", "below", POSITIVE, True),
        ("b - 1 - log(b)", "positive", NONNEGATIVE, True),
        ("b - 1 - log(b)", "positive", POSITIVE, False),
        ("(b + 1)*log(b) - 2*(b - 1)", "above", POSITIVE, True),
        ("(b + 1)*log(b) - 2*(b - 1)", "positive", NONNEGATIVE, False),
        ("log(1 + b) - b/(1 + b)", "positive", POSITIVE, True),
        ("2 - log(b)", "to 7", POSITIVE, True),
        ("2 - log(b)", "to 8", POSITIVE, False),
        ("exp(b) - 1 - b", "real", NONNEGATIVE, True),
        ("exp(b) - 1 - b", "real", POSITIVE, False),
        ("(b - 1)*exp(b) + 1", "positive", POSITIVE, True),
        ("exp(b) - 1 - b - b^2/2", "positive", POSITIVE, True),
        ("exp(b) - 1 - b - b^2/2", "real", NONNEGATIVE, False),
    ],
)
def test_textbook_inequalities(formula, where, signs, proved):
    assert (prove(REGIONS[where], Relation(to_rat(parse(formula)), signs)) is not None) == proved


def test_no_sign_is_contradicted():
    generator, b, decided = random.Random(0), sympy.Symbol("b"), 0
    functions = ["log(b)", "log(1 + b)", "log(1/(1 + b))", "exp(b)", "exp(-b)", "exp(1 - b)"]
    for _ in range(200):
        p, q, r, s = (generator.randint(-2, 2) for _ in range(4))
        formula = f"({p} + ({q})*b)*{generator.choice(functions)}^{generator.choice((1, 1, 2))} + ({r}) + ({s})*b"
        if (signs := evident_sign(to_rat(parse(formula)), {"b": POSITIVE})) != REAL:
            decided += 1
            values = (sympy.sympify(formula).subs(b, sympy.Rational(x)) for x in ("1/100", "1/2", "1", "2", "50"))
            assert {int(sympy.sign(value.evalf(30))) for value in values} <= signs, formula
    assert decided > 40
