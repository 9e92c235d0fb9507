"""A flow reduced to two states by its totals and its followers, and its equilibria described without roots."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

from stability.algebra import matrices
from stability.algebra.rational import ZERO, Rat, total
from stability.algebra.region import Region
from stability.algebra.signs import POSITIVE
from stability.analysis.structure.system import System
from stability.errors import Undefined


@dataclass(frozen=True, eq=False)
class Plane:
    """Two `states` whose `change` depends on no others, on the invariant set `within`.

    `within` gives each eliminated state in the remaining ones. The difference of the two sides is constant or, for a
    state in `decay`, falls at that rate. `change` also holds the `followers`, on which the two do not depend.
    """

    states: tuple[str, str]
    followers: tuple[str, ...]
    change: Mapping[str, Rat]
    within: Mapping[str, Rat]
    decay: Mapping[str, Rat]


def planes(system: System) -> list[Plane]:
    """The pairs of states that depend on each other, and on nothing else once the totals are used."""
    within, decay = dict(system.dropped), dict[str, Rat]()
    change = {state: system.plain_change[state].subs(within) for state in system.kept}
    if found := _closed_pairs(change, within, decay):
        return found
    for group in (*((state,) for state in system.kept), *system.census.groups, system.kept):
        if not set(group) <= set(change):
            continue
        whole, rate = total(map(Rat.symbol, group)), total(change[state] for state in group)
        inflow = rate + (loss := -rate.diff(group[0])) * whole
        if loss.uses(system.states) or inflow.uses(system.states) or system.admissible.sign(loss) != POSITIVE:
            continue
        state = max(group, key=lambda x: (x not in system.infected, system.states.index(x)))
        solved, decay[state] = {state: Rat.symbol(state) + inflow / loss - whole}, loss
        within = {x: value.subs(solved) for x, value in within.items()} | solved
        change = {x: value.subs(solved) for x, value in change.items() if x != state}
    return _closed_pairs(change, within, decay)


def _closed_pairs(change: Mapping[str, Rat], within: Mapping[str, Rat], decay: Mapping[str, Rat]) -> list[Plane]:
    found = []
    for group in matrices.components({state: value.symbols for state, value in change.items()}):
        others = tuple(state for state in change if state not in group)
        if len(group) == 2 and not any(change[state].uses(others) for state in group):
            first, second = (state for state in change if state in group)
            found.append(Plane((first, second), others, change, within, decay))
    return found


def movable_parameters(system: System) -> list[str]:
    """Those that can be varied alone: no assumed equality holds them."""
    tied = {*system.numbers, *(name for value in system.numbers.values() for name in value.symbols)}
    return [name for name in system.model.parameters if name not in tied]


def variables(system: System, states: Iterable[str] | None = None) -> Region:
    """The admissible parameters, the sizes of conserved totals and some states, without abbreviations."""
    sizes = (law.name for law in system.laws if law.level.symbols and law.name not in system.model.parameters)
    return system.with_states(system.admissible.declare({x: system.region.signs[x] for x in sizes}), states)


def solutions(polynomial: Rat, names: Iterable[str]) -> Iterator[tuple[str, Rat]]:
    """Each of the names in which a polynomial is linear, with its value where that vanishes."""
    for name in names:
        if name in polynomial.symbols and polynomial.is_polynomial_in(name) and polynomial.degree(name) == 1:
            constant, slope = polynomial.coefficients(name)
            yield name, -constant / slope


def charts(system: System, plane: Plane, face: frozenset[str]) -> Iterator[dict[str, Rat]]:
    """Each way to solve the equations of rest on a face linearly, the plane's own for a state or a parameter.

    The states that a chart leaves out are free coordinates of the equilibrium.
    """
    region = variables(system)
    sizes = [law.name for law in system.laws if law.level == Rat.symbol(law.name) and not law.declared]
    unknowns = [*plane.states, *movable_parameters(system), *sizes]

    def solved(values: dict[str, Rat], states: list[str]) -> Iterator[dict[str, Rat]]:
        with suppress(Undefined):
            if not states:
                yield values | {state: value.subs(values) for state, value in plane.within.items()}
            elif not (equation := plane.change[states[0]].subs(values)):
                yield from solved(values, states[1:])
            else:
                factors = (x for x, _ in equation.numerator.factors[1] if 0 in region.sign(x))
                names = unknowns if states[0] in plane.states else states[:1]
                for name, value in (option for factor in factors for option in solutions(factor, names)):
                    yield from solved({x: y.subs({name: value}) for x, y in values.items()} | {name: value}, states[1:])

    for order in (plane.states, plane.states[::-1]):
        for chart in solved({x: ZERO for x in plane.followers if x in face}, [*order, *plane.followers]):
            if all(bool(chart.get(state, True)) != (state in face) for state in system.states):
                yield chart
