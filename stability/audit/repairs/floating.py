"""Floating-point values of many formulas that share most of their parts. They only suggest; they never decide."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial

from stability.notation import Node, tree
from stability.numeric.evaluate import Arithmetic, compiled


class _QuietFloats(Arithmetic):
    """Floats in which an undefined value is NaN, so that it fails only the comparison that it is in."""

    def divide(self, above: float, below: float) -> float:
        """The quotient, or NaN."""
        return above / below if below else math.nan

    def power(self, base: float, exponent: float) -> float:
        """The real power, or NaN."""
        return _or_nan(math.pow, base, exponent)

    def function(self, name: str) -> Callable[..., float]:
        """The function of this name, which is NaN outside its domain."""
        return partial(_or_nan, super().function(name))


def _or_nan(function: Callable[..., float], *arguments: float) -> float:
    try:
        return math.nan if any(map(math.isnan, arguments)) else function(*arguments)
    except (ArithmeticError, ValueError):
        return math.nan


class Floating:
    """Values at one point. The parts of the `shared` formulas are worked out once. An undefined value is NaN."""

    def __init__(self, values: Mapping[str, float], *shared: Node) -> None:
        self.values, self.shared = defaultdict(lambda: math.nan, values), shared  # kept alive, as ids are reused
        self._known: dict[int, float] = {}
        for node in reversed([node for root in shared for node in tree.walk(root)]):
            self._known[id(node)] = self(node)

    def __call__(self, node: Node) -> float:
        try:
            return float(compiled(node, _QuietFloats(), self._known)(self.values))
        except OverflowError:  # a constant past the range of floats
            return math.nan


def close(value: float, target: float) -> bool:
    """Whether a value meets its target, to about eight digits."""
    return abs(value - target) <= 1e-8 * abs(target) + 1e-11
