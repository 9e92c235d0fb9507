"""A derivation's theorems with their proofs, as data that `stability.verify` can check without the search."""

import json
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import TypeVar

from stability import limits
from stability.algebra.budget import attempt
from stability.algebra.conditions import TRUE, Condition, Relation, relations, substituted
from stability.algebra.decide import cases, prove
from stability.algebra.rational import Rat
from stability.algebra.region import Region
from stability.algebra.signs import NONNEGATIVE, POSITIVE, REAL
from stability.analysis.derivation import Derivation
from stability.analysis.equilibria.families import Family
from stability.analysis.experiments.oscillations import checked_hopf
from stability.analysis.experiments.outbreaks import checked_final_size
from stability.analysis.local import blocks as linear
from stability.analysis.local.hopf import Hopf, Signed
from stability.analysis.local.linearisation import Linearisation
from stability.analysis.local.next_generation import NextGeneration, next_generation
from stability.analysis.lyapunov.endemic import Volterra
from stability.analysis.structure.invariance import inside
from stability.analysis.structure.system import System
from stability.analysis.threshold.final_size import FinalSize
from stability.certify.facets import facet_rate, without_choices
from stability.certify.writer import Data, TheoremWriter, Unrecorded, is_plain
from stability.errors import Undefined
from stability.model import Model
from stability.notation import text

T = TypeVar("T")
FORMAT = 1


def certificate(derivation: Derivation) -> Data:
    """The model and its theorems, ready for JSON. docs/proofs.md describes the format."""
    theorems = {json.dumps(theorem): theorem for theorem in _theorems(derivation)}
    return {"stability_proofs": FORMAT, "model": _model(derivation.model), "theorems": list(theorems.values())}


def _model(model: Model) -> Data:
    return {
        "name": model.name,
        "time": model.time,
        "domain": model.domain,
        "parameters": {name: parameter.sign for name, parameter in model.parameters.items()},
        "assume": [text(node) for node in model.assume],
        "definitions": {name: text(node) for name, node in model.definitions.items()},
        "equations": {state: text(node) for state, node in model.equations.items()},
        "infected": list(model.infected),
    }


def _theorems(derivation: Derivation) -> Iterator[Data]:
    system = derivation.system
    if derivation.reproduction:
        yield from _recorded("R0 is the threshold of the linearised infection.", _reproduction(derivation))
    for family in derivation.families:
        subject = f"The equilibrium with {' = '.join(family.zero)} = 0" if family.zero else "The interior equilibrium"
        if family.point is not None:
            yield from _recorded(f"{subject} has a closed form.", _equilibrium(system, family))
        if (local := derivation.linearisation(family)) and local.requirements is not None:
            claim = f"{subject} is locally stable exactly when its Jacobian passes the tests."
            yield from _recorded(claim, _stability(derivation, local))
        claim = f"{subject} attracts every positive solution wherever it exists."
        if isinstance(found := derivation.global_stability(family), Volterra):
            yield from _recorded(claim, _volterra(system, found))
        elif found:
            yield _unchecked(claim, "Dulac's criterion and the theorem of Poincare and Bendixson")
    if derivation.comparison:
        claim = "For R0 < 1 the disease-free state attracts every solution in the invariant region."
        yield from _recorded(claim, _comparison(derivation))
    for hopf in checked_hopf(derivation):
        yield from _recorded(f"There is a Hopf bifurcation in {hopf.parameter}.", _hopf(system, hopf))
    if closed := checked_final_size(derivation):
        yield from _recorded("The epidemic obeys a final-size relation.", _final_size(system, closed))


def _recorded(claim: str, records: Iterator[Data]) -> list[Data]:
    """The records of a claim or, if its proof cannot be saved, a note that says so.

    `records` is a generator, so its work is done here, within the budget.
    """
    try:
        found = attempt(lambda: list(records), limits.SAVED_THEOREM)
    except Unrecorded as error:
        return [_unchecked(claim, str(error))]
    return [_unchecked(claim, "formulas too long to save")] if found is None else found


def _unchecked(claim: str, ground: str) -> Data:
    return {"kind": "unchecked", "statement": claim, "rests_on": ground}


def _beyond(region: Region, base: Region) -> list[Condition]:
    """What a region assumes that another does not."""
    choice = [region.proviso] if region.proviso != base.proviso else []
    return [*(fact for fact in region.facts if fact not in base.facts), *choice]


def _few(parts: Iterable[T]) -> list[T]:
    if len(found := list(islice(parts, limits.SAVED_CASES + 1))) > limits.SAVED_CASES:
        raise Unrecorded("a split into cases")
    return found


