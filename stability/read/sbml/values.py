"""The values of SBML's formulas: exact where they are rational, and marked where they are not."""

import math
from collections.abc import Callable
from fractions import Fraction

from stability.errors import InputError
from stability.notation import sizes, tree
from stability.notation.tree import Call, Name, Node, Number
from stability.numeric.evaluate import Arithmetic, compiled
from stability.read.sbml.mathematics import exact

_MAX_POWER_BITS = 128  # a longer high power is rounded
_FUNCTIONS: dict[str, Callable[..., Fraction | float]] = {
    **{name: getattr(math, name) for name in ("exp", "log", "floor", "sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{f"arc{name}": getattr(math, f"a{name}") for name in ("sin", "cos", "tan")},
    "pi": lambda: math.pi,
    "sqrt": lambda value: _Rationals().power(value, Fraction(1, 2)),
    "ceiling": math.ceil,
    "abs": abs,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "rem": lambda above, below: above - below * math.trunc(above / below),
    "xor": lambda *values: sum(map(bool, values)) % 2,
}


class Rounded(Fraction):
    """A value that floating point had a part in."""


class _Rationals(Arithmetic):
    """Fractions, with SBML's functions. A result that is not known to be rational is a float."""

    def power(self, base: Fraction, exponent: Fraction) -> Fraction | float:
        """The power, exact if it is short and rational."""
        times, degree = exponent.as_integer_ratio()
        bits = abs(times) * max(map(int.bit_length, base.as_integer_ratio()))
        if degree < 9 and (abs(times) < 9 or bits <= _MAX_POWER_BITS):
            root = base if degree == 1 else exact(math.pow(base, 1 / degree))
            if root**degree == base:
                return root**times
        return math.pow(base, exponent)

    def function(self, name: str) -> Callable[..., Fraction | float]:
        """The function of this name in MathML."""
        if name not in _FUNCTIONS:
            raise InputError(f"{name} is not supported", mend="Write the formula without it.")
        return _FUNCTIONS[name]


def evaluate(node: Node, lookup: Callable[[str], Fraction]) -> Fraction:
    """The value of a tree. A condition is 1 or 0.

    It is computed a node at a time, so that each value is checked for size and marked if it was rounded, and the pieces
    that do not apply are never computed.
    """
    if isinstance(node, Number | Name):
        return node.value if isinstance(node, Number) else lookup(node.name)
    used: dict[int, Fraction] = {}

    def value_of(part: Node) -> Fraction:
        used[id(part)] = evaluate(part, lookup)
        return used[id(part)]

    try:
        if isinstance(node, Call) and node.function == "piecewise":
            value = value_of(branch(node, lambda condition: bool(value_of(condition))))
        else:
            value = compiled(node, _Rationals(), {id(part): value_of(part) for part in node.parts})({})
    except InputError:
        raise
    except (ArithmeticError, ValueError, TypeError):
        raise InputError("a formula has no real value at the file's numbers", mend="Check those numbers.") from None
    result = exact(value) if isinstance(value, float) else Fraction(value)
    sizes.check_number(result)
    # exp(0), log(1), cos(0) and their like are the only rational values of these functions.
    inexact = isinstance(value, float) and not {value, *used.values()} <= {0, 1}
    return Rounded(result) if inexact or any(isinstance(part, Rounded) for part in used.values()) else result


def branch(piecewise: Call, holds: Callable[[Node], bool]) -> Node:
    """The first piece whose condition holds."""
    for value, condition in zip(piecewise.parts[::2], (*piecewise.parts[1::2], tree.TRUE)):
        if holds(condition):
            return value
    raise InputError("no piece of a piecewise formula applies", mend="Give it an otherwise.")
