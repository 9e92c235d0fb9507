"""A model's right-hand sides as a function of its states, in any arithmetic."""

from collections.abc import Iterable, Sequence

from stability.errors import Breakdown, InputError, Undefined
from stability.model import Model, Scenario
from stability.notation import Node, names
from stability.notation.tree import Name
from stability.numeric.evaluate import FLOATS, Arithmetic, Scalar, compiled


def needed(model: Model, formulas: Iterable[Node]) -> set[str]:
    """The names that formulas use, directly or through definitions."""
    used = {name for node in formulas for name in names(node)}
    for name, node in reversed(list(model.definitions.items())):
        if name in used:
            used.update(names(node))
    return used


class Field:
    """The vector field: a function from a state to the right-hand sides or, given `outputs`, to those names' values.

    Each definition is computed once a call, however often it is used.
    """

    def __init__(
        self, model: Model, scenario: Scenario, arithmetic: Arithmetic = FLOATS, outputs: Sequence[str] | None = None
    ) -> None:
        formulas = model.equations if outputs is None else {name: Name(name) for name in outputs}
        used = needed(model, formulas.values())
        if missing := [name for name in model.parameters if name in used and name not in scenario.parameters]:
            mend = f"Give it in a scenario, or set it as in {missing[0]}=0.1."
            raise InputError(f"no value for {', '.join(missing)}", mend=mend)
        self.states = model.states
        definitions = [(name, node) for name, node in model.definitions.items() if name in used]
        try:
            self.initial = [arithmetic.number(scenario.initial.get(name, 0)) for name in model.states]
            self._constants = {name: arithmetic.number(value) for name, value in scenario.parameters.items()}
            self._definitions = [(name, compiled(node, arithmetic)) for name, node in definitions]
            self._formulas = [(name, compiled(node, arithmetic)) for name, node in formulas.items()]
        except OverflowError:
            raise InputError("a number is beyond 1e308, too large to simulate", mend="Change the units.") from None

    def __call__(self, state: Sequence[Scalar]) -> list[Scalar]:
        values = self._constants.copy()
        values.update(zip(self.states, state))
        results, place, name = [], "the definition of", ""
        try:
            for name, formula in self._definitions:
                values[name] = formula(values)
            place = "the equation for"
            for name, formula in self._formulas:  # noqa: B007 (the handlers report the name)
                results.append(formula(values))
        except Undefined as error:
            raise Undefined(f"{error} in {place} {name}", Breakdown("no-value", name)) from None
        except OverflowError:
            raise Undefined(f"{place} {name} blows up", Breakdown("blow-up", name)) from None
        return results
