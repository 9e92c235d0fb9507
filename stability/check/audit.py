"""Check a list of claims: the verdict on each, its repairs, and whether it only follows from an earlier slip."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from stability.algebra.budget import limited
from stability.analysis.derivation import Derivation
from stability.analysis.formulas import formulas_of
from stability.check import calculus_claims, linear_claims, number_claims, readings, second_opinion
from stability.check.comparison import Finding
from stability.check.condition_claims import conditional
from stability.check.condition_leads import condition_targets
from stability.check.equilibrium_claim import equilibrium
from stability.check.lyapunov_claim import lyapunov_function
from stability.check.r0_claim import r0
from stability.check.repairs import renamed, repairs
from stability.check.setting import Setting, Settled
from stability.check.verdict import Correction, Outcome, Remark, Verdict
from stability.claims import Claim
from stability.errors import InputError, OutOfBudget, Undefined
from stability.model import placed
from stability.notation import names, tree
from stability.notation.limits import check_size

CHECKERS: dict[str, Callable[[Setting], Finding]] = {
    "equilibrium": equilibrium,
    "r0": r0,
    "jacobian": linear_claims.jacobian,
    "characteristic": linear_claims.characteristic,
    "routh": linear_claims.routh,
    "stable": conditional,
    "unstable": conditional,
    "exists": conditional,
    "absent": conditional,
    "derivative": calculus_claims.derivative,
    "identity": calculus_claims.identity,
    "monotone": calculus_claims.monotone,
    "value": number_claims.value,
    "eigenvalues": number_claims.eigenvalues,
    "trajectory": number_claims.trajectory,
    "solution": calculus_claims.solution,
    "lyapunov": linear_claims.lyapunov,
    "definite": linear_claims.definite,
    "lyapunov-function": lyapunov_function,
}
_RIGHT, _KINDNESS = ("holds", "equivalent"), ("holds", "equivalent", "undecided", "fails", "vacuous")
_WORK, _SECONDS = 200_000_000, 15
_QUICK_WORK, _QUICK_SECONDS = 30_000_000, 4
# The kinds of claim that authors work out from each kind.
_BUILT_ON = {
    "jacobian": ("jacobian", "characteristic", "routh", "lyapunov"),
    "characteristic": ("routh",),
    "equilibrium": ("jacobian", "characteristic", "routh", "identity"),
}


def audit(derivation: Derivation, claims: Iterable[Claim]) -> tuple[Verdict, ...]:
    verdicts: list[Verdict] = []
    for position, claim in enumerate(claims, 1):
        derivation.progress("claims")
        with placed(f"claim {claim.id or position}"):
            broken = Verdict(claim, "undecided", "withheld")
            verdict = derivation.review.guarded("claim", partial(_explained, derivation, claim), broken, claim.id)
        if verdict.outcome == "fails":
            verdict = replace(
                verdict,
                follows=derivation.review.guarded(
                    "repair", partial(_source, derivation, verdict, verdicts), None, claim.id
                ),
            )
        verdicts.append(verdict)
    return tuple(verdicts)


def _subject(derivation: Derivation, claim: Claim) -> Derivation:
    """A claim about equilibria is about the model without its counters, unless it counts them in."""
    written = {name for _, node in claim.formulas() for name in names(node)}
    if not (claim.kind in ("r0", "equilibrium") or "at" in claim.keys or "R0" in written):
        return derivation
    keys, states = claim.keys, derivation.model.states
    written.update(name for key in ("at", "point") if isinstance(keys.get(key), Mapping) for name in keys[key])
    counted = not written.isdisjoint(set(states) - set(derivation.uncounted.model.states))
    return (
        derivation
        if counted or (len(states) == readings.order_of(claim) and not derivation.proportions)
        else derivation.subject
    )


def _setting(derivation: Derivation, claim: Claim, belief: Claim | None = None) -> Setting:
    derivation = _subject(derivation, claim)
    own = {*claim.keys.get("constants", ()), claim.keys.get("variable", "")}
    if clashing := own & set(derivation.system.region.named) - set(derivation.model.definitions):
        derivation = derivation.of(derivation.model)
        derivation.system.taken |= clashing
    setting = Setting(derivation, claim, belief)
    if "polynomial" in claim.keys:
        setting.extra = (linear_claims.eigenvalue_letter(setting),)
    elif claim.kind == "solution":
        setting.extra = ("n" if setting.model.discrete else "t", *claim.keys.get("constants", ()))
    elif claim.kind == "lyapunov-function":
        setting.extra = tuple(x for state in setting.model.states if (x := f"{state}_star") not in setting.known)
    return setting


def _find(setting: Setting, work: int = _WORK, seconds: int = _SECONDS) -> Finding:
    if stray := setting.unknown():
        return Finding(replace(setting.verdict("fails", "unknown-symbol"), unknown=stray))
    for _, node in setting.claim.formulas():
        check_size(setting.written_out(node))
    try:
        with limited(work, seconds, separate=True):
            return CHECKERS[setting.claim.kind](setting)
    except Settled as early:
        return Finding(setting.verdict(early.outcome, early.reason))
    except OutOfBudget:
        return Finding(setting.verdict("undecided", "budget"))
    except Undefined:
        return Finding(setting.verdict("undecided", "undefined"))


def _judged(setting: Setting) -> tuple[Setting, Finding]:
    """In the reading that is kindest to the claim, and past the gate."""

    def read(other: Setting, remarks: tuple[Remark, ...]) -> tuple[Setting, Finding]:
        other.quick = setting.quick
        found = _find(other, *((_QUICK_WORK, _QUICK_SECONDS) if setting.quick else ()))
        return other, replace(
            found, verdict=_reviewed(other, replace(found.verdict, remarks=(*found.verdict.remarks, *remarks)))
        )

    first = read(setting, ())
    if (general := first[1].verdict).outcome in _RIGHT or general.unknown or setting.belief:
        return first
    sized = [read(_setting(other, setting.claim), remarks) for other, remarks in readings.sized(setting)]
    others = (read(_setting(other, setting.claim), remarks) for other, remarks in readings.elsewhere(setting))
    smaller = [read(_setting(other, setting.claim), remarks) for other, remarks in readings.reduced(setting)]
    smaller = sorted((x for x in smaller if not x[1].verdict.unknown), key=lambda x: len(x[1].verdict.expected))
    # A smaller system is what was meant if most of the entries fit it.
    near = [
        x
        for x in smaller
        if general.reason == "shape" and 2 * len(x[1].verdict.expected) < len([*setting.claim.formulas()])
    ]
    options = [*near, *(sized or [first]), *(x for x in (*smaller, *others) if x[1].verdict.outcome != "vacuous")]
    kindest, found = min(options, key=lambda x: _KINDNESS.index(x[1].verdict.outcome))
    if (
        found.verdict.outcome == general.outcome == "fails" and general.expected and sized and not near
    ):  # the formula for every size
        found = replace(
            found, verdict=replace(found.verdict, expected=general.expected, definitions=general.definitions)
        )
    return kindest, found


def _reviewed(setting: Setting, verdict: Verdict) -> Verdict:
    if setting.belief or (setting.quick and verdict.outcome not in _RIGHT):
        return verdict
    found = second_opinion.objection(setting, verdict)
    if setting.derivation.review.passes("repair" if setting.quick else "claim", found, setting.claim.id):
        return verdict
    return setting.verdict("undecided", "withheld")


def _taken_for_granted(derivation: Derivation, setting: Setting) -> Iterator[Remark]:
    subject = setting.derivation
    if subject.system.unit_total:
        yield Remark("in-proportions")
    gone = [state for state in derivation.model.states if state not in subject.model.states]
    if counters := [state for state in gone if state in derivation.system.census.counters]:
        yield Remark("without-counters", ", ".join(counters))
    about = setting.uses_r0 or setting.keys.get("at") == "disease-free"
    if (found := subject.reproduction if about and setting.is_general else None) is None:
        return
    if (
        found.reference.rivals
        and setting.claim.kind != "monotone"
        and (point := formulas_of(subject).point(found.reference.family))
    ):
        yield Remark("at-state", point={state: x for state, x in point.items() if state not in subject.model.infected})
    if setting.uses_r0 and (when := formulas_of(subject).r0_when) not in (None, tree.TRUE):
        yield Remark("threshold-when", value=when)


def outcome_of(derivation: Derivation, claim: Claim, belief: Claim | None = None) -> Outcome:
    """The verdict alone, without evidence."""
    try:
        setting = _setting(derivation, claim, belief)
        setting.quick = True
        return _judged(setting)[1].verdict.outcome
    except InputError:
        return "undecided"


def _explained(derivation: Derivation, claim: Claim) -> Verdict:
    setting, finding = _judged(_setting(derivation, claim))
    verdict = finding.verdict
    if verdict.unknown:
        return _with_size_named(derivation, setting, verdict) or _without_stray_names(setting, verdict)
    verdict = replace(verdict, remarks=(*verdict.remarks, *_taken_for_granted(derivation, setting)))
    if verdict.outcome != "fails" or verdict.repairs:
        return verdict
    return derivation.review.guarded("repair", partial(_repaired, setting, finding, verdict), verdict, claim.id)


def _repaired(setting: Setting, finding: Finding, verdict: Verdict) -> Verdict:
    try:
        with limited(_WORK, _SECONDS, separate=True):
            general = verdict.reason in ("not-sufficient", "not-necessary", "neither") and not setting.scenario
            if CHECKERS[setting.claim.kind] is conditional and general:
                finding = replace(finding, targets=[condition_targets(setting, verdict)])
            return replace(verdict, repairs=repairs(setting, finding, outcome_of))
    except (OutOfBudget, Settled):
        return verdict


def _with_size_named(derivation: Derivation, setting: Setting, verdict: Verdict) -> Verdict | None:
    """An author may call the size of a closed population N or S0, where the analysis has another name for it."""
    sizes = {x.name: tuple(sorted(x.form.symbols)) for x in setting.system.laws if not x.declared} | setting.sizes
    unused = [name for name in sizes if name not in setting.written]
    if len(verdict.unknown) != 1 or len(unused) != 1:
        return None
    [stray], [size] = verdict.unknown, unused
    if not re.fullmatch("|".join([r"N_?\w?", *(f"{state}_?0" for state in sizes[size])]), stray):
        return None
    found = _explained(derivation, renamed(setting.claim, {stray: size})[0])
    whole = tree.add((1, tree.Name(state)) for state in sizes[size])
    remark = Remark("at-size", value=tree.Compare((whole, tree.Name(stray)), ("==",)))
    return replace(found, claim=setting.claim, remarks=(*found.remarks, remark)) if found.outcome in _RIGHT else None


def _without_stray_names(setting: Setting, verdict: Verdict) -> Verdict:
    """Find what an unknown name was meant to be, and say what is wrong besides."""
    derivation, claim = setting.derivation, setting.claim
    guesses = {old: new for old, new in verdict.unknown.items() if new}
    first = next(iter(verdict.unknown))
    trials = [guesses | {first: name} for name in dict.fromkeys([guesses.get(first), *setting.known[:60]]) if name]
    for stray in (trial for trial in trials if len(trial) == len(verdict.unknown)):
        mended, edits = renamed(claim, stray)
        if (outcome := outcome_of(derivation, mended)) in ("holds", "equivalent"):
            return replace(
                verdict,
                unknown=stray,
                repairs=(replace(edits[0], outcome=outcome, together=tuple(edits[1:])),),
                expected=_corrections(claim, mended),
            )
        if outcome == "undecided":
            break
    if len(guesses) < len(verdict.unknown):
        return verdict
    mended, edits = renamed(claim, guesses)
    if _setting(derivation, mended).unknown():
        return verdict
    try:
        rest = _explained(derivation, mended)
    except InputError:
        return verdict  # the guess made nonsense of the claim
    formulas = dict(claim.formulas())
    expected = tuple(replace(x, claimed=formulas.get(x.place, x.claimed)) for x in rest.expected)
    joint = tuple(
        replace(edits[0], outcome=x.outcome, together=(*edits[1:], replace(x, together=()), *x.together))
        for x in rest.repairs
    )
    return replace(
        verdict, expected=expected or _corrections(claim, mended), definitions=rest.definitions, repairs=joint
    )


def _corrections(claim: Claim, mended: Claim) -> tuple[Correction, ...]:
    pairs = zip(claim.formulas(), mended.formulas())
    return tuple(Correction(place, old, new) for (place, old), (_, new) in pairs if old != new)


def _source(derivation: Derivation, verdict: Verdict, earlier: Sequence[Verdict]) -> str | None:
    """The earlier failed claim from which this one was correctly worked out, or whose slip it repeats."""
    claim = verdict.claim
    for other in (x for x in reversed(earlier) if x.outcome == "fails" and not x.unknown and x.claim.scenario is None):
        uses_r0 = other.claim.kind == "r0" and any("R0" in names(node) for _, node in claim.formulas())
        built = claim.kind in _BUILT_ON.get(other.claim.kind, ()) and claim.keys.get("at") is not None
        if (uses_r0 or built) and outcome_of(derivation, claim, other.claim) == "holds":
            return other.claim.id
        slips = [{(x.edit, x.before, x.after, x.equation) for x in y.repairs[:1]} for y in (verdict, other)]
        if other.claim.kind != claim.kind and slips[0] & slips[1]:
            return other.claim.id
    return None
