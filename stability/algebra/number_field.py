"""Finitely many solutions of polynomial equations, exactly: each coordinate as a polynomial in one algebraic number.

Resultants project the system down to one variable. Each irreducible factor is then lifted back by greatest common
divisors in its number field, which also discards the factors that the resultants brought in by mistake.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpq_poly

from stability import limits
from stability.algebra.balls import Ball
from stability.algebra.budget import interruptible, spend
from stability.algebra.rational import Rat, exact, fraction, total
from stability.algebra.region import Region
from stability.algebra.ring import ring_of
from stability.algebra.signs import POSITIVE
from stability.errors import OutOfBudget

Univariate = Any  # flint.fmpq_poly
_Level = tuple[str, list[Rat]]


@dataclass(frozen=True)
class Conjugates:
    """One solution for each root of the irreducible `minimal`. Coefficients are listed lowest power first."""

    minimal: tuple[Fraction, ...]
    coordinates: Mapping[str, tuple[Fraction, ...]]

    def real_points(self) -> list[dict[str, Ball]]:
        """Enclosures of the real solutions at the current precision, in increasing order of the root."""
        parts = {name: _univariate(value) for name, value in self.coordinates.items()}
        roots = real_roots(_univariate(self.minimal))
        return [{name: _at(part, root) for name, part in parts.items()} for root in roots]

    def vanishes(self, polynomial: Rat) -> bool:
        """Whether a polynomial in the coordinates is exactly zero at these solutions."""
        known = {name: _univariate(value) for name, value in self.coordinates.items()}
        return bool(_reduced(polynomial, known, _univariate(self.minimal)).is_zero())


class _NotSeparated(Exception):
    """Two solutions share the value of the last variable."""


def real_roots(polynomial: Univariate) -> list[Ball]:
    """Enclosures of the distinct real roots, in increasing order.

    FLINT certifies a root as real by giving it an imaginary part of exactly zero.
    """
    return sorted((root.real for root, _ in polynomial.complex_roots() if root.imag.is_zero()), key=lambda x: x.mid())


def _at(polynomial: Univariate, root: Ball) -> Ball:
    value = root * 0
    for coefficient in reversed(polynomial.coeffs()):
        value = value * root + coefficient
    return value


def _univariate(coefficients: Sequence[Fraction]) -> Univariate:
    return fmpq_poly([exact(value) for value in coefficients])


def solve_finite(equations: Sequence[Rat], unknowns: Sequence[str], region: Region) -> list[Conjugates]:
    """Families that hold every solution in the region. Raises OutOfBudget if there may be infinitely many."""

    def solve() -> list[Conjugates]:
        for shear in (0, 1, 3, 7):
            with suppress(_NotSeparated):
                return _sheared(equations, order, region, shear)
        raise OutOfBudget("the solutions could not be separated")

    if any(equation.degree(name) > limits.ISOLATED_DEGREE for equation in equations for name in unknowns):
        raise OutOfBudget("the degree is too high")
    order = sorted(unknowns, key=lambda name: max(equation.degree(name) for equation in equations))
    return solve() if len(unknowns) == 1 else interruptible(solve)


def _sheared(equations: Sequence[Rat], order: list[str], region: Region, shear: int) -> list[Conjugates]:
    *others, last = order
    offset = total(Rat.symbol(name) * shear ** (k + 1) for k, name in enumerate(others))
    if shear:
        equations = [equation.subs({last: Rat.symbol(last) - offset}) for equation in equations]
        region = Region(dict.fromkeys(order, POSITIVE) if _all_positive(region, order) else {})
    found = {}
    for minimal, levels in _project(list(equations), order, region):
        modulus = _univariate([part.leading for part in minimal.coefficients(last)])
        if not any(not root <= 0 or not _all_positive(region, [last]) for root in real_roots(modulus)):
            continue
        if (known := _lift(modulus, {last: fmpq_poly([0, 1]) % modulus}, levels)) is not None:
            known[last] -= _reduced(offset, known, modulus)
            family = {name: tuple(map(fraction, value.coeffs())) for name, value in sorted(known.items())}
            found[minimal, *family.values()] = Conjugates(tuple(map(fraction, modulus.coeffs())), family)
    return list(found.values())


def _all_positive(region: Region, names: Sequence[str]) -> bool:
    return all(region.signs.get(name) == POSITIVE for name in names)


def _project(equations: list[Rat], order: list[str], region: Region) -> Iterator[tuple[Rat, list[_Level]]]:
    """Irreducible polynomials in the last variable, each with the equations that lift it, innermost first."""
    spend(20_000)
    choices = [[x for x, _ in equation.factors[1] if 0 in region.factor_sign(x)] for equation in equations if equation]
    if not all(choices):
        return
    if not choices:
        raise OutOfBudget("the solutions may form a curve")
    if len(order) == 1:
        yield from ((factor, []) for factor in choices[0] if all(factor in others for others in choices[1:]))
        return
    if several := next((factors for factors in choices if len(factors) > 1), None):
        rest = [equation for equation, factors in zip(filter(None, equations), choices) if factors is not several]
        for factor in several:
            yield from _project([factor, *rest], order, region)
        return
    name, irreducible = order[0], list(dict.fromkeys(factors[0] for factors in choices))
    holding = sorted((x for x in irreducible if x.degree(name)), key=lambda x: (x.degree(name), x.size))
    # A combination of the others rules out points where each meets the first at a different root.
    partners = holding[1:] + ([total(x * (k + 2) for k, x in enumerate(holding[1:]))] if len(holding) > 2 else [])
    lower = [x for x in irreducible if not x.degree(name)] + [_resultant(holding[0], x, name) for x in partners]
    for minimal, levels in _project(lower, order[1:], region):
        yield minimal, [*levels, (name, holding)]


def _resultant(first: Rat, second: Rat, name: str) -> Rat:
    if first.top.total_degree() * second.top.total_degree() > limits.RESULTANT_DEGREE:
        raise OutOfBudget("the resultant is too large")
    ring = ring_of([*first.variables, *second.variables])
    a, b = (part.primitive().within(ring).top for part in (first, second))
    return Rat(ring, a.resultant(b, ring.index[name]))


def _lift(modulus: Univariate, known: dict[str, Univariate], levels: list[_Level]) -> dict[str, Univariate] | None:
    for name, equations in levels:
        common: list[Univariate] = []
        for equation in equations:
            common = _gcd(common, [_reduced(part, known, modulus) for part in equation.coefficients(name)], modulus)
        if len(common) == 1:
            return None
        if not common:
            raise _NotSeparated
        # The divisor must be a power of (x - value), whose second coefficient gives the value away.
        value = -common[-2] * _inverse(common[-1] * (len(common) - 1), modulus) % modulus
        if len(common) > 2 and not _is_only_root(common, value, modulus):
            raise _NotSeparated
        known[name] = value
    return known


def _is_only_root(polynomial: list[Univariate], value: Univariate, modulus: Univariate) -> bool:
    power = [polynomial[-1]]
    for _ in polynomial[1:]:
        power = [(a - value * b) % modulus for a, b in zip([0, *power], [*power, 0])]
    return power == polynomial


def _reduced(polynomial: Rat, known: Mapping[str, Univariate], modulus: Univariate) -> Univariate:
    if polynomial.is_constant:
        return fmpq_poly([exact(polynomial.leading)])
    name, value = polynomial.variables[0], fmpq_poly()
    for part in reversed(polynomial.coefficients(name)):
        value = (value * known[name] + _reduced(part, known, modulus)) % modulus
    return value


def _inverse(value: Univariate, modulus: Univariate) -> Univariate:
    return value.xgcd(modulus)[1]


def _gcd(first: list[Univariate], second: list[Univariate], modulus: Univariate) -> list[Univariate]:
    """Euclid's algorithm by pseudo-remainders, for polynomials over the number field."""
    first, second = _trimmed(first), _trimmed(second)
    while second:
        while len(first) >= len(second):
            shifted = [fmpq_poly()] * (len(first) - len(second)) + second
            first = _trimmed([(a * second[-1] - b * first[-1]) % modulus for a, b in zip(first, shifted)])
        first, second = second, first
    return first


def _trimmed(polynomial: list[Univariate]) -> list[Univariate]:
    while polynomial and polynomial[-1].is_zero():
        polynomial = polynomial[:-1]
    return polynomial
