"""Evaluate formula trees and conditions. A tree becomes nested closures: no text is ever run as code."""

import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from stability.errors import InputError, Undefined
from stability.notation import Node, names, text
from stability.notation.tree import Call, Compare, Logic, Name, Number, Power, Product, Sum

Values = Mapping[str, Any]
Compiled = Callable[[Values], Any]

# Past this, mpmath would spend unbounded time and memory on the exponent alone.
LARGEST_EXPONENT = 10**300

RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


class Arithmetic:
    """Floats. Subclasses supply other numbers, which must support + - and *.

    An operation raises ZeroDivisionError or ValueError outside its real domain, and OverflowError past its range.
    """

    def number(self, value: Any) -> Any:
        return float(value)

    def divide(self, above: Any, below: Any) -> Any:
        return above / below

    def power(self, base: Any, exponent: Any) -> Any:
        return math.pow(base, exponent)

    def function(self, name: str) -> Callable[..., Any]:
        builtin: dict[str, Callable[..., Any]] = {"abs": abs, "min": min, "max": max}
        return builtin.get(name) or getattr(math, name)


class HighPrecision(Arithmetic):
    """Real mpmath numbers in a context of their own, so that the caller's `mp.dps` is left alone."""

    def __init__(self, digits: int) -> None:
        from mpmath import MPContext

        self.context = MPContext()
        self.context.dps = digits

    def number(self, value: Any) -> Any:
        if isinstance(value, Fraction):
            return self.context.mpf(value.numerator) / value.denominator
        return self.context.mpf(value)

    def power(self, base: Any, exponent: Any) -> Any:
        return self._real(base ** self._moderate(exponent))

    def function(self, name: str) -> Callable[..., Any]:
        if name == "exp":
            return lambda value: self.context.exp(self._moderate(value))
        if name in ("sqrt", "log"):
            return lambda value: self._real(getattr(self.context, name)(value))
        return super().function(name)

    def _moderate(self, exponent: Any) -> Any:
        if abs(exponent) > LARGEST_EXPONENT:
            raise OverflowError
        return exponent

    def _real(self, value: Any) -> Any:
        if not isinstance(value, self.context.mpf) or not self.context.isfinite(value):
            raise ValueError
        return value


FLOATS = Arithmetic()


def evaluate(node: Node, values: Values, digits: int | None = None) -> Any:
    """The value of an expression or the truth of a condition: in floats, or with mpmath at so many digits.

    Both round, so a condition at or very near equality can come out either way.

    >>> from stability.notation import parse
    >>> evaluate(parse("beta/(gamma + mu)"), {"beta": 3, "gamma": 1, "mu": 0.5})
    2.0
    """
    if missing := [name for name in names(node) if name not in values]:
        raise InputError(f"no value for {', '.join(missing)}", text(node), "Give every name a value.")
    arithmetic = FLOATS if digits is None else HighPrecision(digits)
    try:
        value = compiled(node, arithmetic)({name: arithmetic.number(values[name]) for name in names(node)})
    except OverflowError:
        value = math.inf
    if isinstance(value, float) and not math.isfinite(value):
        raise Undefined(f"{text(node)} is too large to compute")
    return value


def compiled(node: Node, arithmetic: Arithmetic = FLOATS) -> Compiled:
    """A function from the names' values to the formula's, for repeated use. It raises Undefined or OverflowError."""
    if isinstance(node, Name):
        return operator.itemgetter(node.name)
    if isinstance(node, Number):
        value = arithmetic.number(node.value)
        return lambda _: value
    parts = [compiled(part, arithmetic) for part in node.parts]
    match node:
        case Sum():
            return _sum(node, parts)
        case Product():
            return _product(node, parts, arithmetic.divide)
        case Power():
            return _applied(node, parts, arithmetic.power)
        case Call(function):
            return _applied(node, parts, arithmetic.function(function))
        case Compare(_, operators):
            links = [(RELATIONS[sign], left, right) for sign, left, right in zip(operators, parts, parts[1:])]
            return lambda values: all(relation(left(values), right(values)) for relation, left, right in links)
        case Logic("not"):
            return lambda values: not parts[0](values)
        case Logic(joiner):
            join = all if joiner == "and" else any
            return lambda values: join(part(values) for part in parts)


def _sum(node: Sum, parts: list[Compiled]) -> Compiled:
    first, negated = parts[0], node.signs[0] < 0
    rest = [(sign > 0, part) for sign, part in zip(node.signs[1:], parts[1:])]

    def total(values: Values) -> Any:
        result = -first(values) if negated else first(values)
        for adds, part in rest:
            result = result + part(values) if adds else result - part(values)
        return result

    return total


def _product(node: Product, parts: list[Compiled], divide: Callable[[Any, Any], Any]) -> Compiled:
    first = parts[0]
    rest = [(power > 0, part, factor) for power, part, factor in zip(node.powers[1:], parts[1:], node.parts[1:])]

    def product(values: Values) -> Any:
        result = first(values)
        for multiplies, part, factor in rest:
            try:
                result = result * part(values) if multiplies else divide(result, part(values))
            except ZeroDivisionError:
                raise Undefined(f"the denominator {text(factor)} is zero") from None
        return result

    return product


def _applied(node: Power | Call, parts: list[Compiled], function: Callable[..., Any]) -> Compiled:
    def applied(values: Values) -> Any:
        arguments = [part(values) for part in parts]
        try:
            return function(*arguments)
        except (ValueError, ZeroDivisionError):
            size = "zero" if arguments[0] == 0 else "negative"
            raise Undefined(f"{text(node)} has no real value, as {text(node.parts[0])} is {size}") from None

    return applied
