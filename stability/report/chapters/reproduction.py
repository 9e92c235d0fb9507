"""The split into new infections and transitions, the next-generation matrix, and R0."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

from stability.algebra import matrices
from stability.algebra.rational import ZERO, Rat
from stability.analysis.formatter import Formatter, NamedNumber
from stability.analysis.local.intermediate import inverse
from stability.analysis.local.next_generation import Hypothesis
from stability.analysis.structure.as_written import written_roles
from stability.analysis.structure.terms import NEW_INFECTIONS, Role
from stability.analysis.threshold.r0 import Reproduction
from stability.notation import Node, tree
from stability.notation.tree import Name, Power
from stability.report.chapters.context import MOST_STATES_IN_A_MATRIX, OWN, Context, equations
from stability.report.document import Block, BlockLike, blocks, display, items, section, table
from stability.report.inline import Reference, Text, TextLike
from stability.report.mathematics import Math, chain, group, matrix, with_marks
from stability.report.worked import polynomial

_INVERSE = Power((OWN["V"], tree.number(-1)))
_MOST_ROWS = 40  # the table of terms would fill more than a page
_WHOLE_PRODUCT = 3  # infected states; with more, only the nonzero rows of the next-generation matrix are worth room


def chapter(context: Context) -> Block | None:
    """R0 by the next-generation matrix, with the hypotheses under which it is a threshold."""
    found, say = context.derivation.reproduction, context.say
    if not context.model.infected:
        return None
    if found is None:
        parts: list[BlockLike] = [say(f"r0.obstacle.{context.derivation.obstacle}")]
    else:
        lesson = context.lesson("definition", "r0", R0=context.r0)
        parts = [lesson, _reference(context, found)]
        if not context.brief:
            parts += [_split(context), _matrices(context, found)]
        parts += [_value(context, found), _hypotheses(context)]
    return section(say("r0.title"), parts, label=context.label("reproduction"))


def source(context: Context) -> str:
    """The citation of the next-generation method, for a flow or for a map."""
    return context.cite("allen" if context.model.discrete else "watmough")


def _reference(context: Context, found: Reproduction) -> Iterator[BlockLike]:
    say, family = context.say, found.reference.equilibrium
    opening = say("r0.method", source=source(context))
    if not found.reference.in_continuum:
        yield context.prose(opening, say(f"r0.choice.{found.reference.choice}", E=context.symbol(family)))
        return
    choice = "pinned" if found.reference.choice == "given" else "wholly-susceptible"
    yield context.prose(opening, f"r0.choice.{choice}")
    point = (context.derivation.formatter.formula(value, False) for value in found.point.values())
    yield display(chain(group(map(Name, found.point)), group(point)), end=".")
    sizes = [say("r0.size", name=Name(name), states=context.names(states)) for name, states in found.reference.sizes]
    yield context.prose(*sizes) or None


def _split(context: Context) -> Iterator[BlockLike]:
    say = context.say
    rows: list[list[TextLike]] = []
    for state in context.model.infected:
        roles: dict[str, list[tuple[int, Node]]] = {}
        for node, role in sorted(_roles(context, state), key=lambda pair: pair[1] not in NEW_INFECTIONS):
            [(sign, term), *others] = tree.signed_terms(node)
            roles.setdefault(role, []).extend([(sign, _with_powers(term)), *others])
        for place, (kept, terms) in enumerate(roles.items()):
            kind = say("r0.new" if kept in NEW_INFECTIONS else "r0.transition")
            rows.append([None if place else Name(state), tree.add(terms), kind, say(f"r0.role.{kept}")])
    if len(rows) <= _MOST_ROWS:
        label = context.label("split")
        yield say("r0.split", table=Reference(label))
        header = [say(f"r0.column.{key}") for key in ("equation", "term", "kind", "reason")]
        yield table(header, rows, caption=say("r0.caption"), label=label)


def _roles(context: Context, state: str) -> list[tuple[Node, Role]]:
    """In the author's terms, unless the split cuts through one of them."""
    system, sums = context.system, dict[Role, Rat]()
    for term in system.terms[state]:
        sums[term.role] = sums.get(term.role, ZERO) + term.amount
    if system.time.discrete:  # a map's equation is the next value, and not the change
        sums["growth"] = sums.get("growth", ZERO) + Rat.symbol(state)
    return written_roles(system, state) or [(context.printer(value), role) for role, value in sums.items() if value]


def _with_powers(node: Node) -> Node:
    """Multiplying out can leave I*I."""
    counts = Counter(tree.powered_factors(node))
    return tree.multiply((side, x if n == 1 else Power((x, tree.number(n)))) for (side, x), n in counts.items())


