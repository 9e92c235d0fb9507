"""A derivation's theorems with their proofs, as data that `stability.verify` can check without the search."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import islice
from typing import TypeVar

from stability import limits
from stability.algebra.budget import attempt
from stability.algebra.conditions import NONNEGATIVE, POSITIVE, REAL, TRUE, Condition, Relation
from stability.algebra.decide import cases, prove
from stability.algebra.rational import Rat
from stability.algebra.region import Region
from stability.analysis.derivation import Derivation
from stability.analysis.equilibria.families import Family
from stability.analysis.local import blocks as linear
from stability.analysis.local.linearisation import Linearisation
from stability.analysis.local.next_generation import NextGeneration, next_generation
from stability.analysis.lyapunov.endemic import Volterra
from stability.analysis.structure.invariance import inside
from stability.analysis.structure.system import System
from stability.certify.facets import facet_rate, without_choices
from stability.certify.sheet import Data, Sheet, Unrecorded, is_plain
from stability.errors import Undefined
from stability.model import Model
from stability.notation import text

T = TypeVar("T")
FORMAT = 1
_MOST_CASES = 8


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
        yield from _recorded("R0 is the threshold of the linearised infection.", partial(_reproduction, derivation))
    for family in derivation.families:
        subject = f"The equilibrium with {' = '.join(family.zero)} = 0" if family.zero else "The interior equilibrium"
        if family.point is not None:
            yield from _recorded(f"{subject} has a closed form.", partial(_equilibrium, system, family))
        if (local := derivation.linearisation(family)) and local.requirements is not None:
            claim = f"{subject} is locally stable exactly when its Jacobian passes the tests."
            yield from _recorded(claim, partial(_stability, derivation, local))
        claim = f"{subject} attracts every positive solution wherever it exists."
        if isinstance(found := derivation.global_stability(family), Volterra):
            yield from _recorded(claim, partial(_volterra, system, found))
        elif found:
            yield _unchecked(claim, "Dulac's criterion and the theorem of Poincare and Bendixson")
    if derivation.comparison:
        claim = "For R0 < 1 the disease-free state attracts every solution in the invariant region."
        yield from _recorded(claim, partial(_extinction, derivation))


def _recorded(claim: str, write: Callable[[], Iterable[Data]]) -> list[Data]:
    """The records of a claim or, if its proof cannot be saved, a note that says so."""
    try:
        found = attempt(lambda: list(write()), limits.SAVED_THEOREM)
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
    if len(found := list(islice(parts, _MOST_CASES + 1))) > _MOST_CASES:
        raise Unrecorded("a split into cases")
    return found


def _point(sheet: Sheet, point: Mapping[str, Rat]) -> dict[str, str]:
    """A point, whose denominators and roots the checker will ask about."""
    for value in point.values():
        for factor, _ in value.denominator.factors[1]:
            sheet.need(factor, REAL - {0})
    return sheet.formulas(point)


def _equilibrium(system: System, family: Family) -> Iterator[Data]:
    if family.region is None or family.point is None:
        raise Unrecorded("a root too long to write out")
    positive = [] if system.model.domain == "real" else [state for state in system.states if state not in family.zero]
    for region in _few(cases(family.region, TRUE)):
        sheet = Sheet(system, region)
        for state in positive:
            sheet.need(family.point[state])
        body = {"point": _point(sheet, family.point), "positive": positive}
        yield sheet.theorem("equilibrium", _beyond(region, system.region), body)


def _reproduction(derivation: Derivation) -> Iterator[Data]:
    system, found = derivation.system, derivation.reproduction
    assert found is not None
    if any(x.name == "no-import" and not x.holds for x in derivation.hypotheses):
        return  # the healthy states feed the infected ones, so F - V is no block of the Jacobian
    # Hypotheses of the method that hold for some parameters only become hypotheses of the theorem.
    region = found.generation.region.assume(
        *(x for hypothesis in found.generation.hypotheses for x in hypothesis.needs)
    )
    if not region.empty:
        sheet = Sheet(system, region)
        body = {"point": _point(sheet, found.point), "generation": sheet.generation(found.generation, found.name)}
        yield sheet.theorem("reproduction", _beyond(region, system.region), body)


def _invasion(local: Linearisation) -> NextGeneration | None:
    """In the variables of the Jacobian, which those of the report's invasion numbers need not be."""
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
    sheet, invasion = Sheet(system, local.region, system.states if local.coordinates else ()), _invasion(local)
    body: Data = {"point": _point(sheet, local.values)} if not local.coordinates else {}
    if local.coordinates:
        body["zero"] = [state for state in system.states if state in family.face]
    body |= {"within": sheet.formulas(system.dropped), "matrix": sheet.matrix(system.kept, local.jacobian)}
    if invasion:
        is_r0 = reproduction is not None and reproduction.reference.equilibrium is family
        body["generation"] = sheet.generation(
            invasion, reproduction.name if reproduction and is_r0 else sheet.fresh("Rinv", True)
        )
    body["blocks"] = sheet.blocks(x for x in local.blocks if not (invasion and local.is_invading(x)))
    tests = [test for block in body["blocks"] for factor in block["factors"] for test in factor["tests"]]
    if all(x["sign"] != "negative" for x in tests) and any(x["sign"] == "open" and "value" not in x for x in tests):
        raise Unrecorded("conditions too long to save")
    base = local.coordinates.region if local.coordinates else system.region
    yield sheet.theorem("stability", _beyond(local.region, base), body)


