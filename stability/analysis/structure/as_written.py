"""The equations in their author's terms and definitions, for the diagram, the table of terms and the warnings."""

from collections.abc import Iterator

from stability.algebra.convert import to_rat
from stability.algebra.rational import Rat, total
from stability.algebra.summands import multiplied_out
from stability.analysis.structure.flows import Flow, Piece, flows
from stability.analysis.structure.system import System
from stability.analysis.structure.terms import NEW_INFECTIONS, Role, terms_of
from stability.notation import Node, tree


def written_terms(system: System, state: str) -> list[Node]:
    """The terms of a state's equation as its author bracketed them, each with its sign."""
    return [tree.add([pair]) for pair in system.splitter.split(system.model.equations[state])]


def pieces(system: System) -> Iterator[Piece]:
    """Every term multiplied out. Definitions that depend on the states keep their names."""
    moving = system.splitter.moving
    scope = system.scope if system.scenario else system.with_definitions({})
    still = {name: value for name, value in scope.items() if name not in moving}
    for state in system.states:
        values = [to_rat(node, still) for node in written_terms(system, state)]
        for value in (*values, -Rat.symbol(state) * system.time.neutral):
            yield from ((state, rate, form) for rate, form in multiplied_out(value, moving))


def written_flows(system: System) -> list[Flow]:
    """The arrows of the compartment diagram, with definitions such as a force of infection kept by name."""
    order = sorted(system.states, key=lambda state: state in system.census.counters)
    return flows(pieces(system), system.admissible, order, system.time.discrete)


def drivers(system: System, flow: Flow) -> tuple[str, ...]:
    """The other states on which a flow depends."""
    inner = flow.amount.numerator.subs({name: value.numerator for name, value in system.scope.items()}).symbols
    return tuple(state for state in system.states if state in inner and state not in (flow.source, flow.target))


def written_roles(system: System, state: str) -> list[tuple[Node, Role]] | None:
    """The author's terms with their roles, or None if the split into new infections cuts through one of them."""
    known = {(term.form, term.rate / term.rate.leading): term.role for term in system.terms[state]}
    own = Rat.symbol(state)
    found: list[tuple[Node, Role]] = []
    for node in written_terms(system, state):
        parts = terms_of(state, system.value(node), system.states, system.infected, system.interior)
        roles = [known.get((part.form, part.rate / part.rate.leading), "other") for part in parts]
        if system.time.discrete and all(part.form == own for part in parts) and any(part.gains for part in parts):
            roles = [x if x in NEW_INFECTIONS else "growth" for x in roles]
        if roles:
            falling = isinstance(node, tree.Sum) and "outflow" in roles
            found.append((node, "outflow" if falling else min(roles, key=lambda role: role in ("outflow", "other"))))
    new = total(system.value(node) for node, role in found if role in NEW_INFECTIONS)
    return found if new == system.incidence[state] else None
