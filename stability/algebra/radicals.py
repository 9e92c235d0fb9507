"""Elimination that also solves quadratics, and names what would be too long to repeat."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from stability.algebra.budget import attempt
from stability.algebra.conditions import (
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    NULL,
    POSITIVE,
    REAL,
    Condition,
    Relation,
    all_of,
    any_of,
)
from stability.algebra.elimination import Branch, Eliminator, Equation
from stability.algebra.functions import polynomial, sqrt
from stability.algebra.rational import Rat
from stability.algebra.simplify import simplify

_SHORT_DISCRIMINANT = 60


@dataclass(frozen=True)
class Quadratic:
    """`name` is the root (-b + side*sqrt(b^2 - 4ac))/(2a) of the equation for `unknown`.

    A root that is `opaque` is too long to write out, so regions know only its sign.
    """

    name: str
    unknown: str
    coefficients: tuple[Rat, Rat, Rat]
    side: int
    opaque: bool


class RadicalEliminator(Eliminator):
    """`fresh` turns an unknown, a side (+1, -1, or 0 where there is no other) and what defines it into a name."""

    def __init__(self, reluctance: Mapping[str, int], fresh: Callable[[str, int, object], str]) -> None:
        super().__init__(reluctance)
        self.fresh = fresh
        self.quadratics: dict[str, Quadratic] = {}
        self.shorthands: dict[str, Rat] = {}

    def solved(self, branch: Branch, equation: Equation, unknown: str, value: Rat) -> Branch:
        later = [x.value for x in branch.equations if x.stage > equation.stage and unknown in x.value.symbols]
        others = set(branch.unknowns) - {unknown}
        tangled = any(x.diff(name).uses(others) for x in later for name in x.symbols & others)
        if value.size < 2 or value.uses(branch.unknowns) or not tangled or branch.base.signs[unknown] != POSITIVE:
            return branch.assigned(equation, unknown, value)
        name = self.fresh(unknown, 0, value)
        self.shorthands[name] = value
        branch = branch.given(Relation(value))
        return _named(branch, name, value).assigned(equation, unknown, Rat.symbol(name))

    def nonlinear(self, branch: Branch, equations: list[Equation]) -> list[Branch] | None:
        for equation in equations:
            present = [name for name in branch.unknowns if name in equation.value.symbols]
            if len(present) != 1 or not equation.value.is_polynomial_in(present[0]):
                continue
            coefficients = equation.value.coefficients(present[0])[::-1]
            if any(part and branch.base.is_zero(part) for part in coefficients):
                kept = [part * (not branch.base.is_zero(part)) for part in coefficients]
                return [branch.rewritten(equation, polynomial(kept, Rat.symbol(present[0])))]
            if (whole := _hidden_factors(branch, equation.value, present[0])) is not None:
                return [branch.rewritten(equation, whole)]
            if len(coefficients) == 3:
                return self._quadratic(branch, equation, present[0], coefficients)
        return None

    def _quadratic(self, branch: Branch, equation: Equation, unknown: str, coefficients: list[Rat]) -> list[Branch]:
        leading = branch.region.sign(coefficients[0])
        a, b, c = (-part for part in coefficients) if leading == NEGATIVE else coefficients
        signs = branch.base.signs[unknown]
        if signs == POSITIVE and 0 not in leading and branch.region.sign(c) == NEGATIVE:
            roots: dict[int, Condition] = {1: all_of([])}
        else:
            roots = {side: simplify(branch.region, _root_exists(a, b, c, side, signs == REAL)) for side in (1, -1)}
            roots = {side: condition for side, condition in roots.items() if condition != FALSE}
        options = [branch.rewritten(equation, a, b * Rat.symbol(unknown) + c)] if 0 in leading else []
        for side, condition in roots.items():
            case = branch.given(condition)
            if not b:
                options.append(
                    case.assigned(equation, unknown, sqrt(-c / a) * side * (1 if 0 not in leading else _unit(a)))
                )
                continue
            name = self.fresh(unknown, side if len(roots) > 1 else 0, (a, b, c, side))
            square = attempt(lambda: branch.base.expand(b * b - 4 * a * c), 100_000)
            opaque = square is None or square.size > _SHORT_DISCRIMINANT or self._has_opaque(equation.value)
            self.quadratics[name] = Quadratic(name, unknown, (a, b, c), side, opaque)
            if opaque:
                case = replace(case, base=case.base.declare({name: signs}))
            else:
                case = _named(case, name, (side * sqrt(b * b - 4 * a * c) - b) / (2 * a), signs)
            options.append(case.assigned(equation, unknown, Rat.symbol(name)))
        return options

    def _has_opaque(self, value: Rat) -> bool:
        return any(self.quadratics[name].opaque for name in value.symbols if name in self.quadratics)


def _unit(value: Rat) -> Rat:
    return sqrt(value * value) / value


def _named(branch: Branch, name: str, value: Rat, signs: frozenset[int] = POSITIVE) -> Branch:
    return replace(branch, base=branch.base.define(name, value, signs))


def _hidden_factors(branch: Branch, value: Rat, unknown: str) -> Rat | None:
    """The equation without abbreviations, if it factors only then."""

    def written_out() -> Rat | None:
        whole = branch.base.expand(value).numerator
        return whole if sum(power for part, power in whole.factors[1] if part.degree(unknown)) > 1 else None

    return attempt(written_out, 400_000) if value.uses(branch.base.named) else None


def _root_exists(a: Rat, b: Rat, c: Rat, side: int, anywhere: bool) -> Condition:
    """When (-b + side*sqrt(b^2 - 4ac))/(2a) is real and, unless `anywhere`, positive. A double root counts once."""
    real = Relation(b * b - 4 * a * c, NONNEGATIVE if side > 0 else POSITIVE)
    if anywhere:
        return all_of([Relation(a, NONZERO), real])
    options = []
    for turn in (1, -1):
        falling, constant = Relation(-b * turn), c * turn
        if side * turn > 0:
            positive = any_of([Relation(-constant), all_of([falling, Relation(constant, POSITIVE | NULL), real])])
        else:
            positive = all_of([Relation(constant), falling, real])
        options.append(all_of([Relation(a * turn), positive]))
    return any_of(options)
