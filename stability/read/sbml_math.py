"""SBML's mathematics as formula trees, and their values.

These trees may call functions that the notation lacks, such as piecewise; none of them reaches a model.
"""

import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import libsbml

from stability.errors import InputError
from stability.notation import limits, tree
from stability.notation.tree import Call, Compare, Logic, Name, Node, Number, Power, Product, Sum

TIME = "#time"
_MAX_STEPS = 150_000
_RELATIONS = {"lt": "<", "leq": "<=", "gt": ">", "geq": ">=", "eq": "==", "neq": "!="}
_COMPARE = dict(
    zip(_RELATIONS.values(), (operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne))
)
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{
        name: getattr(math, name)
        for name in ("sqrt", "exp", "log", "floor", "sin", "cos", "tan", "sinh", "cosh", "tanh")
    },
    **{f"arc{name}": getattr(math, f"a{name}") for name in ("sin", "cos", "tan")},
    "ceiling": math.ceil,
    "abs": abs,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "rem": math.fmod,
    "xor": lambda *values: sum(map(bool, values)) % 2,
}


def exact(value: float) -> Fraction:
    """The decimal that the file wrote, which libSBML hands over as a float."""
    if not math.isfinite(value):
        raise InputError(f"{value} is not a finite number", mend="Give a finite value.")
    return Fraction(repr(value))


def symbol(identifier: str) -> str:
    """An id as a name: only the notation's keywords have to change."""
    return identifier + "_" * (identifier in ("and", "or", "not", "true", "false"))


def product(factors: list[tuple[int, Node]]) -> Node:
    """A flat product without factors of 1, and with its sign in front."""
    flat, sign = [], 1
    for power, factor in factors:
        if isinstance(factor, Sum) and factor.signs == (-1,):
            sign, factor = -sign, factor.parts[0]
        flat += tree.powered_factors(factor) if power > 0 else [(power, factor)]
    kept = sorted((pair for pair in flat if pair[1] != tree.ONE), key=lambda pair: -pair[0])
    return tree.add([(sign, tree.multiply(kept))])


def total(terms: list[tuple[int, Node]]) -> Node:
    """A flat sum without zeros."""
    flat = [(sign * inner, part) for sign, term in terms for inner, part in tree.signed_terms(term)]
    return tree.add(pair for pair in flat if pair[1] != tree.ZERO)


class Translator:
    """Turns libSBML's trees into ours, with the file's function definitions written out."""

    def __init__(self, model: Any) -> None:
        self._functions = {item.getId(): item for item in model.getListOfFunctionDefinitions()}
        self._steps = 0

    def __call__(self, holder: Any, scope: Mapping[str, Node] | None = None) -> Node:
        if holder is None or holder.getMath() is None:
            raise InputError("the formula is missing", mend="Give it its math element.")
        return self._node(holder.getMath(), scope or {}, 0)

    def _node(self, ast: Any, scope: Mapping[str, Node], level: int) -> Node:
        self._steps += 1
        if level > limits.MAX_DEPTH:
            raise limits.too_deep()
        if self._steps > _MAX_STEPS:
            raise InputError(f"written out, the formulas have more than {_MAX_STEPS:,} parts", mend="Shorten them.")
        kind = ast.getType()
        if kind == libsbml.AST_NAME:
            return scope.get(ast.getName()) or Name(symbol(ast.getName()))
        if not ast.getNumChildren() and (leaf := _leaf(ast, kind)):
            return leaf
        parts = [self._node(child, scope, level + 1) for child in _operands(ast, kind)]
        node = self._applied(ast.getName(), parts, level) if kind == libsbml.AST_FUNCTION else _operation(ast, parts)
        if len(tree.children(node)) > limits.MAX_SYMBOLS // 10:
            limits.check_size(node)
        return node

    def _applied(self, name: str, parts: list[Node], level: int) -> Node:
        function = self._functions.get(name)
        if function is None or function.getBody() is None or function.getNumArguments() != len(parts):
            raise InputError(f"no function {name} of {len(parts)} arguments is defined", mend="Add its definition.")
        # COPASI writes rateOf as a function whose body is NaN.
        if name == "rateOf":
            return Call(name, tuple(parts))
        scope = {function.getArgument(index).getName(): part for index, part in enumerate(parts)}
        limits.check_size(node := self._node(function.getBody(), scope, level + 1))
        return node


def _operands(ast: Any, kind: int) -> list[Any]:
    """The children; libSBML nests a long sum or product pair by pair, which is undone without recursion."""
    found, stack = [], [ast]
    while stack:
        current = stack.pop()
        if current is ast or (current.getType() == kind and kind in (libsbml.AST_PLUS, libsbml.AST_TIMES)):
            stack += [current.getChild(index) for index in reversed(range(current.getNumChildren()))]
        else:
            found.append(current)
    return found


