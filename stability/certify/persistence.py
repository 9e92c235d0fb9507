"""Uniform persistence for R0 > 1 in a compact invariant region."""

from collections.abc import Iterator

from stability.algebra.conditions import relations
from stability.algebra.signs import POSITIVE
from stability.analysis.lyapunov.persistence import Persistence
from stability.analysis.structure.system import System
from stability.analysis.threshold.r0 import Reproduction
from stability.certify.cases import beyond, few
from stability.certify.facets import Polyhedron, without_choices
from stability.certify.writer import Data, Unrecorded


def persistence_records(system: System, proof: Persistence, r0: Reproduction) -> Iterator[Data]:
    """The theorem that infection persists, once for each case of the region's bounds."""
    absent, core = dict.fromkeys(proof.infected, 0), [x for x in system.states if x not in proof.followers]
    healthy = {state: system.change[state].subs(absent) for state in core if state not in absent}
    closed = system.with_states(system.region, core, closed=True)
    poles = [need.value for need in relations(system.defined) if not closed.sign(need.value) <= need.signs]
    if not set(poles) <= {bound.form for bound in proof.bounds}:
        raise Unrecorded("the smoothness of the equations on the edge of the region")
    for region, bounds in few(without_choices(r0.generation.region, proof.bounds)):
        if any(system.region.sign(bound.limit) != POSITIVE for bound in bounds):
            raise Unrecorded("the sign of a bound")
        inside = Polyhedron(system, region, proof.followers, bounds)
        writer = inside.writer
        body = {
            "point": writer.point(r0.point),
            "generation": writer.generation(r0.generation, r0.name),
            "walls": inside.walls(),
            "persisting": list(proof.infected),
            "floors": [inside.floor(pole) for pole in poles],
            "healthy": writer.stable_part(healthy),
            "followers": writer.stable_part({state: system.change[state] for state in proof.followers}),
        }
        yield writer.theorem("persistence", beyond(region, system.region), body)
