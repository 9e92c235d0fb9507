"""States that carry infection although their author did not list them, as the recovered do if they can relapse."""

from stability.analysis.system import System
from stability.analysis.terms import without_infection


def unlisted_carriers(system: System) -> tuple[str, ...]:
    """Those that bring infection back by themselves, and that only infection fills. R0 is no threshold without them."""
    carrying = set(system.infected)
    while carrying:
        left = [without_infection(system.plain_change[x], tuple(carrying), system.interior) for x in carrying]
        if not any(left):
            break
        # In beta*S*W it is the pathogen W that infection fills, and the susceptibles S that it empties.
        feeding = {name for value in left for name in value.numerator.symbols if name in system.states}
        filled = {x for x in feeding if _is_filled(system, x)}
        if not filled:
            return ()
        carrying |= _undrained(system, filled)
    if len(carrying) == len(system.states) > len(system.infected) and system.laws:
        return ()  # in a closed population that is infected from outside, infection refills every state
    return tuple(state for state in system.states if state in carrying and state not in system.infected)


def _is_filled(system: System, state: str) -> bool:
    """Whether it has gains, and none without other states."""
    gains = [term.form.numerator.symbols & set(system.states) for term in system.terms[state] if term.gains]
    return bool(gains) and all(used - {state} for used in gains)


def _undrained(system: System, filled: set[str]) -> set[str]:
    """Those that no incidence drains, if there are any: the others are susceptibles that infection passes through."""
    drained = {
        x
        for x in filled
        for y in system.terms[x]
        if not y.gains and len(y.form.numerator.symbols & set(system.states)) > 1
    }
    return filled - drained or filled
