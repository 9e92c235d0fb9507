"""Positivity, the invariant region, and the model's warnings."""

from collections.abc import Iterator, Sequence

from stability.algebra.rational import Rat
from stability.analysis.local.intermediate import is_linear_balance
from stability.analysis.structure.invariance import Bound, Edge, Invariance, rate_of
from stability.notation import tree
from stability.notation.tree import Name
from stability.report.chapters.context import Context
from stability.report.chapters.flows import change_of
from stability.report.chapters.model import warnings
from stability.report.chapters.typography import displaying
from stability.report.document import Block, BlockLike, display, proof, section, table, theorem
from stability.report.inline import Text, TextLike
from stability.report.mathematics import Chain, Group, Math, chain, group

_MOST_TERMS = 30  # a longer rate does not fit a cell of the table
_MOST_ROWS = 24  # a longer table would fill a page with routine


def chapter(context: Context) -> Block | None:
    """Positivity and the invariant region, by Nagumo's theorem for a flow, then the model's warnings."""
    found, say = context.derivation.invariance, context.say
    if context.model.domain == "real":
        notices = warnings(context)
        return section(say("positivity.checks"), notices, label=context.label("positivity")) if notices else None
    parts = [say("positivity.unfinished")] if found is None else list(_finding(context, found))
    return section(say("positivity.title"), parts, warnings(context), label=context.label("positivity"))


def region(context: Context, bounds: Sequence[Bound], states: Sequence[str]) -> Group:
    """The set of nonnegative states within the bounds."""
    printer = context.printer
    limits: list[Math] = [chain(group(map(Name, states), ""), 0, relations=">=")]
    limits += [chain(printer(law.form), printer(law.level)) for law in context.system.laws]
    return group([*limits, *(_bound(context, bound) for bound in bounds)], "{}")


def _bound(context: Context, bound: Bound) -> Chain:
    if bound.origin == "contained":
        terms = tree.signed_terms(context.printer.termwise(bound.form))
        sides = (tree.add((1, part) for sign, part in terms if sign == side) for side in (1, -1))
        return chain(*sides, relations="<=")
    return chain(context.printer(bound.form), context.derivation.formatter.formula(bound.limit, False), relations="<=")


def _finding(context: Context, found: Invariance) -> Iterator[BlockLike]:
    say = context.say
    yield context.lesson("definition", "invariant")
    yield context.lesson("theorem", "nagumo", "blanchini") if not context.model.discrete else None
    edges = None if context.brief or len(found.edges) > _MOST_ROWS else _edges(context, found.edges)
    if not found.holds:
        failing = [edge.state for edge in found.edges if edge.holds is False]
        unknown = [edge.state for edge in found.edges if edge.holds is None]
        fails = say("positivity.fails", states=context.names(failing)) if failing else None
        undecided = say("positivity.undecided", states=context.names(unknown)) if unknown else None
        yield context.prose("positivity.test", fails, undecided)
        yield edges
        return
    shown = display(chain(context.region_letter, region(context, found.bounds, context.model.states)), end="")
    yield theorem(say("positivity.set"), shown, say("positivity.invariant"), label=context.label("invariant"))
    if not context.brief:
        source = None if context.model.discrete else context.cite("blanchini")
        closing = say("positivity.conclusion", region=context.region_letter, source=source)
        opening = say("positivity.edges", region=context.region_letter)
        yield proof(opening, edges, bound_steps(context, found.bounds), closing)


def _edges(context: Context, edges: Sequence[Edge]) -> Block:
    say = context.say

    def row(edge: Edge) -> list[TextLike]:
        value = edge.value
        shown: TextLike = say("format.undefined") if value is None else say("positivity.long", terms=value.size)
        if value is not None and value.size <= _MOST_TERMS:
            shown = context.printer(value)
        verdict = {True: "nonnegative", False: "negative", None: "open"}[edge.holds]
        return [Name(edge.state), shown, say(f"positivity.edge.{verdict}")]

    return table([say("positivity.state"), say("positivity.rate"), say("positivity.sign")], map(row, edges))


def bound_steps(context: Context, bounds: Sequence[Bound]) -> Iterator[BlockLike]:
    """Why no solution crosses each bound."""
    printer, formula = context.printer, context.derivation.formatter.formula
    rows, others = [], list[Text]()
    for bound in bounds:
        if bound.change is not None and bound.rate is not None:
            loss = tree.quotient([formula(bound.rate, False), printer(bound.form)][bound.rate == 1 :], [])
            ceiling = tree.add([(1, formula(bound.rate * bound.limit, False)), (-1, loss)])
            change = change_of(context, bound.form)
            if is_linear_balance(context.system, bound):
                rows.append(chain(change, ceiling))
            else:
                rows.append(chain(change, context.collected(bound.change), ceiling, relations=("=", "<=")))
        else:
            others.append(_facet(context, bound))
    if rows:
        yield context.say("positivity.totals")
        yield display(*rows, end=",")
        yield context.say("positivity.totals-end", count=len(rows))
    yield displaying(context.prose(*others), 8)


def _facet(context: Context, bound: Bound) -> Text:
    if context.model.discrete:
        return context.say("positivity.kept", bound=_bound(context, bound))
    outward = rate_of(context.system, bound.form)
    last = [state for state in context.system.states if state in bound.form.symbols][-1]
    on_facet = outward.subs({last: Rat.symbol(last) + bound.slack / bound.form.diff(last)})
    value = context.short(on_facet, thresholds=False)
    change = change_of(context, bound.form)
    if value is None or value == tree.ZERO:
        rate = chain(change, 0, relations="=" if value else "<=")
    else:
        rate = chain(change, value, 0, relations=("=", "<="))
    return context.say("positivity.facet", facet=chain(*_bound(context, bound).parts), rate=rate)
