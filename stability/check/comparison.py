"""Compare the formulas of a claim with the right ones: refute at exact points first, then prove what is left."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from stability.algebra.balls import bounds
from stability.algebra.conditions import FALSE, NEGATIVE, NONZERO, Condition, Relation, all_of, any_of, relations
from stability.algebra.convert import domain, to_rat
from stability.algebra.decide import find, witness
from stability.algebra.equality import evidently_equal
from stability.algebra.functions import PIECEWISE
from stability.algebra.rational import Rat
from stability.algebra.reality import has_value
from stability.analysis.formulas import formulas_of, needed
from stability.check.printed import Printed
from stability.check.setting import BLUR, Setting
from stability.check.sites import Sample, Site
from stability.check.verdict import Correction, Counterexample, Verdict
from stability.claims import Path
from stability.errors import OutOfBudget, Undefined
from stability.notation import Node, parse, text, tree
from stability.notation.tree import Number


@dataclass(frozen=True)
class Entry:
    """One formula of the claim, and what it should equal at a site."""

    place: Path
    node: Node
    truth: Rat


@dataclass(frozen=True)
class Target:
    """What a repair must achieve: at these values of the model's names, the entries must take these values."""

    values: Mapping[str, float]
    entries: Mapping[Path, float]


@dataclass(frozen=True)
class Finding:
    """A verdict, and leads for the search for repairs. Meeting every target of any one list is a lead.

    `equation` gives, for a state, values that its right-hand side would have to take for the claim to be right.
    """

    verdict: Verdict
    targets: Sequence[Sequence[Target]] = ()
    equation: Mapping[str, Sequence[Target]] | None = None


def differs(setting: Setting, entry: Entry, sample: Sample) -> bool | None:
    """Whether the claimed value is certainly another number there; None if either has no value."""
    try:
        truth = entry.truth.subs(sample.values)
        if not truth.symbols <= set(sample.solution.values):
            return None
        if setting.scenario and (printed := as_printed(entry.node)):
            return printed.fits(_span(sample, truth)) is False
        gap = to_rat(entry.node, setting.scope(sample.values)) - truth
        side = sample.solution.sign(gap)
        if side and setting.scenario and setting.uses_r0:
            return abs(float(sample.number(gap))) > BLUR * max(1, abs(float(sample.number(truth)))) or None
        return bool(side)
    except Undefined:
        return None


def _span(sample: Sample, value: Rat) -> tuple[Fraction, Fraction]:
    return (value.leading, value.leading) if value.is_constant else bounds(sample.solution.enclose(value, 150))


def as_printed(node: Node) -> Printed | None:
    """In a scenario a lone decimal is a rounded number."""
    [(_, inner), *others] = tree.signed_terms(node)
    return Printed(text(node)) if not others and isinstance(inner, Number) and not inner.digits.isdigit() else None


def judge(setting: Setting, site: Site, entry: Entry) -> Sample | bool:
    """A sample at which the entry is wrong; else True if it is proved right, and False if that is left open."""
    outcomes = []
    for sample in site.samples:
        outcomes.append(differs(setting, entry, sample))
        if outcomes[-1]:
            return sample
    if (
        setting.scenario
        and as_printed(entry.node)
        and False in outcomes
        and entry.truth.symbols <= set(site.solution.values)
    ):
        return True
    try:
        claimed = to_rat(entry.node, setting.scope(site.values))
    except Undefined:
        return site.samples[0] if site.samples else False
    if site.solution.values:
        # What is left of the names is the variable of a polynomial, which must vanish term by term.
        gap = (claimed - entry.truth).numerator
        letters = sorted(gap.symbols - set(site.solution.values))
        if len(letters) > 1 or not all(map(gap.is_polynomial_in, letters)):
            return False
        parts = gap.coefficients(letters[0]) if letters else [claimed - entry.truth]
        return all(site.solution.sign(part) == 0 for part in parts)
    if outcomes and False not in outcomes:
        return False
    if evidently_equal(site.region, claimed, entry.truth):
        unreal = _unreal(setting, site, entry)
        return True if unreal is None else site.at(unreal)
    outcome = witness(site.region, all_of([Relation(claimed - entry.truth, NONZERO), has_value([entry.truth])]))
    return site.at(outcome.point) if outcome.point is not None else outcome.impossible


def real_where(setting: Setting, node: Node, values: Mapping[str, Rat]) -> Condition:
    """Where the roots and logarithms of a formula are real as it is written, before any of them cancel."""
    needs = relations(domain(setting.without_own(node), setting.scope(values), setting.region.signs))
    return all_of(need for need in needs if need.signs != NONZERO)


def _unreal(setting: Setting, site: Site, entry: Entry) -> dict[str, Fraction] | None:
    needs = relations(real_where(setting, entry.node, site.values))
    outside = any_of(Relation(need.value, NEGATIVE) for need in needs)
    return None if outside == FALSE else witness(site.region, all_of([outside, has_value([entry.truth])])).point


