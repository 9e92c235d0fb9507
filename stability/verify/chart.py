"""What is known about one arbitrary point of the assumed set, and the signs that follow.

Every variable is a real number at that point. A rewriting rule is an equation that was shown to hold there, and every
factor below a bar was shown not to vanish there. So whatever is deduced holds on the whole set.
"""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from fractions import Fraction
from functools import cache

from stability.verify.outcome import NotCheckable, require
from stability.verify.quotients import Poly, Quotient, QuotientField

Signs = frozenset[int]
POSITIVE, NEGATIVE, ZERO = frozenset({1}), frozenset({-1}), frozenset({0})
NONNEGATIVE, NONPOSITIVE, NONZERO, REAL = POSITIVE | ZERO, NEGATIVE | ZERO, POSITIVE | NEGATIVE, frozenset({-1, 0, 1})
SIGNS = {
    "positive": POSITIVE,
    "nonnegative": NONNEGATIVE,
    "negative": NEGATIVE,
    "nonpositive": NONPOSITIVE,
    "nonzero": NONZERO,
    "zero": ZERO,
    "real": REAL,
}
Fact = tuple[Quotient, Signs]
_FACTS_AT_ONCE = 3  # multiplied together to settle one sign; the search is exponential in this
_LONGEST_QUADRATIC = 12  # terms; the discriminant of a longer one is costly and seldom has an evident sign


def _product(first: Signs, second: Signs, power: int = 1) -> Signs:
    return frozenset(a * b ** abs(power) for a in first for b in second if b or power > 0)


def _sum(first: Signs, second: Signs) -> Signs:
    opposed = any(a * b < 0 for a in first for b in second)
    return REAL if opposed else frozenset(a or b for a in first for b in second)


def _sign_of(number: Fraction) -> Signs:
    return POSITIVE if number > 0 else NEGATIVE if number < 0 else ZERO


