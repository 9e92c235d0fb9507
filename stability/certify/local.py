"""Theorems about one point: that it is an equilibrium, its reproduction number, and its local stability."""

from collections.abc import Collection, Iterator

from stability.algebra.conditions import TRUE
from stability.algebra.decide import cases
from stability.algebra.rational import ZERO
from stability.algebra.region import Region
from stability.analysis.derivation import Derivation
from stability.analysis.equilibria.families import Family
from stability.analysis.local.instability import Instability
from stability.analysis.local.linearisation import Linearisation
from stability.analysis.local.next_generation import NextGeneration, next_generation
from stability.analysis.structure.system import System
from stability.certify.cases import beyond, few
from stability.certify.loops import loops_record
from stability.certify.writer import Data, TheoremWriter, Unrecorded, tests_of
from stability.errors import Undefined


def equilibrium_records(system: System, family: Family) -> Iterator[Data]:
    if family.region is None or family.point is None:
        raise Unrecorded("a root too long to write out")
    positive = [] if system.model.domain == "real" else [state for state in system.states if state not in family.zero]
    for region in few(cases(family.region, TRUE)):
        writer = TheoremWriter(system, region)
        for state in positive:
            writer.need(family.point[state])
        body = {"point": writer.point(family.point), "positive": positive}
        yield writer.theorem("equilibrium", beyond(region, system.region), body)


def reproduction_records(derivation: Derivation) -> Iterator[Data]:
    system, found = derivation.system, derivation.reproduction
    assert found is not None
    if any(x.name == "no-import" and not x.holds for x in derivation.hypotheses):
        return  # the uninfected states feed the infected ones, so F - V is no block of the Jacobian
    # Hypotheses of the method that hold for some parameters only become hypotheses of the theorem.
    needs = (x for hypothesis in found.generation.hypotheses for x in hypothesis.needs)
    region = found.generation.region.assume(*needs)
    if not region.empty:
        writer = TheoremWriter(system, region)
        body = {"point": writer.point(found.point), "generation": writer.generation(found.generation, found.name)}
        yield writer.theorem("reproduction", beyond(region, system.region), body)


def _invasion(local: Linearisation) -> NextGeneration | None:
    """The next-generation matrices of the invading states, if they can be saved.

    They are in the variables of the Jacobian, which those of the report's invasion numbers need not be.
    """
    if local.invasion is None:
        return None
    kept, invaders = local.system.kept, local.invasion.states
    rows = (row for state, row in zip(kept, local.jacobian) if state in invaders)
    if any(entry for row in rows for state, entry in zip(kept, row) if state not in invaders):
        return None  # the format puts the invaders' block first
    if local.invasion.region is local.region:
        return local.invasion
    try:
        found = next_generation(local.system, local.values, local.region, local.invasion.states)
        return found if found.is_threshold else None
    except Undefined:
        return None


def stability_records(derivation: Derivation, local: Linearisation) -> Iterator[Data]:
    """The theorem of linearisation. A block is settled by its invasion number, its loops or its Hurwitz tests."""
    system, family, reproduction = local.system, local.equilibrium, derivation.reproduction
    if any(local.region.is_zero(value) for value in local.requirements or ()):
        return  # not hyperbolic, so the linearisation decides nothing
    loops = {block.states: found for block in local.blocks if (found := local.loop_proof(block))}
    anywhere = _anywhere(local, loops) if loops else None
    local, is_point = anywhere or local, not (anywhere or local.coordinates)
    writer = TheoremWriter(system, local.region, () if is_point else system.states)
    invasion, zero = _invasion(local), [state for state in system.states if state in family.face]
    body: Data = {"point": writer.point(local.values)} if is_point else {"zero": zero}
    for state in (x for x in system.states if loops and is_point and x not in zero):
        writer.need(local.values[state])
    rows = {x: row for x, row in zip(system.kept, local.jacobian) if not any(x in states for states in loops)}
    body |= {"within": writer.formulas(system.dropped), "matrix": writer.matrix([*rows], [*rows.values()], system.kept)}
    if invasion:
        is_r0 = reproduction is not None and reproduction.reference.equilibrium is family
        name = reproduction.name if reproduction and is_r0 else writer.fresh("Rinv", bare=True)
        body["generation"] = writer.generation(invasion, name)
    body["blocks"] = []
    for block in (x for x in local.blocks if not (invasion and local.is_invading(x))):
        if block.states in loops:
            body["blocks"].append({"states": list(block.states), "loops": loops_record(system, loops[block.states])})
        else:
            body["blocks"] += writer.blocks([block])
    tests = tests_of(body["blocks"])
    if all(x["sign"] != "negative" for x in tests) and any(x["sign"] == "open" and "value" not in x for x in tests):
        raise Unrecorded("conditions too long to save")
    base = local.coordinates.region if local.coordinates else system.region
    yield writer.theorem("stability", beyond(local.region, base), body)


def _anywhere(local: Linearisation, looped: Collection[tuple[str, ...]]) -> Linearisation | None:
    """The linearisation at arbitrary positive states of the face, if that is enough for the blocks without loops."""
    system, face = local.system, local.equilibrium.face
    region = system.with_states(system.region, [state for state in system.states if state not in face])
    bare = Linearisation(system, local.equilibrium, dict.fromkeys(face, ZERO), region)
    if local.invasion or [x.states for x in bare.blocks] != [x.states for x in local.blocks]:
        return None
    return bare if all(x.states in looped or (not x.is_large and x.open_tests() == []) for x in bare.blocks) else None


def witness_records(system: System, family: Family, found: Instability) -> Iterator[Data]:
    """The theorem that the equilibrium is unstable at the parameters of one case."""
    numbers = found.parameters | {name: value.subs(found.parameters) for name, value in system.numbers.items()}
    if not set(system.model.parameters) <= set(numbers):
        raise Unrecorded("parameters that the case leaves open")
    values = numbers | found.point | {name: x.subs(numbers) for name, x in system.region.named.items()}
    local, writer = Linearisation(system, family, values, Region()), TheoremWriter(system, Region())
    body: Data = {
        "at": writer.formulas({name: numbers[name] for name in system.model.parameters}),
        "point": writer.point(found.point),
        "within": writer.formulas({state: value.subs(numbers) for state, value in system.dropped.items()}),
        "matrix": writer.matrix(system.kept, local.jacobian),
        "blocks": writer.blocks(local.blocks),
    }
    if all(test["sign"] != "negative" for test in tests_of(body["blocks"])):
        raise Unrecorded("a count of the unstable eigenvalues")
    yield writer.theorem("witness", [], body)