def compare(
    setting: Setting, entries_at: Callable[[Site], Iterable[Entry]], sites: Sequence[Site] | None = None
) -> Finding:
    """The claim holds if every entry is proved right at every site."""
    proved, agreed = True, 0
    for site in sites or setting.sites:
        entries = list(entries_at(site))
        outcomes = [_within_budget(setting, site, entry) for entry in entries]
        if wrong := [(entry, x) for entry, x in zip(entries, outcomes) if isinstance(x, Sample)]:
            return Finding(refuted(setting, site, wrong), [targets(setting, site, entries, wrong[0][1])])
        proved, agreed = proved and all(outcomes), agreed + len(site.samples)
    if proved and not agreed and all(find(site.region).impossible for site in sites or setting.sites):
        return Finding(setting.verdict("vacuous", "never-exists"))
    return Finding(setting.held() if proved else replace(setting.verdict("undecided", "open"), agreed=agreed))


def _within_budget(setting: Setting, site: Site, entry: Entry) -> Sample | bool:
    try:
        return judge(setting, site, entry)
    except OutOfBudget:
        return False


def refuted(setting: Setting, site: Site, wrong: Sequence[tuple[Entry, Sample]]) -> Verdict:
    """The right value of each wrong entry, and a counterexample to the first."""
    if setting.quick:
        return setting.verdict("fails", "differs")
    corrections = tuple(Correction(entry.place, entry.node, _right(setting, site, entry)) for entry, _ in wrong)
    entry, sample = wrong[0]
    try:
        claimed = sample.number(to_rat(entry.node, setting.scope(sample.values)))
    except Undefined:
        claimed = None
    example = Counterexample(relevant(setting, site, sample, entry), claimed, sample.number(entry.truth))
    verdict = setting.verdict("fails", "undefined" if claimed is None else "differs")
    return with_definitions(setting, replace(verdict, expected=corrections, counterexamples=(example,)), site)


def _right(setting: Setting, site: Site, entry: Entry) -> Node | str:
    printed = as_printed(entry.node) if setting.scenario else None
    if site.solution.values and len(letters := entry.truth.symbols - set(site.solution.values)) == 1:
        letter, places = min(letters), Printed("0.000000")
        parts = (places.corrected(_span(site.samples[0], x)[0]) for x in entry.truth.coefficients(letter))
        return parse(" + ".join(reversed([f"({part})*{letter}^{power}" for power, part in enumerate(parts)])))
    if entry.truth.symbols <= set(site.solution.values) and (printed or entry.truth.symbols):
        return (printed or Printed("0.000000")).corrected(_span(site.samples[0], entry.truth)[0])
    # Abbreviations are the engine's, not the author's, so a short correction is written without them.
    plain = entry.truth.subs(setting.system.region.named) if entry.truth.size <= 6 else entry.truth
    style = setting.style(site)
    written = style.printer(plain)
    written = written if tree.size(written) <= 16 else style.formula(entry.truth, thresholds=False)
    if set(tree.names(written)) & set(setting.lets) & set(site.region.named) - set(setting.model.definitions):
        return style.printer(site.region.expand(entry.truth))
    return written


def relevant(setting: Setting, site: Site, sample: Sample, entry: Entry) -> dict[str, Fraction]:
    """The values that a reader needs to put back in."""
    try:
        used = site.region.expand(entry.truth).symbols | set(tree.names(setting.written_out(entry.node)))
    except OutOfBudget:
        return dict(sample.point)
    return dict(sample.point) if site.values or "R0" in used else {x: y for x, y in sample.point.items() if x in used}


def with_definitions(setting: Setting, verdict: Verdict, site: Site | None = None) -> Verdict:
    """Attach the abbreviations that the corrections use."""
    formulas = formulas_of(setting.derivation)
    nodes = [x.right for x in verdict.expected if not isinstance(x.right, str)]
    used = {name for node in nodes for name in tree.names(node)} - set(setting.known)
    if not used:
        return verdict
    own = formulas.named(site.family) if site and site.family else {}
    known = {**formulas.rates, **own, **verdict.definitions}
    if not used <= set(known):
        known = {**formulas.rates, **formulas.r0.definitions, **known}
    return replace(
        verdict, definitions={x: y for x, y in needed(known, *nodes).items() if x not in setting.model.definitions}
    )


def floats(setting: Setting, sample: Sample) -> dict[str, float]:
    """The model's own names at a sample, for a quick look at many candidate repairs."""
    scope, found = setting.without_lets.scope(sample.values), {}
    for name in setting.without_lets.known:
        if name != "R0" or not setting.means_r0 or any("R0" in tree.names(x) for _, x in setting.claim.formulas()):
            try:
                if (value := scope[name]).symbols <= set(sample.solution.values):
                    found[name] = float(sample.number(value))
            except (Undefined, OverflowError):
                continue
    return found


def targets(setting: Setting, site: Site, entries: Sequence[Entry], first: Sample) -> list[Target]:
    found = []
    # A maximum hides all its arguments but one, so it takes many points to see each of them.
    hidden = any(atom.function in PIECEWISE for entry in entries for atom in entry.truth.atoms)
    for sample in () if setting.quick else (*site.generic, first, *(site.scattered if hidden else ())):
        try:
            found.append(Target(floats(setting, sample), {x.place: float(sample.number(x.truth)) for x in entries}))
        except (Undefined, OverflowError):
            continue
    return found
