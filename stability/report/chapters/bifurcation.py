"""The direction of the bifurcation at R0 = 1."""

from collections.abc import Iterator

from stability.algebra.conditions import FALSE, TRUE, Condition, relations
from stability.analysis.formatter import Formatter
from stability.analysis.threshold.bifurcation import Direction
from stability.notation import Node, tree
from stability.notation.tree import Name
from stability.report.chapters.context import OWN, Context, equations
from stability.report.chapters.network import supposing
from stability.report.chapters.signs import certificate, is_evident
from stability.report.chapters.typography import displaying
from stability.report.document import Block, BlockLike, display, section, theorem
from stability.report.inline import Text
from stability.report.mathematics import Derivative, Row, Summation, chain, group, marked

_SHORT_CONDITION = 40  # terms, or names and numbers; past this the theorem refers to the sign of a
_SHORT_VECTORS = 160  # names and numbers of both eigenvectors: a few lines


def chapter(context: Context) -> Block | None:
    """The bifurcation at R0 = 1, by the centre manifold theorem of Castillo-Chavez and Song."""
    derivation, say = context.derivation, context.say
    if derivation.reproduction is None or not derivation.reproduction.numbers or not _has_branch(context):
        return None
    title, label = say("bifurcation.title", R0=context.r0), context.label("bifurcation")
    if (found := derivation.bifurcation) is None or context.formulas.backward_when is None:
        return section(title, say("bifurcation.undecided"), label=label)
    formatter = Formatter(context.system, derivation.formatter.region)
    steps = [] if context.brief else [_method(context), *(_direction(context, x, formatter) for x in found.directions)]
    limited = None if all(x.holds for x in derivation.hypotheses) else "bifurcation.limited"
    lesson = context.lesson("definition", "bifurcation", R0=context.r0)
    return section(
        title,
        lesson,
        steps,
        theorem(displaying(context.prose(supposing(context), limited, conclusion(context)))),
        label=label,
    )


def _has_branch(context: Context) -> bool:
    return any(family.kind == "endemic" for family in context.derivation.families)


def _short(context: Context, condition: Condition) -> Node | None:
    if sum(relation.value.size for relation in relations(condition)) > _SHORT_CONDITION:
        return None
    return Formatter(context.system, context.derivation.formatter.region).condition(condition)


def conclusion(context: Context, briefly: bool = False) -> Text | None:
    """When the bifurcation is forward or backward, in a sentence. None if that is not known."""
    found = context.derivation.bifurcation if _has_branch(context) else None
    if found is None or context.formulas.backward_when is None:
        return None
    if found.backward in (TRUE, FALSE):
        return context.say("bifurcation.forward" if found.backward == FALSE else "bifurcation.backward", R0=context.r0)
    condition = _short(context, found.backward)
    if briefly and (condition is None or tree.size(condition) > _SHORT_CONDITION):
        return context.say("summary.bifurcation", R0=context.r0)
    return context.say("bifurcation.when" if condition else "bifurcation.by-sign", R0=context.r0, condition=condition)


def _method(context: Context) -> Iterator[BlockLike]:
    def entry(letter: str, index: str) -> Name:
        return Name(f"{context.letters(letter, letter.upper())[0]}_{index}")

    v, f, w_i, w_j, x_i, x_j = map(entry, "vfwwxx", "kkijij")
    phi = Name(context.letters("phi", "varphi", "psi", "theta")[0])
    a = Summation(group(map(Name, "kij"), ""), Row((v, w_i, w_j, Derivative(f, (x_i, x_j), True))))
    b = Summation(group(map(Name, "ki"), ""), Row((v, w_i, Derivative(f, (x_i, phi), True))))
    yield context.say("bifurcation.method", source=context.cite("castillo-chavez"), phi=phi, side=f, state=x_i)
    yield display(chain(OWN["a"], a), chain(OWN["b"], b), end=",", packed=True)
    yield context.say("bifurcation.rule")


def _direction(context: Context, direction: Direction, formatter: Formatter) -> Iterator[BlockLike]:
    say, numbers = context.say, context.derivation.formatter.numbers
    name = next((Name(x.name) for x in numbers if x.number.polynomial == direction.number.polynomial), context.r0)
    parameter, critical = Name(direction.parameter), context.short(direction.critical, formatter)
    others = say("bifurcation.others", number=name) if len(numbers) > 1 else None
    key = "bifurcation.critical" if critical else "bifurcation.critical-long"
    yield context.prose(others, say(key, parameter=parameter, number=name))
    if critical:
        yield display(chain(parameter, marked(direction.parameter), critical), end=".")
    if not direction.number.has_closed_form:
        yield say("bifurcation.unsolved")
    vectors = [[context.short(x, formatter) for x in vector.values()] for vector in (direction.right, direction.left)]
    entries = [node for vector in vectors for node in vector]
    size = sum(tree.size(node) for node in entries if node)
    if len(entries) > 2 and all(entries) and size <= _SHORT_VECTORS * context.room:
        yield say("bifurcation.vectors", order=group(map(Name, direction.right)))
        yield display(*(chain(OWN[x], group(filter(None, y))) for x, y in zip("wv", vectors)), end=".", packed=True)
    values = {"a": direction.a, "b": direction.b}
    rows = [(OWN[letter], node) for letter, value in values.items() if (node := context.short(value, formatter))]
    if rows:
        yield [say("bifurcation.coefficients"), equations(rows)]
    long = None if OWN["a"] in dict(rows) else say("bifurcation.long", terms=direction.a.size)
    sign = say("bifurcation.negative", reason=certificate(context, direction.proof)) if direction.proof else None
    if sign and OWN["a"] in dict(rows) and is_evident(context, tree.negate(dict(rows)[OWN["a"]])):
        sign = say("bifurcation.negative-plain")
    yield context.prose(long, sign) or None
