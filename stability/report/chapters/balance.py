"""The flow diagram, and what adding the equations shows."""

from collections.abc import Iterator

from stability.algebra.rational import Rat, total
from stability.analysis.structure.as_written import drivers
from stability.analysis.structure.flows import populations
from stability.analysis.structure.invariance import rate_of
from stability.notation.tree import Name
from stability.report import figures
from stability.report.chapters.context import MOST_STATES_IN_A_MATRIX, Context
from stability.report.document import Block, BlockLike, display, figure, section
from stability.report.inline import Reference
from stability.report.mathematics import Applied, Math, chain, derivative

_MOST_TERMS = 30


def chapter(context: Context) -> Block | None:
    compartmental = context.model.domain != "real" and not context.brief
    parts = [*(_diagram(context) if compartmental else ()), *(_totals(context) if compartmental else ())]
    parts += _laws(context)
    return section(context.say("balance.title"), parts) if parts else None


def change_of(context: Context, form: Rat) -> Math:
    """The derivative of a sum of states or, for a map, its increase in one step."""
    node = context.printer(form)
    return Applied(Name("Delta"), (node,)) if context.model.discrete else derivative(node)


def _diagram(context: Context) -> Iterator[BlockLike]:
    model, flows = context.model, context.derivation.flows
    if not flows or not 1 < len(model.states) <= MOST_STATES_IN_A_MATRIX:
        return
    arrows = [figures.FlowArrow(flow.source, flow.target, context.printer(flow.amount)) for flow in flows]
    home = {state: group[0] for group in populations(model.states, flows) for state in group}
    # Within one population the labels already show who infects whom.
    driven = ((x, flow.target) for flow in flows if flow.target for x in drivers(context.system, flow))
    influences = [(x, target) for x, target in dict.fromkeys(driven) if home[x] != home[target]]
    label = context.label("diagram")
    caption = context.prose(
        "balance.caption", "balance.shaded" if model.infected else None, "balance.dashed" if influences else None
    )
    yield context.say("balance.diagram", figure=Reference(label))
    yield figure(figures.Diagram(model.states, arrows, model.infected, influences), caption, label=label)


def _totals(context: Context) -> Iterator[BlockLike]:
    groups = [group for group in context.system.census.groups if len(group) > 1]
    rates = [(form := total(map(Rat.symbol, group)), rate_of(context.system, form)) for group in groups]
    rows = [chain(change_of(context, x), context.collected(rate)) for x, rate in rates if 0 < rate.size <= _MOST_TERMS]
    if rows:
        yield context.say("balance.adding")
        yield display(*rows, end=".")


def _laws(context: Context) -> Iterator[BlockLike]:
    printer = context.printer
    for law in context.system.laws:
        dropped = chain(Name(law.dropped), printer(context.system.dropped[law.dropped]))
        yield context.say("balance.law", form=printer(law.form), level=printer(law.level), dropped=dropped)
