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
from stability.analysis.equilibria import Equilibrium
from stability.analysis.review import Review, hints
from stability.analysis.style import plain_condition
from stability.check.lyapunov_claim import invariant
from stability.check.setting import Setting, Settled
from stability.check.verdict import Counterexample, Verdict
from stability.errors import InputError, OutOfBudget, Undefined
from stability.gate.claims import Subject, against_verdict
from stability.gate.points import Admissible
from stability.gate.results import Family, Gate, Objection
from stability.notation import tree

_write = Printer().expanded


def objection(setting: Setting, verdict: Verdict) -> Objection | None:
    """None if the verdict passes. One that fails without a counterexample has only a right value to show."""
    kind = setting.claim.kind
    if verdict.outcome == "undecided" or verdict.unknown or verdict.reason == "shape":
        return None
    if not (setting.is_general or setting.scenario):
        setting = Setting(setting.derivation, setting.claim, setting.belief, setting.numbers())
    examples = [_floats(x, kind) for x in verdict.counterexamples]
    if verdict.outcome == "fails" and setting.scenario and not examples:
        examples = [{**_numbers(setting), **x} for x in _hints(setting)] if "at" in setting.keys else [{}]
        return None if len(examples) != 1 else against_verdict(_gate(setting), _subject(setting), "fails", examples)
    return against_verdict(_gate(setting), _subject(setting), verdict.outcome, examples)


def _floats(example: Counterexample, kind: str) -> dict[str, float]:
    rest = {f"{x}_star" if kind == "lyapunov-function" else x: y for x, y in (example.equilibrium or {}).items()}
    return rest | {name: approximate(Rat.of(value)) for name, value in example.point.items()}


def _gate(setting: Setting) -> Gate:
    derivation = setting.derivation
    if setting.scenario and setting.claim.kind != "monotone":
        return Gate(Review(setting.system).equations, Admissible({}))
    about_r0 = setting.uses_r0 or setting.sizes or setting.keys.get("at") == "disease-free"
    return derivation.gate if about_r0 else derivation.review.gate()


def _numbers(setting: Setting) -> dict[str, float]:
    scenario = setting.numbers()
    found = {name: approximate(value) for name, value in setting.numerical.items()}
    if setting.claim.kind in ("value", "r0") and "at" not in setting.keys:
        start = scenario.reference if setting.claim.kind == "r0" else scenario.scenario.initial
        found |= {state: approximate(Rat.of((start or {}).get(state, 0))) for state in setting.model.states}
    if setting.uses_r0 and setting.claim.kind != "monotone" and scenario.r0 is not None:
        found["R0" if setting.means_r0 else "R0'"] = scenario.r0
    return found


def _subject(setting: Setting) -> Subject:
    claim = setting.claim
    for path, node in claim.formulas():
        claim = claim.with_entry(path, setting.without_own(node))
    if "polynomial" in claim.keys:
        claim = replace(claim, keys={**claim.keys, "variable": setting.extra[0]})
    totals = {name: _write(value) for name, value in setting.totals.items()}
    found = setting.derivation.reproduction if setting.uses_r0 and not setting.scenario else None
    renamed = {"R0": tree.Name(found.name)} if found and setting.means_r0 and found.name != "R0" else {}
    return Subject(
        claim,
        cache(lambda: [_family(setting, x) for x in _families(setting)]),
        cache(lambda: list(_hints(setting))),
        {**({} if setting.scenario else setting.derivation.rates), **renamed},
        _numbers(setting) if setting.scenario else None,
        setting.extra if claim.kind == "solution" else (),
        cache(lambda: plain_condition(invariant(setting, {}))),
        totals,
    )


def _families(setting: Setting) -> list[Equilibrium]:
    derivation, at = setting.derivation, setting.keys.get("at")
    if isinstance(at, str) and not (at == "disease-free" and setting.claim.kind in ("exists", "absent")):
        with suppress(Settled):
            return setting.families()
    return [*derivation.disease_free.ordinary, *(derivation.endemic.ordinary if at != "disease-free" else ())]


def _family(setting: Setting, family: Equilibrium) -> Family:
    point = {state: _write(value) for state, value in family.point.items()} if family.point else None
    named = {name: _write(value) for name, value in family.named.items()}
    return Family(family.zero, point, family.free, {**setting.derivation.rates, **named})


def _hints(setting: Setting) -> Iterator[Mapping[str, float]]:
    keys, kind = setting.keys, setting.claim.kind
    node = keys.get("if")
    with suppress(InputError, OutOfBudget, Settled, Undefined):
        if setting.scenario:
            named = isinstance(keys.get("at"), str)
            points = (
                setting.points(setting.scenario)
                if named
                else setting.scenario.equilibria
                if "at" in keys or "point" in keys
                else []
            )
            yield from (point.coordinates for point in points)
            yield from [{}] * (not points or not named)
            return
        found = setting.derivation.reproduction if kind == "r0" else None
        if found:
            yield from hints(found.generation.region, {}, found.when)
        elif kind in ("exists", "absent"):
            yield from hints(setting.region, {}, setting.condition(node, {}) if node else TRUE)
        elif kind == "equilibrium":
            for family in _families(setting):
                yield from hints(family.region, {}) if family.region else ()
        for site in setting.sites if not found and kind not in ("exists", "absent") else ():
            premise = setting.condition(node, site.values) if node and kind != "lyapunov-function" else TRUE
            if kind == "identity" and "at" not in keys:
                premise = domain(keys["left"], setting.scope({}))
            yield from hints(site.region, site.values if isinstance(keys.get("at"), str) else {}, premise)