def _matrices(context: Context, found: Reproduction) -> Iterator[BlockLike]:
    say, generation = context.say, found.generation
    size = len(generation.states)
    if size > MOST_STATES_IN_A_MATRIX:
        return

    def shown(values: matrices.Matrix, letter: str) -> Math:
        rows = [[context.derivation.formatter.formula(entry, False) for entry in row] for row in values]
        return rows[0][0] if len(rows) == 1 else matrix(rows, letter=letter)

    yield say("r0.matrices", order=group(map(Name, generation.states)) if size > 1 else Name(generation.states[0]))
    pair = chain(OWN["F"], shown(generation.new, "f")), chain(OWN["V"], shown(generation.transitions, "v"))
    yield display(*pair, end=".", packed=True)
    if size == 1 or not generation.entries:
        return
    product = chain(OWN["K"], tree.quotient([OWN["F"], _INVERSE], []))
    whole = size <= _WHOLE_PRODUCT + 2 * context.teaching or len(generation.entries) == size
    if whole and (inverted := inverse(generation.transitions)):
        yield say("r0.product")
        result = chain(*product.parts, shown(generation.matrix, "m"))
        yield display(chain(_INVERSE, shown(inverted, "u")), result, end=".", packed=True)
    else:
        entered = [generation.states[place] for place in generation.entries]
        yield say("r0.small", product=product, states=context.names(entered))
        yield display(shown(generation.small_matrix, "m"), end=".")


def number_blocks(
    context: Context, named: NamedNumber, formatter: Formatter, mark: str = "", label: str = ""
) -> BlockLike:
    """A reproduction or invasion number as a display, or as the largest root of its polynomial."""
    marking = partial(with_marks, states=context.model.states, mark=mark)
    if named.number.has_closed_form:
        *parts, last = ((Name(name), marking(node)) for name, node in formatter.defining(named).items())
        shown = equations([last], end="," if parts else ".", label=label)
        return blocks(shown, context.say("format.where"), equations(parts)) if parts else shown
    written = [marking(node) for value in named.number.polynomial if (node := context.short(value, formatter, False))]
    name, states = Name(named.name), context.names(named.number.states)
    if len(written) < len(named.number.polynomial):
        return context.say("r0.radius", name=name, states=states, degree=named.number.power)
    return [context.say("r0.root", name=name), display(chain(polynomial(written, context.eigenvalue), 0), end=".")]


def _value(context: Context, found: Reproduction) -> Iterator[BlockLike]:
    say, formatter, label = context.say, context.derivation.formatter, context.label("r0")
    if not found.numbers:
        yield say("r0.zero", R0=context.r0)
    elif len(found.numbers) == 1:
        closed = found.numbers[0].number.has_closed_form
        yield say("r0.value" if closed else "r0.no-formula")
        yield number_blocks(context, found.numbers[0], formatter, label=label)
    else:
        yield say("r0.blocks")
        yield equations({found.name: tree.Call("max", tuple(Name(x.name) for x in found.numbers))}, label=label)
        for named in found.numbers:
            lead = "r0.block" if named.number.has_closed_form else "r0.block-no-formula"
            yield say(lead, states=context.names(named.number.states))
            yield number_blocks(context, named, formatter)


def is_outbreak_threshold(context: Context) -> bool:
    """Whether R0 decides the first growth of infection, at a state that is one of a continuum."""
    found = context.derivation.reproduction
    return bool(found and found.reference.in_continuum and found.generation.is_threshold)


def _hypotheses(context: Context) -> Iterator[BlockLike]:
    say, hypotheses, in_continuum = context.say, context.derivation.hypotheses, is_outbreak_threshold(context)

    def line(hypothesis: Hypothesis) -> Text:
        short = [x for x in hypothesis.needs if x.value.symbols and x.value.size <= 12]
        needs = [context.derivation.formatter.condition(x) for x in short]
        status = {True: "holds", False: "fails", None: "open"}[hypothesis.holds]
        if in_continuum and hypothesis.name == "stable-without-disease" and hypothesis.holds is False:
            status = "continuum"
        listed = needs and len(needs) == len(hypothesis.needs) <= 4
        needed = say("r0.needs", conditions=context.phrases.join(dict.fromkeys(needs))) if listed else None
        return context.prose(f"r0.hypothesis.{hypothesis.name}", f"r0.status.{status}", needed)

    yield context.lesson("theorem", "threshold", "allen" if context.model.discrete else "watmough", R0=context.r0)
    if not context.brief:
        yield say("r0.hypotheses")
        yield items(map(line, hypotheses), ordered=True)
    closing = "threshold" if all(x.holds for x in hypotheses) else "outbreak" if in_continuum else "no-threshold"
    yield say(f"r0.{closing}", R0=context.r0)
