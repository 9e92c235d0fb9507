"""When a polynomial has a root in the range that an unknown is confined to."""

from collections.abc import Sequence
from dataclasses import replace

from stability import limits
from stability.algebra.conditions import Condition, Relation, all_of, any_of, relations
from stability.algebra.decide import implies
from stability.algebra.elimination import Branch
from stability.algebra.functions import polynomial
from stability.algebra.rational import ZERO, Rat
from stability.algebra.signs import NEGATIVE, NONNEGATIVE, NONZERO, NULL, POSITIVE
from stability.algebra.simplify import simplify


def unconfined(branch: Branch, unknown: str, coefficients: Sequence[Rat]) -> tuple[Branch, list[Rat]]:
    """Trade one linear bound on a positive unknown for a change of variable onto all positive numbers.

    The new polynomial's positive roots are the old one's within the bound, with the same slopes. The branch comes back
    without the conditions that the bound settles.
    """
    own = [x for x in branch.conditions if any(unknown in y.value.symbols for y in relations(x))]
    rest = replace(branch, conditions=tuple(x for x in branch.conditions if x not in own))
    x = Rat.symbol(unknown)
    factors = dict.fromkeys(part for item in own for y in relations(item) for part, _ in y.value.factors[1])
    for factor in factors if branch.base.signs[unknown] == POSITIVE else ():
        if factor.degree(unknown) != 1 or not factor.is_polynomial_in(unknown) or factor.size == 1:
            continue
        constant, slope = factor.coefficients(unknown)
        if 0 in rest.region.sign(slope) or factor.symbols & set(branch.unknowns) != {unknown}:
            continue
        limit = -constant / slope
        for bound, image in ((limit - x, limit * x / (1 + x)), (x - limit, limit + x)):
            inside = all_of([Relation(limit), Relation(bound)])
            directions = ((inside, all_of(own)), (all_of(own), inside))
            if all(implies(rest.region, *pair, limits.ROOT_QUESTION) for pair in directions):
                moved = polynomial(coefficients, image) * (1 + x) ** ((len(coefficients) - 1) * (bound == limit - x))
                parts = moved.coefficients(unknown)
                padded = [*parts, *[ZERO] * (len(coefficients) - len(parts))][::-1]
                cleaned = [ZERO if rest.base.is_zero(part) else part for part in padded]
                return rest.given(simplify(rest.region, Relation(limit))), cleaned
    return branch, list(coefficients)


def real_root(a: Rat, discriminant: Rat, side: int) -> Condition:
    """When a quadratic has a real root at which its slope has the sign `side`. A double root counts as side +1."""
    return all_of([Relation(a, NONZERO), Relation(discriminant, NONNEGATIVE if side > 0 else POSITIVE)])


def positive_root(a: Rat, b: Rat, c: Rat, discriminant: Rat, side: int) -> Condition:
    """When a*x^2 + b*x + c has a positive root with a slope of sign `side`, by Vieta's formulas. a may vanish."""
    real = Relation(discriminant, NONNEGATIVE if side > 0 else POSITIVE)
    options = [all_of([Relation(a, NULL), Relation(b * side), Relation(-c * side)])]
    for turn in (1, -1):
        falling, constant = Relation(-b * turn), c * turn
        if side * turn > 0:
            positive = any_of([Relation(-constant), all_of([falling, Relation(constant, NONNEGATIVE), real])])
        else:
            positive = all_of([Relation(constant), falling, real])
        options.append(all_of([Relation(a * turn), positive]))
    return any_of(options)


def some_positive_root(branch: Branch, coefficients: Sequence[Rat]) -> Condition | None:
    """When a polynomial has a positive root, or None if Descartes' rule of signs does not settle it.

    There is one if the first and last coefficients differ in sign, and none if no coefficients do.
    """
    leading = branch.region.sign(coefficients[0])
    if leading not in (POSITIVE, NEGATIVE):
        return None
    upright = [value * max(leading) for value in coefficients]
    all_positive = all_of(Relation(value, NONNEGATIVE) for value in upright[1:-1])
    exact = implies(branch.region, Relation(upright[-1], NONNEGATIVE), all_positive, limits.ROOT_QUESTION)
    return Relation(-upright[-1]) if exact else None
