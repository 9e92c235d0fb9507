"""Networks x' = b + Ax + sum of u*y*f, where each force f is a rising, sublinear function of a sum of infected states.

The carrier y is an uninfected state, or the remainder N - x of an infected state that only this contact fills.
Transfers among the states that act on infection are positive, and each infected one leads to every other.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from stability.notation import Node
from stability.verify.chart import NONNEGATIVE, POSITIVE, REAL, Signs
from stability.verify.document import Data
from stability.verify.formulas import Differentiated
from stability.verify.graphs import is_strongly_connected, reached
from stability.verify.local import infected_block
from stability.verify.outcome import require, step
from stability.verify.premises import Premises
from stability.verify.quotients import Quotient
from stability.verify.spectrum import check_stable
from stability.verify.within import field_within, kept_states


@dataclass(frozen=True)
class _Contact:
    """An incidence. `level` is the N of a remainder, and `sources` are the states that raise its forces."""

    state: str
    level: Quotient | None
    entry: dict[str, Quotient]
    incidence: Quotient
    sources: set[str]


def check_network(premises: Premises) -> None:
    """Check the hypotheses under which a positive equilibrium attracts all positive solutions (Guo, Li and Shuai).

    Volterra's function, with Kirchhoff's weights on the infected and one weight for each pool of susceptibles, falls.
    """
    network = _Network(premises)
    network.check_one_way()
    with step("the states that follow"):
        network.check_stable(network.followers, premises.theorem["followers"])


def check_uniqueness(premises: Premises) -> None:
    """Check the hypotheses for persistence and one endemic equilibrium if R0 > 1, and for none otherwise.

    A positive sum of the states falls wherever it is large, and for R0 > 1 the disease-free state repels infection.
    The equilibrium is unique by Volterra's function, or as the fixed point of a monotone, strictly sublinear map.
    """
    theorem, chart = premises.theorem, premises.chart
    require(not theorem["within"], "no state can be tied to the others")
    network = _Network(premises)
    states, rate, contacts = network.states, network.rate, network.contacts
    with step("the linear flow"):
        network.check_stable(states, theorem["linear"])
    for state in states:
        gains = [rate[state][x] for x in states if x != state] + [x.entry[state] for x in contacts if x.state != state]
        for gain in (network.supply[state], *gains):
            chart.expect(gain, "nonnegative", f"a flow into {state}")
    closed = network.moving(NONNEGATIVE)
    absent = closed | premises.moving(dict.fromkeys(network.infected, premises.arithmetic.number(0)))
    for contact, written in zip(contacts, theorem["contacts"]):
        for force in written["forces"]:
            premises.evaluator.jet(force, premises.scope(closed))
            require(chart.is_zero(premises.evaluator.jet(force, premises.scope(absent)).value), "a force is never 0")
        feeding = reached(network.links(network.uninfected), [contact.state]) if contact.level is None else ()
        sources = [network.supply[x] for x in feeding] if contact.level is None else [contact.level]
        require(any(chart.has(x, POSITIVE) for x in sources), f"nothing is shown to supply {contact.state}")
    if "depletion" in theorem:
        network.check_depletion(theorem["depletion"])
    else:
        network.check_one_way()
    infected_block(premises, premises.written_point())


class _Network:
    """The written network, once it is shown to be the model's equations and to have that structure."""

    def __init__(self, premises: Premises) -> None:
        theorem, model = premises.theorem, premises.model
        require(not premises.discrete and model["domain"] != "real", "it needs a flow on nonnegative states")
        require(not set(theorem["variables"]) & set(premises.states), "a state cannot also be a constant")
        premises.enter()
        self.premises, self.chart, self.total = premises, premises.chart, premises.arithmetic.total
        self.states = states = kept_states(premises)
        self.core = core = [state for state in states if state in theorem["core"]]
        self.followers = [state for state in states if state not in core]
        self.infected, self.uninfected = ([x for x in core if (x in model["infected"]) == y] for y in (True, False))
        self.rate = {x: dict(zip(states, row)) for x, row in zip(states, premises.matrix(theorem["transfers"], states))}
        self.supply, self.at = premises.vector(theorem["supply"], states), self.moving(POSITIVE)
        self.contacts: list[_Contact] = []
        for number, written in enumerate(theorem["contacts"], 1):
            with step(f"contact {number}"):
                self.contacts.append(self._contact(written))
        sides = field_within(premises, {state: Differentiated(jet.value) for state, jet in self.at.items()})
        for state in states:
            parts = [rate * self.at[x].value for x, rate in self.rate[state].items() if rate]
            parts += [contact.entry[state] * contact.incidence for contact in self.contacts]
            same = self.chart.is_zero(self.total([self.supply[state], *parts, -sides[state].value]))
            require(same, f"the network does not give the equation of {state}")
        self._check_structure()

    def moving(self, signs: Signs) -> dict[str, Differentiated]:
        """Arbitrary states, of these signs where they act on infection."""
        return self.premises.moving({x: self.chart.variable(signs if x in self.core else REAL) for x in self.states})

    def links(self, among: list[str]) -> dict[str, set[str]]:
        """For each of some states, the others among them that flow into it."""
        return {x: {y for y in among if y != x and self.rate[x][y]} for x in among}

    def _contact(self, written: Data) -> _Contact:
        state, entry = written["state"], self.premises.vector(written["entry"], self.states)
        level = self.premises.value(written["level"]) if "level" in written else None
        require(state in (self.uninfected if level is None else self.infected), f"{state} cannot be its carrier")
        require(self.chart.is_zero(entry[state] + (1 if level is None else -1)), f"it must change {state} by one")
        for other in (x for x in self.states if x != state and entry[x]):
            require(level is None and other not in self.uninfected, f"it cannot fill {other}")
            if other in self.infected:
                self.chart.expect(entry[other], "positive", f"its share for {other}")
        require(written["forces"] and any(entry[x] for x in self.infected), "it infects nobody")
        forces = [self._force(node) for node in written["forces"]]
        carrier = self.at[state].value if level is None else level - self.at[state].value
        sources = {state for force in forces for state in force.slopes}
        return _Contact(state, level, entry, carrier * self.total(force.value for force in forces), sources)

    def _force(self, node: Node) -> Differentiated:
        """Its gradient has one direction, so it is a function of one sum of states."""
        chart, jet, scope = self.chart, self.premises.evaluator.jet, self.premises.scope
        force = jet(node, scope(self.at))
        require(force.slopes and set(force.slopes) <= set(self.infected), "a force must depend on the infected alone")
        for value in (force.value, *force.slopes.values()):
            chart.expect(value, "positive", "a force, or its slope,")
        spare = force.value - self.total(self.at[state].value * slope for state, slope in force.slopes.items())
        chart.expect(spare, "nonnegative", "what a force lacks of rising in proportion")
        first, *others = force.slopes
        if others:
            elsewhere = self.premises.moving({state: chart.variable(POSITIVE) for state in force.slopes})
            there = jet(node, scope(elsewhere))
            turns = (force.slope(x) * there.slope(first) - force.slope(first) * there.slope(x) for x in others)
            require(all(map(chart.is_zero, turns)), "a force must depend on one sum of states")
        return force

    def _check_structure(self) -> None:
        chart, rate, feeding = self.chart, self.rate, self.links(self.infected)
        for state, others in self.links(self.core).items():
            require(not any(rate[state][x] for x in self.followers), f"{state} depends on a state that follows")
            for other in others:
                chart.expect(rate[state][other], "positive", f"the transfer from {other} to {state}")
            chart.expect(self.supply[state], "nonnegative", f"the supply of {state}")
        for state in self.infected:
            imported = self.supply[state] or any(rate[state][x] for x in self.uninfected)
            require(not imported, f"{state} is filled without infection")
            feeding[state].update(*(contact.sources for contact in self.contacts if contact.entry[state]))
        require(self.contacts and is_strongly_connected(feeding), "not every infected state leads to every other")
        for state in (contact.state for contact in self.contacts if contact.level is not None):
            # Then the remainder is positive at rest.
            alone = sum(bool(x.entry[state]) for x in self.contacts) == 1 and not self.links(self.core)[state]
            require(alone, f"{state} has another source than its remainder")
            chart.expect(rate[state][state], "negative", f"the linear rate of {state}")
        acting = reached(self.links(self.core), [*self.infected, *(contact.state for contact in self.contacts)])
        require(acting == set(self.core), "a state of the core does not act on infection")

    def check_stable(self, states: list[str], linear: Data) -> None:
        """Check that the linear flow among some states is stable."""
        check_stable(self.premises, [[self.rate[x][y] for y in states] for x in states], states, {"blocks": linear})

    def check_one_way(self) -> None:
        """Nobody returns from infection; a pool of susceptibles does not multiply, and its classes enter alike."""
        own, links = self.uninfected, self.links(self.uninfected)
        require(not any(self.rate[y][x] for y in own for x in self.infected), "some return from infection")
        for state in own:
            self.chart.expect(self.total(self.rate[x][state] for x in own), "nonpositive", f"the growth of {state}")
        linked = {x: links[x] | {y for y in own if x in links[y]} for x in own}
        for contact in (x for x in self.contacts if x.level is None):
            pool = reached(linked, [contact.state])
            gaps = (x.entry[y] - contact.entry[y] for x in self.contacts if x.state in pool for y in self.infected)
            require(all(map(self.chart.is_zero, gaps)), f"the pool of {contact.state} does not enter infection alike")

    def check_depletion(self, written: list[Mapping[str, Node]]) -> None:
        """With p*A = -(the gradient of a carrier), an incidence changes that carrier at rest by p*u."""
        require(len(written) == len(self.contacts), "each contact needs its weights")
        for contact, row in zip(self.contacts, written):
            weights, side = self.premises.vector(row, self.states), 1 if contact.level is None else -1
            for state in self.states:
                gap = self.total(weights[x] * self.rate[x][state] for x in row) + side * (state == contact.state)
                require(self.chart.is_zero(gap), f"the weights of {contact.state} do not solve their equations")
            for other in self.contacts:
                change = self.total(weights[x] * other.entry[x] for x in row)
                if other is contact:
                    self.chart.expect(change, "negative", f"what infection adds to the carrier {contact.state}")
                else:
                    require(self.chart.is_zero(change), f"another contact changes {contact.state} at rest")
