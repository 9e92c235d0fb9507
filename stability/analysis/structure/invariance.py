"""Regions that solutions cannot leave: nonnegative states, and linear bounds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from stability import limits
from stability.algebra import functions
from stability.algebra.conditions import Relation, all_of
from stability.algebra.decide import find, prove, witness
from stability.algebra.rational import ZERO, Rat, total
from stability.algebra.region import Region
from stability.algebra.signs import NEGATIVE, NONNEGATIVE, NONPOSITIVE, NULL, POSITIVE
from stability.analysis.structure.system import System
from stability.errors import Undefined


@dataclass(frozen=True)
class Bound:
    """A bound `form` <= `limit`, where the form is linear in the states.

    For a "total", `change` is the form's rate of change, and is at most rate*(limit - form).
    """

    form: Rat
    limit: Rat
    origin: Literal["total", "remainder", "declared", "contained", "susceptible"]
    change: Rat | None = None
    rate: Rat | None = None

    @property
    def slack(self) -> Rat:
        """The limit less the form, which the bound keeps nonnegative."""
        return self.limit - self.form


@dataclass(frozen=True)
class Edge:
    """Whether a state stays nonnegative. `value` is its rate of change at 0 or, for a map, its next value."""

    state: str
    value: Rat | None
    holds: bool | None
    witness: dict[str, Fraction] | None = None


@dataclass(frozen=True)
class Invariance:
    """An invariant region: if every edge holds, nonnegative solutions within the bounds stay so (Nagumo)."""

    edges: tuple[Edge, ...]
    bounds: tuple[Bound, ...]

    @property
    def holds(self) -> bool:
        """Whether every state is proved to stay nonnegative."""
        return all(edge.holds for edge in self.edges)


def inside(system: System, region: Region, states: Sequence[str], bounds: Sequence[Bound]) -> Region:
    """The interior of the bounds. An inequality that is not strict carries over to the boundary by continuity."""
    region = region.declare(dict.fromkeys(states, POSITIVE))
    laws = [Relation(law.form - law.level, NULL) for law in system.laws]
    simplest_first = sorted(bounds, key=lambda bound: bound.form.size)
    return region.assume(*laws, *(Relation(bound.slack) for bound in simplest_first))


def rate_of(system: System, form: Rat) -> Rat:
    """The change of a linear form along solutions."""
    return total(form.diff(state) * system.plain_change[state] for state in system.states if state in form.symbols)


def invariant_region(system: System) -> Invariance | None:
    """Positivity, and the bounds that the model suggests and that hold up. None in the real domain."""
    if system.model.domain == "real":
        return None
    states, region = system.states, system.region
    wished = [*written_bounds(system, states), *containing_bounds(system, region, states)]
    wished += total_bounds(system, region, states) if len(states) <= limits.GLOBAL_STATES else []
    return invariance(system, region, states, wished)


def invariance(system: System, region: Region, states: Sequence[str], wished: Sequence[Bound]) -> Invariance:
    """Those of the wished bounds that are proved to hold up together, on states that depend on no others."""
    wished = list({bound.slack: bound for bound in reversed(wished)}.values())[::-1]
    bounds, count = list(wished), None
    while count != len(bounds):
        count = len(bounds)
        for bound in bounds[::-1]:
            if not (_is_plain(bound, system) or _is_kept(system, region, states, bound, bounds)):
                bounds.remove(bound)
    # A false bound, such as x <= 1/2, may have hidden the facet of a true one before it was dropped itself.
    for bound in [x for x in wished if x not in bounds] if len(wished) - len(bounds) > 1 else ():
        bounds += [bound] * _is_kept(system, region, states, bound, bounds)
    return Invariance(tuple(_edge(system, region, states, state, bounds) for state in states), tuple(bounds))


def _is_kept(system: System, region: Region, states: Sequence[str], bound: Bound, bounds: list[Bound]) -> bool:
    """Nagumo's condition on the bound's own facet. A bound without a facet is implied by the others, and is dropped."""
    outward = rate_of(system, bound.form)
    near = [x for x in bounds if x is not bound and (system.laws or x.form.uses(bound.form.symbols | outward.symbols))]
    if system.time.discrete:
        others = inside(system, region, states, near)
        stays = Relation(bound.slack - outward, NONNEGATIVE)
        return prove(others.assume(Relation(bound.slack)), stays, limits.SIDE_QUESTION) is not None
    facet = inside(system, region, states, []).assume(Relation(bound.slack, NULL), *(Relation(x.slack) for x in near))
    if find(facet, budget=limits.SIDE_QUESTION).point is None:
        return False
    return prove(facet, Relation(outward, NONPOSITIVE), limits.SIDE_QUESTION) is not None


def _is_plain(bound: Bound, system: System) -> bool:
    """A total whose derivation needed no other bound."""
    return bound.change is not None and bound.change.symbols & set(system.states) <= bound.form.symbols


def _edge(system: System, region: Region, states: Sequence[str], state: str, bounds: list[Bound]) -> Edge:
    at_edge = {} if system.time.discrete else {state: 0}
    try:
        value = (system.plain_change[state] + Rat.symbol(state) * system.time.neutral).subs(at_edge)
    except Undefined:
        return Edge(state, None, None)
    positive = region.declare(dict.fromkeys(states, POSITIVE))
    if prove(positive, Relation(value, NONNEGATIVE), limits.SIDE_QUESTION, cheap=True):
        return Edge(state, value, True)
    facts = [Relation(bound.slack.subs(at_edge)) for bound in bounds]
    facts += [Relation((law.form - law.level).subs(at_edge), NULL) for law in system.laws]
    facet = region.declare({name: POSITIVE for name in states if name not in at_edge})
    outcome = witness(facet, all_of([*facts, Relation(value, NEGATIVE)]), limits.SIDE_QUESTION)
    if outcome.point is not None:
        return Edge(state, value, False, outcome.point | dict.fromkeys(at_edge, Fraction(0)))
    # An edge that the bounds leave without a facet is implied by them, as N >= 0 is by S + I <= N.
    return Edge(state, value, outcome.impossible or None)


def written_bounds(system: System, states: Sequence[str]) -> Iterator[Bound]:
    """The bounds that the model's own form suggests: a remainder such as 1 - x, or a declared total."""
    model = system.model
    for value in dict.fromkeys(_remainders(system)):
        slopes = {state: value.diff(state) for state in system.states if state in value.symbols}
        if slopes and set(slopes) <= set(states) and not any(slope.uses(system.states) for slope in slopes.values()):
            scale = next(iter(slopes.values()))
            limit = -value.subs(dict.fromkeys(slopes, 0)) / scale
            weights = (system.region.sign(slope / scale) for slope in slopes.values())
            if system.region.sign(limit) == POSITIVE and all(sign == POSITIVE for sign in weights):
                yield Bound(value / scale + limit, limit, "remainder")
    for name, node in model.totals.items():
        if system.value(node).symbols <= set(states) and all(law.name != name for law in system.laws):
            yield Bound(system.value(node), system.numbers.get(name, Rat.symbol(name)), "declared")


