"""Stability of an equilibrium that is not hyperbolic, by its centre manifold."""

from collections.abc import Iterator

from stability.algebra.decide import cases
from stability.algebra.rational import Rat
from stability.algebra.region import Region
from stability.algebra.signs import NEGATIVE, POSITIVE
from stability.analysis.local.blocks import split
from stability.analysis.local.centre_manifold import CentreManifold
from stability.analysis.local.critical import Critical
from stability.analysis.local.linearisation import Linearisation
from stability.analysis.local.strict_function import StrictFunction
from stability.certify.cases import beyond, few
from stability.certify.writer import Data, TheoremWriter, Unrecorded


def critical_records(local: Linearisation, found: Critical) -> Iterator[Data]:
    """One theorem for each case in which the equilibrium is proved stable, or unstable."""
    proof, system = found.proof, local.system
    if not isinstance(proof, CentreManifold):
        raise Unrecorded("a local Lyapunov function" if isinstance(proof, StrictFunction) else "a conserved volume")
    if local.coordinates:
        raise Unrecorded("a centre manifold at an equilibrium without a closed form")
    for verdict, condition in (("stable", found.stable), ("unstable", found.unstable)):
        for region in few(cases(proof.near.region, condition)):
            writer = TheoremWriter(system, region)
            body = _centre_manifold(writer, region, proof, verdict)
            yield writer.theorem("centre-manifold", beyond(region, system.region), body)


def _centre_manifold(writer: TheoremWriter, region: Region, proof: CentreManifold, verdict: str) -> Data:
    near, system, critical = proof.near, writer.system, Rat.of(-proof.eigenvalue)
    first = next((x for x in proof.drift if region.flat(x)), None)
    if first is None or region.sign(first) not in (POSITIVE, NEGATIVE):
        raise Unrecorded("a split into cases")
    blocks = split(system.kept, near.jacobian, region, system.time)
    others = [writer.factor(x) for block in blocks for x in block.factors or () if x.coefficients[1:] != (critical,)]
    if any(test["sign"] != "positive" for factor in others for test in factor["tests"]):
        raise Unrecorded("a sign whose proof is not recorded")
    return {
        "point": writer.point({state: near.values[state] for state in system.states}),
        "within": writer.formulas(system.dropped),
        "matrix": writer.matrix(system.kept, near.jacobian),
        "others": others,
        "along": proof.along,
        "graph": {state: _series(writer, series) for state, series in proof.graph.items()},
        "motion": _series(writer, proof.motion),
        "verdict": verdict,
        "nonnegative": list(near.walls) if verdict == "stable" else [],
    }


def _series(writer: TheoremWriter, series: tuple[Rat, ...]) -> list[str]:
    return [*writer.point({str(power): value for power, value in enumerate(series) if power}).values()]
