"""Interval arithmetic for formula trees, on mpmath's outward-rounding intervals."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from stability.numeric.evaluate import LARGEST_EXPONENT, Arithmetic


class TooWide(Exception):
    """An interval straddles the edge of an operation's domain. More precision may settle on which side it lies."""


class Intervals(Arithmetic):
    """Every result contains the true value, and a domain error is raised only when it is certain."""

    def __init__(self, bits: int) -> None:
        from mpmath.ctx_iv import MPIntervalContext

        self.context = MPIntervalContext()
        self.context.prec = self.bits = bits

    def number(self, value: Any) -> Any:
        exact = Fraction(value)
        return self.context.mpf(exact.numerator) / exact.denominator

    def divide(self, above: Any, below: Any) -> Any:
        if below.a <= 0 <= below.b:
            raise ZeroDivisionError if below.a == below.b else TooWide
        return above / below

    def power(self, base: Any, exponent: Any) -> Any:
        self.require_within(exponent, LARGEST_EXPONENT)
        if exponent.a == exponent.b and exponent == (whole := int(exponent)):
            return base**whole if whole >= 0 else self.divide(self.number(1), base**-whole)
        if base.a == 0 and exponent.a > 0:
            return base if base.b == 0 else self.context.mpf([0, self.power(base.b, exponent).b])
        low, high = self.bounds(exponent)
        if base.b <= 0 and high // 1 >= low:
            # The exponent may yet be a whole number, for which the power exists.
            raise TooWide
        return self._exp(exponent * self._log(base))

    def function(self, name: str) -> Callable[..., Any]:
        if name in ("min", "max"):
            pick = min if name == "min" else max
            return lambda *items: self.context.mpf([pick(x.a for x in items), pick(x.b for x in items)])
        functions: dict[str, Callable[..., Any]] = {"abs": abs, "sqrt": self._sqrt, "exp": self._exp, "log": self._log}
        return functions[name]

    def require_within(self, value: Any, limit: int) -> None:
        """Raise OverflowError if the true value is certainly larger in size, and TooWide if it may be."""
        size = abs(value)
        if not size.b <= limit:
            raise OverflowError if size.a > limit else TooWide

    def bounds(self, value: Any) -> tuple[Fraction, Fraction]:
        """Exact ends. An end too near 0 to write out, as after repeated squaring, is moved outward."""
        floor, ends = -4 * self.bits, []
        for outward, (negative, mantissa, exponent, length) in zip((-1, 1), value._mpi_):
            sign = -1 if negative else 1
            if mantissa and exponent + length < floor:
                mantissa, exponent = int(sign == outward), floor
            ends.append(sign * int(mantissa) * Fraction(2) ** int(exponent))
        return ends[0], ends[1]

    def _sqrt(self, value: Any) -> Any:
        if value.a < 0:
            raise ValueError if value.b < 0 else TooWide
        return self.context.sqrt(value)

    def _exp(self, value: Any) -> Any:
        self.require_within(value, LARGEST_EXPONENT)
        return value + 1 if value == 0 else self._padded(self.context.exp(value))

    def _log(self, value: Any) -> Any:
        if value.a <= 0:
            raise ValueError if value.b <= 0 else TooWide
        return self._padded(self.context.log(value))

    def _padded(self, value: Any) -> Any:
        # mpmath rounds exp and log from a few guard bits, which can leave an end on the wrong side by a last place.
        return value * (1 + self.context.mpf([-1, 1]) / 2 ** (self.bits - 4))
