"""The verdict on one claim: by its own checker, in the fairest reading, and past the gate."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from stability.algebra.balls import constant_sign
from stability.algebra.budget import limited
from stability.algebra.convert import to_rat
from stability.algebra.rational import Rat
from stability.analysis.derivation import Derivation
from stability.analysis.proportions import without_counters
from stability.check import calculus_claims, linear_claims, number_claims, readings, second_opinion
from stability.check.comparison import Finding
from stability.check.condition_claims import conditional
from stability.check.equilibrium_claim import equilibrium
from stability.check.lyapunov_claim import lyapunov_function
from stability.check.r0_claim import r0
from stability.check.setting import Setting, Settled
from stability.check.verdict import Counterexample, Outcome, Remark, Verdict
from stability.claims import Claim
from stability.errors import InputError, OutOfBudget, Undefined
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
RIGHT, _KINDNESS = ("holds", "equivalent"), ("holds", "equivalent", "undecided", "fails", "vacuous")
WORK, SECONDS = 200_000_000, 15
_QUICK_WORK, _QUICK_SECONDS = 30_000_000, 4


def _subject(derivation: Derivation, claim: Claim) -> Derivation:
    """A claim about equilibria is about the model without its counters, unless it counts them in."""
    written = {name for _, node in claim.formulas() for name in names(node)}
    if not (claim.kind in ("r0", "equilibrium") or "at" in claim.keys or "R0" in written):
        return derivation
    keys, states = claim.keys, derivation.model.states
    written.update(keys.get("point", ()))
    counters = set(states) - set(derivation.uncounted.model.states)
    counted = not written.isdisjoint(counters)
    if counted and counters - written and claim.kind == "equilibrium":
        return derivation.of(without_counters(derivation.system, keep=written))
    return (
        derivation
        if counted or (len(states) == readings.order_of(claim, derivation.model) and not derivation.proportions)
        else derivation.subject
    )


def setting_of(derivation: Derivation, claim: Claim, belief: Claim | None = None) -> Setting:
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


def _find(setting: Setting, work: int = WORK, seconds: int = SECONDS) -> Finding:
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


def judged(setting: Setting) -> tuple[Setting, Finding]:
    """In the reading that is kindest to the claim, and past the gate."""

    def read(other: Setting, remarks: tuple[Remark, ...]) -> tuple[Setting, Finding]:
        other.quick = setting.quick
        found = _find(other, *((_QUICK_WORK, _QUICK_SECONDS) if setting.quick else ()))
        return other, replace(
            found, verdict=_reviewed(other, replace(found.verdict, remarks=(*found.verdict.remarks, *remarks)))
        )

    first = read(setting, ())
    general, odd = first[1].verdict, setting.is_general and readings.has_odd_size(setting)
    if (general.outcome in RIGHT and not odd) or general.unknown or setting.belief:
        return first
    if (counts := readings.in_counts(setting)) and (counted := read(counts, ()))[1].verdict.outcome == "holds":
        return counted
    if (numeric := readings.rounded(setting)) and (rounded := read(numeric, ()))[1].verdict.outcome != "undecided":
        first, general = rounded, rounded[1].verdict
    if general.outcome == "fails" and any(
        outcome_of(setting.derivation, x) == "holds" for x in readings.as_power(setting)
    ):
        return setting, Finding(setting.verdict("equivalent", "power"))
    if general.outcome == "fails" and any(outcome_of(x, setting.claim) == "holds" for x in readings.signed(setting)):
        return setting, Finding(setting.verdict("vacuous", "outside-domain"))
    if general.outcome in RIGHT and not odd:
        return first

    def each(options: Iterable[readings.Reading]) -> Iterator[tuple[Setting, Finding]]:
        with suppress(InputError):  # the reading is ours, so its faults are not the user's to mend
            yield from (read(setting_of(other, setting.claim), remarks) for other, remarks in options)

    kinds = readings.sized, readings.reduced, readings.elsewhere, readings.held_constant
    sized, smaller, others, constant = (list(each(kind(setting))) for kind in kinds)
    others += each(readings.rescaled(setting))
    others += each(
        (derivation, (*found.verdict.remarks, *remarks))
        for other, found in list(others)
        for derivation, remarks in readings.sized(other)
        if found.verdict.outcome not in RIGHT
    )
    smaller = sorted((x for x in smaller if not x[1].verdict.unknown), key=lambda x: len(x[1].verdict.expected))
    # A smaller system is what was meant if most of the entries fit it.
    entries = len([*setting.claim.formulas()]) if general.reason == "shape" else 0
    near = [x for x in smaller if 2 * len(x[1].verdict.expected) < entries]
    options = [
        *near,
        *(sized or [first]),
        *(x for x in (*smaller, *others, *constant) if x[1].verdict.outcome != "vacuous"),
    ]
    kindest, found = min(options, key=lambda x: _KINDNESS.index(x[1].verdict.outcome))
    if found.verdict.outcome == "fails" and _may_be_another_split(kindest):
        return kindest, Finding(kindest.verdict("undecided", "hidden-split"))
    if found.verdict.outcome == general.outcome == "fails" and general.expected and sized and not near:
        for_every_size = replace(found.verdict, expected=general.expected, definitions=general.definitions)
        return kindest, replace(found, verdict=for_every_size)
    return kindest, found


def _may_be_another_split(setting: Setting) -> bool:
    """A number on the right side of 1 may be the R0 of a split that numerical coefficients hide."""
    claim = setting.claim
    if not (claim.kind == "r0" or claim.keys.get("of") == tree.Name("R0") and claim.kind == "value"):
        return False
    with suppress(InputError, OutOfBudget, Settled, Undefined):
        if setting.system.hides_split:
            there = setting if setting.is_general else Setting(setting.derivation, claim, scenario=setting.numbers())
            said = claim.keys["value"]
            claimed = Rat.of(Fraction(said)) if isinstance(said, str) else to_rat(said, there.scope({}))
            product = (claimed - 1) * (there.r0({}) - 1)
            return not product.symbols and constant_sign(product) == 1
    return False


def _with_tied(setting: Setting, example: Counterexample) -> Counterexample:
    """A reader needs the parameters that an assumed equality gives, too."""
    images = ((name, x.subs(example.point)) for name, x in setting.system.general.numbers.items() if x.symbols)
    return replace(example, point={**example.point, **{name: x.leading for name, x in images if x.is_constant}})


def _reviewed(setting: Setting, verdict: Verdict) -> Verdict:
    verdict = replace(verdict, counterexamples=tuple(_with_tied(setting, x) for x in verdict.counterexamples))
    if setting.belief or (setting.quick and verdict.outcome not in RIGHT):
        return verdict
    found = second_opinion.objection(setting, verdict)
    if setting.derivation.review.passes("repair" if setting.quick else "claim", found, setting.claim.id):
        return verdict
    return setting.verdict("undecided", "withheld")


def outcome_of(derivation: Derivation, claim: Claim, belief: Claim | None = None) -> Outcome:
    """The verdict alone, without evidence."""
    try:
        setting = setting_of(derivation, claim, belief)
        setting.quick = True
        return judged(setting)[1].verdict.outcome
    except InputError:
        return "undecided"
