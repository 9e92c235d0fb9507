"""What the structure of a model gives: persistence, a unique endemic state, and Lyapunov functions of any size."""

from collections.abc import Iterator

from stability.algebra.conditions import TRUE
from stability.algebra.rational import Rat, total
from stability.analysis.equilibria.families import Family
from stability.analysis.local.sublinear import Sublinear
from stability.analysis.lyapunov.quadratic import Quadratic
from stability.notation import Node, parse, tree
from stability.notation.tree import Name
from stability.report.chapters import positivity
from stability.report.chapters.context import OWN, Context, equations
from stability.report.document import BlockLike, display, proof, theorem
from stability.report.inline import Text, TextLike
from stability.report.mathematics import Row, Summation, applied, chain, derivative, group, marked, with_marks

_MOST_LISTED = 12  # states in a sentence, and terms of an incidence


def _listed(context: Context, states: tuple[str, ...]) -> Text:
    if len(states) <= _MOST_LISTED:
        return context.names(states)
    return context.say("network.many", first=Name(states[0]), last=Name(states[-1]))


def _sum(context: Context, states: tuple[str, ...]) -> TextLike:
    return Name(states[0]) if len(states) == 1 else context.say("network.sum", states=_listed(context, states))


def _structure(context: Context, found: Sublinear) -> Iterator[BlockLike]:
    """The hypotheses, which are stated once."""
    if not context.is_first("network"):
        yield context.say("network.as-before")
        return
    incidences = [contact.carrier * total(contact.forces) for contact in found.contacts]
    yield context.say("network.form", count=len(incidences))
    if sum(value.size for value in incidences) <= 3 * _MOST_LISTED:
        yield display(group(map(context.printer, incidences), ""), end=".")
    linked = context.say("network.linked", infected=_listed(context, found.infected))
    yield context.prose("network.sublinear", linked if len(found.infected) > 1 else None)


def _one_way(context: Context, found: Sublinear) -> Text:
    linked = any(len(pool) > 1 for pool in found.pools)
    return context.prose(
        context.say("network.one-way", states=_listed(context, found.uninfected)) if found.uninfected else None,
        "network.pools" if linked else None,
    )


def supposing(context: Context) -> Text | None:
    """R0 and its theorems are about a disease-free state, which may need a condition to exist."""
    found = context.derivation.reproduction
    family = context.derivation.r0_family
    if found is None or found.reference.equilibrium.exists == TRUE:
        return None
    return context.say("local.suppose", E=context.symbol(family or found.reference.equilibrium))


def persistence(context: Context) -> Iterator[BlockLike]:
    """The theorem that infection persists for R0 > 1, with uniqueness where the incidence is sublinear."""
    derivation, say, label = context.derivation, context.say, context.label("uniform-persistence")
    if derivation.is_unique and (found := derivation.network):
        claim = context.prose(
            say("network.persists", R0=context.r0, infected=_sum(context, found.infected)),
            say("network.unique", R0=context.r0),
        )
        yield theorem(claim, label=label)
        if not context.brief:
            repels = say("network.repels", R0=context.r0, source=context.cite("zhao"))
            steps = [
                *_structure(context, found),
                context.prose(
                    "network.depletes" if found.depletes else _one_way(context, found), "network.bounded", repels
                ),
            ]
            reason = "network.by-map" if found.depletes else "network.by-function"
            yield proof(
                steps, say(reason, R0=context.r0, source=context.cite("hethcote" if found.depletes else "shuai"))
            )
    elif general := derivation.persistence:
        core = [state for state in context.model.states if state not in general.followers]
        claim = say("network.persists", R0=context.r0, infected=_sum(context, general.infected))
        region = display(positivity.region(context, general.bounds, core), end=".")
        yield theorem(context.prose(supposing(context), claim, say("network.exists")), region, label=label)
        if not context.brief:
            yield proof(
                context.prose("network.compact", say("network.repels", R0=context.r0, source=context.cite("zhao")))
            )


