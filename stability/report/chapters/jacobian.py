"""The Jacobian at a general point."""

from collections.abc import Iterator, Mapping, Sequence

from stability.algebra.rational import Rat
from stability.analysis.local.intermediate import Slope, jacobian_in_definitions, own_rate
from stability.notation import Node, tree
from stability.notation.tree import Name
from stability.report.chapters.context import MOST_STATES_IN_A_MATRIX, OWN, Context
from stability.report.document import BlockLike, display
from stability.report.mathematics import Math, chain, derivative, group, matrix


def general(context: Context) -> Iterator[BlockLike]:
    """The Jacobian at a general point, with the derivatives of definitions that it names."""
    system, say = context.system, context.say
    if context.brief or len(system.states) > MOST_STATES_IN_A_MATRIX:
        return
    forms, slopes = [system.linear_part(system.jacobian)], list[Slope]()
    moving = len(system.splitter.moving) > len(system.states)
    if moving and (kept := jacobian_in_definitions(system)):
        forms, slopes = [kept[0], *forms][: 1 if kept[1] else 2], kept[1]
    letter = context.letters("D", "G", "H", "Psi")[0]
    names = {slope.name: Name(f"{letter}_{place}") for place, slope in enumerate(slopes, 1)}
    rows = []
    for state, row in zip(system.states, zip(*forms)):
        entries = (_entry(context, values, x if x == state else None) for x, values in zip(system.states, zip(*row)))
        rows.append([tree.substitute(entry, names) for entry in entries])
    if slopes:
        yield say("jacobian.slopes")
        yield display(*(_slope(context, slope, names) for slope in slopes), end=".", packed=True)
    yield say("jacobian.general", order=group(map(Name, system.states)))
    yield display(chain(OWN["J"], matrix(rows, letter="J")), end=".")
    if system.laws:
        dropped = [chain(Name(state), context.printer(value)) for state, value in system.dropped.items()]
        yield say("jacobian.reduced", dropped=context.phrases.join(dropped), states=context.names(system.kept))


def _slope(context: Context, slope: Slope, names: Mapping[str, Node]) -> Math:
    value = tree.substitute(context.derivation.formatter.formula(slope.value, False), names)
    return chain(names[slope.name], derivative(Name(slope.definition), slope.state, partial=True), value)


def _entry(context: Context, values: Sequence[Rat], diagonal: str | None) -> Node:
    """The shortest of some equal values. On the diagonal, the rate of loss may be split off from a fraction."""
    formatter, fewest = context.derivation.formatter, min(value.size for value in values)
    values = [value for value in values if value.size <= 4 * fewest]
    options = [formatter.formula(value, False) for value in values]
    if diagonal and (rate := own_rate(context.system, diagonal)):
        for value in (value for value in values if not value.is_polynomial):
            rest = value.subs(context.system.region.named) - rate
            parts = (formatter.formula(part, False) for part in (rest, rate) if part)
            options.insert(0, tree.add(term for part in parts for term in tree.signed_terms(part)))
    return min(options, key=tree.size)
