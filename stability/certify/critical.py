"""Stability of an equilibrium that is not hyperbolic, by its nonlinear terms."""

from collections.abc import Iterator

from stability.algebra.conditions import TRUE, all_of, relations
from stability.algebra.decide import cases
from stability.algebra.rational import Rat
from stability.algebra.region import Region
from stability.algebra.signs import NEGATIVE, POSITIVE, REAL
from stability.analysis.local.blocks import split
from stability.analysis.local.centre_manifold import CentreManifold
from stability.analysis.local.critical import Critical
from stability.analysis.local.linearisation import Linearisation
from stability.analysis.local.neighbourhood import by_monomials
from stability.analysis.local.strict_function import StrictFunction
from stability.analysis.local.volume import KeptVolume
from stability.certify.cases import beyond, few
from stability.certify.writer import Data, TheoremWriter, Unrecorded


def critical_records(local: Linearisation, found: Critical) -> Iterator[Data]:
    """One theorem for each case in which the equilibrium is proved stable, or not to be."""
    proof, system, near = found.proof, local.system, found.proof.near
    if local.coordinates:
        raise Unrecorded("nonlinear terms at an equilibrium without a closed form")
    stable = {"stable": found.stable, "unstable": found.unstable}
    for verdict, condition in ({"": found.not_stable} if isinstance(proof, KeptVolume) else stable).items():
        for region in few(cases(near.region, condition)):
            writer = TheoremWriter(system, region)
            body: Data = {"point": writer.point({state: near.values[state] for state in system.states})}
            body["within"] = writer.formulas(system.dropped)
            body |= {"verdict": verdict, "nonnegative": [*near.walls] if verdict == "stable" else []} if verdict else {}
            if isinstance(proof, CentreManifold):
                kind, body = "centre-manifold", body | _centre_manifold(writer, region, proof)
            elif isinstance(proof, StrictFunction):
                kind, body = "direct-method", body | _function(writer, region, proof, verdict == "stable")
            else:
                kind, body = "volume", body | _volume(writer, region, proof)
            yield writer.theorem(kind, beyond(region, system.region), body)


def _function(writer: TheoremWriter, region: Region, proof: StrictFunction, is_stable: bool) -> Data:
    """The function, with the sign that makes it fall."""
    near, system = proof.near, writer.system
    if system.defined != TRUE or not all(proof.rate.is_polynomial_in(x) for x in near.origin):
        raise Unrecorded("the series of a local Lyapunov function's rate")
    inside = system.model.domain == "real" or all(region.sign(near.values[x]) == POSITIVE for x in system.states)
    if not (is_stable or inside) or not set(near.walls) <= set(system.kept):
        raise Unrecorded("a local Lyapunov function on the edge of the domain")
    alone = {key: x for key, x in by_monomials(proof.rate, [*near.origin]).items() if sum(map(bool, key)) == 1}
    rises = bool(alone) and region.sign(alone[min(alone)]) == POSITIVE
    function = near.in_states(-proof.function if rises else proof.function)
    return {"function": writer.formula(function), "resting": list(proof.resting) if is_stable else []}


def _volume(writer: TheoremWriter, region: Region, proof: KeptVolume) -> Data:
    system, values = writer.system, proof.near.values
    signs = {x: POSITIVE if region.sign(values[x]) == POSITIVE else REAL for x in system.states}
    around = system.admissible.declare(signs)
    if not all(around.sign(x.value) <= x.signs - {0} for x in relations(all_of([system.defined, system.smooth]))):
        raise Unrecorded("a conserved volume where the equations have poles")
    return {"powers": writer.point(proof.powers)}


def _centre_manifold(writer: TheoremWriter, region: Region, proof: CentreManifold) -> Data:
    near, system, critical = proof.near, writer.system, Rat.of(-proof.eigenvalue)
    first = next((x for x in proof.drift if region.flat(x)), None)
    if first is None or region.sign(first) not in (POSITIVE, NEGATIVE):
        raise Unrecorded("a split into cases")
    blocks = split(system.kept, near.jacobian, region, system.time)
    others = [writer.factor(x) for block in blocks for x in block.factors or () if x.coefficients[1:] != (critical,)]
    if any(test["sign"] != "positive" for factor in others for test in factor["tests"]):
        raise Unrecorded("a sign whose proof is not recorded")
    return {
        "matrix": writer.matrix(system.kept, near.jacobian),
        "others": others,
        "along": proof.along,
        "graph": {state: _series(writer, series) for state, series in proof.graph.items()},
        "motion": _series(writer, proof.motion),
    }


def _series(writer: TheoremWriter, series: tuple[Rat, ...]) -> list[str]:
    return [*writer.point({str(power): value for power, value in enumerate(series) if power}).values()]
