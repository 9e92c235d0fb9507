"""An invariant set on which some states are linear in the others, as it is where a total is conserved."""

from collections.abc import Mapping

from stability.verify.chart import REAL
from stability.verify.formulas import Differentiated
from stability.verify.outcome import require, step
from stability.verify.premises import Premises
from stability.verify.quotients import Quotient


def kept_states(premises: Premises) -> list[str]:
    """The states that the theorem does not tie to others."""
    within = premises.theorem.get("within", {})
    require(set(within) <= set(premises.states), "only states can be tied to the others")
    return [state for state in premises.states if state not in within]


def field_within(premises: Premises, kept: Mapping[str, Differentiated]) -> dict[str, Differentiated]:
    """The right-hand sides at these values of the kept states, once the set is shown to be invariant."""
    sides = premises.field({**kept, **tied_states(premises, kept)})
    if premises.theorem.get("within"):
        with step("the invariant set"):
            check_invariant(premises, list(kept))
    return sides


def point_within(premises: Premises) -> dict[str, Quotient]:
    """The theorem's point, once it is shown to be an equilibrium in the set."""
    point = premises.written_point()
    for state, tied in tied_states(premises, {x: Differentiated(point[x]) for x in kept_states(premises)}).items():
        require(premises.chart.is_zero(tied.value - point[state]), "the point does not lie in the invariant set")
    return point


def tied_states(premises: Premises, kept: Mapping[str, Differentiated]) -> dict[str, Differentiated]:
    """The dropped states in terms of the kept ones. Only parameters and the theorem's variables may join them."""
    fixed = {*premises.model["parameters"], *premises.theorem["variables"]} - set(premises.states)

    def scope(name: str) -> Differentiated:
        require(name in kept or name in fixed, f"{name} has no meaning here")
        return kept[name] if name in kept else premises.constant(name)

    return {state: premises.evaluator.jet(node, scope) for state, node in premises.theorem.get("within", {}).items()}


def check_invariant(premises: Premises, kept: list[str]) -> None:
    """Each dropped state changes as its formula does, wherever the equations have values."""
    free = premises.moving({state: premises.chart.variable(REAL) for state in kept})
    tied = tied_states(premises, free)
    values = {state: jet.value for state, jet in (free | tied).items()}
    # To assume that is harmless: the equations have values at the point, which is in the set.
    with premises.evaluator.assuming():
        sides = premises.field({state: Differentiated(value) for state, value in values.items()})
    changes = {state: premises.change(sides[state], values[state]) for state in values}
    for state, jet in tied.items():
        require(not any(slope.factors for slope in jet.slopes.values()), f"{state} is not linear in the others")
        followed = premises.arithmetic.total(slope * changes[other] for other, slope in jet.slopes.items())
        require(not changes[state] - followed, f"solutions do not keep the formula for {state}")