def by_weights(context: Context, found: Sublinear) -> Iterator[BlockLike]:
    """Volterra's function with the weights of Kirchhoff's theorem."""
    letters = {"H": ("H", "G", "Phi"), "c": ("c", "q", "C"), "z": ("z", "y", "Z"), "W": ("W", "Omega", "Theta")}
    names = {key: Name(context.letters(*wishes)[0]) for key, wishes in letters.items()}
    h, z, state = names["H"], names["z"], context.letters("x", "X", "Y")[0]

    def indexed(key: str, index: str) -> Name:
        return Name(f"{names[key].name}_{index}")

    own, other = (applied(h, indexed("z", index)) for index in "ik")
    yield [*_structure(context, found), _one_way(context, found)]
    ratio = chain(indexed("z", "i"), tree.quotient([Name(f"{state}_i")], [marked(f"{state}_i")]))
    yield context.say("network.function", ratio=ratio, source=context.cite("korobeinikov"))
    whole = Summation(Name("i"), Row((indexed("c", "i"), marked(f"{state}_i"), own)))
    yield display(
        chain(OWN["L"], whole), chain(applied(h, z), tree.substitute(parse("z - 1 - log(z)"), names)), end="."
    )
    flux, gain = indexed("W", "i_k"), group([Row((applied(h, z), "-", own))])
    yield context.say("network.terms", H=h, z=z, flux=flux, gain=gain)
    pairs = Summation(
        group([Name("i"), Name("k")], ""),
        Row((indexed("c", "i"), flux, group([Row((other, "-", own))]))),
    )
    yield display(chain(derivative(OWN["L"]), pairs, relations="<="), end=".")
    if len(flows := found.flows()) <= _MOST_LISTED:
        states, printer = context.model.states, context.printer
        yield context.say("network.flows")
        yield equations([(indexed("W", f"{i}_{k}"), with_marks(printer(x), states)) for (i, k), x in flows.items()])
    into, out = (Summation(Name("j"), Row((indexed("c", x), indexed("W", y)))) for x, y in (("j", "j_k"), ("k", "k_j")))
    remainder = any(contact.carrier != Rat.symbol(contact.state) for contact in found.contacts)
    yield context.prose(
        "network.remainder" if remainder else None,
        context.say("network.kirchhoff", c=indexed("c", "i"), balance=chain(into, out), source=context.cite("shuai")),
        context.say("network.lasalle" + "-remainder" * remainder, source=context.cite("lasalle")),
    )


def by_squares(context: Context, family: Family, found: Quadratic) -> Iterator[BlockLike]:
    """Volterra's term for the infected state, with the squares of the deviations of some totals."""
    mark, formula = context.mark(family), context.derivation.formatter.printer
    totals = {x: Name(context.letters("N", "M", "W", "Z")[0]) for x, form in found.forms.items() if form.size > 1}
    names = [Name(found.state), *(totals.get(state, Name(state)) for state in found.forms)]
    gaps = [tree.add([(1, name), (-1, with_marks(name, [name.name], mark))]) for name in names]

    def term(weight: Rat, first: Node, second: Node) -> tuple[int, Node]:
        [(sign, size)] = parts if len(parts := tree.signed_terms(formula(weight))) == 1 else [(1, formula(weight))]
        product = [tree.Power((first, tree.number(2)))] if first == second else [first, second]
        return sign, tree.quotient([size] * (size != tree.ONE) + product, [])

    volterra = tree.substitute(parse("x - y - y*log(x/y)"), {"x": names[0], "y": marked(found.state, mark)})
    weights = zip([found.saturation, *found.weights.values()], gaps)
    function = tree.add([*tree.signed_terms(volterra), *(term(p / 2, gap, gap) for p, gap in weights if p)])
    cells = ((i, j, x) for i, row in enumerate(found.matrix) for j, x in enumerate(row) if x and i <= j)
    falling = tree.add(term(-x * (1 + (i < j)), gaps[i], gaps[j]) for i, j, x in cells)
    [(state, name)] = totals.items()
    total_line = chain(name, context.printer(found.forms[state]))
    yield context.say(
        "network.total", total=total_line, state=Name(state), infected=names[0], source=context.cite("vargas")
    )
    yield equations([(OWN["L"], function)])
    yield context.say("network.derivative")
    yield equations([(derivative(OWN["L"]), falling)])
    yield context.say("network.definite", E=context.symbol(family), infected=names[0])
