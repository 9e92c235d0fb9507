"""The user's own equations at given numbers: their rates, their Jacobian, and Newton's method."""

import math
import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from stability.gate import linear
from stability.gate.jets import Jet, Scope
from stability.model import Model
from stability.notation import Node

Numbers = Mapping[str, Jet | float]
_NEWTON_STEPS = 24  # a start that needs more is not converging
_CONVERGED = 1e-11  # the size of a last step, well above rounding
_LONGEST_STEP = 1.5  # in the logarithm of a state
_NEARLY_ZERO = 1e-6  # beside the largest state: such a root may be one of a face, approached from inside


@dataclass(frozen=True)
class Conserved:
    """A conservation law: `form` equals `level`, and stability is meant without the state `dropped`."""

    form: Node
    level: Node
    dropped: str


class Equations:
    """A model's equations and conservation laws, evaluated in jets."""

    def __init__(self, model: Model, laws: Sequence[Conserved] = ()) -> None:
        self.model, self.laws = model, laws
        self.kept = [state for state in model.states if all(state != law.dropped for law in laws)]

    def scope(self, values: Numbers, varied: Sequence[str] = ()) -> Scope:
        """The model's names, with derivatives by the states and the `varied` parameters."""
        model = self.model
        scope = Scope({name: x for name, x in values.items() if name not in model.definitions}, model.definitions)
        for name in (*model.states, *varied):
            scope[name] = Jet(scope[name].value, scope[name].error, {name: 1.0})
        return scope

    def rates(self, values: Numbers, varied: Sequence[str] = ()) -> dict[str, Jet] | None:
        """The derivative of each state, or its change in one step. None where the model has no value."""
        scope, found = self.scope(values, varied), {}
        for state, node in self.model.equations.items():
            if (value := scope.value(node)) is None:
                return None
            found[state] = value - scope[state] if self.model.discrete else value
        return found

    def excesses(self, values: Numbers) -> dict[str, Jet]:
        """By dropped state, how far each conserved form is from its level."""
        moving, fixed = self.scope(values), Scope(values, self.model.definitions)
        return {x.dropped: (moving.value(x.form) or Jet(0)) - (fixed.value(x.level) or Jet(0)) for x in self.laws}

    def is_equilibrium(self, values: Numbers) -> bool | None:
        """Whether every rate is zero within rounding. None where the model has no value."""
        rates = self.rates(values)
        return None if rates is None else not any(rate.sign for rate in rates.values())

    def jacobian(self, values: Numbers, states: Sequence[str] | None = None) -> list[list[float]] | None:
        """The Jacobian in these states or, by default, within the level set. None where there is no derivative."""
        rates = self.rates(values)
        slopes = {state: rate.slopes for state, rate in (rates or {}).items() if rate.slopes is not None}
        if len(slopes) < len(self.model.states):
            return None
        weights = {x: y.slopes or {} for x, y in self.excesses(values).items()} if states is None else {}

        def entry(row: Mapping[str, float], state: str) -> float:
            return row.get(state, 0) - sum(row.get(x, 0) * w.get(state, 0) / w[x] for x, w in weights.items())

        chosen = self.kept if states is None else states
        return [[entry(slopes[x], y) + (x == y and self.model.discrete) for y in chosen] for x in chosen]

    def is_stable(self, values: Numbers) -> bool | None:
        """Whether an equilibrium is stable by linearisation, or None if that does not tell."""
        jacobian = self.jacobian(values)
        grows = linear.grows(jacobian, self.model.discrete) if jacobian else None
        return None if grows is None else not grows

    def positive_equilibrium(self, values: Numbers) -> dict[str, Jet] | None:
        """A positive equilibrium, if Newton's method reaches one in logarithms and with rates per head."""
        generator, states = random.Random(str(values)), self.model.states

        def per_head(logarithms: Mapping[str, float]) -> list[tuple[float, list[float]]] | None:
            point = {state: math.exp(x) for state, x in logarithms.items()}
            rates = self.rates({**values, **point})
            if rates is None or any(rate.slopes is None for rate in rates.values()):
                return None
            laws = self.excesses({**values, **point})
            return [
                (x.value, [(x.slopes or {}).get(y, 0) * point[y] - (y == state not in laws) * x.value for y in states])
                for state, x in (rates | laws).items()
            ]

        root = newton(per_head, {state: generator.uniform(-2, 1) for state in states}, _LONGEST_STEP)
        if root and min(root.values()) - max(*root.values(), 0) > math.log(_NEARLY_ZERO):
            return {state: Jet(math.exp(x), math.exp(x) * 100 * _CONVERGED) for state, x in root.items()}
        return None


def newton(
    rows: Callable[[Mapping[str, float]], list[tuple[float, list[float]]] | None],
    start: Mapping[str, float],
    longest: float = math.inf,
) -> dict[str, float] | None:
    """A root of the values in `rows`, each with its slopes, by Newton's method with steps of at most `longest`.

    None unless the method converges.
    """
    point = dict(start)
    for _ in range(_NEWTON_STEPS):
        try:
            if (found := rows(point)) is None:
                return None
            steps = [step for [step] in linear.solve([slopes for _, slopes in found], [[-x] for x, _ in found])]
        except (ZeroDivisionError, OverflowError):
            return None
        size = max(map(abs, steps))
        point = {name: x + step * min(1, longest / (size or 1)) for (name, x), step in zip(point.items(), steps)}
        if size < _CONVERGED:
            return point
    return None
