"""Limits on formulas and models, tested before anything is multiplied out."""

import math
from fractions import Fraction
from typing import NamedTuple

from stability import limits
from stability.errors import InputError
from stability.notation.tree import Call, Name, Node, Number, Power, Product, Sum

_SMALL_FACTOR = math.isqrt(limits.MAX_TERMS)  # terms; two longer factors multiply out to more than the limit
_WRITTEN_OUT = "Abbreviations count as written out."


class _Size(NamedTuple):
    """What is known of a formula's size without multiplying it out."""

    symbols: int = 1
    depth: int = 0
    degree: int = 0
    terms: int = 1  # at most this many when multiplied out, capped just above the limit
    digits: float = 0  # about this many in a coefficient
    scale: float = 1  # the magnitude with every name 1 and every sign +
    value: Fraction | None = None
    has_log: bool = False


_NAME = _Size(degree=1)


def check_size(node: Node) -> None:
    """Raise InputError if a formula is past a limit. A shared subtree counts each time, but is measured once."""
    Gauge().measure(node)


def check_digits(written: str) -> None:
    """Refuse a decimal that is too long to be made exact."""
    mantissa, _, exponent = written.lower().partition("e")
    if len(exponent) > 9 or len(mantissa) + abs(int(exponent or 0)) > limits.MAX_DIGITS:
        raise _too_many_digits()


def check_number(value: Fraction | int) -> None:
    """Refuse an exact number with too many digits, or beyond the range of floats."""
    if max(value.numerator.bit_length(), value.denominator.bit_length()) > limits.MAX_DIGITS * math.log2(10):
        raise _too_many_digits()
    if abs(value.numerator) > limits.MAX_MAGNITUDE * value.denominator:
        raise InputError("a number is larger than 1e300", mend="Check its exponent, or use larger units.")


def check_length(source: str) -> None:
    """Refuse the text of a formula that is too long to parse."""
    if len(source) > limits.MAX_CHARACTERS:
        raise InputError(f"the formula is longer than {limits.MAX_CHARACTERS:,} characters", mend="Use definitions.")


def too_deep(limit: int = limits.MAX_DEPTH) -> InputError:
    """The error for a formula that is nested past a limit."""
    return InputError(f"the formula is nested more than {limit} deep", mend=f"Flatten it. {_WRITTEN_OUT}")


def _too_many_digits() -> InputError:
    return InputError(f"a number has more than {limits.MAX_DIGITS:,} digits", mend="Round it, or check its exponent.")


def _too_many_terms() -> InputError:
    cause = f"the formula multiplies out to more than {limits.MAX_TERMS:,} terms"
    return InputError(cause, mend="Lower the powers, or make a bracket of parameters into one parameter.")


def _too_high() -> InputError:
    return InputError(f"an exponent or a degree is above {limits.MAX_DEGREE:,}", mend=f"Lower it. {_WRITTEN_OUT}")


