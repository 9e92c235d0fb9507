"""Equilibria that are roots of a polynomial: its coefficients, and Descartes' count of the positive roots."""

from collections.abc import Iterator, Sequence

from stability.algebra.conditions import TRUE, Relation
from stability.algebra.rational import Rat
from stability.algebra.signs import NEGATIVE, POSITIVE
from stability.analysis.equilibria.families import Family
from stability.analysis.local.intermediate import sign_changes, sign_patterns, with_positive_lead
from stability.notation import Node, tree
from stability.notation.tree import Name
from stability.report.chapters.context import Context, equations
from stability.report.document import BlockLike, display, table
from stability.report.inline import TextLike
from stability.report.mathematics import chain
from stability.report.worked import polynomial

_SIGNS = {1: "+", -1: "−", 0: "0"}


def _coefficient_names(family: Family, coefficients: Sequence[Rat]) -> list[str]:
    """The analysis lists a root's three named coefficients just before it, if it names them."""
    names = list(family.named)
    runs = (names[start : start + 3] for start in range(len(names)))
    return next((run for run in runs if [family.named[name] for name in run] == list(coefficients)), [])


def shorthands(context: Context, family: Family) -> dict[str, Node]:
    """The family's abbreviations, other than the coefficients of its quadratics."""
    shown = {name for root in family.quadratics for name in _coefficient_names(family, root.coefficients)}
    return {name: node for name, node in context.formulas.named(family).items() if name not in shown}


def quadratics(context: Context, family: Family, repeated: bool) -> Iterator[BlockLike]:
    """Each quadratic that the family's coordinates solve, unless its other root has shown it already."""
    for root in () if repeated else family.quadratics:
        names = _coefficient_names(family, root.coefficients)
        if names:
            written = context.formulas.named(family)
            shown: list[Node] = [*map(Name, names)]
        else:
            formatter = context.derivation.formatter_at(family)
            shown = [formatter.formula(value, family.kind == "endemic") for value in root.coefficients]
        yield context.say("roots.quadratic", unknown=Name(root.unknown))
        yield display(chain(polynomial(shown, root.unknown), 0), end="," if names else ".")
        yield [context.say("format.where"), equations({name: written[name] for name in names})] if names else None
        if root.inverted:
            yield context.say("roots.inverted", leading=shown[0])
        if family.kind == "endemic" and names:
            yield _descartes(context, family, root.coefficients, shown)


def implicit(context: Context, family: Family) -> Iterator[BlockLike]:
    """The equations of an equilibrium that has no closed form, with Descartes' rule for a single polynomial."""
    say, formatter, symbol = context.say, context.derivation.formatter_at(family), context.symbol(family)
    free = context.names(family.free)
    if family.polynomial is not None:
        coefficients = with_positive_lead(formatter.region, family.polynomial)
        letter, degree = context.letters("A", "B", "C", "G")[0], len(coefficients) - 1
        names: list[Node] = [Name(f"{letter}_{degree - k}") for k in range(degree + 1)]
        written = [(name, node) for name, x in zip(names, coefficients) if (node := context.short(x, formatter))]
        yield say("roots.polynomial", unknown=free, degree=degree)
        yield display(chain(polynomial(names, family.free[0]), 0), end="," if written else ".")
        yield [say("format.where"), equations(written)] if written else None
        if long := [(name, x.size) for name, x in zip(names, coefficients) if name not in dict(written)]:
            yield omitted(context, long)
        yield _descartes(context, family, coefficients, names)
    else:
        shown = [node for x in family.equations if (node := context.short(x.value, formatter, thresholds=False))]
        if len(shown) == len(family.equations):
            yield [say("roots.equations", unknowns=free), display(*(chain(node, 0) for node in shown), end=".")]
        else:
            yield say("roots.long-equations", unknowns=free, terms=sum(x.value.size for x in family.equations))
    if named := shorthands(context, family):
        yield [say("roots.here"), equations(named)]
    side = formatter.condition(family.side) if family.side != TRUE and _is_short(family) else None
    key = "roots.solution" + ("" if family.side == TRUE else "-if" if side else "-admissible")
    yield say(key, E=symbol, condition=side)


def _is_short(family: Family) -> bool:
    parts = getattr(family.side, "parts", [family.side])
    return all(isinstance(part, Relation) for part in parts) and sum(part.value.size for part in parts) <= 12


def omitted(context: Context, long: Sequence[tuple[Node, int]]) -> BlockLike:
    """Names of formulas that are too long to print, with their numbers of terms."""
    join = context.phrases.join
    return context.say("roots.omitted", names=join(x for x, _ in long), sizes=join(n for _, n in long), count=len(long))


def _descartes(
    context: Context, family: Family, coefficients: Sequence[Rat], names: Sequence[Node]
) -> Iterator[BlockLike]:
    say, formatter = context.say, context.derivation.formatter_at(family)
    if context.brief or context.model.domain == "real":
        return
    patterns = sign_patterns(formatter.region, coefficients)
    if not patterns:
        return
    sides = {sign: formatter.condition(Relation(coefficients[-1], x)) for sign, x in ((1, POSITIVE), (-1, NEGATIVE))}
    telling = int(len({pattern[-1] for pattern in patterns}) > 1 and tree.size(sides[1]) <= 3)

    def row(pattern: tuple[int, ...]) -> list[TextLike]:
        changes = sign_changes(pattern)
        counts = context.phrases.join(range(changes % 2, changes + 1, 2), "or")
        return [*[sides.get(pattern[-1])] * telling, *map(_SIGNS.__getitem__, pattern), changes, counts]

    yield context.lesson("theorem", "descartes")
    yield say("roots.descartes")
    header = [*[say("roots.case")] * telling, *names, say("roots.changes"), say("roots.count")]
    yield table(header, map(row, sorted(patterns, key=lambda pattern: -pattern[-1])), align="c")
