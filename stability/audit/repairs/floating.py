"""Floating-point values of many formulas that share most of their parts. They only suggest; they never decide."""

import math
import operator
from collections.abc import Mapping

from stability.notation import tree
from stability.notation.tree import Call, Compare, Logic, Name, Node, Number, Power, Product, Sum
from stability.numeric.evaluate import RELATIONS

_FUNCTIONS = {"sqrt": math.sqrt, "exp": math.exp, "log": math.log, "abs": abs, "min": min, "max": max}


class Floating:
    """Values at one point. The parts of the `shared` formulas are worked out once. An undefined value is NaN."""

    def __init__(self, values: Mapping[str, float], *shared: Node) -> None:
        self.values, self.shared = values, shared
        self._known: dict[int, float] = {}
        for root in shared:
            for node in reversed(list(tree.walk(root))):
                self._known[id(node)] = self(node)

    def __call__(self, node: Node) -> float:
        if (found := self._known.get(id(node))) is not None:
            return found
        if isinstance(node, Name):
            return self.values.get(node.name, math.nan)
        try:
            return float(node.digits) if isinstance(node, Number) else _combine(node, [self(x) for x in node.parts])
        except (ArithmeticError, ValueError):
            return math.nan


def _combine(node: Node, parts: list[float]) -> float:
    match node:
        case Sum(_, signs):
            return sum(map(operator.mul, signs, parts))
        case Product(_, powers):
            return math.prod(map(operator.pow, parts, powers))
        case Power():
            return math.pow(*parts)
        case Call(function):
            return math.nan if any(map(math.isnan, parts)) else _FUNCTIONS[function](*parts)  # type: ignore[operator]
        case Compare(_, signs):
            return float(all(RELATIONS[sign](a, b) for a, b, sign in zip(parts, parts[1:], signs)))
        case Logic("not"):
            return 1 - parts[0]
        case Logic(word):
            return float(all(parts) if word == "and" else any(parts))
    return math.nan


def close(value: float, target: float) -> bool:
    return abs(value - target) <= 1e-8 * abs(target) + 1e-11
