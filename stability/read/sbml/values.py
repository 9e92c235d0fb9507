"""The values of SBML's formulas: exact where they are rational, and marked where they are not."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from stability.errors import InputError
from stability.notation import sizes, tree
from stability.notation.tree import Call, Compare, Logic, Name, Node, Number, Power, Product, Sum
from stability.read.sbml.mathematics import exact

_MAX_POWER_BITS = 128
_COMPARE = dict(
    zip(
        ("<", "<=", ">", ">=", "==", "!="),
        (operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne),
    )
)
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in ("exp", "log", "floor", "sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{f"arc{name}": getattr(math, f"a{name}") for name in ("sin", "cos", "tan")},
    "pi": lambda: math.pi,
    "sqrt": lambda value: _power(value, Fraction(1, 2)),
    "ceiling": math.ceil,
    "abs": abs,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "rem": lambda above, below: above - below * math.trunc(above / below),
    "xor": lambda *values: sum(map(bool, values)) % 2,
}


class Rounded(Fraction):
    """A value that floating point had a part in."""


def evaluate(node: Node, lookup: Callable[[str], Fraction]) -> Fraction:
    """The value of a tree. A condition is 1 or 0."""
    if isinstance(node, Number | Name):
        return node.value if isinstance(node, Number) else lookup(node.name)
    used: list[Fraction] = []

    def value_of(part: Node) -> Fraction:
        used.append(evaluate(part, lookup))
        return used[-1]

    try:
        value = _value(node, value_of)
    except InputError:
        raise
    except (ArithmeticError, ValueError, TypeError):
        raise InputError("a formula has no real value at the file's numbers", mend="Check those numbers.") from None
    result = exact(value) if isinstance(value, float) else Fraction(value)
    sizes.check_number(result)
    # exp(0), log(1), cos(0) and their like are the only rational values of these functions.
    inexact = isinstance(value, float) and not {value, *used} <= {0, 1}
    return Rounded(result) if inexact or any(isinstance(part, Rounded) for part in used) else result


def _value(node: Sum | Product | Power | Call | Compare | Logic, value_of: Callable[[Node], Fraction]) -> Any:
    if isinstance(node, Call) and node.function == "piecewise":
        return value_of(branch(node, lambda condition: bool(value_of(condition))))
    values = list(map(value_of, node.parts))
    match node:
        case Sum(_, signs):
            return sum(sign * value for sign, value in zip(signs, values))
        case Product(_, powers):
            return math.prod(value**power for power, value in zip(powers, values))
        case Power():
            return _power(*values)
        case Compare(_, relations):
            return all(_COMPARE[sign](left, right) for sign, left, right in zip(relations, values, values[1:]))
        case Logic(kind):
            return all(values) if kind == "and" else any(values) == (kind == "or")
        case Call(function) if function in _FUNCTIONS:
            return _FUNCTIONS[function](*values)
    raise InputError(f"{node.function} is not supported", mend="Write the formula without it.")


def _power(base: Fraction, exponent: Fraction) -> Fraction | float:
    times, degree = exponent.as_integer_ratio()
    bits = abs(times) * max(map(int.bit_length, base.as_integer_ratio()))
    if degree < 9 and (abs(times) < 9 or bits <= _MAX_POWER_BITS):
        root = base if degree == 1 else exact(math.pow(base, 1 / degree))
        if root**degree == base:
            return root**times
    return math.pow(base, exponent)


def branch(piecewise: Call, holds: Callable[[Node], bool]) -> Node:
    """The first piece whose condition holds."""
    for value, condition in zip(piecewise.parts[::2], (*piecewise.parts[1::2], tree.TRUE)):
        if holds(condition):
            return value
    raise InputError("no piece of a piecewise formula applies", mend="Give it an otherwise.")
