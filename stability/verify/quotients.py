"""Rational functions as products of powers of SymPy's sparse polynomials.

The factors are those that the formulas were written with. Nothing is factored and no gcd is taken, so the cost of every
operation is known before it starts.
"""

from __future__ import annotations

import heapq
import math
import time
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from sympy import ZZ, Symbol
from sympy.polys.rings import PolyElement as Poly
from sympy.polys.rings import PolyRing

from stability import limits
from stability.verify.outcome import NotCheckable, Rejected

_Term = tuple[tuple[int, ...], int]  # exponents and a coefficient
_LARGEST_TO_DIVIDE = 2_000  # terms; cancelling only shortens a formula, and is not worth a longer division


class QuotientField:
    """The rational functions in numbered variables, with the work and time that may be spent on them."""

    def __init__(self, size: int, deadline: float) -> None:
        self.work, self.deadline, self._scale = limits.VERIFY_WORK, deadline, 1 + size // 50
        self.spend(0 if size <= limits.VERIFY_VARIABLES else limits.VERIFY_WORK)
        self.ring = PolyRing([Symbol(f"x{index}") for index in range(size)], ZZ)
        self.variables, self._sample = cache(self._variables), cache(self._sampled)

    def spend(self, work: int) -> None:
        """Charge for an operation before it starts. Past a limit the theorem is not checkable."""
        self.work -= work * self._scale
        if self.work < 0 or work * self._scale > limits.VERIFY_STEP:
            raise NotCheckable("its formulas are too large for the checker")
        if time.monotonic() > self.deadline:
            raise NotCheckable("the time for this file ran out")

    def number(self, value: Fraction | int) -> Quotient:
        """A rational number."""
        return Quotient(self, Fraction(value), {})

    def variable(self, index: int) -> Quotient:
        """The variable with this number."""
        return Quotient(self, Fraction(1), {self.ring.gens[index]: 1})

    def of(self, poly: Poly) -> Quotient:
        """A polynomial, with its content and its common monomial taken out."""
        if not poly:
            return self.number(0)
        self.spend(3 * len(poly))
        content = math.gcd(*map(int, poly.values())) * (1 if poly.LC > 0 else -1)
        lowest = tuple(map(min, zip(*poly)))
        factors = {self.ring.gens[index]: power for index, power in enumerate(lowest) if power}
        if len(poly) > 1:
            factors[poly.new([(self.ring.monomial_ldiv(key, lowest), c // content) for key, c in poly.items()])] = 1
        return Quotient(self, Fraction(content), factors)

    def times(self, first: Poly, second: Poly) -> Poly:
        """The product of two polynomials, charged for."""
        bits = [int(max(map(abs, poly.values()), default=0)).bit_length() for poly in (first, second)]
        self.spend(5 + len(first) * len(second) * (1 + sum(bits) // 500) ** 2)
        return first * second

    def expanded(self, factors: Mapping[Poly, int], constant: int = 1) -> Poly:
        """A constant times powers of polynomials, multiplied out."""
        result = self.ring.ground_new(constant)
        for poly in sorted(factors, key=len):
            if factors[poly] > 1 and math.comb(len(poly) + factors[poly] - 1, factors[poly]) > limits.VERIFY_STEP:
                self.spend(limits.VERIFY_WORK)
            for part in [poly] * factors[poly] if len(poly) > 1 else [poly ** factors[poly]]:
                result = self.times(result, part)
        return result

    def total(self, values: Iterable[Quotient]) -> Quotient:
        """A sum. What the terms have in common stays factored."""
        terms = [value for value in values if value]
        if len(terms) < 2:
            return terms[0] if terms else self.number(0)
        polys = dict.fromkeys(poly for term in terms for poly in term.factors)
        self.spend(len(terms) * len(polys) // 8)
        common = {poly: min(term.factors.get(poly, 0) for term in terms) for poly in polys}
        below, summed = 1, Counter[tuple[int, ...]]()
        for term in terms:
            below = math.lcm(below, term.constant.denominator)
            self.spend(below.bit_length() // 8)
        for term in terms:
            own = {poly: power for poly in polys if (power := term.factors.get(poly, 0) - common[poly])}
            summed.update(self.expanded(own, int(term.constant * below)))
        rest = self.of(self.ring.from_dict(summed))
        return (rest * Quotient(self, Fraction(1, below), common)).cancelled()

    def coefficients(self, poly: Poly, index: int) -> list[Poly]:
        """The coefficients of a polynomial in one variable, lowest power first."""
        self.spend(len(poly) + 5 * (degree := poly.degree(index)))
        parts: list[list[_Term]] = [[] for _ in range(degree + 1)]
        for key, coefficient in poly.items():
            parts[key[index]].append(((*key[:index], 0, *key[index + 1 :]), coefficient))
        return [poly.new(part) for part in parts]

    def exact_quotient(self, above: Poly, below: Poly) -> Poly | None:
        """One polynomial over another; None if it does not divide, or either is a monomial or long."""
        if not (1 < len(below) <= _LARGEST_TO_DIVIDE and 1 < len(above) <= _LARGEST_TO_DIVIDE):
            return None
        # If one polynomial divides another, so do their values at any whole numbers.
        if not self.variables(below) <= self.variables(above) or self._sample(above) % (self._sample(below) or 1):
            return None
        # Long division from the lowest term up, so that a heap gives the next term.
        lowest, rest, queue, quotient = min(below), dict(above), sorted(above), list[_Term]()
        while queue:
            if leading := rest[key := heapq.heappop(queue)]:
                self.spend(2 * len(below) * (1 + int(leading).bit_length() // 500))
                shift, (scale, remainder) = self.ring.monomial_div(key, lowest), divmod(leading, below[lowest])
                if shift is None or remainder or len(quotient) > _LARGEST_TO_DIVIDE:
                    return None
                quotient.append((shift, scale))
                for term, coefficient in below.items():
                    if (moved := self.ring.monomial_mul(term, shift)) not in rest:
                        heapq.heappush(queue, moved)
                    rest[moved] = rest.get(moved, 0) - scale * coefficient
        return above.new(quotient)

    def _variables(self, poly: Poly) -> frozenset[int]:
        return frozenset(index for index, powers in enumerate(zip(*poly)) if any(powers))

    def _sampled(self, poly: Poly) -> int:
        used = self.variables(poly)
        self.spend(len(poly) * (1 + max(map(sum, poly)) // 30) ** 2)
        return sum(int(c) * math.prod((101 + 14 * i * i) ** key[i] for i in used) for key, c in poly.items())


@dataclass(eq=False)
class Quotient:
    """A rational function: `constant` times each of the `factors` to its power, which is negative below the bar."""

    field: QuotientField
    constant: Fraction
    factors: Mapping[Poly, int]

    def __post_init__(self) -> None:
        self.factors = {poly: power for poly, power in self.factors.items() if power and self.constant}
        high = any(abs(power) > limits.VERIFY_POWER for power in self.factors.values())
        self.field.spend(limits.VERIFY_WORK if high or self._bits > limits.VERIFY_BITS else 2 + len(self.factors))

    @property
    def _bits(self) -> int:
        return max(abs(self.constant.numerator), self.constant.denominator).bit_length()

    @property
    def variables(self) -> frozenset[int]:
        return frozenset().union(*map(self.field.variables, self.factors))

    def side(self, side: int) -> dict[Poly, int]:
        """The factors above (+1) or below (-1) the bar."""
        return {poly: power * side for poly, power in self.factors.items() if power * side > 0}

    def _like(self, other: Quotient | int) -> Quotient:
        return other if isinstance(other, Quotient) else self.field.number(other)

    def __bool__(self) -> bool:
        return bool(self.constant)

    def __add__(self, other: Quotient | int) -> Quotient:
        return self.field.total([self, self._like(other)])

    def __neg__(self) -> Quotient:
        return self * -1

    def __sub__(self, other: Quotient | int) -> Quotient:
        return self + -other

    def __mul__(self, other: Quotient | int) -> Quotient:
        other, factors = self._like(other), Counter(self.factors)
        factors.update(other.factors)
        return Quotient(self.field, self.constant * other.constant, factors)

    def __pow__(self, power: int) -> Quotient:
        """A negative power is for values that the caller knows are not zero."""
        if power < 0 and not self:
            raise Rejected("a formula divides by zero")
        self.field.spend(limits.VERIFY_WORK if self._bits * abs(power) > limits.VERIFY_BITS else 0)
        return Quotient(self.field, self.constant**power, {poly: own * power for poly, own in self.factors.items()})

    def cancelled(self) -> Quotient:
        """The same function, once no factor on one side of the bar divides one on the other."""
        value = self
        while True:
            pairs = [(a, b) for a in value.side(1) if len(a) > 1 for b in value.side(-1) if len(b) > 1]
            self.field.spend(len(pairs))
            for whole, part in (*pairs, *(pair[::-1] for pair in pairs)):
                if (rest := self.field.exact_quotient(whole, part)) is not None:
                    split = self.field.of(rest) * Quotient(self.field, Fraction(1), {part: 1, whole: -1})
                    value *= split ** value.factors[whole]
                    break
            else:
                return value

    def substituted(self, index: int, image: Quotient) -> Quotient:
        """The function with `image` in place of the variable of this number."""
        field = self.field
        result = field.number(self.constant)
        for poly, power in self.factors.items():
            if index not in field.variables(poly):
                result *= Quotient(field, Fraction(1), {poly: power})
            else:
                parts = enumerate(field.coefficients(poly, index))
                result *= field.total(field.of(part) * image**degree for degree, part in parts if part) ** power
        return result.cancelled()
