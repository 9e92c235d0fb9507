"""The claim that an equilibrium has certain coordinates."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from stability.algebra import solutions
from stability.algebra.conditions import (
    FALSE,
    NONNEGATIVE,
    NONZERO,
    REAL,
    TRUE,
    Condition,
    Relation,
    all_of,
    holds_at,
    relations,
    substituted,
)
from stability.algebra.convert import to_rat
from stability.algebra.decide import find, witness
from stability.algebra.elimination import Branch, Eliminator, Equation
from stability.algebra.equality import evidently_equal
from stability.algebra.rational import ZERO, Rat
from stability.algebra.reality import has_value
from stability.algebra.region import Region
from stability.algebra.sampling import completed
from stability.analysis.equilibria import within
from stability.check.calculus_claims import equation_targets
from stability.check.comparison import (
    Entry,
    Finding,
    as_printed,
    compare,
    differs,
    judge,
    refuted,
    targets,
    with_definitions,
)
from stability.check.setting import Circular, Setting, resolved
from stability.check.sites import Sample, Site
from stability.check.verdict import Correction, Counterexample
from stability.errors import InputError, Undefined, suggestion


def equilibrium(setting: Setting) -> Finding:
    system, given = setting.system, setting.keys["point"]
    for state in given:
        if state not in system.states:
            raise InputError(f"{state} is not a state", "point", suggestion(state, system.states))
    if setting.scenario:
        return _in_scenario(setting)
    try:
        point = setting.coordinates(given)
    except Circular:
        resolved({state: to_rat(node) for state, node in given.items()})  # a circle of the states alone says nothing
        return _among_known(setting)
    except Undefined:
        return Finding(setting.verdict("fails", "undefined"))
    try:
        residuals = rest_residuals(setting, point)
    except Undefined:
        return Finding(setting.verdict("undecided", "not-smooth"))
    unknowns = tuple(state for state in system.states if state not in point)
    # A formula says nothing where it leaves the domain, unless it is never inside.
    inside = TRUE if unknowns else all_of([in_domain(setting, point), substituted(system.defined, point)])
    never = find(setting.region, inside).impossible
    site = Site({}, setting.region if never else within(setting.region, inside))
    for sample in sorted(site.samples, key=lambda x: not holds_at(in_domain(setting, point), x.values)):
        if _is_refuted(residuals, unknowns, sample):
            # The coordinates that were left out may have a pole there, or not be real.
            known = unknowns and _is_known(setting)
            return Finding(setting.held()) if known else _failure(setting, point, residuals, sample)
    if unknowns:
        return _completed(setting, point, residuals, unknowns)
    for residual in residuals.values():
        if not evidently_equal(system.region, residual, ZERO):
            outcome = witness(site.region, Relation(residual, NONZERO))
            if outcome.point is not None:
                return _failure(setting, point, residuals, site.at(outcome.point))
            if not outcome.impossible:
                return Finding(replace(setting.verdict("undecided", "open"), agreed=len(site.samples)))
    return Finding(setting.verdict("vacuous", "never-exists") if never else setting.held())


def _among_known(setting: Setting) -> Finding:
    """For coordinates such as S = c*N, where N holds S: they can only be compared with the families that were found."""
    if _is_known(setting):
        return Finding(setting.held())
    found, nearest = (setting.derivation.disease_free, setting.derivation.endemic), _nearest(setting)
    listed = all(x.complete and all(y.point and y.region and not y.free for y in x.generic) for x in found)
    verdicts = [compare(setting, lambda x: _entries(setting, x), [site]) for site in _known_sites(setting)]
    if nearest is None or not listed or any(x.verdict.outcome != "fails" for x in verdicts):
        return Finding(setting.verdict("undecided", "open"))
    return compare(setting, lambda x: _entries(setting, x), [nearest])


def rest_residuals(setting: Setting, point: Mapping[str, Rat]) -> dict[str, Rat]:
    """What must vanish at an equilibrium. Raises Undefined where the model has no value at the point."""
    system = setting.system
    if substituted(system.defined, point) == FALSE:
        raise Undefined("division by zero")
    found = {state: value.subs(point) for state, value in system.change.items()}
    laws = [law for law in system.laws if law.declared or law.name in setting.written]
    return found | {law.name: (law.form - law.level).subs(point) for law in laws}


def in_domain(setting: Setting, point: Mapping[str, Rat]) -> Condition:
    signed = () if setting.model.domain == "real" else point.values()
    return all_of([has_value(point.values()), *(Relation(value, NONNEGATIVE) for value in signed)])


def _branch(region: Region, residuals: Mapping[str, Rat], unknowns: tuple[str, ...]) -> Branch:
    equations = tuple(Equation(source, value.numerator) for source, value in residuals.items())
    poles = [Relation(value.denominator, NONZERO) for value in residuals.values() if value.denominator.uses(unknowns)]
    return Branch(region.declare(dict.fromkeys(unknowns, REAL)), unknowns, equations).given(*poles)


def _is_refuted(residuals: Mapping[str, Rat], unknowns: tuple[str, ...], sample: Sample) -> bool:
    """Whether no values of the remaining states, even negative ones, complete the point to an equilibrium."""
    try:
        there = {source: value.subs(sample.values) for source, value in residuals.items()}
        if any(not value.symbols and sample.solution.sign(value) for value in there.values()):
            return True
        found = solutions.isolate(_branch(Region(), there, unknowns), {}) if unknowns else None
    except Undefined:
        return False
    return found is not None and found.complete and not (found.points or found.continuum)


def _completed(
    setting: Setting, point: Mapping[str, Rat], residuals: Mapping[str, Rat], unknowns: tuple[str, ...]
) -> Finding:
    """Some states were given: the claim holds if the others can be solved for, whatever the parameters."""
    never = False
    for branch in Eliminator({}).reduce(_branch(setting.system.region, residuals, unknowns)):
        generic = all(relation.signs == NONZERO for relation in relations(all_of(branch.conditions)))
        if generic and not branch.special and not branch.equations:
            values = branch.values()
            whole = {**{state: value.subs(values) for state, value in point.items()}, **values}
            if not find(branch.base, all_of([*branch.conditions, in_domain(setting, whole)])).impossible:
                return Finding(setting.held())
            never = True
    if _is_known(setting):
        return Finding(setting.held())
    nearest = _nearest(setting)
    return (
        Finding(setting.verdict("undecided", "open"))
        if nearest is None or not never
        else compare(setting, lambda x: _entries(setting, x), [nearest])
    )


def _is_known(setting: Setting) -> bool:
    """Whether the given coordinates are those of a family that was derived."""
    sites = (site for site in _known_sites(setting) if site.samples)
    return any(all(judge(setting, site, entry) is True for entry in _entries(setting, site)) for site in sites)


def _entries(setting: Setting, site: Site) -> list[Entry]:
    return [Entry(("point", x), node, site.values.get(x, Rat.symbol(x))) for x, node in setting.keys["point"].items()]


def _known_sites(setting: Setting) -> list[Site]:
    derivation = setting.derivation
    families = (*derivation.disease_free.generic, *derivation.endemic.generic)
    return [Site(x.point, x.region, x) for x in families if x.point is not None and x.region is not None]


def _distance(setting: Setting, site: Site) -> tuple[int, int]:
    entries, sample = _entries(setting, site), (site.generic or site.samples)[0]
    zeros = sum((entry.truth == 0) != (str(getattr(entry.node, "digits", "")) == "0") for entry in entries)
    return zeros, sum(differs(setting, entry, sample) is not False for entry in entries)


def _nearest(setting: Setting) -> Site | None:
    """The equilibrium that the author most likely meant."""
    sites = [site for site in _known_sites(setting) if site.samples]
    best = min(sites, key=lambda site: _distance(setting, site), default=None)
    implicit = any(family.point is None for family in setting.derivation.endemic.generic)
    return None if best is None or (implicit and _distance(setting, best)[0]) else best


def _failure(setting: Setting, point: Mapping[str, Rat], residuals: Mapping[str, Rat], sample: Sample) -> Finding:
    if setting.quick:
        return Finding(setting.verdict("fails", "differs"))
    whole = Site(point, setting.system.region)
    moving = [
        x
        for x, value in residuals.items()
        if x in point and not value.uses(setting.model.states) and not evidently_equal(whole.region, value, ZERO)
    ]
    lone = moving if len(moving) == 1 and len(point) == len(setting.model.states) else []
    leads = {x: list(equation_targets(setting, whole, point[x] * setting.model.discrete)) for x in lone}
    if (site := _nearest(setting)) is not None:
        entries = _entries(setting, site)
        # Where the point happens to be another equilibrium, it is no counterexample.
        unknowns = tuple(state for state in setting.model.states if state not in point)
        telling = [
            y
            for y in site.samples
            if _is_refuted(residuals, unknowns, replace(y, values=completed(site.region, y.point)))
        ]
        wrong = [(x, y) for x in entries if (y := next((y for y in telling if differs(setting, x, y)), None))]
        if wrong:
            return Finding(refuted(setting, site, wrong), [targets(setting, site, entries, wrong[0][1])], leads)
    shown = [x for x in moving if sample.solution.sign(residuals[x].subs(sample.values))][:1]
    printer = setting.style(whole).printer
    expected = tuple(Correction(("point", x), setting.keys["point"][x], printer(residuals[x])) for x in shown)
    example = Counterexample(sample.point, actual=sample.number(residuals[shown[0]]) if shown else None)
    verdict = setting.verdict("fails", "not-at-rest" if shown else "no-such-equilibrium")
    return Finding(
        with_definitions(setting, replace(verdict, expected=expected, counterexamples=(example,))), (), leads
    )


def _in_scenario(setting: Setting) -> Finding:
    scenario = setting.numbers()
    sites = [setting.site_of(point) for point in scenario.equilibria]
    findings = [compare(setting, lambda x: _entries(setting, x), [site]) for site in sites]
    if held := next((x for x in findings if x.verdict.outcome == "holds"), None):
        return held
    spread = scenario.has_continuum(True) or scenario.has_continuum(False) or not _has_other_size(setting)
    if (scenario.continuum and spread) or not scenario.complete or any(x.verdict.outcome != "fails" for x in findings):
        return _exactly(setting)
    if not sites:
        return Finding(setting.verdict("fails", "no-such-equilibrium"))
    return findings[sites.index(min(sites, key=lambda site: _distance(setting, site)))]


def _has_other_size(setting: Setting) -> bool:
    """Whether the point adds up to none of: the scenario's population, 1 and the value of a parameter."""
    scenario = setting.numbers().scenario
    with suppress(Circular, Undefined):
        point = setting.coordinates(setting.keys["point"])
        for law in setting.system.laws if scenario.initial else ():
            size, fair = law.form.subs(point), (law.level.leading, Fraction(1), *scenario.parameters.values())
            if size.is_constant and all(abs(size.leading - x) > abs(x) / 100 for x in fair):
                return True
    return False


def _exactly(setting: Setting) -> Finding:
    """Where the list of equilibria does not settle it, a whole point may still be put into the equations."""
    try:
        point = setting.coordinates(setting.keys["point"])
        residuals = rest_residuals(setting, point)
    except (Circular, Undefined):
        return Finding(setting.verdict("undecided", "open"))
    moving = [x for x, value in residuals.items() if value and value.is_constant and x in point]
    if moving and not any(map(as_printed, setting.keys["point"].values())):
        rate = residuals[moving[0]]
        right = setting.style(setting.everywhere).printer(rate)
        expected = (Correction(("point", moving[0]), setting.keys["point"][moving[0]], right),)
        verdict = setting.verdict("fails", "not-at-rest")
        return Finding(replace(verdict, expected=expected, counterexamples=(Counterexample({}, actual=rate.leading),)))
    at_rest = len(point) == len(setting.model.states) and not any(residuals.values())
    inside = at_rest and holds_at(in_domain(setting, point), {})
    return Finding(setting.held() if inside else setting.verdict("undecided", "open"))
