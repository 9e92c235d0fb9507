"""Check a list of claims: the verdict on each, its repairs, and whether it only follows from an earlier slip."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from stability.algebra.budget import limited
from stability.analysis.derivation import Derivation
from stability.check import calculus_claims, linear_claims, number_claims
from stability.check.comparison import Finding
from stability.check.condition_claims import conditional
from stability.check.condition_leads import condition_targets
from stability.check.equilibrium_claim import equilibrium
from stability.check.lyapunov_claim import lyapunov_function
from stability.check.r0_claim import r0
from stability.check.repairs import renamed, repairs
from stability.check.setting import Setting, Settled
from stability.check.verdict import Correction, Outcome, Verdict
from stability.claims import Claim
from stability.errors import InputError, OutOfBudget, Undefined
from stability.model import placed
from stability.notation import names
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
            verdict = _explained(derivation, claim)
        if verdict.outcome == "fails":
            verdict = replace(verdict, follows=_source(derivation, verdict, verdicts))
        verdicts.append(verdict)
    return tuple(verdicts)


def _setting(derivation: Derivation, claim: Claim, belief: Claim | None = None) -> Setting:
    # A model without an isolated equilibrium is discussed in proportions, so that is what such claims are about.
    about_rest = (
        claim.kind in ("r0", "equilibrium") or "at" in claim.keys or any("R0" in names(x) for _, x in claim.formulas())
    )
    setting = Setting(derivation.proportions or derivation if about_rest else derivation, claim, belief)
    if "polynomial" in claim.keys:
        setting.extra = (linear_claims.eigenvalue_letter(setting),)
    elif claim.kind == "solution":
        setting.extra = ("n" if setting.model.discrete else "t", *claim.keys.get("constants", ()))
    elif claim.kind == "lyapunov-function":
        setting.extra = tuple(f"{state}_star" for state in setting.model.states)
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


def outcome_of(derivation: Derivation, claim: Claim, belief: Claim | None = None) -> Outcome:
    """The verdict alone, without evidence."""
    try:
        setting = _setting(derivation, claim, belief)
        setting.quick = True
        return _find(setting, _QUICK_WORK, _QUICK_SECONDS).verdict.outcome
    except InputError:
        return "undecided"


def _explained(derivation: Derivation, claim: Claim) -> Verdict:
    setting = _setting(derivation, claim)
    finding = _find(setting)
    verdict = finding.verdict
    if verdict.unknown:
        return _without_stray_names(setting, verdict)
    if verdict.outcome != "fails" or verdict.repairs:
        return verdict
    try:
        with limited(_WORK, _SECONDS, separate=True):
            general = verdict.reason in ("not-sufficient", "not-necessary", "neither") and not setting.scenario
            if CHECKERS[claim.kind] is conditional and general:
                finding = replace(finding, targets=[condition_targets(setting, verdict)])
            return replace(verdict, repairs=repairs(setting, finding, outcome_of))
    except (OutOfBudget, Settled):
        return verdict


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