class Chart:
    """Numbered real variables, with their signs, the facts assumed of them and rules for rewriting them.

    `named` variables abbreviate a value, `replaced` ones were changed for others, and `roots` square to a value.
    """

    def __init__(self, arithmetic: QuotientField) -> None:
        self.arithmetic = arithmetic
        self.signs: list[Signs] = []
        self.named: dict[int, Quotient] = {}
        self.replaced: dict[int, Quotient] = {}
        self.roots: dict[int, Quotient] = {}
        self.facts: list[Fact] = []
        self._solved: dict[int, Quotient] = {}
        self._flattened: list[Fact] = []
        self._by_terms, self._flat_image = cache(self._terms_sign), cache(self._flattened_image)

    def variable(self, signs: Signs) -> Quotient:
        """A new variable, of which only the signs are known."""
        if len(self.signs) == self.arithmetic.ring.ngens:
            raise NotCheckable("it has too many roots and exponentials")
        self.signs.append(signs)
        return self.arithmetic.variable(len(self.signs) - 1)

    def abbreviation(self, value: Quotient) -> Quotient:
        """A new variable that stands for a value; a number stands for itself."""
        if not value.factors:
            return value
        variable = self.variable(self.sign(value))
        self.named[len(self.signs) - 1] = value
        return variable

    def root(self, square: Quotient) -> Quotient:
        """The square root of a value that is known not to be negative."""
        variable = self.variable(self.sign(square) & NONNEGATIVE)
        self.roots[len(self.signs) - 1] = square
        return variable

    def assume(self, value: Quotient, signs: Signs) -> None:
        """Take it as a fact that a value has one of these signs."""
        if not self._evident(value) <= signs:
            self.facts.append((value, signs))
            self._flattened.append((value, signs))

    def _flat_facts(self) -> list[Fact]:
        """The facts in the free variables, less those that the changes of variable have made evident."""
        flat = ((self.flat(value), signs) for value, signs in self._flattened)
        self._flattened = [(value, signs) for value, signs in flat if not self._evident(value) <= signs]
        return self._flattened

    def expect(self, value: Quotient, sign: str, what: str) -> None:
        """Reject the theorem unless the value, called `what`, is shown to have the named sign."""
        require(self.has(value, SIGNS[sign]), f"{what} is not shown to be {sign}")

    def has(self, value: Quotient, signs: Signs) -> bool:
        """Whether the value is shown to have one of these signs."""
        return self._evident(value) <= signs or self.sign(value) <= signs

    def is_evident(self, value: Quotient, sign: str) -> bool:
        """Whether the value has the named sign by its terms alone."""
        return self._evident(value) <= SIGNS[sign]

    def is_zero(self, value: Quotient) -> bool:
        """Whether the value vanishes by the rewriting rules alone."""
        # Most identities show before the inequalities are put in, which makes formulas far longer.
        return not (value and self._with_equations(value) and self.flat(value))

    def _with_equations(self, value: Quotient) -> Quotient:
        return self._lowered(self._rewritten(value, self.named | self._solved), self._with_equations)

    def without_abbreviations(self, value: Quotient) -> Quotient:
        """The value with its abbreviations written out."""
        return self._rewritten(value, self.named)

    def replace(self, variable: Quotient, image: Quotient, solved: bool) -> None:
        """Add a rewriting rule, from an equation that was `solved` or from a new variable. The two must be equal."""
        index = min(variable.variables, default=-1)
        require(index >= 0 and index not in self.named | self.replaced | self.roots, "it is not a free variable")
        require(index not in self.flat(image).variables, "the variable stands on both sides")
        self.replaced[index] = image
        self._flat_image.cache_clear()
        self._solved |= {index: image} if solved else {}
        self.assume(image, self.signs[index])
        self.refresh()

    def refresh(self) -> None:
        """Carry what was learnt over to the signs of abbreviations and roots."""
        for index, value in sorted((self.named | self.roots).items()):
            if len(self.signs[index]) > 1:
                self.signs[index] &= self.sign(value)
                self._by_terms.cache_clear()

    def add_consequences(self) -> None:
        """Add the signs that follow from facts which are linear in a positive variable.

        For x > 0 and a*x + b >= 0: if one of a and b is negative, the other is positive.
        """
        for above in list(self._nonnegative_factors()):
            for index in sorted(above.variables):
                [poly] = above.factors
                if self.signs[index] == POSITIVE and poly.degree(index) == 1:
                    coefficients = map(self.arithmetic.of, self.arithmetic.coefficients(poly, index))
                    parts = [x * int(above.constant) for x in coefficients]
                    for one, other in (parts, parts[::-1]):
                        if self.has(one, NEGATIVE):
                            self.assume(other, POSITIVE)

    def add_parts(self, variables: Collection[int]) -> None:
        """Add what the facts say of these variables alone, as S + I + R < 1 says that S < 1."""
        for rest in list(self._nonnegative_factors()):
            whole = rest
            for index in sorted(x for x in rest.variables if x not in variables and self.signs[x] == POSITIVE):
                lower = rest.substituted(index, rest * 0)
                if lower and self._evident(lower - rest) == POSITIVE:
                    rest = lower
            if rest is not whole:
                self.assume(rest, POSITIVE)

    def _nonnegative_factors(self) -> Iterator[Quotient]:
        for poly in dict.fromkeys(poly for fact, _ in self._flat_facts() for poly in fact.factors):
            sides = (self.arithmetic.of(poly), -self.arithmetic.of(poly)) if len(self._by_terms(poly)) > 1 else ()
            yield from (side for side in sides if self.has(side, NONNEGATIVE))

    def flat(self, value: Quotient) -> Quotient:
        """The value in the free variables."""
        for index in sorted(value.variables):
            if index in self.named or index in self.replaced:
                value = value.substituted(index, self._flat_image(index))
        return self._lowered(value, self.flat)

    def _lowered(self, value: Quotient, rewrite: Callable[[Quotient], Quotient]) -> Quotient:
        """With no root above its first power inside a factor."""
        for index in sorted(self.roots, reverse=True):
            for poly, power in value.factors.items():
                if poly.degree(index) > 1:
                    root, square = self.arithmetic.variable(index), rewrite(self.roots[index])
                    parts = enumerate(map(self.arithmetic.of, self.arithmetic.coefficients(poly, index)))
                    lowered = self.arithmetic.total(x * square ** (k // 2) * root ** (k % 2) for k, x in parts)
                    value = value * self.arithmetic.of(poly) ** -power * lowered**power
        return value

    def _flattened_image(self, index: int) -> Quotient:
        return self.flat((self.named | self.replaced)[index])

    def _rewritten(self, value: Quotient, rules: Mapping[int, Quotient]) -> Quotient:
        while pending := value.variables.intersection(rules):
            value = value.substituted(max(pending), rules[max(pending)])
        return value

    def sign(self, value: Quotient) -> Signs:
        """The signs that the value may have. Each factor is written out only as far as it needs to be."""
        found = _sign_of(value.constant)
        for poly, power in value.factors.items():
            signs, factor = self._by_terms(poly), self.arithmetic.of(poly)
            if len(signs) > 1:
                signs &= self._deduced(factor, self.facts, 1)
            if len(signs) > 1:
                signs &= self._evident(factor := self._rewritten(factor, self.replaced))
            if len(signs) > 1:
                signs &= self._evident(factor := self.flat(factor))
            if len(signs) > 1:
                signs &= self._deduced(factor, self._flat_facts(), _FACTS_AT_ONCE)
            found = _product(found, signs, power)
        if len(found) > 1 and self.facts and len(value.factors) > 1:
            found &= self._deduced(self.flat(value), self._flat_facts(), _FACTS_AT_ONCE)
        return found

    def _terms_sign(self, poly: Poly) -> Signs:
        loose, found = [i for i in self.arithmetic.variables(poly) if self.signs[i] != POSITIVE], ZERO
        self.arithmetic.spend(len(poly) * (1 + len(loose)))
        for key, coefficient in poly.items():
            term = _sign_of(coefficient)
            for index in loose:
                term = _product(term, self.signs[index], key[index]) if key[index] else term
            if (found := _sum(found, term)) == REAL:
                break
        return found

    def _evident(self, value: Quotient) -> Signs:
        found = _sign_of(value.constant)
        for poly, power in value.factors.items():
            found = _product(found, self._by_terms(poly), power)
        return found

    def _deduced(self, value: Quotient, facts: list[Fact], depth: int, nonzero: Collection[Poly] = ()) -> Signs:
        found = _sign_of(value.constant)
        for poly, power in value.factors.items():
            signs = self._with_roots(poly, facts, depth) & self._by_discriminant(poly)
            found = _product(found, signs - ZERO if poly in nonzero else signs, power)
        for fact, signs in facts if depth else ():
            if len(found) < 2:
                break
            ratio = (value * fact**-1).cancelled() if fact else value
            if self._doubt(ratio) < self._doubt(value) + self._doubt(fact):
                # value*below = fact*above, which is an identity even where the fact is 0.
                sure = {*nonzero, *value.side(-1), *(fact.side(-1) if 0 in signs else fact.factors)}
                above = self._deduced(Quotient(self.arithmetic, ratio.constant, ratio.side(1)), facts, depth - 1, sure)
                below = self._deduced(Quotient(self.arithmetic, Fraction(1), ratio.side(-1)), facts, depth - 1, sure)
                found = frozenset(x for x in found if _product(frozenset({x}), below) & _product(signs, above))
        return found

    def _doubt(self, value: Quotient) -> float:
        """The degree of the factors whose terms do not settle their sign."""
        unsettled = (poly for poly in value.factors if len(self._by_terms(poly)) > 1)
        return math.fsum(sum(poly.LM) * abs(value.factors[poly]) for poly in unsettled)

    def _by_discriminant(self, poly: Poly) -> Signs:
        """4a(ax^2 + bx + c) = (2ax + b)^2 + 4ac - b^2."""
        if len(poly) <= _LONGEST_QUADRATIC and len(self._by_terms(poly)) > 1:
            for index in sorted(x for x in self.arithmetic.variables(poly) if poly.degree(x) == 2):
                c, b, a = map(self.arithmetic.of, self.arithmetic.coefficients(poly, index))
                if self._evident(a) in (POSITIVE, NEGATIVE) and (gap := self._evident(a * c * 4 - b**2)) <= NONNEGATIVE:
                    return _product(self._evident(a), _sum(NONNEGATIVE, gap))
        return REAL

    def _with_roots(self, poly: Poly, facts: list[Fact], depth: int) -> Signs:
        """The sign of a + b*sqrt(c) is that of the part with the larger square."""
        found, index = self._by_terms(poly), max(self.arithmetic.variables(poly).intersection(self.roots), default=None)
        if len(found) < 2 or index is None or poly.degree(index) > 1:
            return found
        a, b = map(self.arithmetic.of, self.arithmetic.coefficients(poly, index))
        parts = a, b, a**2 - b**2 * self.roots[index]
        first, second, gap = (self._deduced(self.flat(x), facts, depth) for x in parts)
        if gap in (POSITIVE, NEGATIVE):
            return found & (first if gap == POSITIVE else second)
        return found & _sum(first, _product(second, self.signs[index]))
