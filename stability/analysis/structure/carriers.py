"""States that carry infection although their author did not list them, as the recovered do if they can relapse."""

from stability import limits
from stability.algebra.budget import attempt
from stability.analysis.structure.system import System
from stability.analysis.structure.terms import Term, without_infection


def with_carriers(system: System) -> System:
    """The system in which the unlisted carriers count as infected."""
    system.admissible  # noqa: B018  (contradictory assumptions are refused at once)
    carriers = None if system.unit_total else attempt(lambda: unlisted_carriers(system), limits.MODEL_QUESTION)
    return System(system.model.replace(infected=(*system.infected, *carriers))) if carriers else system


def unlisted_carriers(system: System) -> tuple[str, ...]:
    """The uninfected states that only infection fills and that bring it back. R0 needs them."""
    carrying = set(system.infected)
    while carrying:
        left = [without_infection(system.plain_change[x], tuple(carrying), system.interior) for x in carrying]
        if not any(left):
            break
        # In beta*S*W it is the pathogen W that infection fills, and the susceptibles S that it empties.
        feeding = {name for value in left for name in value.numerator.symbols if name in system.states}
        drained = {x for x in feeding if any(not y.gains and len(_states_in(system, y)) > 1 for y in system.terms[x])}
        filled = {x for x in feeding if _is_filled(system, x, may_grow=x not in drained)}
        if not filled:
            return ()
        carrying |= filled - drained or filled
    if len(carrying) == len(system.states) > len(system.infected) and system.laws:
        return ()  # in a closed population that is infected from outside, infection refills every state
    return tuple(state for state in system.states if state in carrying and state not in system.infected)


def _states_in(system: System, term: Term) -> frozenset[str]:
    return term.form.numerator.symbols & set(system.states)


def _is_filled(system: System, state: str, may_grow: bool) -> bool:
    """Whether other states feed it, and nothing else does but, if it may, its own growth or survival."""
    gains = [_states_in(system, term) for term in system.terms[state] if term.gains]
    return any(used - {state} for used in gains) and all(used if may_grow else used - {state} for used in gains)
