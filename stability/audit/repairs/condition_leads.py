"""What a repaired condition must say: true and false at the same parameters as the statement itself."""

from itertools import chain, islice

from stability.audit.claims import survey
from stability.audit.comparison import Target, floats
from stability.audit.context import ClaimContext
from stability.audit.loci import everywhere, locus_of
from stability.audit.verdict import Verdict

_OBSERVATIONS = 40  # each is only true or false, so it takes many to single out an edit


def condition_targets(context: ClaimContext, verdict: Verdict) -> list[Target]:
    """The truth of the statement at some parameters, which a repaired condition must match.

    Empty unless both outcomes were seen, since any edit that makes a condition trivial would do otherwise.
    """
    key, found = "iff" if "iff" in context.keys else "if", []
    refuting = (x for example in verdict.counterexamples for x in survey.at_parameters(context, example.point))
    for seen in chain(refuting, islice(survey.sampled(context), _OBSERVATIONS)):
        if seen.true is not None and seen.r0 != 1:
            locus = locus_of(seen.context, seen.point) if seen.point else everywhere(seen.context)
            values = floats(seen.context, locus.samples[0]) if locus.samples else {}
            values |= {"R0": seen.r0} if context.means_r0 and seen.r0 else {}
            found.append(Target(values, {(key,): float(seen.true)}))
    return found if len({target.entries[key,] for target in found}) == 2 else []
