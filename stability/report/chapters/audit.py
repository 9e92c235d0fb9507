"""The audit: each claim as printed, the verdict, the evidence and the smallest repair."""

from collections import Counter
from collections.abc import Sequence

from stability.check.verdict import Verdict
from stability.report.chapters.context import Context
from stability.report.chapters.statements import claim_text
from stability.report.document import Block, BlockLike, notice, section, table
from stability.report.inline import Code, Reference, Text, emphasis, inline
from stability.report.sentences import outcome_text, repair_text, verdict_text
from stability.report.wording import separated

_COLOURS = {"holds": "holds", "equivalent": "holds", "fails": "fails", "vacuous": "fails", "undecided": "undecided"}
_MOST_REPAIRS, _FEW_CLAIMS, _MANY_CLAIMS = 2, 3, 30


def chapter(context: Context, verdicts: Sequence[Verdict]) -> Block | None:
    if not verdicts:
        return None
    return section(
        context.say("audit.title"),
        context.say("audit.opening"),
        findings(context, verdicts),
        label=context.label("audit"),
    )


def tally(context: Context, verdicts: Sequence[Verdict]) -> Text:
    counts = Counter(verdict.outcome for verdict in verdicts)
    parts = [context.say(f"audit.tally.{x}", count=counts[x], number=counts[x]) for x in _COLOURS if counts[x]]  # type: ignore[index]
    return context.say("audit.checked", count=len(verdicts), number=len(verdicts), tally=context.phrases.join(parts))


def findings(context: Context, verdicts: Sequence[Verdict]) -> BlockLike:
    say, parts = context.say, list[BlockLike]()
    overview = len(verdicts) > _FEW_CLAIMS or context.brief
    if overview:
        label = context.label("claims")
        rows = [[Code(x.claim.id), x.claim.where, outcome_text(x, context.phrases)] for x in verdicts]
        header = [say(f"audit.column.{key}") for key in ("claim", "where", "verdict")]
        kept = slice(None, None, 1 if any(verdict.claim.where for verdict in verdicts) else 2)
        parts.append(context.prose(tally(context, verdicts), say("audit.table", table=Reference(label))))
        parts.append(table(header[kept], (row[kept] for row in rows), caption=say("audit.caption"), label=label))
    every = not context.brief and len(verdicts) <= _MANY_CLAIMS
    return parts + [_entry(context, verdict) for verdict in verdicts if every or verdict.outcome != "holds"]


def _entry(context: Context, verdict: Verdict) -> Block:
    claim, phrases, say = verdict.claim, context.phrases, context.say
    title = inline(Code(claim.id), f" ({claim.where})" if claim.where else None, ": ", outcome_text(verdict, phrases))
    stated = separated([emphasis(say("audit.printed")), claim_text(claim, phrases)])
    evidence = separated([emphasis(say("audit.evidence")), *verdict_text(verdict, context.model, phrases)])
    repairs = [
        separated([emphasis(say("audit.other-repair" if place else "audit.repair")), repair_text(x, claim, phrases)])
        for place, x in enumerate(verdict.repairs[:_MOST_REPAIRS])
    ]
    return notice(_COLOURS[verdict.outcome], title, stated, evidence, repairs)
