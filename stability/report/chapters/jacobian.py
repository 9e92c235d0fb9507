"""The Jacobian at a general point."""

from collections.abc import Iterator

from stability.analysis.linear import apart
from stability.analysis.style import length
from stability.analysis.working import jacobian_in_definitions
from stability.notation.tree import Name
from stability.report.chapters.context import MOST_STATES_IN_A_MATRIX, OWN, Context
from stability.report.document import BlockLike, display
from stability.report.mathematics import chain, group, matrix


def general(context: Context) -> Iterator[BlockLike]:
    system, say = context.system, context.say
    if context.brief or len(system.states) > MOST_STATES_IN_A_MATRIX:
        return
    formula = context.derivation.style.formula
    forms = [system.linear_part(system.jacobian)]
    if len(system.splitter.moving) > len(system.states) and (
        kept := apart(lambda: jacobian_in_definitions(system), 3e6)
    ):
        forms.insert(0, kept)
    rows = [
        [
            min((formula(x, False) for x in options if x.size <= 4 * min(y.size for y in options)), key=length)
            for options in zip(*row)
        ]
        for row in zip(*forms)
    ]
    yield say("jacobian.general", order=group(map(Name, system.states)))
    yield display(chain(OWN["J"], matrix(rows, letter="j")), end=".")
    if system.laws:
        dropped = [chain(Name(state), context.printer(value)) for state, value in system.dropped.items()]
        yield say("jacobian.reduced", dropped=context.phrases.join(dropped), states=context.names(system.kept))
