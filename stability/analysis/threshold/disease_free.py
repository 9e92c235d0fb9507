"""The disease-free state at which R0 is taken."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal

from stability import limits
from stability.algebra.budget import attempt
from stability.algebra.conditions import FALSE, Relation, all_of, substituted
from stability.algebra.convert import to_rat
from stability.algebra.decide import find
from stability.algebra.equality import evidently_equal
from stability.algebra.rational import Rat, total
from stability.algebra.region import Region
from stability.algebra.signs import NONNEGATIVE, POSITIVE, REAL
from stability.analysis.equilibria.families import Family, within
from stability.analysis.local import linearisation
from stability.analysis.local.next_generation import Hypothesis, verified
from stability.analysis.structure.system import System
from stability.errors import InputError, Undefined

Choice = Literal["only", "given", "stable-without-disease", "fullest", "wholly-susceptible"]


@dataclass(frozen=True)
class ReferenceState:
    """The chosen state and the reason. `sizes` maps each new parameter to the states whose total it is.

    `family` is the listed one that holds the state. Infection could as well meet the population at one of the `rivals`.
    """

    equilibrium: Family
    choice: Choice
    family: Family
    sizes: tuple[tuple[str, tuple[str, ...]], ...] = ()
    rivals: tuple[Family, ...] = ()
    in_continuum: bool = False


def reference_state(system: System, families: Sequence[Family]) -> ReferenceState | None:
    """The disease-free state at which to take R0, or None.

    With several states, the one that can be stable without disease; with a continuum, the wholly susceptible.
    """
    crowded, given = any(family.is_continuum for family in families), bool(system.model.disease_free)
    options = [(x, x) for x in families]
    if given:
        wishes = [Rat.symbol(state) - system.value(node) for state, node in system.model.disease_free.items()]
        options = [(pinned, x) for x in families if (pinned := _pinned(system.region, x, wishes))]
        if not options and not system.scenario and all(family.point for family in families):
            mend = "Copy coordinates from a disease-free state that `analyze` lists without this table."
            raise InputError("no disease-free equilibrium has these coordinates", "disease_free", mend)
    if not options:
        return None
    if crowded:
        found = _wholly_susceptible(system, [pair for pair in options if pair[0].point is not None])
        return found and replace(found, choice="given" if given else found.choice)
    if len(options) == 1:
        return ReferenceState(options[0][0], "given" if given else "only", options[0][0])
    possible = [family for family, _ in options if _can_be_stable(system, family)]
    invadable = [family for family in possible if _can_be_invaded(system, family)] if len(possible) > 1 else possible
    best = min(invadable or possible or [family for family, _ in options], key=_emptiness)
    rivals = tuple(family for family in invadable if family is not best)
    return ReferenceState(best, "stable-without-disease" if len(possible) == 1 else "fullest", best, rivals=rivals)


def _emptiness(family: Family) -> tuple[object, ...]:
    """Between equally full states, as under an Allee effect, the one at a carrying capacity K is the usual choice."""
    values = [value for _, value in sorted((family.point or {}).items())]
    capacity = any(name.startswith("K") for value in values for name in value.symbols)
    sizes = [-x.leading * x.is_constant for x in values]
    return len(family.zero), not capacity, sorted(family.zero), sizes, str(values)


def _uninfected_requirements(system: System, family: Family) -> list[Rat] | None:
    linearised = linearisation.in_closed_form(system, family)
    if linearised is None:
        return None
    found = [block.open_tests() for block in linearised.blocks if not set(block.states) <= set(system.infected)]
    values = [test.value for tests in found for _, test in tests or ()]
    return None if None in found or any(x is None for x in values) else [x for x in values if x is not None]


def contact_rates(system: System, point: Mapping[str, Rat]) -> Iterator[Rat]:
    """The entries of F at a point, where they have a value."""
    for value, state in product(system.incidence.values(), system.infected):
        with suppress(Undefined):
            yield value.diff(state).subs(point)


def _can_be_stable(system: System, family: Family) -> bool:
    values, region = _uninfected_requirements(system, family), family.region
    if values is None or region is None:
        return True
    # Where contact would be negative, as at a share above 1, the state is outside what the model describes.
    needs = [*map(Relation, values), *(Relation(x, NONNEGATIVE) for x in contact_rates(system, family.point or {}))]
    found = attempt(lambda: find(region, all_of(needs)), limits.HYPOTHESIS)
    return not (found and found.impossible)


def _can_be_invaded(system: System, family: Family) -> bool:
    linearised = linearisation.in_closed_form(system, family)
    if linearised is None:
        return family.point is None
    return linearised.invasion is None or bool(linearised.invasion.numbers)


def stable_without_disease(system: System, family: Family) -> Hypothesis:
    """The hypothesis that the state is stable while infection is absent."""
    values = _uninfected_requirements(system, family)
    if values is None or family.region is None:
        return Hypothesis("stable-without-disease", None)
    return verified("stable-without-disease", family.region, map(Relation, values))


def _pinned(region: Region, family: Family, equations: Iterable[Rat]) -> Family | None:
    """The part of a family where the equations hold, each solved for a free state. None if there is no such part."""
    point, side, free = family.point, family.side, family.free
    if point is None or family.region is None:
        return None
    for equation in equations:
        gap = equation.subs(point)
        name = next((x for x in free if gap.degree(x) == 1 and gap.is_polynomial_in(x)), None)
        if name is None:
            if not evidently_equal(family.region, gap, Rat.of(0)):
                return None
            continue
        rest, slope = gap.coefficients(name)
        value, free = {name: -rest / slope}, tuple(x for x in free if x != name)
        side = substituted(all_of([side, Relation(Rat.symbol(name), family.region.signs[name])]), value)
        point = {state: x.subs(value) for state, x in point.items()}
    if free == family.free:
        return family
    if side == FALSE:
        return None
    region = region.declare({x: family.region.signs[x] for x in free})
    for name in (x for x in family.named if x in family.region.named):
        region = region.define(name, family.region.named[name], family.region.signs[name])
    return replace(family, point=point, free=free, side=side, exists=side, region=within(region, side))


def _wholly_susceptible(system: System, options: list[tuple[Family, Family]]) -> ReferenceState | None:
    arrows, uninfected = system.census.arrows, [state for state in system.states if state not in system.infected]
    exposed = {x.source for x in arrows if x.target in system.infected and x.source in uninfected} or system.susceptible
    # The naive are those exposed whom nobody enters from infection or from a class that they do not return to.
    back = {(flow.target, flow.source) for flow in arrows if flow.source in uninfected}
    entered = {x.target for x in arrows if x.source and (x.source, x.target) not in back}
    naive: set[str] = set()
    for group in system.census.groups:
        candidates = [state for state in group if state in exposed]
        naive.update([state for state in candidates if state not in entered] or _most_exposed(system, candidates))
    totals = {x.state: x.members for x in system.census.totals}

    def distance(option: tuple[Family, Family]) -> tuple[object, ...]:
        family = option[0]
        return len(family.face & {*naive, *totals}), -len(family.zero), len(family.free), sorted(family.zero)

    family, home = min(options, key=distance, default=(None, None))
    if family is None or home is None or family.point is None:
        return None
    region, sizes = system.region, []
    whole = (Rat.symbol(state) - total(map(Rat.symbol, members)) for state, members in totals.items())
    for equation in whole:
        family = _pinned(region, family, [equation]) or family
    while family.free:
        members = _pool(system, family, naive)
        size = _known_size(system, members)
        if size is None:
            sizes.append(
                (name := system.fresh(f"{next((x for x in members if x not in family.zero), 'N')}_0"), members)
            )
            size, region = Rat.symbol(name), region.declare({name: REAL if system.model.domain == "real" else POSITIVE})
        if (pinned := _pinned(region, family, [total(map(Rat.symbol, members)) - size])) is None:
            return None
        if pinned.free == family.free:
            return None
        family = pinned
    return ReferenceState(family, "wholly-susceptible", home, tuple(sizes), in_continuum=True)


def _most_exposed(system: System, candidates: list[str]) -> list[str]:
    """Where each can be entered, the one whose incidence has the fewest factors that reduce it."""

    def factors(state: str) -> int:
        caught = (x for y in system.infected for x in system.terms[y] if x.is_new and state in x.form.numerator.symbols)
        return sum(len(term.rate.symbols) for term in caught)

    return sorted(candidates, key=lambda state: (factors(state), state))[:1]


def _pool(system: System, family: Family, naive: set[str]) -> tuple[str, ...]:
    """The states whose initial values fix the next free one: its whole population, if that has no other."""
    point, totals, name = family.point or {}, {x.state for x in system.census.totals}, family.free[0]
    moved = tuple(x for x in system.states if name in point[x].symbols and x not in totals) or (name,)
    group = next(tuple(x) for x in system.census.groups if moved[0] in x)
    if partial := next((x.state for x in system.census.totals if not x.exact and moved[0] in x.members), None):
        return (partial,)
    alone = all(point[x].symbols & set(family.free) <= {name} for x in group)
    exposed = naive.intersection(group)
    mixing = exposed <= {*moved} and name in total(point[x] for x in group).symbols
    pool = group if alone and (len(exposed) < 2 or mixing) else tuple(x for x in moved if x in group)
    if name in total(point[state] for state in pool).symbols:
        return pool
    # Where their sum is conserved, the most exposed class takes what the others leave.
    first = _most_exposed(system, list(pool))
    return (next((state for state in sorted(pool) if state not in first), name),)


def _known_size(system: System, members: tuple[str, ...]) -> Rat | None:
    for name, node in system.model.totals.items():
        counted = to_rat(node).symbols
        if counted == set(members) or (len(members) > 1 and counted >= set(members)):
            return system.numbers.get(name, Rat.symbol(name))
    return Rat.of(sum(system.initial.get(member, 0) for member in members)) if system.scenario else None