def _remainders(system: System) -> Iterator[Rat]:
    """Those that are written, and those that multiplying out has hidden: a factor of all that one rate multiplies."""
    for state, equation in system.model.equations.items():
        yield from map(system.value, system.splitter.remainders(equation))
        terms = system.terms[state]
        for name in sorted({name for term in terms if term.gains for name in term.rate.numerator.symbols}):
            shared = [term for term in terms if name in term.rate.numerator.symbols]
            if len(shared) > 1 and any(term.form.numerator.top.total_degree() > 1 for term in shared):
                yield from (factor for factor, _ in total(term.amount for term in shared).factors[1])


def containing_bounds(system: System, region: Region, states: Sequence[str]) -> Iterator[Bound]:
    """Bounds by a state that may be a total and hold the others, as N does S and I."""
    for whole in (x for x in system.census.totals if {x.state, *x.members} <= set(states)):
        yield Bound(total(map(Rat.symbol, whole.members)) - Rat.symbol(whole.state), ZERO, "contained")
    for state in () if system.census.totals else states:
        if len(states) > 1 and not system.time.discrete and not _edge(system, region, states, state, []).holds:
            rest = total(Rat.symbol(other) for other in states if other != state)
            yield Bound(rest - Rat.symbol(state), ZERO, "contained")


def total_bounds(system: System, region: Region, states: Sequence[str]) -> list[Bound]:
    """For each population whose change is at most c - m*N, the bound N <= c/m. Earlier bounds feed later ones."""
    found: list[Bound] = []
    groups = [group for whole in system.census.groups if (group := [x for x in whole if x in states])]
    positive = region.declare(dict.fromkeys(states, POSITIVE))
    for _ in range(2 if not system.time.discrete else 0):
        for group in list(groups):
            if (bound := _total_bound(system, positive, group, found)) is not None:
                found.append(bound)
                groups.remove(group)
    return found


def _total_bound(system: System, region: Region, group: list[str], earlier: list[Bound]) -> Bound | None:
    form = total(map(Rat.symbol, group))
    change = rate_of(system, form)
    if not change or any(x.uses(system.states) for x in (change.denominator, *map(Rat.symbol, change.atoms))):
        return None
    parts: dict[tuple[str, ...], Rat] = {}
    for powers, coefficient in change.terms():
        key = tuple(x for x in system.states for _ in range(powers.get(x, 0)))
        rate = Rat.monomial({x: n for x, n in powers.items() if x not in key}, coefficient) / change.denominator
        parts[key] = parts.get(key, ZERO) + rate
    supply = parts.pop((), ZERO)
    losses = {state: -parts.pop((state,), ZERO) for state in group}
    for key, rate in parts.items():
        if not region.sign(rate) <= NONPOSITIVE:
            ceiling = next((x.limit for x in earlier if len(key) == 1 and key[0] in x.form.symbols), None)
            if ceiling is None or not region.sign(rate) <= NONNEGATIVE:
                return None
            supply += rate * ceiling
    return _settling(region, form, change, supply, losses, {x: -parts.get((x, x), ZERO) for x in group})


def _settling(
    region: Region, form: Rat, change: Rat, supply: Rat, losses: dict[str, Rat], crowding: dict[str, Rat]
) -> Bound | None:
    """The bound for a change of at most supply - sum of (loss*x + crowding*x^2)."""
    steady = [rate for rate in losses.values() if region.sign(rate) == POSITIVE]
    rate = _least(region, steady) if steady else None
    for state in (x for x in losses if losses[x] not in steady):
        # Logistic growth: r*x - q*x^2 is at most (r + m)^2/(4q) - m*x.
        if rate is None and region.sign(-losses[state]) == POSITIVE:
            rate = -losses[state]
        if rate is None or region.sign(crowding[state]) != POSITIVE:
            return None
        supply += (rate - losses[state]) ** 2 / (4 * crowding[state])
    return Bound(form, supply / rate, "total", change, rate) if rate and region.sign(supply) == POSITIVE else None


def _least(region: Region, rates: list[Rat]) -> Rat:
    kept: list[Rat] = []
    for rate in sorted(dict.fromkeys(rates), key=lambda value: value.size):
        if not any(region.sign(rate - other) <= NONNEGATIVE for other in kept):
            kept = [*(other for other in kept if not region.sign(other - rate) <= NONNEGATIVE), rate]
    return kept[0] if len(kept) == 1 else functions.apply("min", *kept)
