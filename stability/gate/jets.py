"""Floats that carry a bound on their rounding error, and their derivatives."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from stability.errors import Undefined
from stability.notation.tree import Compare, Logic, Node
from stability.numeric.evaluate import RELATIONS, Arithmetic, Compiled, compiled

ROUNDING = 1e-12  # far above the true 1e-16, so that first-order bounds are safe
Slopes = Mapping[str, float] | None
_CONSTANT: Slopes = {}


class Jet:
    """A `value` within `error`, with partial derivatives by name. `slopes` is None where there is no derivative."""

    __slots__ = ("error", "slopes", "value")

    def __init__(self, value: float, error: float = 0.0, slopes: Slopes = _CONSTANT) -> None:
        if not math.isfinite(value):
            raise OverflowError
        self.value, self.error, self.slopes = value, error + ROUNDING * abs(value), slopes

    @property
    def sign(self) -> int:
        """0 if it cannot be told from zero."""
        return 0 if abs(self.value) <= self.error else 1 if self.value > 0 else -1

    def __neg__(self) -> Jet:
        return Jet(-self.value, self.error, _combined(-1, self.slopes))

    def __add__(self, other: Jet) -> Jet:
        return Jet(self.value + other.value, self.error + other.error, _combined(1, self.slopes, 1, other.slopes))

    def __sub__(self, other: Jet) -> Jet:
        return Jet(self.value - other.value, self.error + other.error, _combined(1, self.slopes, -1, other.slopes))

    def __mul__(self, other: Jet) -> Jet:
        error = abs(self.value) * other.error + abs(other.value) * self.error + self.error * other.error
        # A factor that vanishes smooths over a corner in the other, as in x*abs(x).
        own = _CONSTANT if self.slopes is None and not other.sign else self.slopes
        others = _CONSTANT if other.slopes is None and not self.sign and self.slopes is not None else other.slopes
        return Jet(self.value * other.value, error, _combined(other.value, own, self.value, others))

    def through(self, value: float, slope: float) -> Jet:
        """A function of this number, given its value and its slope here."""
        return Jet(value, abs(slope) * self.error, _combined(slope, self.slopes))


def _combined(a: float, first: Slopes, b: float = 0, second: Slopes = _CONSTANT) -> Slopes:
    if first is None or second is None:
        return None
    if not (first or second):
        return _CONSTANT
    found = dict(first) if a == 1 else {name: a * slope for name, slope in first.items()}
    for name, slope in second.items():
        whole = found.get(name, 0.0) + b * slope
        found[name] = whole if abs(whole) > ROUNDING * abs(b * slope) else 0.0  # what cancels leaves no noise
    return found


def _extreme(side: int, *parts: Jet) -> Jet:
    best = max(parts, key=lambda part: side * part.value)
    gaps = (best - part for part in parts if part is not best)
    corner = any(not gap.sign and (gap.slopes is None or any(gap.slopes.values())) for gap in gaps)
    return Jet(best.value, max(part.error for part in parts), None if corner else best.slopes)


class _Jets(Arithmetic):
    def number(self, value: Any) -> Jet:
        return Jet(float(value))

    def divide(self, above: Jet, below: Jet) -> Jet:
        if not below.sign:
            raise ZeroDivisionError
        return above * below.through(1 / below.value, -1 / below.value / below.value)

    def power(self, base: Jet, exponent: Jet) -> Jet:
        x, n = base.value, exponent.value
        if exponent.slopes != _CONSTANT:
            return self.function("exp")(exponent * self.function("log")(base))
        if base.sign or (n >= 1 and n.is_integer()):
            return base.through(math.pow(x, n), n * math.pow(x, n - 1))
        if n <= 0:
            return self.divide(Jet(1.0), base) if n else Jet(1.0)
        return Jet(0.0, (2 * base.error) ** n, _CONSTANT if n > 1 or base.slopes == _CONSTANT else None)

    def function(self, name: str) -> Callable[..., Jet]:
        functions: dict[str, Callable[..., Jet]] = {
            "sqrt": lambda x: self.power(x, Jet(0.5)),
            "exp": lambda x: x.through(grown := math.exp(x.value), grown),
            "log": lambda x: x.through(math.log(x.value * x.sign**2), 1 / x.value),
            "abs": lambda x: _extreme(1, x, -x),
            "min": partial(_extreme, -1),
            "max": partial(_extreme, 1),
        }
        return functions[name]


JETS = _Jets()


class Scope(dict[str, Jet]):
    """Values by name. A definition is worked out when it is first used; a name without a value raises KeyError."""

    def __init__(self, values: Mapping[str, Jet | float], definitions: Mapping[str, Node]) -> None:
        super().__init__({name: x if isinstance(x, Jet) else Jet(float(x)) for name, x in values.items()})
        self.definitions = definitions

    def __missing__(self, name: str) -> Jet:
        self[name] = found = _compiled(self.definitions[name])(self)
        return found

    def value(self, node: Node) -> Jet | None:
        """None where the formula has no real value. Raises OverflowError where floats cannot hold it."""
        try:
            return _compiled(node)(self)
        except Undefined:
            return None

    def meets(self, node: Node, negated: bool = False) -> bool | None:
        """None if an inequality is too close to call. A comparison of something without a value is never met."""
        if isinstance(node, Logic):
            outcomes = [self.meets(part, negated != (node.operator == "not")) for part in node.parts]
            return _joined(outcomes, decisive=(node.operator == "or") != negated)
        assert isinstance(node, Compare)
        values = [value for part in node.parts if (value := self.value(part)) is not None]
        if len(values) < len(node.parts):
            return False
        links = [_compared(a - b, sign) for a, b, sign in zip(values, values[1:], node.operators)]
        met = _joined(links, decisive=False)
        return None if met is None else met != negated


def _compared(gap: Jet, operator: str) -> bool | None:
    return RELATIONS[operator](gap.sign, 0) if gap.sign or not gap.error or operator in ("==", "!=") else None


def _joined(outcomes: list[bool | None], decisive: bool) -> bool | None:
    return decisive if decisive in outcomes else None if None in outcomes else not decisive


_MOST_COMPILED = 4096
_COMPILED: dict[int, tuple[Node, Compiled]] = {}


def _compiled(node: Node) -> Compiled:
    # By identity, since hashing a tree costs as much as evaluating it.
    if (known := _COMPILED.get(id(node))) is None:
        if len(_COMPILED) >= _MOST_COMPILED:
            _COMPILED.clear()
        known = _COMPILED[id(node)] = node, compiled(node, JETS)
    return known[1]