def _point(writer: TheoremWriter, point: Mapping[str, Rat]) -> dict[str, str]:
    """A point, whose denominators and roots the checker will ask about."""
    for value in point.values():
        for factor, _ in value.denominator.factors[1]:
            writer.need(factor, REAL - {0})
    return writer.formulas(point)


def _equilibrium(system: System, family: Family) -> Iterator[Data]:
    if family.region is None or family.point is None:
        raise Unrecorded("a root too long to write out")
    positive = [] if system.model.domain == "real" else [state for state in system.states if state not in family.zero]
    for region in _few(cases(family.region, TRUE)):
        writer = TheoremWriter(system, region)
        for state in positive:
            writer.need(family.point[state])
        body = {"point": _point(writer, family.point), "positive": positive}
        yield writer.theorem("equilibrium", _beyond(region, system.region), body)


def _reproduction(derivation: Derivation) -> Iterator[Data]:
    system, found = derivation.system, derivation.reproduction
    assert found is not None
    if any(x.name == "no-import" and not x.holds for x in derivation.hypotheses):
        return  # the uninfected states feed the infected ones, so F - V is no block of the Jacobian
    # Hypotheses of the method that hold for some parameters only become hypotheses of the theorem.
    needs = (x for hypothesis in found.generation.hypotheses for x in hypothesis.needs)
    region = found.generation.region.assume(*needs)
    if not region.empty:
        writer = TheoremWriter(system, region)
        body = {"point": _point(writer, found.point), "generation": writer.generation(found.generation, found.name)}
        yield writer.theorem("reproduction", _beyond(region, system.region), body)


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


def _stability(derivation: Derivation, local: Linearisation) -> Iterator[Data]:
    system, family, reproduction = local.system, local.equilibrium, derivation.reproduction
    if any(local.region.is_zero(value) for value in local.requirements or ()):
        return  # not hyperbolic, so the linearisation decides nothing
    writer = TheoremWriter(system, local.region, system.states if local.coordinates else ())
    invasion, zero = _invasion(local), [state for state in system.states if state in family.face]
    body: Data = {"zero": zero} if local.coordinates else {"point": _point(writer, local.values)}
    body |= {"within": writer.formulas(system.dropped), "matrix": writer.matrix(system.kept, local.jacobian)}
    if invasion:
        is_r0 = reproduction is not None and reproduction.reference.equilibrium is family
        name = reproduction.name if reproduction and is_r0 else writer.fresh("Rinv", bare=True)
        body["generation"] = writer.generation(invasion, name)
    body["blocks"] = writer.blocks(x for x in local.blocks if not (invasion and local.is_invading(x)))
    tests = [test for block in body["blocks"] for factor in block["factors"] for test in factor["tests"]]
    if all(x["sign"] != "negative" for x in tests) and any(x["sign"] == "open" and "value" not in x for x in tests):
        raise Unrecorded("conditions too long to save")
    base = local.coordinates.region if local.coordinates else system.region
    yield writer.theorem("stability", _beyond(local.region, base), body)


def _stable_part(writer: TheoremWriter, equations: Mapping[str, Rat]) -> Data:
    states = list(equations)
    matrix = [[value.diff(state) for state in states] for value in equations.values()]
    if any(entry.uses(writer.system.states) for row in matrix for entry in row):
        raise Unrecorded("a cascade of linear systems")
    blocks = writer.blocks(linear.split(states, matrix, writer.region, writer.system.time))
    if any(test["sign"] != "positive" for block in blocks for factor in block["factors"] for test in factor["tests"]):
        raise Unrecorded("the column sums of a compartmental matrix")
    return {"matrix": writer.matrix(states, matrix), "blocks": blocks}


def _is_plainly_falling(found: Volterra) -> bool:
    """With one state, whether L'/(z - 1)^2 is negative by its terms."""
    ratio, *others = found.ratios.values()
    region, rest = found.coordinates.region.declare({ratio: POSITIVE}), found.derivative / (Rat.symbol(ratio) - 1) ** 2
    return not others and is_plain(prove(region, Relation(-rest), cheap=True))


