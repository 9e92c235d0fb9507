"""Why a quantity of a stability test is positive, or when."""

from stability.algebra.conditions import Relation
from stability.algebra.rational import Rat
from stability.algebra.signs import NEGATIVE
from stability.analysis.formatter import Formatter
from stability.analysis.local.blocks import Block, SignTest
from stability.analysis.local.intermediate import SignProof, evident_signs, hardest_step, is_evidently_zero
from stability.analysis.local.linearisation import Linearisation
from stability.notation import Node, tree
from stability.notation.tree import Call, Compare, Name, Sum
from stability.report.chapters.context import Context
from stability.report.inline import Text
from stability.report.mathematics import with_marks

_SHORT_CONDITION = 16  # terms, or names and numbers, that fit a cell of a table


def certificate(context: Context, proof: SignProof) -> Text:
    """The hardest step of a proof of a sign, in a few words."""
    method, terms = hardest_step(proof)
    if method == "terms" and 0 in proof.relation.signs:
        return context.say("sign.squares")
    if method == "terms" and (terms < 2 or len(proof.reasons) > 1 or not proof.relation.value.is_polynomial):
        return context.say("sign.factors")
    return context.say(f"sign.{method}" + "-single" * (method == "substitution" and terms == 1), terms=terms)


class Signs:
    """The reasons for the signs of the stability tests at one equilibrium."""

    def __init__(self, context: Context, local: Linearisation, formatter: Formatter) -> None:
        self.context, self.local, self.formatter = context, local, formatter
        family = local.equilibrium
        self.mark = "" if family.is_continuum else context.mark(family)
        self.open = {test for _, test in local.open_tests or ()}

    def at_equilibrium(self, node: Node) -> Node:
        """The formula with each state marked as a coordinate of the equilibrium."""
        return with_marks(node, self.context.model.states, self.mark)

    def condition(self, relation: Relation, longest: int = _SHORT_CONDITION) -> Node | None:
        """A relation in its shortest form, if that is short."""
        if relation.value.size > max(_SHORT_CONDITION, longest // 2):
            return None
        node = self.formatter.condition(relation)
        return self.at_equilibrium(node) if tree.size(node) <= longest else None

    def reason(self, block: Block, test: SignTest, holds: str = "sign.positive") -> Text:
        """Why a test is met, or when. `holds` words what the test's success means."""
        say, value = self.context.say, test.value
        if test.requirement.kind == "determinant" and block.is_cooperative:
            return say("sign.cooperative")
        if value is None:
            return say("sign.too-large")
        if is_evidently_zero(self.local.region, value):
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
        """Whether a value is evidently negative at the equilibrium."""
        return evident_signs(self.local.region, value) == NEGATIVE

    @property
    def resistance(self) -> Node:
        """The condition that every invasion number is below 1."""
        numbers = self.context.derivation.invasion_numbers(self.local.equilibrium)
        below_one = [Compare((Name(x.name), tree.ONE), ("<",)) for x in numbers]
        return self.context.derivation.formatter.joined("and", below_one)

    def _why(self, proof: SignProof, holds: str) -> Text:
        """The reason that a reader can see in the printed formula, where there is one."""
        context, say = self.context, self.context.say
        shown = context.short(proof.relation.value, self.formatter)
        if shown is not None and is_evident(context, shown):
            if holds in ("sign.above-minus-one", "sign.below-one") and tree.size(shown) <= 8:
                # The table shows the eigenvalue, and not its distance from the bound.
                return say(
                    "sign.since", holds=say(holds), condition=Compare((self.at_equilibrium(shown), tree.ZERO), (">",))
                )
            if holds in ("sign.positive", "sign.negative", "sign.numerator"):
                single = not any(isinstance(part, Sum) for part in tree.walk(shown))
                return say(holds) if single else say("sign.because", holds=say(holds), reason=say("sign.evident"))
        if shown is not None and (condition := self.condition(proof.relation, 3)) is not None:
            return say("sign.since", holds=say(holds), condition=condition)
        return say("sign.because", holds=say(holds), reason=certificate(context, proof))


def is_evident(context: Context, node: Node) -> bool:
    """Whether a formula is built from positive quantities without any subtraction."""
    model, names = context.model, set(tree.names(node))
    positive = all(x.sign == "positive" for x in model.parameters.values())
    signed = names - set(model.parameters) if model.domain == "real" else None
    coefficients = {name for family in context.derivation.families for name in family.named} - set(context.renaming)
    return positive and not signed and not coefficients & names and not any(map(_may_be_negative, tree.walk(node)))


def _may_be_negative(node: Node) -> bool:
    return isinstance(node, Sum) and -1 in node.signs or isinstance(node, Call) and node.function == "log"
