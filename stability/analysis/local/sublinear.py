"""Models whose structure alone settles the endemic state, at any size.

Such a model is a linear network with incidences y*f(x): y is a susceptible class, and f is a sum of rising, sublinear
functions of the infected states. Mass action, saturation, reservoirs, stages, vectors and groups are all of this kind.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from stability import limits
from stability.algebra import matrices
from stability.algebra.conditions import Relation, relations
from stability.algebra.decide import prove
from stability.algebra.functions import PIECEWISE
from stability.algebra.rational import Rat, total
from stability.algebra.reality import has_value
from stability.algebra.region import Region
from stability.algebra.signs import NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, Signs
from stability.analysis.local import blocks
from stability.analysis.structure.loops import Loop, Network, network
from stability.analysis.structure.system import System
from stability.criteria.time import CONTINUOUS


@dataclass(frozen=True)
class Contact:
    """An incidence as `carrier` times the sum of the `forces`, each of which depends on one sum of infected states.

    The carrier is the susceptible `state`, or the remainder N - x of the infected `state` x that it fills.
    """

    state: str
    carrier: Rat
    forces: tuple[Rat, ...]
    entry: Mapping[str, Rat]


@dataclass(frozen=True, eq=False)
class Sublinear:
    """A network in which every `infected` state leads to every other, through transfers or `contacts`.

    `uninfected` are the other states that act on infection; the `followers` do not, and are linear and stable.
    """

    network: Network
    contacts: tuple[Contact, ...]
    infected: tuple[str, ...]
    uninfected: tuple[str, ...]
    followers: tuple[str, ...]
    region: Region

    @cached_property
    def pools(self) -> list[list[str]]:
        """The uninfected states, grouped where individuals move between them."""
        rate, own = self.network.rate, self.uninfected
        return matrices.components({x: [y for y in own if rate(x, y) or rate(y, x)] for x in own})

    @cached_property
    def is_one_way(self) -> bool:
        """Whether nobody returns from infection, and the classes of one pool enter it alike."""
        rate = self.network.rate
        if any(rate(y, x) for y in self.uninfected for x in self.infected):
            return False
        for pool in self.pools:
            entries = {tuple(x.entry.get(y) for y in self.infected) for x in self.contacts if x.state in pool}
            if len(entries) > 1 or not _have(self.region, (total(rate(y, x) for y in pool) for x in pool), NONPOSITIVE):
                return False
        return True

    def flows(self) -> dict[tuple[str, str], Rat]:
        """At rest, the flow into each infected state that is due to each other one."""
        pairs = [(x, y) for x in self.infected for y in self.infected if x != y]
        found = {(x, y): self.network.rate(x, y) * Rat.symbol(y) for x, y in pairs}
        for contact in self.contacts:
            for force in contact.forces:
                parts = {y: Rat.symbol(y) * force.diff(y) for y in self.infected if y in force.symbols}
                for x, y in (pair for pair in pairs if pair[0] in contact.entry and pair[1] in parts):
                    found[x, y] += contact.entry[x] * contact.carrier * force * parts[y] / total(parts.values())
        return {pair: flow for pair, flow in found.items() if flow}

    @cached_property
    def depletes(self) -> bool:
        """Whether at rest each incidence lowers its own carrier, and no other."""
        for contact in self.contacts:
            upstream = self.network.upstream([contact.state])
            matrix = [[self.network.rate(x, y) for x in upstream] for y in upstream]
            weights = matrices.solve(matrix, [[-contact.carrier.diff(x)] for x in upstream], self.region.is_zero)
            for other in self.contacts:
                change = total(weight * other.entry.get(x, 0) for x, [weight] in zip(upstream, weights))
                if not (_have(self.region, [change], NEGATIVE) if other is contact else self.region.is_zero(change)):
                    return False
        return True

    @property
    def is_unique(self) -> bool:
        """Whether one endemic equilibrium exists if infection grows at the disease-free state, and otherwise none."""
        found, supplies = self.network, dict(zip(self.network.states, self.network.supply))
        links = (found.rate(x, y) for x in found.states for y in found.states if x != y)
        entries = (rate for x in self.contacts for y, rate in x.entry.items() if y != x.state)
        if not _have(self.region, (*links, *entries, *found.supply), NONNEGATIVE) or not self._is_stable:
            return False
        for contact in self.contacts:
            feeding = found.upstream([contact.state], among=self.uninfected)
            sources = [contact.carrier.subs({contact.state: 0}), *(supplies[state] for state in feeding)]
            if not any(self.region.sign(source) == POSITIVE for source in sources):
                return False
        return self.is_one_way or self.depletes

    @property
    def _is_stable(self) -> bool:
        return is_stable(self.network, self.network.states, self.region)


def is_stable(found: Network, states: Collection[str], region: Region) -> bool:
    """Whether the linear flow among some states is proved stable."""
    matrix = [[found.rate(x, y) for y in states] for x in states]
    return all(block.open_tests() == [] for block in blocks.split([*states], matrix, region, CONTINUOUS))


def sublinear(system: System) -> Sublinear | None:
    """The model's kept states as such a network, or None."""
    if (found := network(system, system.kept)) is None:
        return None
    region = system.with_states(system.region)
    contacts = [x for loop in found.loops if (x := _contact(system, region, loop))]
    if len(contacts) < len(found.loops):
        return None
    core = found.upstream({name for loop in found.loops for name in loop.incidence.symbols})
    infected, uninfected = (tuple(x for x in core if (x in system.infected) == side) for side in (True, False))
    followers = tuple(state for state in found.states if state not in core)
    feeding = {x: {y for y in infected if found.rate(x, y)} for x in infected}
    for contact in contacts:
        for state in feeding.keys() & contact.entry:
            feeding[state] |= total(contact.forces).symbols
    links = [rate for x in core for y in core if x != y and (rate := found.rate(x, y))]
    entries = [(y, rate) for x in contacts for y, rate in x.entry.items() if y in core and y != x.state]
    supplies = dict(zip(found.states, found.supply))
    imported = any(supplies[x] or any(found.rate(x, y) for y in uninfected) for x in infected)
    if imported or len(matrices.components(feeding)) > 1 or any(state in uninfected for state, _ in entries):
        return None
    if not all(feeding.keys() & x.entry for x in contacts) or not all(
        _is_only_gain(found, region, x) for x in contacts
    ):
        return None
    positive = _have(region, [*links, *(rate for _, rate in entries)], POSITIVE)
    if not positive or not _have(region, map(supplies.__getitem__, uninfected), NONNEGATIVE):
        return None
    known = Sublinear(found, tuple(contacts), infected, uninfected, followers, system.region)
    return known if is_stable(found, followers, system.region) else None


