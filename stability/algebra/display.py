"""Rational functions to formula trees, factored and ordered as a textbook would set them."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache

from stability import limits
from stability.algebra.budget import attempt
from stability.algebra.conditions import OPERATORS, All, Condition, Relation
from stability.algebra.rational import Atom, Monomial, Rat, total
from stability.algebra.region import Region
from stability.algebra.signs import NEGATIVE, NONNEGATIVE, NULL, REAL, times
from stability.notation import tree
from stability.notation.tree import Call, Compare, Logic, Name, Node, Power, Sum

_NESTED_TERMS = 120  # a longer sum is written term by term, as nobody would read it nested
_COMPLEMENT_TERMS = 40  # a longer one is not searched for a factor 1 - p
_SYMBOLS = {signs: symbol for symbol, signs in OPERATORS.items()}


@dataclass(frozen=True)
class Printer:
    """A writer of rational functions and conditions as formula trees.

    Names are written in `order`, unlisted ones first. The `region` says which way round to write 1 - p. The `states`
    follow the sums of rates that multiply them, as in (mu + gamma)*I.
    """

    order: Sequence[str] = ()
    region: Region = field(default_factory=Region)
    spelled: Mapping[str, Node] = field(default_factory=dict)
    decimals: bool = False
    states: Collection[str] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "_places", {name: place for place, name in enumerate(self.order)})
        # Nesting meets the same parts again and again.
        for method in ("factored", "termwise", "_sum", "_sign", "_rank", "_power"):
            object.__setattr__(self, method, cache(getattr(self, method)))

    def _rank(self, name: str) -> tuple[int, str]:
        places = self.__dict__["_places"]
        return len(places) if isinstance(name, Atom) else places.get(name, -1), name

    def __call__(self, value: Rat) -> Node:
        """The shorter of the factored form and, for a sum over one monomial, the form term by term."""
        if value.is_constant:
            return tree.number(value.leading)
        factored = attempt(lambda: self.factored(value), limits.SIMPLIFYING) or self.expanded(value)
        if value.denominator.size == 1 and 1 < value.size <= 12:
            spread = self.termwise(value)
            return spread if tree.size(spread) < tree.size(factored) else factored
        return factored

    def expanded(self, value: Rat) -> Node:
        """Numerator and denominator term by term: long, but quick to write."""
        below = [] if value.is_polynomial else [self.termwise(value.denominator)]
        return tree.quotient([self.termwise(value.numerator)], below)

    def factored(self, value: Rat) -> Node:
        """The value as a product of its factors, each turned to be positive where its sign is known."""
        constant, factors = value.factors
        turned = []
        for factor, power in factors:
            if self._backwards(factor):
                factor, constant = -factor, constant * (-1) ** (power % 2)
            if self.decimals and (scale := _decimal_scale(factor)) != 1:
                factor, constant = factor / scale, constant * scale**power
            turned.append((factor, power))
        if constant < 0:
            free = [i for i, (x, power) in enumerate(turned) if abs(power) == 1 and self._has_open_sign(x)]
            if free:
                at = max(free, key=lambda i: (self._is_threshold(turned[i][0]), i))
                turned[at], constant = (-turned[at][0], turned[at][1]), -constant
        turned.sort(key=lambda pair: self._place(pair[0]))
        parts = [(self._sum(x) if x.size > 1 else self._name(x.variables[0]), power) for x, power in turned]
        return self._product(constant, parts)

    def _place(self, factor: Rat) -> tuple[bool, bool, bool, tuple[int, str]]:
        moving = any(name in self.states for name in factor.variables)
        return moving, factor.size > 1, self._is_threshold(factor), max(map(self._rank, factor.variables))

    def _is_threshold(self, polynomial: Rat) -> bool:
        return polynomial.size == 2 and len(polynomial.variables) == 1 and polynomial.variables[0] in self.spelled

    def _has_open_sign(self, polynomial: Rat) -> bool:
        return len(set(self._term_signs(polynomial))) > 1 and len(self._sign(polynomial)) > 1

    def _term_signs(self, polynomial: Rat) -> list[bool]:
        return [coefficient > 0 for coefficient in polynomial.top.coeffs()]

    def _sign(self, polynomial: Rat) -> frozenset[int]:
        return attempt(lambda: self.region.factor_sign(polynomial), limits.ORIENTATION) or REAL

    def _backwards(self, polynomial: Rat) -> bool:
        positive = self._term_signs(polynomial)
        if all(positive):
            return False
        if len(signs := self._sign(polynomial) - NULL) == 1:
            return signs == NEGATIVE
        return 2 * sum(positive) < len(positive) and len(positive) > 3

    def _product(self, constant: Fraction, parts: list[tuple[Node, int]]) -> Node:
        above = [_raised(node, power) for node, power in parts if power > 0]
        below = [_raised(node, -power) for node, power in parts if power < 0]
        if constant in (1, -1):
            return tree.add([(int(constant), tree.quotient(above, below))])
        size = abs(constant)
        if self.decimals and isinstance(digits := tree.number(size), tree.Number):
            above = [digits, *above]
        elif self.decimals and isinstance(digits := tree.number(1 / size), tree.Number):
            below = [digits, *below]
        else:
            above = [tree.number(size.numerator)] * (size.numerator != 1) + above
            below = [tree.number(size.denominator)] * (size.denominator != 1) + below
        return tree.add([(1 if constant > 0 else -1, tree.quotient(above, below))])

    def _name(self, name: str) -> Node:
        if not isinstance(name, Atom):
            return self.spelled.get(name) or Name(name)
        parts = tuple(map(self, name.arguments))
        return Power(parts) if name.function == "pow" else Call(name.function, parts)

    def _term(self, powers: Monomial, coefficient: Fraction) -> Node:
        parts = [(self._power(x, abs(powers[x])), 1 if powers[x] > 0 else -1) for x in sorted(powers, key=self._rank)]
        return self._product(coefficient, parts)

    def _power(self, name: str, power: int) -> Node:
        return _raised(self._name(name), power)

    def termwise(self, value: Rat) -> Node:
        """A sum of terms, each over the denominator, which must be one monomial."""
        [(below, _)] = value.denominator.terms()
        terms = list(value.terms())
        for place, (powers, coefficient) in enumerate(terms if below else ()):
            net = {name: powers.get(name, 0) - below.get(name, 0) for name in {*powers, *below}}
            terms[place] = {name: power for name, power in net.items() if power}, coefficient
        terms.sort(key=lambda term: (not term[0], sorted(map(self._rank, term[0]))))
        return _ordered([self._term(*term) for term in terms])

    def _sum(self, polynomial: Rat) -> Node:
        """A polynomial without a common factor, with the most shared name taken out where that is shorter."""
        if not 2 < polynomial.size <= _NESTED_TERMS:
            return self.termwise(polynomial)
        counts = Counter(name for powers, _ in polynomial.terms() for name in powers)
        shared = sorted((name for name in counts if counts[name] > 1), key=lambda x: (-counts[x], self._rank(x)))
        options = [self.termwise(polynomial)] if polynomial.size <= 8 else []
        for name in shared[: 3 if polynomial.size <= 5 else 2 if polynomial.size <= 8 else 1]:
            without = polynomial.coefficients(name)[0]
            if without and without != polynomial:
                options.append(_ordered([self._part(polynomial - without), self._part(without)]))
        options += self._with_complement(polynomial)
        return min(options, key=length) if options else self.termwise(polynomial)

    def _with_complement(self, polynomial: Rat) -> list[Node]:
        """a + (1 - p)*b, where a share p is the only cause of a minus sign."""
        if all(self._term_signs(polynomial)) or polynomial.size > _COMPLEMENT_TERMS:
            return []
        for name in polynomial.variables:
            share = Rat.symbol(name)
            if polynomial.degree(name) == 1 and self.region.assumed_sign(1 - share) <= NONNEGATIVE:
                rest, slope = polynomial.coefficients(name)
                lost = total(Rat.monomial(powers, -c) for powers, c in slope.terms() if c < 0)
                if lost and (kept := polynomial - (1 - share) * lost) and all(self._term_signs(rest - lost)):
                    return [_ordered([self._part(kept), self.factored((1 - share) * lost)])]
        return []

    def _part(self, polynomial: Rat) -> Node:
        irreducible = polynomial.size > 1 and [power for _, power in polynomial.factors[1]] == [1]
        return self._sum(polynomial) if irreducible else self.factored(polynomial)

    def condition(self, condition: Condition) -> Node:
        """The tree of a condition."""
        if isinstance(condition, Relation):
            return self.relation(condition)
        return Logic("and" if isinstance(condition, All) else "or", tuple(map(self.condition, condition.parts)))

    def relation(self, relation: Relation) -> Node:
        """The tree of a relation, with the positive terms on one side and the negative ones on the other."""
        value, signs = relation.value, relation.signs
        if not value.is_polynomial or value.size > _NESTED_TERMS:
            return Compare((self(value), tree.ZERO), (_SYMBOLS[signs],))
        left = total(Rat.monomial(powers, c) for powers, c in value.terms() if c > 0)
        right = left - value
        if left.is_constant:
            left, right, signs = right, left, times(signs, NEGATIVE)
        if right.is_constant and right and left.size == 1:
            left, right = left / left.leading, right / left.leading
        options = [(self(left), self(right)), _balanced(self(left - right))]
        return Compare(min(options, key=lambda sides: sum(map(tree.size, sides))), (_SYMBOLS[signs],))


def length(node: Node) -> float:
    """How long a formula reads: the count of its names and numbers.

    A minus sign counts extra, because it hides why a quantity is positive, except in 1 - p.
    """
    if isinstance(node, (Name, tree.Number)):
        return 1
    hidden = node.signs.count(-1) if isinstance(node, Sum) and -1 in node.signs and tree.ONE not in node.parts else 0
    return sum(map(length, node.parts)) + 1.5 * hidden


def _balanced(difference: Node) -> tuple[Node, Node]:
    terms = tree.signed_terms(difference)
    return tree.add(x for x in terms if x[0] > 0), tree.add((1, part) for sign, part in terms if sign < 0)


def _decimal_scale(polynomial: Rat) -> Fraction:
    """What to divide by so that 1.6667*x - 1 is not written as 16667*x - 10000."""
    sizes = [abs(coefficient) for _, coefficient in polynomial.terms()]
    fits = [x for x in sizes if x >= 20 and all(isinstance(tree.number(y / x), tree.Number) for y in sizes)]
    return max(fits, default=Fraction(1))


def _raised(node: Node, power: int) -> Node:
    return node if power == 1 else Power((node, tree.number(power)))


def _ordered(parts: list[Node]) -> Node:
    terms = [term for part in parts for term in tree.signed_terms(part)]
    return tree.add(sorted(terms, key=lambda pair: -pair[0]))
