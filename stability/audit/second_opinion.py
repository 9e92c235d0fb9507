"""Put a verdict before the gate, with the claim in the user's own words and the points that the search proposes."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache

from stability.algebra.balls import approximate
from stability.algebra.conditions import TRUE
from stability.algebra.convert import domain
from stability.algebra.display import Printer
from stability.algebra.rational import Rat
from stability.analysis.equilibria.families import Family
from stability.analysis.formatter import plain_condition
from stability.analysis.review import hints
from stability.analysis.scenario.second_opinion import scenario_gate
from stability.audit.claims.lyapunov import invariant
from stability.audit.context import ClaimContext, Settled
from stability.audit.loci import loci_of, named_families, named_points
from stability.audit.names import ClaimNames, condition_of
from stability.audit.verdict import Counterexample, Verdict
from stability.errors import InputError, OutOfBudget, Undefined
from stability.gate.claims import Subject, against_verdict
from stability.gate.results import Gate, Objection, WrittenFamily
from stability.notation import tree

_write = Printer().expanded


def objection(context: ClaimContext, verdict: Verdict) -> Objection | None:
    """The gate's objection to a verdict, or None. A failure without a counterexample is tried on its own numbers."""
    kind = context.claim.kind
    if verdict.outcome == "undecided" or verdict.unknown or verdict.reason == "shape":
        return None
    if not (context.is_general or context.scenario):
        context = context.in_numbers
    examples = [_floats(x, kind) for x in verdict.counterexamples]
    if verdict.outcome == "fails" and context.scenario and not examples:
        examples = [{**_numbers(context), **x} for x in _hints(context)] if "at" in context.keys else [{}]
        return None if len(examples) != 1 else against_verdict(_gate(context), _subject(context), "fails", examples)
    return against_verdict(_gate(context), _subject(context), verdict.outcome, examples)


def _floats(example: Counterexample, kind: str) -> dict[str, float]:
    rest = {f"{x}_star" if kind == "lyapunov-function" else x: y for x, y in (example.equilibrium or {}).items()}
    return rest | {name: approximate(Rat.of(value)) for name, value in example.point.items()}


def _gate(context: ClaimContext) -> Gate:
    derivation = context.derivation
    if context.scenario and context.claim.kind != "monotone":
        return scenario_gate(context.system)
    about_r0 = context.uses_r0 or context.sizes or context.keys.get("at") == "disease-free"
    return derivation.gate if about_r0 else derivation.review.gate()


def _numbers(context: ClaimContext) -> dict[str, float]:
    scenario = context.numbers()
    found = {name: approximate(value) for name, value in context.numerical.items()}
    if context.claim.kind in ("value", "r0") and "at" not in context.keys:
        start = scenario.reference if context.claim.kind == "r0" else scenario.scenario.initial
        found |= {state: approximate(Rat.of((start or {}).get(state, 0))) for state in context.model.states}
    if context.uses_r0 and context.claim.kind != "monotone" and scenario.r0 is not None:
        found["R0" if context.means_r0 else "R0'"] = scenario.r0
    return found


def _subject(context: ClaimContext) -> Subject:
    claim = context.claim
    for path, node in claim.formulas():
        claim = claim.with_entry(path, context.without_own(node))
    if "polynomial" in claim.keys:
        claim = replace(claim, keys={**claim.keys, "variable": context.extra[0]})
    totals = {name: _write(value) for name, value in context.totals.items()}
    found = context.derivation.reproduction if context.uses_r0 and not context.scenario else None
    renamed = {"R0": tree.Name(found.name)} if found and context.means_r0 and found.name != "R0" else {}
    return Subject(
        claim,
        cache(lambda: [_family(context, x) for x in _families(context)]),
        cache(lambda: list(_hints(context))),
        {**({} if context.scenario else context.derivation.rates), **renamed},
        _numbers(context) if context.scenario else None,
        context.extra if claim.kind == "solution" else (),
        cache(lambda: plain_condition(invariant(context, {}))),
        totals,
    )


def _families(context: ClaimContext) -> list[Family]:
    derivation, at = context.derivation, context.keys.get("at")
    if isinstance(at, str) and not (at == "disease-free" and context.claim.kind in ("exists", "absent")):
        with suppress(Settled):
            return named_families(context)
    return [*derivation.disease_free.ordinary, *(derivation.endemic.ordinary if at != "disease-free" else ())]


def _family(context: ClaimContext, family: Family) -> WrittenFamily:
    point = {state: _write(value) for state, value in family.point.items()} if family.point else None
    named = {name: _write(value) for name, value in family.named.items()}
    return WrittenFamily(family.zero, point, family.free, {**context.derivation.rates, **named})


def _hints(context: ClaimContext) -> Iterator[Mapping[str, float]]:
    keys, kind = context.keys, context.claim.kind
    node = keys.get("if")
    with suppress(InputError, OutOfBudget, Settled, Undefined):
        if context.scenario:
            named = isinstance(keys.get("at"), str)
            others = context.scenario.equilibria if not named and ("at" in keys or "point" in keys) else []
            points = named_points(context, context.scenario) if named else others
            yield from (point.coordinates for point in points)
            yield from [{}] * (not points or not named)
            return
        found = context.derivation.reproduction if kind == "r0" else None
        if found:
            yield from hints(found.generation.region, {}, found.when)
        elif kind in ("exists", "absent"):
            yield from hints(context.region, {}, condition_of(context, node, {}) if node else TRUE)
        elif kind == "equilibrium":
            for family in _families(context):
                yield from hints(family.region, {}) if family.region else ()
        for locus in loci_of(context) if not found and kind not in ("exists", "absent") else ():
            if "iff" in keys and locus.family and locus.family.special and locus.family.is_continuum:
                continue  # it is not hyperbolic, and lies on a boundary that the claim passes over
            premise = condition_of(context, node, locus.values) if node and kind != "lyapunov-function" else TRUE
            if kind == "identity" and "at" not in keys:
                premise = domain(keys["left"], ClaimNames(context, {}))
            yield from hints(locus.region, locus.values if isinstance(keys.get("at"), str) else {}, premise)