def _stable_part(sheet: Sheet, equations: Mapping[str, Rat]) -> Data:
    states = list(equations)
    matrix = [[value.diff(state) for state in states] for value in equations.values()]
    if any(entry.uses(sheet.system.states) for row in matrix for entry in row):
        raise Unrecorded("a cascade of linear systems")
    blocks = sheet.blocks(linear.split(states, matrix, sheet.region, sheet.system.time))
    if any(test["sign"] != "positive" for block in blocks for factor in block["factors"] for test in factor["tests"]):
        raise Unrecorded("the column sums of a compartmental matrix")
    return {"matrix": sheet.matrix(states, matrix), "blocks": blocks}


def _is_plainly_falling(found: Volterra) -> bool:
    """With one state, whether L'/(z - 1)^2 is negative by its terms."""
    ratio, *others = found.ratios.values()
    region, rest = found.coordinates.region.declare({ratio: POSITIVE}), found.derivative / (Rat.symbol(ratio) - 1) ** 2
    return not others and is_plain(prove(region, Relation(-rest), cheap=True))


def _volterra(system: System, found: Volterra) -> Iterator[Data]:
    if system.laws:
        raise Unrecorded("the reduction by a conserved total")
    if not found.means and not _is_plainly_falling(found):
        raise Unrecorded("a search for the zeros of a Lyapunov function's derivative")
    sheet = Sheet(system, found.coordinates.region, system.states)

    def powers(monomial: Rat) -> dict[str, int]:
        net = {x: monomial.degree(z) - monomial.denominator.degree(z) for x, z in found.ratios.items()}
        return {state: power for state, power in net.items() if power}

    body: Data = {
        "weights": sheet.formulas(found.weights),
        "means": [{"weight": sheet.formula(weight), "powers": powers(monomial)} for weight, monomial in found.means],
        "followers": _stable_part(sheet, {state: system.change[state] for state in found.followers}),
    }
    if found.curve:
        body["curve"] = {"powers": dict(found.curve), "pin": found.pin}
    yield sheet.theorem("volterra", [], body)


def _extinction(derivation: Derivation) -> Iterator[Data]:
    system, found, proof = derivation.system, derivation.reproduction, derivation.comparison
    assert found is not None and proof is not None
    if system.laws:
        raise Unrecorded("the reduction by a conserved total")
    core = [state for state in system.states if state not in proof.followers]
    uninfected = dict.fromkeys(system.infected, 0)
    resting = {state: system.change[state].subs(uninfected) for state in system.states if state not in uninfected}
    for region, bounds in _few(without_choices(found.generation.region, proof.bounds)):
        interior = inside(system, region.declare(dict.fromkeys(proof.followers, REAL)), core, bounds)
        sheet = Sheet(system, interior, system.states)
        for gap in proof.gaps.values():
            sheet.need(gap, NONNEGATIVE)
        facets = [*((Rat.symbol(state), None) for state in core), *((bound.slack, bound.rate) for bound in bounds)]
        body = {
            "point": _point(sheet, found.point),
            "generation": sheet.generation(found.generation, found.name),
            "walls": [
                {"inside": sheet.formula(facet), "rate": sheet.formula(facet_rate(system, interior, facet, rate))}
                for facet, rate in facets
            ],
            "healthy": _stable_part(sheet, resting),
        }
        yield sheet.theorem("extinction", _beyond(region, system.region), body)
