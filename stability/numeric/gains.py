"""Split a rate of change as gain - state*loss, with both parts nonnegative, keeping the author's terms.

This is the form that Mickens's nonstandard finite-difference scheme needs.
"""

from collections import Counter

from stability import limits
from stability.errors import InputError
from stability.model import Model
from stability.notation import Node, number, text, tree
from stability.notation.tree import Call, Compare, Name, Number, Power, Product, Sum

Factors = list[tuple[int, Node]]
_PARAMETER_SIGNS = {"positive": 1, "nonnegative": 1, "negative": -1, "nonpositive": -1}


def gains_and_losses(model: Model, state: str) -> tuple[list[Node], list[Node]]:
    """Nonnegative terms P and Q such that the state's equation is sum(P) - state*sum(Q).

    Brackets and definitions are opened only where a sign or a factor of the state is hidden inside.
    """
    gains: list[Node] = []
    losses: list[Node] = []
    pending = [(1, model.equations[state])]
    for _ in range(limits.NONSTANDARD_TERMS):
        if not pending:
            return gains, losses
        sign, term = pending.pop()
        factors = _factors(term)
        known = None if isinstance(term, Sum) else _sign(model, term)
        if term == tree.ZERO:
            continue
        if known == sign:
            gains.append(term if sign > 0 else tree.negate(term))
        elif known and (rate := _without(state, factors)) is not None:
            losses.append(rate if known > 0 else tree.negate(rate))
        elif opened := _opened(model, factors, state if known else None):
            pending.extend((sign * inner, part) for inner, part in reversed(opened))
        elif known:
            cause = f"the loss {text(term)} has no factor {state}, so it could take {state} below 0"
            raise InputError(cause, mend="Check the term and any assumption on its sign, or use the Euler scheme.")
        else:
            mend = "Declare the signs of its parameters, or use the Euler scheme."
            raise InputError(f"the sign of {text(term)} is not known", mend=mend)
    cause = f"the equation opens into more than {limits.NONSTANDARD_TERMS} terms"
    raise InputError(cause, mend="Use the Euler scheme.")


def _factors(node: Node) -> Factors:
    """The factors, with bracketed products in the numerator opened."""
    found: Factors = []
    for power, part in tree.powered_factors(node):
        found += _factors(part) if power > 0 and isinstance(part, Product) else [(power, part)]
    return found


def _without(state: str, factors: Factors) -> Node | None:
    for index, (power, part) in enumerate(factors):
        rest: Factors | None = None
        match part:
            case Name(name) if name == state:
                rest = []
            case Power((Name(name) as base, Number() as exponent)) if name == state and exponent.value >= 1:
                rest = [(1, base if exponent.value == 2 else Power((base, number(exponent.value - 1))))]
        if power > 0 and rest is not None:
            return tree.multiply([*factors[:index], *rest, *factors[index + 1 :]])
    return None


def _opened(model: Model, factors: Factors, hidden: str | None) -> list[tuple[int, Node]]:
    """Multiply out the first factor that hides the given state or, without one, whose sign is in doubt."""
    for index, (power, part) in enumerate(factors):
        wanted = hidden in tree.names(model.expand(part)) if hidden else len(factors) == 1 or _sign(model, part) is None
        if power < 0 or not wanted:
            continue
        if isinstance(part, Name) and part.name in model.definitions:
            terms = tree.signed_terms(model.definitions[part.name])
        elif isinstance(part, Sum):
            terms = tree.signed_terms(part)
        elif isinstance(part, Power) and part.parts[1] == Number("2") and isinstance(part.parts[0], Sum):
            terms = [(1, Product((part.parts[0],) * 2, (1, 1)))]
        else:
            continue
        before, after = factors[:index], factors[index + 1 :]
        return [
            (sign, tree.multiply(pair for pair in (*before, *_factors(term), *after) if pair[1] != tree.ONE))
            for sign, term in terms
        ]
    return []


def _sign(model: Model, node: Node) -> int | None:
    """1 if the form shows that the value is never negative, -1 if never positive."""
    if isinstance(node, Number):
        return 1
    if isinstance(node, Name):
        if node.name in model.definitions:
            return _sign(model, model.definitions[node.name])
        return 1 if node.name in model.states else _PARAMETER_SIGNS.get(model.parameters[node.name].sign)
    signs = [_sign(model, part) for part in node.parts]
    match node:
        case Sum(_, outer):
            distinct = {inner and inner * sign for inner, sign in zip(signs, outer)}
            return distinct.pop() if distinct in ({1}, {-1}) else _assumed_sign(model, node)
        case Product() if None not in signs:
            return -1 if signs.count(-1) % 2 else 1
        case Power((_, exponent)) if signs[0] == 1 or (isinstance(exponent, Number) and exponent.value % 2 == 0):
            return 1
        case Call("exp" | "sqrt" | "abs"):
            return 1
        case Call("max" | "min" as function) if (any if function == "max" else all)(sign == 1 for sign in signs):
            return 1
    return None


def _assumed_sign(model: Model, node: Sum) -> int | None:
    """1 if the sum is an assumed gap, such as 1 - p under p < 1, plus nonnegative terms."""
    for condition in (x for x in model.assume if isinstance(x, Compare)):
        for relation, left, right in zip(condition.operators, condition.parts, condition.parts[1:]):
            if relation[0] not in "<>":
                continue
            small, large = (left, right) if relation[0] == "<" else (right, left)
            rest: Counter[Node] = Counter()
            for weight, side in ((1, node), (-1, large), (1, small)):
                for sign, term in tree.signed_terms(side):
                    rest[term] += weight * sign
            if all(count == 0 or (count > 0 and _plainly_positive(model, term)) for term, count in rest.items()):
                return 1
    return None


def _plainly_positive(model: Model, term: Node) -> bool:
    # Looking into further sums could lead back to the same assumption without end.
    return not any(isinstance(part, Sum) for part in tree.walk(model.expand(term))) and _sign(model, term) == 1
