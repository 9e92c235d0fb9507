"""Certified numbers, in Arb's ball arithmetic: a midpoint and a radius that are sure to hold the true value."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from flint import arb, ctx

from stability.algebra.budget import spend
from stability.algebra.rational import Atom, Rat, exact, fraction
from stability.algebra.ring import Poly

Ball = Any  # flint.arb
PRECISIONS = (128, 1024, 8192)  # bits, tried in turn until a ball is narrow enough


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Compute with so many bits inside the block."""
    before, ctx.prec = ctx.prec, bits
    try:
        yield
    finally:
        ctx.prec = before


def ball(value: Fraction | int) -> Ball:
    """A ball around a rational number."""
    return arb(exact(value))


def enclose(value: Rat, point: Mapping[str, Ball]) -> Ball:
    """A ball around the value at a point, at the current precision. It is not finite where that may be undefined."""
    if not value:
        return arb(0)
    spend(200 * value.size)
    known = [(value.ring.index[name], _variable(name, point)) for name in value.variables]
    return _evaluate(value.top, known) / _evaluate(value.bottom, known)


def _evaluate(polynomial: Poly, known: list[tuple[int, Ball]]) -> Ball:
    result = arb(0)
    for exponents, coefficient in polynomial.terms():
        term = arb(coefficient)
        for position, number in known:
            if power := exponents[position]:
                term *= _power(number, int(power))
        result += term
    return result


def _power(number: Ball, power: int) -> Ball:
    # arb's own power is not finite on a ball that holds zero.
    if power == 1:
        return number
    half = _power(number, power // 2)
    return half * half * number if power % 2 else half * half


def _variable(name: str, point: Mapping[str, Ball]) -> Ball:
    if not isinstance(name, Atom):
        return point[name]
    first, *rest = (enclose(argument, point) for argument in name.arguments)
    if name.function == "abs":
        return abs(first)
    return first ** rest[0] if name.function == "pow" else getattr(first, name.function)(*rest)


def ball_sign(number: Ball) -> int | None:
    """The sign, where the enclosure settles it."""
    return 1 if number > 0 else -1 if number < 0 else 0 if number.is_zero() else None


def constant_sign(value: Rat) -> int | None:
    """The sign of a number that may hold roots and exponentials, or None if it cannot be told from zero."""
    if value.is_constant:
        return (value.leading > 0) - (value.leading < 0)
    for bits in PRECISIONS[:2]:
        with precision(bits):
            if (sign := ball_sign(enclose(value, {}))) is not None:
                return sign
    return None


def midpoint(number: Ball) -> Fraction:
    """The exact centre of a ball."""
    return fraction(number.mid().fmpq())


def bounds(number: Ball) -> tuple[Fraction, Fraction]:
    """The exact ends of a ball."""
    centre, radius = midpoint(number), midpoint(number.rad())
    return centre - radius, centre + radius


def approximate(value: Rat) -> float:
    """The nearest float to a number."""
    with precision(PRECISIONS[1]):
        return float(enclose(value, {}))
