"""Why a quantity of a stability test is positive, or when."""

from stability import limits
from stability.algebra.budget import attempt
from stability.algebra.conditions import NEGATIVE, Relation
from stability.algebra.decide import SignProof
from stability.algebra.rational import Rat
from stability.analysis.formatter import Formatter
from stability.analysis.local.blocks import Block, SignTest
from stability.analysis.local.linearisation import Linearisation
from stability.notation import Node, tree
from stability.notation.tree import Call, Compare, Name, Sum
from stability.report.chapters.context import Context
from stability.report.inline import Text
from stability.report.mathematics import with_marks

_METHODS = ("terms", "assumed", "substitution", "means", "cases", "solver")
_SHORT_VALUE = 16
_SHORT_CONDITION = 16


def certificate(context: Context, proof: SignProof) -> Text:
    """The hardest step of a proof of a sign, in a few words."""
    method = max((reason.method for reason in proof.reasons), key=_METHODS.index, default="terms")
    terms = sum(reason.terms for reason in proof.reasons if reason.method == method)
    if method == "terms" and 0 in proof.relation.signs:
        return context.say("sign.squares")
    if method == "terms" and (terms < 2 or len(proof.reasons) > 1 or not proof.relation.value.is_polynomial):
        return context.say("sign.factors")
    return context.say(f"sign.{method}" + "-single" * (method == "substitution" and terms == 1), terms=terms)


class Signs:
    """The tests at one equilibrium."""

    def __init__(self, context: Context, local: Linearisation, formatter: Formatter) -> None:
        self.context, self.local, self.formatter = context, local, formatter
        family = local.equilibrium
        self.mark = "" if family.is_continuum else context.mark(family)
        self.open = {test for _, test in local.open_tests or ()}

    def at_rest(self, node: Node) -> Node:
        return with_marks(node, self.context.model.states, self.mark) if self.mark else node

    def condition(self, relation: Relation, longest: int = _SHORT_CONDITION) -> Node | None:
        """A relation in its shortest form, if that is short."""
        if relation.value.size > max(_SHORT_VALUE, longest // 2):
            return None
        node = self.formatter.condition(relation)
        return self.at_rest(node) if tree.size(node) <= longest else None

    def reason(self, block: Block, test: SignTest, holds: str = "sign.positive") -> Text:
        """`holds` words what the test's success means."""
        say, value = self.context.say, test.value
        if test.requirement.kind == "determinant" and block.is_cooperative:
            return say("sign.cooperative")
        if value is None:
            return say("sign.too-large")
        if attempt(lambda: self.local.region.is_zero(value), limits.GLANCE):
            return say("sign.zero")
        invading = self.local.is_invading(block)
        proof = test.proof if invading or test in self.open else test.proof_within(self.local.region)
        if proof:
            return self._why(proof, holds)
        if invading and not self.local.resisted:
            return say("sign.because", holds=say(holds), reason=say("sign.no-invasion"))
        if self.is_negative(value):
            return say("sign.never-negative" if holds == "sign.negative" else "sign.never", holds=say(holds))
        if (condition := self.condition(Relation(value))) is not None:
            return say("sign.when", holds=say(holds), condition=condition)
        if invading:
            return say("sign.threshold", holds=say(holds), condition=self.resistance)
        return say("sign.required", terms=value.size)

    def is_negative(self, value: Rat) -> bool:
        return attempt(lambda: self.local.region.sign(value), limits.GLANCE) == NEGATIVE

    @property
    def resistance(self) -> Node:
        """That every invasion number is below 1."""
        numbers = self.context.derivation.invasion_numbers(self.local.equilibrium)
        return self.context.derivation.formatter.joined(
            "and", [Compare((Name(x.name), tree.ONE), ("<",)) for x in numbers]
        )

    def _why(self, proof: SignProof, holds: str) -> Text:
        """The reason that a reader can see in the printed formula, where there is one."""
        context, say = self.context, self.context.say
        shown = context.short(proof.relation.value, self.formatter)
        if shown is not None and is_evident(context, shown):
            if holds in ("sign.above-minus-one", "sign.below-one") and tree.size(shown) <= 8:
                # The table shows the eigenvalue, and not its distance from the bound.
                return say("sign.since", holds=say(holds), condition=Compare((self.at_rest(shown), tree.ZERO), (">",)))
            if holds in ("sign.positive", "sign.negative", "sign.numerator"):
                single = not any(isinstance(part, Sum) for part in tree.walk(shown))
                return say(holds) if single else say("sign.because", holds=say(holds), reason=say("sign.evident"))
        if shown is not None and (condition := self.condition(proof.relation, 3)) is not None:
            return say("sign.since", holds=say(holds), condition=condition)
        return say("sign.because", holds=say(holds), reason=certificate(context, proof))


def is_evident(context: Context, node: Node) -> bool:
    """Whether a formula is built from positive quantities without any subtraction."""
    model = context.model
    positive = all(x.sign == "positive" for x in model.parameters.values())
    signed = set(tree.names(node)) - set(model.parameters) if model.domain == "real" else None
    coefficients = {
        name for family in context.derivation.families for name in family.named if name not in context.renaming
    }
    return (
        positive
        and not signed
        and coefficients.isdisjoint(tree.names(node))
        and not any(map(_may_be_negative, tree.walk(node)))
    )


def _may_be_negative(node: Node) -> bool:
    return isinstance(node, Sum) and -1 in node.signs or isinstance(node, Call) and node.function == "log"
