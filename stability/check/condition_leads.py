"""What a repaired condition must say: true and false at the same parameters as the statement itself."""

from itertools import chain, islice

from stability.check import survey
from stability.check.comparison import Target, floats
from stability.check.setting import Setting
from stability.check.verdict import Verdict

_OBSERVATIONS = 40


def condition_targets(setting: Setting, verdict: Verdict) -> list[Target]:
    """Empty unless both outcomes were seen, since any edit that makes a condition trivial would do otherwise."""
    key, found = "iff" if "iff" in setting.keys else "if", []
    refuting = (x for example in verdict.counterexamples for x in survey.at_parameters(setting, example.point))
    for seen in chain(refuting, islice(survey.sampled(setting), _OBSERVATIONS)):
        if seen.true is not None and seen.r0 != 1:
            site = seen.setting.site_of(seen.point) if seen.point else seen.setting.everywhere
            values = floats(seen.setting, site.samples[0]) if site.samples else {}
            found.append(
                Target(
                    values | ({"R0": seen.r0} if setting.means_r0 and seen.r0 else {}),
                    {(key,): float(seen.true)},
                )
            )
    return found if len({target.entries[key,] for target in found}) == 2 else []