class Gauge:
    """Measures formulas that share subtrees.

    Equations are always multiplied out, so with `equations` every product must fit. A claim may stay factored, as
    the R0 of a hundred stages does, so there a long product of short brackets passes.
    """

    def __init__(self, equations: bool = False) -> None:
        self._equations = equations
        # Keyed by identity, since hashing a tree walks it; the node is kept so that its id stays its own.
        self._seen: dict[int, tuple[Node, _Size]] = {}

    def measure(self, node: Node) -> int:
        """The count of names and numbers in a formula that is within the limits."""
        return self._size(node, 0).symbols

    def _size(self, node: Node, level: int) -> _Size:
        if isinstance(node, Name):
            return _NAME
        if isinstance(node, Number):
            check_digits(node.digits)
            return _exact(_Size(), node.value)
        if id(node) in self._seen:
            return self._seen[id(node)][1]
        if level >= limits.MAX_DEPTH:
            raise too_deep()
        parts = [self._size(part, level + 1) for part in node.parts] or [_Size()]
        symbols, depths, degrees, _, digits, scales, _, logs = zip(*parts)
        size = _Size(sum(symbols), max(depths) + 1, max(degrees), 1, max(digits), max(scales), None, any(logs))
        if size.depth > limits.MAX_DEPTH:
            raise too_deep()
        if size.symbols > limits.MAX_SYMBOLS:
            cause = f"the formula has more than {limits.MAX_SYMBOLS:,} names and numbers"
            raise InputError(cause, mend=f"Shorten it. {_WRITTEN_OUT}")
        match node:
            case Sum():
                size = _sum(size, parts, node.signs)
            case Product():
                size = self._product(size, parts, node.powers)
            case Power():
                size = _power(size, *parts)
            case Call():
                size = _call(size, node.function)
        if size.degree > limits.MAX_DEGREE:
            raise _too_high()
        if size.digits > limits.MAX_DIGITS:
            raise _too_many_digits()
        self._seen[id(node)] = node, size
        return size

    def _product(self, size: _Size, parts: list[_Size], powers: tuple[int, ...]) -> _Size:
        terms, large, scale = {1: 1, -1: 1}, {1: 0, -1: 0}, 1.0
        value: Fraction | None = Fraction(1) if size.degree == 0 else None
        for part, power in zip(parts, powers):
            terms[power] = min(terms[power] * part.terms, limits.MAX_TERMS + 1)
            large[power] += part.terms > _SMALL_FACTOR
            scale = _bounded(scale * part.scale**power)
            if power < 0 and part.value == 0 and self._equations:
                raise InputError("the formula divides by zero", mend="Correct the denominator.")
            if value is None or part.value is None or (power < 0 and part.value == 0):
                value = None
            else:
                check_number(value := value * part.value**power)
        if value is not None:
            return _exact(size, value)
        if max(large.values()) > 1 or (self._equations and max(terms.values()) > limits.MAX_TERMS):
            raise _too_many_terms()
        degree, digits = sum(part.degree for part in parts), sum(part.digits for part in parts)
        return size._replace(degree=degree, terms=max(terms.values()), digits=digits, scale=scale)


def _bounded(scale: float) -> float:
    return min(max(scale, 1e-300), 1e300)


def _exact(size: _Size, value: Fraction) -> _Size:
    check_number(value)
    digits = math.log10(max(abs(value.numerator), value.denominator))
    return size._replace(digits=digits, scale=_bounded(abs(float(value))), value=value)


def _sum(size: _Size, parts: list[_Size], signs: tuple[int, ...]) -> _Size:
    values = [sign * part.value for sign, part in zip(signs, parts) if part.value is not None]
    total = Fraction(0)
    for value in values:
        check_number(total := total + value)
    if len(values) == len(parts):
        return _exact(size, total)
    terms = min(sum(part.terms for part in parts), limits.MAX_TERMS + 1)
    return size._replace(terms=terms, scale=_bounded(sum(part.scale for part in parts)))


def _power(size: _Size, base: _Size, exponent: _Size) -> _Size:
    if exponent.scale > limits.MAX_DEGREE:
        raise _too_high()
    times = math.ceil(exponent.scale)
    if base.digits * times > limits.MAX_DIGITS:
        raise _too_many_digits()
    if base.value and exponent.value is not None and exponent.value.denominator == 1:
        return _exact(size, base.value**exponent.value.numerator)
    terms = math.comb(base.terms + times - 1, times)
    if times > 1 and terms > limits.MAX_TERMS:
        raise _too_many_terms()
    scale = _bounded(math.exp(min(abs(math.log(base.scale)) * exponent.scale, 700)))
    degree = max(base.degree * times, exponent.degree)
    return size._replace(degree=degree, terms=terms, digits=base.digits * times, scale=scale)


def _call(size: _Size, function: str) -> _Size:
    if function != "exp":
        return size._replace(has_log=size.has_log or function == "log")
    # exp(n*log(x)) is a power in disguise.
    if size.scale > limits.MAX_DEGREE and (size.has_log or size.degree == 0):
        raise _too_high()
    return size if size.degree else size._replace(scale=_bounded(math.exp(min(size.scale, 700))))