def _volterra(system: System, found: Volterra) -> Iterator[Data]:
    """The theorem that Volterra's Lyapunov function proves."""
    if system.laws:
        raise Unrecorded("the reduction by a conserved total")
    if not found.means and not _is_plainly_falling(found):
        raise Unrecorded("a search for the zeros of a Lyapunov function's derivative")
    writer = TheoremWriter(system, found.coordinates.region, system.states)

    def powers(monomial: Rat) -> dict[str, int]:
        net = {x: monomial.degree(z) - monomial.denominator.degree(z) for x, z in found.ratios.items()}
        return {state: power for state, power in net.items() if power}

    body: Data = {
        "weights": writer.formulas(found.weights),
        "means": [{"weight": writer.formula(weight), "powers": powers(monomial)} for weight, monomial in found.means],
        "followers": _stable_part(writer, {state: system.change[state] for state in found.followers}),
    }
    if found.curve:
        body["curve"] = {"powers": dict(found.curve), "pin": found.pin}
    yield writer.theorem("volterra", [], body)


def _comparison(derivation: Derivation) -> Iterator[Data]:
    """The theorem that the disease-free state attracts for R0 < 1, once for each case of the region's bounds."""
    system, found, proof = derivation.system, derivation.reproduction, derivation.comparison
    assert found is not None and proof is not None
    if system.laws:
        raise Unrecorded("the reduction by a conserved total")
    core = [state for state in system.states if state not in proof.followers]
    uninfected = dict.fromkeys(system.infected, 0)
    disease_free = {state: system.change[state].subs(uninfected) for state in system.states if state not in uninfected}
    for region, bounds in _few(without_choices(found.generation.region, proof.bounds)):
        interior = inside(system, region.declare(dict.fromkeys(proof.followers, REAL)), core, bounds)
        writer = TheoremWriter(system, interior, system.states)
        for gap in proof.gaps.values():
            writer.need(gap, NONNEGATIVE)
        facets = [*((Rat.symbol(state), None) for state in core), *((bound.slack, bound.rate) for bound in bounds)]
        rated = ((facet, facet_rate(system, interior, facet, rate)) for facet, rate in facets)
        body = {
            "point": _point(writer, found.point),
            "generation": writer.generation(found.generation, found.name),
            "walls": [{"inside": writer.formula(facet), "rate": writer.formula(rate)} for facet, rate in rated],
            "healthy": _stable_part(writer, disease_free),
        }
        yield writer.theorem("extinction", _beyond(region, system.region), body)


def _hopf(system: System, found: Hopf) -> Iterator[Data]:
    """The theorem of a Hopf bifurcation and its direction, once for each case of its conditions."""
    # A speed whose sign the checker could not follow is left open, as the direction does not rest on that sign.
    plane, speed = found.plane, found.speed if is_plain(found.speed.proof) else Signed(found.speed.value, None)

    def signed(writer: TheoremWriter, quantity: Signed) -> Data:
        if quantity.sign:
            writer.need(quantity.value * quantity.sign)
        sign = {1: "positive", -1: "negative"}.get(quantity.sign or 0, "open")
        return {"value": writer.formula(quantity.value), "sign": sign}

    for region in _few(cases(found.region, TRUE)) if found.lyapunov.value else ():
        writer = TheoremWriter(system, region)
        values = _point(writer, {state: Rat.symbol(state) for state in found.free} | dict(found.values))
        for need in relations(substituted(system.defined, found.values)):
            writer.need(need.value, need.signs)
        writer.need(found.determinant)
        blocks = linear.split(plane.followers, found.following, region, system.time) if plane.followers else ()
        body = {
            "states": list(plane.states),
            "within": writer.formulas(plane.within),
            "parameter": found.parameter,
            "at": {writer.formula(Rat.symbol(x)): value for x, value in values.items() if x not in system.states},
            "point": {state: values[state] for state in system.states},
            "determinant": writer.formula(found.determinant),
            "speed": signed(writer, speed),
            "lyapunov": signed(writer, found.lyapunov),
            "followers": {"matrix": writer.matrix(plane.followers, found.following), "blocks": writer.blocks(blocks)},
        }
        yield writer.theorem("hopf", _beyond(region, found.base), body)


def _final_size(system: System, found: FinalSize) -> Iterator[Data]:
    writer, classes, stages = TheoremWriter(system, found.region), list(found.classes), found.stages
    for relation in found.signs:
        writer.need(relation.value, relation.signs)
    body = {
        "within": writer.formulas(found.within),
        "classes": writer.formulas(found.classes),
        "stages": list(stages),
        "B": writer.matrix(classes, found.contact, stages),
        "P": writer.matrix(stages, found.entry, classes),
        "V": writer.matrix(stages, found.transitions),
        "M": writer.matrix(classes, found.weights, stages),
        "A": writer.matrix(classes, found.exposure),
    }
    yield writer.theorem("final-size", found.given, body)
