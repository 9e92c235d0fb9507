"""The theorems of a network with sublinear incidences: global stability, and one endemic equilibrium for R0 > 1."""

from collections.abc import Iterator, Sequence

from stability.algebra import matrices
from stability.algebra.rational import Rat
from stability.algebra.region import Region
from stability.algebra.signs import NEGATIVE
from stability.analysis.local.sublinear import Contact, Sublinear
from stability.analysis.structure.system import System
from stability.analysis.threshold.r0 import Reproduction
from stability.certify.cases import beyond
from stability.certify.writer import Data, TheoremWriter


def network_records(system: System, found: Sublinear) -> Iterator[Data]:
    """The theorem that a positive equilibrium attracts every positive solution."""
    writer, body = _network(system, system.region, found)
    yield writer.theorem("network", [], body | {"followers": _stable_blocks(writer, found, found.followers)})


def uniqueness_records(system: System, found: Sublinear, r0: Reproduction) -> Iterator[Data]:
    """The theorem that infection persists, with one endemic equilibrium, just when R0 > 1."""
    writer, body = _network(system, r0.generation.region, found)
    body |= {"linear": _stable_blocks(writer, found, found.network.states), "point": writer.point(r0.point)}
    body["generation"] = writer.generation(r0.generation, r0.name)
    if not found.is_one_way:
        body["depletion"] = [_depletion(writer, found, contact) for contact in found.contacts]
    yield writer.theorem("uniqueness", beyond(r0.generation.region, system.region), body)


def _network(system: System, region: Region, found: Sublinear) -> tuple[TheoremWriter, Data]:
    writer, network = TheoremWriter(system, system.with_states(region), system.states), found.network
    contacts = []
    for contact in found.contacts:
        level = contact.carrier + Rat.symbol(contact.state)
        own = {"state": contact.state} | ({"level": writer.formula(level)} if contact.state in found.infected else {})
        contacts.append(
            own | {"forces": [*map(writer.formula, contact.forces)], "entry": writer.formulas(contact.entry)}
        )
    return writer, {
        "within": writer.formulas(system.dropped),
        "core": [state for state in network.states if state not in found.followers],
        "supply": writer.formulas({state: value for state, value in zip(network.states, network.supply) if value}),
        "transfers": writer.matrix(network.states, network.matrix),
        "contacts": contacts,
    }


def _stable_blocks(writer: TheoremWriter, found: Sublinear, states: Sequence[str]) -> list[Data]:
    return writer.stable(states, [[found.network.rate(x, y) for y in states] for x in states])["blocks"]


def _depletion(writer: TheoremWriter, found: Sublinear, contact: Contact) -> dict[str, str]:
    """What a steady supply to each state adds to a contact's carrier."""
    states = found.network.upstream([contact.state])
    matrix = [[found.network.rate(x, y) for x in states] for y in states]
    solved = matrices.solve(matrix, [[-contact.carrier.diff(x)] for x in states], found.region.is_zero)
    weights = {state: weight for state, [weight] in zip(states, solved) if weight}
    writer.need(matrices.dot(weights.values(), (contact.entry.get(x, Rat.of(0)) for x in weights)), NEGATIVE)
    return writer.point(weights)
