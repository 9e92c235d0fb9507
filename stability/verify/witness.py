"""A case in which an equilibrium is unstable: admissible parameters, a point of the domain, and a failed test."""

from stability.notation import Node, text
from stability.notation.tree import Compare, Logic
from stability.verify.document import Data
from stability.verify.local import check_stability
from stability.verify.outcome import require
from stability.verify.premises import Premises
from stability.verify.spectrum import tests_of

_OPPOSITE = {">": "<=", ">=": "<", "<": ">=", "<=": ">", "==": "!=", "!=": "=="}


def check_witness(general: Premises) -> None:
    """Check the theorem of linearisation in the model whose parameters are defined as those numbers."""
    model, theorem = general.model, general.theorem
    require(set(theorem["at"]) == set(model["parameters"]), "each parameter needs one value")
    require(not (theorem["variables"] or theorem["given"]), "it can have no hypotheses")
    require(any(test["sign"] == "negative" for test in tests_of(theorem)), "no test fails")
    fixed: Data = model | {"parameters": {}, "assume": [], "definitions": theorem["at"] | model["definitions"]}
    premises = Premises(fixed, theorem, general.arithmetic.deadline)
    for name, sign in model["parameters"].items():
        premises.chart.expect(premises.constant(name).value, sign, name)
    for condition in model["assume"]:
        require(_is(premises, condition, True), f"the parameters are not shown to meet {text(condition)}")
    check_stability(premises)
    for state, node in theorem["point"].items() if model["domain"] != "real" else ():
        premises.chart.expect(premises.value(node), "nonnegative", state)
    general.taken_on_trust |= premises.taken_on_trust


def _is(premises: Premises, condition: Node, truth: bool) -> bool:
    """Whether a condition is shown to be true, or to be false."""
    match condition:
        case Logic("not", (part,)):
            return _is(premises, part, not truth)
        case Logic(operator, parts):
            return (all if (operator == "and") == truth else any)(_is(premises, part, truth) for part in parts)
        case Compare(parts, operators):
            links = zip(parts, parts[1:], operators if truth else map(_OPPOSITE.__getitem__, operators))
            shown = (premises.evaluator.follows(Compare((a, b), (x,)), premises.constant) for a, b, x in links)
            return all(shown) if truth else any(shown)
    return False
