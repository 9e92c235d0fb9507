"""Global stability of the disease-free state, by comparison with a linear system."""

from collections.abc import Iterator

from stability.algebra.rational import ZERO, Rat
from stability.algebra.signs import NONNEGATIVE
from stability.analysis.lyapunov.disease_free import Comparison
from stability.analysis.structure.system import System
from stability.analysis.threshold.r0 import Reproduction
from stability.certify.cases import beyond, few
from stability.certify.facets import Polyhedron, without_choices
from stability.certify.writer import Data, Unrecorded


def extinction_records(system: System, proof: Comparison, r0: Reproduction) -> Iterator[Data]:
    """The theorem that the disease-free state attracts, once for each case of the region's bounds."""
    if set(system.dropped) & set(system.infected):
        raise Unrecorded("the reduction by a conserved total")
    absent, host = dict.fromkeys(system.infected, 0), proof.logistic
    resting = {x: change.subs(absent) for x, change in system.reduced_change.items() if x not in absent}
    healthy = {state: change for state, change in resting.items() if state != host}
    if host and any(_is_driven(system, state, change, host) for state, change in healthy.items()):
        raise Unrecorded("a cascade of linear systems")
    gaps = {state: gap.subs(system.dropped) for state, gap in proof.gaps.items() if gap}
    for region, bounds in few(without_choices(r0.generation.region, proof.bounds)):
        inside = Polyhedron(system, region, proof.followers, bounds, gaps.values())
        writer, name = inside.writer, inside.writer.fresh("Rworst", bare=True) if proof.worst else r0.name
        for gap in gaps.values():
            if not inside.moving_atoms(gap):
                writer.need(gap, NONNEGATIVE)
            elif not inside.is_plain(gap, NONNEGATIVE, by_tangents=True):
                raise Unrecorded("a bound on a function of the states")
        body = {
            "point": writer.point(r0.point),
            "generation": writer.generation(proof.generation, name),
            "walls": inside.walls(),
            "gaps": writer.formulas({state: gap for state, gap in gaps.items() if not gap.atoms}),
            "healthy": writer.stable_part(healthy),
        }
        if system.dropped:
            body["within"] = writer.formulas(system.dropped)
        if proof.worst:
            body["worst"] = writer.point({state: value for state, value in proof.worst.items() if value})
        if host:
            crowding, gain = -resting[host].diff(host).diff(host) / 2, system.change[host].subs({host: ZERO})
            if inside.moving_atoms(gain):
                raise Unrecorded("a bound on a function of the states")
            body["host"] = {"state": host} | writer.formulas({"crowding": crowding, "gain": gain})
        yield writer.theorem("extinction", beyond(region, system.region), body)


def _is_driven(system: System, state: str, resting: Rat, host: str) -> bool:
    """Whether a state that follows is moved by more than a multiple of the infected."""
    uninfected = [x for x in system.states if x not in system.infected]
    return resting.uses([host]) or (system.change[state] - resting).uses(uninfected)
