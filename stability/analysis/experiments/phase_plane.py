"""The plane of two states: whether their motion depends on nothing else, and the curves on which each rests."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

from stability import limits
from stability.algebra.budget import attempt
from stability.algebra.convert import to_rat
from stability.algebra.display import Printer
from stability.algebra.rational import Rat, total
from stability.analysis.structure.system import System
from stability.errors import Undefined
from stability.model import Model
from stability.notation import Node


@dataclass(frozen=True)
class Plane:
    """A phase plane: `model` is the system of the two states alone, with numbers for parameters.

    A state rests where one of its `nullclines` is 0. They are irreducible factors, so crossing curves stay apart.
    Where one of the `others` is negative, a state that a total determines would be.
    """

    model: Model
    nullclines: Mapping[str, tuple[Node, ...]]
    others: tuple[Node, ...]


def plane(system: System, pair: tuple[str, str]) -> Plane | None:
    """A scenario's phase plane; None if the two states depend on a third that no constant total determines."""
    return attempt(lambda: _plane(system, pair), limits.PHASE_PLANE)


def _plane(system: System, pair: tuple[str, str]) -> Plane | None:
    printer = Printer(pair)
    try:
        known = _determined(system, pair)
        change = {state: system.plain_change[state].subs(known) for state in pair}
    except Undefined:
        return None
    if any(value.symbols - set(pair) for value in change.values()):
        return None
    equations = {x: printer(value + Rat.symbol(x) * system.time.neutral) for x, value in change.items()}
    nullclines = {
        x: tuple(printer(y) for y, _ in value.numerator.factors[1] if y.symbols) for x, value in change.items()
    }
    others = tuple(printer(value) for value in known.values() if value.symbols <= set(pair))
    whole = system.model
    return Plane(Model(equations, time=whole.time, domain=whole.domain), nullclines, others)


def _determined(system: System, pair: tuple[str, str]) -> dict[str, Rat]:
    """States outside the pair that follow from a total which, once reached, is kept."""
    excesses = [law.form - law.level for law in system.laws]
    excesses += [to_rat(node) - system.numbers[name] for name, node in system.model.totals.items()]
    found: dict[str, Rat] = {}
    for excess in excesses:
        excess = excess.subs(found)
        if spare := [state for state in system.states if state in excess.symbols and state not in pair]:
            solved = {spare[-1]: Rat.symbol(spare[-1]) - excess / excess.diff(spare[-1])}
            drift = total(excess.diff(x) * system.plain_change[x] for x in system.states if x in excess.symbols)
            if not drift.subs(found).subs(solved):
                found = {state: value.subs(solved) for state, value in found.items()} | solved
    return found


def best_pair(system: System) -> tuple[str, str]:
    """Two states that form a plane if any do, preferring a susceptible one against an infected one."""
    states = system.states
    infecting = {x for terms in system.terms.values() for y in terms if y.is_new for x in y.form.numerator.symbols}
    first = min(states, key=lambda x: (x in system.infected, x not in infecting))
    second = min((x for x in states if x != first), key=lambda x: (x not in system.infected, x not in infecting))
    options = [(first, second), *(combinations(states, 2) if len(states) <= 4 else ())]
    wanted = [pair for pair in options if set(pair) & set(system.infected or states)]
    return next((pair for pair in wanted if plane(system, pair)), (first, second))
