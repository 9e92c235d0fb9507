"""The sign of a polynomial in nonnegative variables that has a few negative terms, from its Newton polytope.

A negative term midway between two positive ones can be absorbed in a square. One that lies outside the hull of the
positive terms outweighs them all in some direction.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, combinations, compress, count, islice, takewhile

from flint import fmpq

from stability import limits
from stability.algebra.budget import spend
from stability.algebra.rational import Rat, fraction
from stability.algebra.ring import ring_of
from stability.algebra.signs import NONNEGATIVE, POSITIVE, REAL, Known, Signs, variable_sign

_HIGHEST_POWER = 127  # two exponents must add up within the byte that packs each
_PROGRAMME = 500_000  # the cost of a linear programme, most of which is importing SciPy
_NEGATIVE_TERMS = 300  # each of them costs a pass over the others
_MANY_TERMS = 4000  # past which it pays to try the simplest squares first
_PAIRS = 12  # for each negative term; more slow the linear programme and seldom help
_CORNERS = 4  # negative terms that are tried as vertices, each by a linear programme
_ROUNDING = 10**6  # the largest denominator of a weight


@dataclass(frozen=True)
class _Pair:
    """first + ratio^2*second - 2*ratio*middle, which is a monomial times a square. Terms are packed exponents."""

    middle: int
    first: int
    second: int
    ratio: Fraction

    @property
    def terms(self) -> tuple[tuple[int, Fraction], ...]:
        return (self.first, Fraction(1)), (self.second, self.ratio**2), (self.middle, -2 * self.ratio)


class Polytope:
    """The terms of a polynomial, by their exponents."""

    def __init__(self, polynomial: Rat) -> None:
        spend(polynomial.size * (20 + len(polynomial.ring.names)))
        self.names, polynomial = polynomial.variables, polynomial.within(ring_of(polynomial.variables))
        # FLINT packs the exponents of a term into one number, a byte for each, far faster than Python would.
        [packed] = ring_of(["packed"]).context.gens()
        self._units = {name: 256**place for place, name in enumerate(reversed(self.names))}
        line = polynomial.top.compose(*(packed ** self._units[name] for name in self.names))
        self._coefficients = dict(zip(map(int, chain.from_iterable(line.monoms())), line.coeffs()))
        self.negative = [*compress(self._coefficients, map(fmpq(0).__gt__, self._coefficients.values()))]
        self.positive = self._coefficients.keys() - self.negative

    def __getitem__(self, key: int) -> Fraction:
        return fraction(self._coefficients[key])

    @staticmethod
    def fits(polynomial: Rat) -> bool:
        """Whether a value is a polynomial that is small enough."""
        small = (
            polynomial.size <= limits.DETERMINANT_TERMS and max(polynomial.top.degrees(), default=0) <= _HIGHEST_POWER
        )
        return polynomial.is_polynomial and not polynomial.is_constant and small

    def powers(self, key: int) -> dict[str, int]:
        """The exponents of a term, by name."""
        return dict(zip(self.names, key.to_bytes(len(self.names))))

    @cached_property
    def _short_steps(self) -> list[int]:
        """The exponents of u/v for the simplest squares, (x - y)^2 and (x - 1)^2."""
        return [abs(x - y) for x, y in combinations([0, *self._units.values()], 2)]

    def _pairs(self, middle: int, near: bool = False) -> list[_Pair]:
        """The squares that could absorb a term, those between the largest terms first; or only the `near` ones."""
        spend(len(self._short_steps if near else self.positive))
        twice, sizes = 2 * middle, self._coefficients
        ends = self.positive.intersection(map(middle.__sub__, self._short_steps)) if near else self.positive
        halves = [key for key in self.positive.intersection(map(twice.__sub__, ends)) if key != middle]
        best = sorted({min(x, twice - x) for x in halves}, key=lambda x: (-sizes[x] * sizes[twice - x], x))[:_PAIRS]
        return [_Pair(middle, key, twice - key, _root(self[twice - key] / self[key])) for key in best]

    @cached_property
    def weights(self) -> dict[_Pair, Fraction] | None:
        """Multiples of squares that leave no negative term, checked exactly. None if none were found."""
        if len(self.negative) > _NEGATIVE_TERMS:
            return None
        for near in (True, False)[len(self.positive) < _MANY_TERMS :]:
            options = [*takewhile(bool, (self._pairs(key, near) or self._pairs(key) for key in self.negative))]
            if len(options) < len(self.negative):
                return None
            pairs = [pair for own in sorted(options, key=len) for pair in own]
            for choose in (self._greedily, self._by_programme)[: 2 - near]:
                if min(self.remainder(weights := choose(pairs)).values(), default=0) >= 0:
                    return weights
        return None

    def remainder(self, weights: dict[_Pair, Fraction]) -> dict[int, Fraction]:
        """What the squares leave of the negative terms, and of the others that they touch."""
        left = {key: self[key] for key in self.negative}
        for pair, weight in weights.items():
            left |= {key: left.get(key, self[key]) - weight * coefficient for key, coefficient in pair.terms}
        return left

    def _greedily(self, pairs: Sequence[_Pair]) -> dict[_Pair, Fraction]:
        left, weights = dict[int, Fraction](), {}
        for pair in (x for x in pairs if left.get(x.middle) != 0):
            if weight := min(left.setdefault(key, self[key]) / coefficient for key, coefficient in pair.terms):
                weights[pair] = weight
                left |= {key: left[key] - weight * coefficient for key, coefficient in pair.terms}
        return weights

    def _by_programme(self, pairs: Sequence[_Pair]) -> dict[_Pair, Fraction]:
        """The weights that use the least share of any positive term, which leaves room for rounding them."""
        if len(self.negative) < 2 or sum(self._coefficients.values()) < 0:
            return {}  # one negative term has no rival for its pairs
        pairs = [*dict.fromkeys(x for pair in pairs for x in (pair, replace(pair, ratio=Fraction(1))))]
        spend(_PROGRAMME + 200 * len(pairs))
        from scipy.optimize import linprog
        from scipy.sparse import coo_array

        rows = {key: row for row, key in enumerate(dict.fromkeys(key for pair in pairs for key, _ in pair.terms))}
        cells = [(c / abs(self[key]), rows[key], j) for j, pair in enumerate(pairs) for key, c in pair.terms]
        cells += [(Fraction(-1), row, len(pairs)) for key, row in rows.items() if key in self.positive]
        entries, i, j = zip(*cells)
        bounds = [-float(key not in self.positive) for key in rows]
        found = linprog([0] * len(pairs) + [1], coo_array(([*map(float, entries)], (i, j))), bounds, method="highs")
        rounded = (Fraction(x).limit_denominator(_ROUNDING) for x in (found.x if found.success else ()))
        weights = {pair: weight for pair, weight in zip(pairs, rounded) if weight > 0}
        left = self.remainder(weights)
        return {x: w * self[x.middle] / (self[x.middle] - left[x.middle]) for x, w in weights.items()}

    def squares(self) -> Iterator[tuple[Rat, Rat]]:
        """Each square of the `weights`, as a monomial and the binomial that is squared."""
        for pair, weight in (self.weights or {}).items():
            first, second = self.powers(pair.first), self.powers(pair.second)
            common = {name: min(first[name], second[name]) for name in first}
            u, v = (Rat.monomial({x: (side[x] - common[x]) // 2 for x in side}) for side in (first, second))
            yield Rat.monomial(common, weight), u - pair.ratio * v

    def corners(self) -> Iterator[dict[str, float]]:
        """The logarithms of points, as near 1 as may be, where a negative term is twice all the positive ones."""
        lonely = (key for key in self.negative[: 10 * _CORNERS] if not self._pairs(key))
        for key in islice(lonely, _CORNERS if self.positive else 0):
            spend(_PROGRAMME + 200 * len(self.positive))
            import numpy
            from scipy.optimize import linprog

            size, others = len(self.names), sorted(self.positive)
            gaps = numpy.array([[*x.to_bytes(size)] for x in others], float) - [*key.to_bytes(size)]
            ratios = numpy.array([float(self._coefficients[x] / -self._coefficients[key]) for x in others])
            found = linprog(numpy.ones(2 * size), numpy.hstack([gaps, -gaps]), -numpy.ones(len(gaps)), method="highs")
            if found.success:
                logs = found.x[:size] - found.x[size:]
                scale = next(t for t in count(1, 0.5) if ratios @ numpy.exp(t * gaps @ logs) < 1 / 2)
                yield {name: float(scale * logs[k]) for k, name in enumerate(self.names) if gaps[:, k].any()}


def _root(square: Fraction) -> Fraction:
    """The square root if it is rational, and otherwise a short fraction near it."""
    root = Fraction(math.isqrt(square.numerator * square.denominator * 1000**2), square.denominator * 1000)
    return root if root**2 == square else root.limit_denominator(1000 * math.ceil(1 / square))


def sign_by_squares(polynomial: Rat, known: Known) -> Signs:
    """The signs of a polynomial in nonnegative variables, by taking squares out of it."""
    signs = {name: variable_sign(name, known) for name in polynomial.variables}
    if not polynomial or not Polytope.fits(polynomial) or not all(sign <= NONNEGATIVE for sign in signs.values()):
        return REAL
    side = 1 if polynomial.leading > 0 else -1  # the leading term is a vertex, so it cannot lie between two others
    polytope = Polytope(polynomial * side)
    if (weights := polytope.weights) is None:
        return REAL
    spent = polytope.remainder(weights)
    left = (polytope.powers(key) for key in polytope.positive if spent.get(key) != 0)
    strict = any(all(signs[name] == POSITIVE for name, power in term.items() if power) for term in left)
    return frozenset({side} if strict else {side, 0})
