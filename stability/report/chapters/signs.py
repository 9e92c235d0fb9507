"""Why a quantity of a stability test is positive, or when."""

from stability.algebra.conditions import Relation
from stability.algebra.decide import Proof
from stability.analysis.linear import Block, Test
from stability.analysis.local import Local
from stability.analysis.style import Style
from stability.notation import Node, tree
from stability.notation.tree import Call, Compare, Name, Sum
from stability.report.chapters.context import Context
from stability.report.inline import Text
from stability.report.mathematics import with_marks

_METHODS = ("terms", "assumed", "substitution", "means", "cases", "solver")
_SHORT_VALUE, _SHORT_CONDITION = 16, 16


def certificate(context: Context, proof: Proof) -> Text:
    """The hardest step of a proof of a sign, in a few words."""
    method = max((reason.method for reason in proof.reasons), key=_METHODS.index, default="terms")
    terms = sum(reason.terms for reason in proof.reasons if reason.method == method)
    if method == "terms" and (terms < 2 or len(proof.reasons) > 1 or not proof.relation.value.is_polynomial):
        return context.say("sign.factors")
    return context.say(f"sign.{method}" + "-single" * (method == "substitution" and terms == 1), terms=terms)


class Signs:
    """The tests at one equilibrium."""

    def __init__(self, context: Context, local: Local, style: Style) -> None:
        self.context, self.local, self.style = context, local, style
        family = local.equilibrium
        self.mark = "" if family.is_continuum else context.mark(family)
        self.open = {test for _, test in local.open_tests or ()}

    def at_rest(self, node: Node) -> Node:
        return with_marks(node, self.context.model.states, self.mark) if self.mark else node

    def condition(self, relation: Relation, longest: int = _SHORT_CONDITION) -> Node | None:
        """A relation in its shortest form, if that is short."""
        if relation.value.size > max(_SHORT_VALUE, longest // 2):
            return None
        node = self.style.condition(relation)
        return self.at_rest(node) if tree.size(node) <= longest else None

    def reason(self, block: Block, test: Test, holds: str = "sign.positive") -> Text:
        """`holds` words what the test's success means."""
        say, value = self.context.say, test.value
        if test.requirement.kind == "determinant" and block.is_cooperative:
            return say("sign.cooperative")
        if value is None:
            return say("sign.too-large")
        if self.local.region.is_zero(value):
            return say("sign.zero")
        invading = self.local.is_invading(block)
        proof = test.proof if invading or test in self.open else test.proof_within(self.local.region)
        if proof:
            return say("sign.because", holds=say(holds), reason=self._why(proof))
        if invading and not self.local.resisted:
            return say("sign.because", holds=say(holds), reason=say("sign.no-invasion"))
        if self.local.region.sign(value) == {-1}:
            return say("sign.never", holds=say(holds))
        if (condition := self.condition(Relation(value))) is not None:
            return say("sign.when", holds=say(holds), condition=condition)
        if invading:
            return say("sign.threshold", holds=say(holds), condition=self.resistance)
        return say("sign.required", terms=value.size)

    @property
    def resistance(self) -> Node:
        """That every invasion number is below 1."""
        numbers = self.context.derivation.invasion_numbers(self.local.equilibrium)
        return self.context.derivation.style.joined("and", [Compare((Name(x.name), tree.ONE), ("<",)) for x in numbers])

    def _why(self, proof: Proof) -> Text:
        """The reason that a reader can see in the printed formula, where there is one."""
        context, value = self.context, proof.relation.value
        shown = context.short(value, self.style)
        model = context.model
        positive = model.domain != "real" and all(x.sign == "positive" for x in model.parameters.values())
        if shown is not None and positive and not any(map(_may_be_negative, tree.walk(shown))):
            return context.say("sign.evident")
        if shown is not None and (condition := self.condition(proof.relation, 3)) is not None:
            return context.say("sign.since", condition=condition)
        return certificate(context, proof)


def _may_be_negative(node: Node) -> bool:
    return isinstance(node, Sum) and -1 in node.signs or isinstance(node, Call) and node.function == "log"
