"""The Jacobian at a general point."""

from collections.abc import Iterator, Sequence

from stability.algebra.rational import Rat
from stability.analysis.linear import apart
from stability.analysis.working import jacobian_in_definitions, own_rate
from stability.notation import Node, tree
from stability.notation.tree import Name
from stability.report.chapters.context import MOST_STATES_IN_A_MATRIX, OWN, Context
from stability.report.document import BlockLike, display
from stability.report.mathematics import chain, group, matrix


def general(context: Context) -> Iterator[BlockLike]:
    system, say = context.system, context.say
    if context.brief or len(system.states) > MOST_STATES_IN_A_MATRIX:
        return
    forms = [system.linear_part(system.jacobian)]
    if len(system.splitter.moving) > len(system.states):
        forms[:0] = filter(None, [apart(lambda: jacobian_in_definitions(system), 3_000_000)])
    rows = [
        [
            _entry(context, values, state if state == column else None)
            for column, values in zip(system.states, zip(*row))
        ]
        for state, row in zip(system.states, zip(*forms))
    ]
    yield say("jacobian.general", order=group(map(Name, system.states)))
    yield display(chain(OWN["J"], matrix(rows, letter="j")), end=".")
    if system.laws:
        dropped = [chain(Name(state), context.printer(value)) for state, value in system.dropped.items()]
        yield say("jacobian.reduced", dropped=context.phrases.join(dropped), states=context.names(system.kept))


def _entry(context: Context, values: Sequence[Rat], diagonal: str | None) -> Node:
    """The shortest of some equal values. On the diagonal, the rate of loss may stand apart from a fraction."""
    style, fewest = context.derivation.style, min(value.size for value in values)
    values = [value for value in values if value.size <= 4 * fewest]
    options = [style.formula(value, False) for value in values]
    if diagonal and (rate := own_rate(context.system, diagonal)):
        for value in (value for value in values if not value.is_polynomial):
            rest = value.subs(context.system.region.named) - rate
            parts = (style.formula(part, False) for part in (rest, rate) if part)
            options.insert(0, tree.add(term for part in parts for term in tree.signed_terms(part)))
    return min(options, key=tree.size)
