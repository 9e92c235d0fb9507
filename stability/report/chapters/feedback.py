"""The proof that a block of the Jacobian is stable, from its feedback loops."""

from collections.abc import Iterator

from stability.algebra.display import Printer
from stability.algebra.rational import Rat
from stability.analysis.local.feedback import AxisTest, Feedback, S
from stability.notation import Node, parse, tree
from stability.notation.tree import Name
from stability.report.chapters.context import OWN, Context, equations
from stability.report.chapters.signs import certificate
from stability.report.document import BlockLike, display, table
from stability.report.inline import TextLike
from stability.report.mathematics import Math, Row, Summation, applied, chain, derivative, group, operator

_SHORT_RESPONSE = 80  # terms of a transfer function that is still worth printing
_LETTERS = {
    "phi": ("phi", "psi", "chi", "Phi"),
    "g": ("g", "G", "Gamma"),
    "Q": ("Q", "Psi", "Xi", "D"),
    "Y": ("Y", "Z", "Theta"),
    "w": ("w", "kappa", "q", "W"),
    "ell": ("L", "ell", "M", "Lambda"),
    "X": ("X", "U", "Upsilon"),
}


class Loops:
    """The written proof for one block, in letters that the model leaves free."""

    def __init__(self, context: Context, found: Feedback) -> None:
        self.context, self.found, self.s = context, found, Name(context.eigenvalue)
        self.letters = {key: Name(context.letters(*wishes)[0]) for key, wishes in _LETTERS.items()}
        self.several = len(found.gradients) > 1

    def _symbol(self, key: str, *indices: object) -> Name:
        return Name("_".join([self.letters[key].name, *(str(index) for index in indices if index)]))

    def _number(self, loop: int) -> int:
        return (loop + 1) * self.several

    def _loss(self, loop: int, carrier: int) -> Name:
        return self._symbol("Q", self._number(loop), (carrier + 1) * (len(self.found.gradients[loop].carriers) > 1))

    def _formula(self, source: str, **names: Node) -> Node:
        return tree.substitute(parse(source), self.letters | names)

    def blocks(self) -> Iterator[BlockLike]:
        """The splitting of the equations, the responses, the equation for an eigenvalue, and its tests."""
        context, found, kind = self.context, self.found, "several" if self.several else "one"
        values: dict[str, TextLike] = {**self.letters, "s": self.s, "states": context.names(found.network.states)}
        yield context.say(f"loop.split-{kind}", **values)
        yield self._split()
        yield context.say("loop.responses", **values)
        yield self._responses()
        yield context.prose(context.say(f"loop.equation-{kind}", **values))
        yield display(self._equation(), end=".")
        shared = any(len(gradient.carriers) > 1 for gradient in found.gradients)
        yield context.prose(
            context.say(f"loop.weights-{kind}", **values), context.say("loop.standard", **values) if shared else None
        )
        rows = [[self._claim(test), certificate(context, test.proof)] for test in found.tests if test.proof]
        yield table([context.say("loop.inequality"), context.say("loop.reason")], rows)
        yield context.prose(context.say(f"loop.close-{kind}", **values), context.say("loop.homotopy", **values))

    def _split(self) -> BlockLike:
        found, printer = self.found.network, self.context.printer
        parts: list[Math | str] = [
            tree.substitute(parse("b + A*x"), {"b": Name("#supply"), "A": OWN["A"], "x": OWN["x"]})
        ]
        rows: list[Math] = []
        for place, loop in enumerate(found.loops):
            incidence, entry = self._symbol("phi", self._number(place)), Name(f"#u{self._number(place) or ''}")
            parts += ["+", tree.quotient([incidence, entry], [])]
            rows += [
                chain(incidence, printer(loop.incidence)),
                chain(entry, group(map(printer, found.column(loop.entry)))),
            ]
        return display(chain(derivative(OWN["x"]), Row(tuple(parts))), *rows, end=".")

    def _responses(self) -> BlockLike:
        found, rows = self.found, list[tuple[Math, Rat]]()
        for loop, gradient in enumerate(found.gradients):
            rows += [(self._symbol("g", self._number(loop), x), g) for x, g in found.infectivity(loop).items()]
            rows += [(self._loss(loop, k), found.loss(loop, form)) for k, (_, form) in enumerate(gradient.carriers)]
        rows += [] if found.own is None else [(self.letters["Y"], 1 / found.own)]
        printer, letter = Printer([self.s.name]), {S: Rat.symbol(self.s.name)}
        short = [(applied(x, self.s), printer(y.subs(letter))) for x, y in rows if y.size <= _SHORT_RESPONSE]
        long = [name for name, value in rows if value.size > _SHORT_RESPONSE]
        own = self.context.say("loop.multiplier", Y=self.letters["Y"]) if found.own is not None else None
        omitted = self.context.say("loop.long", names=self.context.phrases.join(long)) if long else None
        return [own, equations(short) if short else None, omitted]

    def _equation(self) -> Math:
        weighted = self._formula("w*g", w=self._symbol("w", "k"), g=self._symbol("g", "k"))
        if not self.several:
            return chain(Row((self._formula("1 + ell*Q"), "-", Summation(Name("k"), weighted))), 0)
        own, other = ({key: self._symbol(key, index) for key in ("X", "ell", "Q")} for index in "ji")
        passed = self._formula(
            "w*g*X/(1 + ell*Q)", w=self._symbol("w", "j", "i", "k"), g=self._symbol("g", "i", "k"), **other
        )
        return chain(own["X"], Summation(group([Name("i"), Name("k")], ""), passed))

    def _claim(self, test: AxisTest) -> Math:
        names = {"g": self._symbol("g", self._number(test.loop), test.state), "Q": self._loss(test.loop, test.carrier)}
        if test.kind == "gain":
            own = {"ell": self._symbol("ell", test.loop + 1), "Q": self._symbol("Q", test.loop + 1)}
            return chain(self._formula("abs(g)", **names), self._formula("abs(1 + ell*Q)", **own), relations="<")
        source = {"multiplier": "Y", "loss": "Q*Y", "phase": "(1 - g)/(Q*Y)"}[test.kind]
        return chain(operator("Re", self._formula(source, **names)), 0, relations=">=" if test.kind == "phase" else ">")
