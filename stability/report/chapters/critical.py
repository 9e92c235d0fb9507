"""The arguments for an equilibrium that is not hyperbolic: a centre manifold, a Lyapunov function, a kept volume."""

from collections.abc import Iterator, Sequence

from stability.algebra.conditions import FALSE, TRUE, Condition
from stability.algebra.display import Printer
from stability.algebra.rational import Rat
from stability.analysis.local.centre_manifold import CentreManifold
from stability.analysis.local.critical import Critical
from stability.analysis.local.strict_function import StrictFunction
from stability.analysis.local.volume import KeptVolume
from stability.notation import Node, tree
from stability.notation.tree import Name, Power
from stability.report.chapters.context import OWN, Context
from stability.report.document import Block, BlockLike, blocks, display
from stability.report.inline import Text
from stability.report.mathematics import Math, Row, applied, at_step, chain, derivative

_SHORT_GRAPH = 120  # names and numbers in the series of all the states: a few lines


def argument(context: Context, critical: Critical, point: Name) -> tuple[Block, ...]:
    """The steps by which the nonlinear terms decide the stability of the equilibrium with the symbol `point`."""
    proof, say = critical.proof, context.say
    where = say("critical.where", condition=context.printer.condition(critical.where))
    if isinstance(proof, CentreManifold):
        steps = _manifold(context, proof, point)
    elif isinstance(proof, StrictFunction):
        steps = _function(context, proof, point)
    else:
        steps = _volume(context, proof, point)
    return blocks(None if critical.where == TRUE else where, list(steps), conclusion(context, critical, point))


def conclusion(context: Context, critical: Critical, point: Name) -> Text:
    """What the argument proves, within its `where`."""
    proof = critical.proof

    def said(key: str, condition: Condition) -> Text | None:
        key = f"critical.{key}" + "-when" * (condition != TRUE)
        return (
            None
            if condition == FALSE
            else context.say(key, point=point, condition=context.printer.condition(condition))
        )

    if isinstance(proof, KeptVolume):
        return context.prose(said("not-stable", proof.not_stable), said("centre", proof.centre))
    return context.prose(said("stable", proof.stable), said("unstable", proof.unstable))


def _series(context: Context, terms: Sequence[Rat], letter: Name) -> Math:
    """The terms from the lowest power up, and the order of the rest."""
    printer = Printer([*context.printer.order, letter.name], context.printer.region)
    powers = (printer(x * Rat.symbol(letter.name) ** k) for k, x in enumerate(terms) if x)
    written = tree.add(term for node in powers for term in tree.signed_terms(node))
    rest = applied(Name(context.letters("O", "Theta")[0]), Power((letter, tree.number(len(terms)))))
    return rest if written == tree.ZERO else Row((written, "+", rest))


def _manifold(context: Context, proof: CentreManifold, point: Name) -> Iterator[BlockLike]:
    say, near, letter = context.say, proof.near, Name(context.letters("u", "z", "xi", "eta")[0])
    shift = tree.add([(1, Name(proof.along)), *tree.signed_terms(context.printer(-near.values[proof.along]))])
    shift = shift if near.values[proof.along] else Name(proof.along)
    others = "critical.others" + "-when" * (proof.others != TRUE)
    yield context.prose(
        say("critical.simple", point=point, eigenvalue=tree.number(proof.eigenvalue)),
        say(others, condition=context.printer.condition(proof.others)) if len(proof.graph) > 1 else None,
        say("critical.manifold", source=context.cite("carr")) if len(proof.graph) > 1 else None,
        say("critical.coordinate", coordinate=chain(letter, shift)),
    )
    # The motion's last term needs the graph only to the order before it.
    graph = {x: [near.values[x], *terms[1:-1]] for x, terms in proof.graph.items() if x != proof.along}
    if graph and sum(tree.size(context.printer(x)) for terms in graph.values() for x in terms) <= _SHORT_GRAPH:
        yield say("critical.graph", u=letter)
        yield display(*(chain(Name(x), _series(context, terms, letter)) for x, terms in graph.items()), end=".")
    discrete = context.model.discrete
    yield say("critical.motion" if graph else "critical.expansion", u=letter)
    left = at_step(letter.name, "n+1") if discrete else derivative(letter, "t")
    yield display(chain(left, _series(context, proof.motion, at_step(letter.name) if discrete else letter)), end=".")
    if proof.eigenvalue == -1:
        twice = _series(context, [proof.drift[0], Rat.of(1), *proof.drift[2:]], at_step(letter.name))
        yield [say("critical.twice"), display(chain(at_step(letter.name, "n+2"), twice), end=".")]
    confined: Node = tree.Compare((letter, tree.ZERO), (">=" if proof.side > 0 else "<=",))
    yield context.prose(say("critical.side", side=confined) if proof.side else None, say("critical.sign", u=letter))


def _function(context: Context, proof: StrictFunction, point: Name) -> Iterator[BlockLike]:
    say, name = context.say, OWN["L"]
    function, rate = (context.printer(proof.near.in_states(x)) for x in (proof.function, proof.rate))
    yield say("critical.function", point=point)
    yield display(chain(name, function), end=".")
    yield say("critical.rate")
    yield display(chain(Row((Name("Delta"), name)) if context.model.discrete else derivative(name, "t"), rate), end=".")
    sure = "critical.falls" if proof.stable == TRUE else "critical.definite"
    lasalle = (
        say("critical.lasalle", point=point, states=context.names(proof.resting), source=context.cite("lasalle"))
        if proof.resting
        else None
    )
    yield context.prose(
        "critical.orthant" if proof.near.walls else None,
        lasalle or say(sure, point=point, source=context.cite("perko")),
    )


def _volume(context: Context, proof: KeptVolume, point: Name) -> Iterator[BlockLike]:
    def factor(state: str, power: Rat) -> tuple[int, Node]:
        side = -1 if power.is_constant and power.leading < 0 else 1
        return side, Name(state) if power * side == 1 else Power((Name(state), context.printer(power * side)))

    factors = [factor(*pair) for pair in proof.powers.items()]
    density = tree.quotient(*([node for side, node in factors if side == wanted] for wanted in (1, -1)))
    kept = context.say("critical.density" if factors else "critical.volume", density=density)
    yield context.prose(kept, context.say("critical.shrinks", point=point))