def _leaf(ast: Any, kind: int) -> Node | None:
    if kind == libsbml.AST_NAME_TIME:
        return Name(TIME)
    if kind == libsbml.AST_RATIONAL and ast.getDenominator():
        return tree.number(Fraction(ast.getNumerator(), ast.getDenominator()))
    if kind == libsbml.AST_REAL_E and abs(ast.getExponent()) < 400:
        return tree.number(exact(ast.getMantissa()) * Fraction(10) ** ast.getExponent())
    if kind in (libsbml.AST_CONSTANT_TRUE, libsbml.AST_CONSTANT_FALSE):
        return tree.TRUE if kind == libsbml.AST_CONSTANT_TRUE else tree.FALSE
    if ast.isNumber() or ast.isConstant():
        return tree.number(exact(value)) if math.isfinite(value := ast.getValue()) else Call(str(value), ())
    return None


def _operation(ast: Any, parts: list[Node]) -> Node:
    special = {libsbml.AST_FUNCTION_DELAY: "delay", libsbml.AST_FUNCTION_RATE_OF: "rateOf"}
    name = special.get(ast.getType()) or (ast.getOperatorName() if ast.isOperator() else ast.getName())
    match name, parts:
        case "plus", _:
            return total([(1, part) for part in parts])
        case "times", _:
            return product([(1, part) for part in parts])
        case "minus", [only]:
            return tree.negate(only)
        case "minus", [left, right]:
            return total([(1, left), (-1, right)])
        case "divide", [above, below]:
            return product([(1, above), (-1, below)])
        case "power", [_, _]:
            return Power(tuple(parts))
        case "root", [degree, base]:
            return Call("sqrt", (base,)) if degree == Number("2") else Power((base, tree.quotient([], [degree])))
        case "ln", [_]:
            return Call("log", tuple(parts))
        case "log", [base, value]:
            return tree.quotient([Call("log", (value,))], [Call("log", (base,))])
        case ("and" | "or", _) | ("not", [_]):
            return Logic(name, tuple(parts))
        case "delay", [value, tree.ZERO]:
            return value
        case _, [_, _, *_] if name in _RELATIONS:
            return Compare(tuple(parts), (_RELATIONS[name],) * (len(parts) - 1))
    if name in tree.FUNCTIONS and (not parts or (len(parts) > 1) != (name in ("min", "max"))):
        raise InputError(f"{name} has the wrong number of arguments", mend="Correct the formula.")
    return Call(str(name), tuple(parts))


def evaluate(node: Node, lookup: Callable[[str], Fraction]) -> Fraction:
    """The value of a tree, exact where it is rational. A condition is 1 or 0."""
    try:
        value = _value(node, lookup)
    except InputError:
        raise
    except (ArithmeticError, ValueError, TypeError):
        raise InputError("a formula has no real value at the file's numbers", mend="Check those numbers.") from None
    result = exact(value) if isinstance(value, float) else Fraction(value)
    limits.check_number(result)
    return result


def _value(node: Node, lookup: Callable[[str], Fraction]) -> Any:
    if isinstance(node, Number | Name):
        return node.value if isinstance(node, Number) else lookup(node.name)
    if isinstance(node, Call) and node.function == "piecewise":
        return evaluate(branch(node, lambda condition: bool(evaluate(condition, lookup))), lookup)
    values = [evaluate(part, lookup) for part in node.parts]
    match node:
        case Sum(_, signs):
            return sum(sign * value for sign, value in zip(signs, values))
        case Product(_, powers):
            return math.prod(value**power for power, value in zip(powers, values))
        case Power():
            base, exponent = values
            return base**exponent if exponent.denominator == 1 and abs(exponent) < 9 else math.pow(base, exponent)
        case Compare(_, relations):
            return all(_COMPARE[sign](left, right) for sign, left, right in zip(relations, values, values[1:]))
        case Logic(kind):
            return all(values) if kind == "and" else any(values) == (kind == "or")
        case Call(function) if function in _FUNCTIONS:
            return _FUNCTIONS[function](*values)
    raise InputError(f"{node.function} is not supported", mend="Write the formula without it.")


def branch(piecewise: Call, holds: Callable[[Node], bool]) -> Node:
    """The first piece whose condition holds."""
    for value, condition in zip(piecewise.parts[::2], (*piecewise.parts[1::2], tree.TRUE)):
        if holds(condition):
            return value
    raise InputError("no piece of a piecewise formula applies", mend="Give it an otherwise.")