def _have(region: Region, values: Iterable[Rat], signs: Signs) -> bool:
    return all(prove(region, Relation(value, signs), limits.SIDE_QUESTION, cheap=True) for value in values)


def _is_only_gain(found: Network, region: Region, contact: Contact) -> bool:
    """A remainder must be positive at rest, as it is where nothing else fills its state and some leave it."""
    state = contact.state
    filled = sum(state in x.entry for x in found.loops) > 1 or found.upstream([state]) != [state]
    return contact.carrier == Rat.symbol(state) or (not filled and region.sign(found.rate(state, state)) == NEGATIVE)


def _contact(system: System, region: Region, loop: Loop) -> Contact | None:
    losers = [state for state, rate in loop.entry.items() if rate == -1 and state not in system.infected]
    if losers:
        state, carrier, parts = losers[0], Rat.symbol(losers[0]), loop.parts
    else:
        [(state, rate), *others] = loop.entry.items()
        own = (x for x, power in loop.incidence.factors[1] if power == 1 and x.size > 1 and x.degree(state) == 1)
        remainder = next(
            (x for x in own if x.symbols & {*system.states} == {state} and x.is_polynomial_in(state)), None
        )
        if others or remainder is None or rate != 1:
            return None
        carrier, parts = -remainder / remainder.diff(state), (loop.incidence,)
    merged: dict[tuple[Rat, tuple[str, ...]], Rat] = {}
    for force in (part / carrier for part in parts):
        moving = (x for x, _ in force.denominator.factors[1] if x.uses(system.states))
        key = total(moving), force.atoms
        merged[key] = merged.get(key, Rat.of(0)) + force
    forces = tuple(merged.values())
    return (
        Contact(state, carrier, forces, loop.entry) if all(_is_sublinear(system, region, x) for x in forces) else None
    )


def _is_sublinear(system: System, region: Region, force: Rat) -> bool:
    """Whether it is a smooth, positive function of one sum of infected states, and rises no faster than that sum."""
    states = [state for state in system.states if state in force.symbols]
    if not states or not {*states} <= {*system.infected} or any(x.function in PIECEWISE for x in force.atoms):
        return False
    slopes = [force.diff(state) for state in states]
    if any((slope / slopes[0]).uses(states) for slope in slopes):
        return False
    spare = force - matrices.dot(map(Rat.symbol, states), slopes)
    smooth = all(region.sign(need.value) <= need.signs for need in relations(has_value([force, *slopes])))
    return smooth and _have(region, [force, *slopes], POSITIVE) and _have(region, [spare], NONNEGATIVE)
