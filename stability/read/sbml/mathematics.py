"""SBML's mathematics as formula trees.

These trees may call functions that the notation lacks, such as piecewise; none of them reaches a model.
"""

import math
from collections.abc import Mapping
from fractions import Fraction

import libsbml

from stability import limits
from stability.errors import InputError
from stability.notation import sizes, tree
from stability.notation.tree import Call, Compare, Logic, Name, Node, Number, Power, Sum

TIME = "#time"
_RELATIONS = {"lt": "<", "leq": "<=", "gt": ">", "geq": ">=", "eq": "==", "neq": "!="}
_E = Call("exp", (tree.ONE,))
# libSBML's own values for e and pi have nine digits.
_SYMBOLS: dict[int, Node] = {
    libsbml.AST_NAME_TIME: Name(TIME),
    libsbml.AST_CONSTANT_E: _E,
    libsbml.AST_CONSTANT_PI: Call("pi", ()),
    libsbml.AST_CONSTANT_TRUE: tree.TRUE,
    libsbml.AST_CONSTANT_FALSE: tree.FALSE,
}


def exact(value: float) -> Fraction:
    """The decimal that the file wrote, which libSBML hands over as a float."""
    if not math.isfinite(value):
        raise InputError(f"{value} is not a finite number", mend="Give a finite value.")
    return Fraction(repr(value))


def symbol(identifier: str) -> str:
    """An id as a name: only the notation's keywords have to change, and the ids that they change to."""
    return identifier + "_" * (identifier.rstrip("_") in ("and", "or", "not", "true", "false"))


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

    def __init__(self, model: libsbml.Model) -> None:
        self._functions = {item.getId(): item for item in model.getListOfFunctionDefinitions()}
        self._steps = 0
        self.global_names: set[str] = set()

    def __call__(self, holder: libsbml.SBase | None, scope: Mapping[str, Node] | None = None) -> Node:
        if holder is None or holder.getMath() is None:
            raise InputError("the formula is missing", mend="Give it its math element.")
        return self._node(holder.getMath(), scope or {}, 0)

    def optional(self, holder: libsbml.SBase | None) -> Node | None:
        """The tree of an element's formula, or None if the element or its formula is absent."""
        return None if holder is None or holder.getMath() is None else self(holder)

    def _node(self, ast: libsbml.ASTNode, scope: Mapping[str, Node], level: int) -> Node:
        self._steps += 1
        if level > limits.MAX_DEPTH:
            raise sizes.too_deep()
        if self._steps > limits.MAX_SBML_PARTS:
            cause = f"written out, the formulas have more than {limits.MAX_SBML_PARTS:,} parts"
            raise InputError(cause, mend="Shorten them.")
        kind = ast.getType()
        if kind == libsbml.AST_NAME:
            if ast.getName() in scope:
                return scope[ast.getName()]
            self.global_names.add(name := symbol(ast.getName()))
            return Name(name)
        if not ast.getNumChildren() and (leaf := _leaf(ast, kind)):
            return leaf
        parts = [self._node(child, scope, level + 1) for child in _operands(ast, kind)]
        node = self._applied(ast.getName(), parts, level) if kind == libsbml.AST_FUNCTION else _operation(ast, parts)
        if len(tree.children(node)) > limits.MAX_SYMBOLS // 10:
            sizes.check_size(node)
        return node

    def _applied(self, name: str, parts: list[Node], level: int) -> Node:
        function = self._functions.get(name)
        if function is None or function.getBody() is None or function.getNumArguments() != len(parts):
            raise InputError(f"no function {name} of {len(parts)} arguments is defined", mend="Add its definition.")
        # COPASI writes rateOf as a function whose body is NaN.
        if name == "rateOf":
            return Call(name, tuple(parts))
        scope = {function.getArgument(index).getName(): part for index, part in enumerate(parts)}
        sizes.check_size(node := self._node(function.getBody(), scope, level + 1))
        return node


def _operands(ast: libsbml.ASTNode, kind: int) -> list[libsbml.ASTNode]:
    """The children; libSBML nests a long sum or product pair by pair, which is undone without recursion."""
    found, stack = [], [ast]
    while stack:
        current = stack.pop()
        if current is ast or (current.getType() == kind and kind in (libsbml.AST_PLUS, libsbml.AST_TIMES)):
            stack += [current.getChild(index) for index in reversed(range(current.getNumChildren()))]
        else:
            found.append(current)
    return found


def _leaf(ast: libsbml.ASTNode, kind: int) -> Node | None:
    if kind in _SYMBOLS:
        return _SYMBOLS[kind]
    if kind == libsbml.AST_RATIONAL and ast.getDenominator():
        return tree.number(Fraction(ast.getNumerator(), ast.getDenominator()))
    if kind == libsbml.AST_REAL_E and abs(ast.getExponent()) < 400:
        return tree.number(exact(ast.getMantissa()) * Fraction(10) ** ast.getExponent())
    if ast.isNumber() or ast.isConstant():
        return tree.number(exact(value)) if math.isfinite(value := ast.getValue()) else Call(str(value), ())
    return None


def _operation(ast: libsbml.ASTNode, parts: list[Node]) -> Node:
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
        case "power", [base, exponent]:
            return Call("exp", (exponent,)) if base == _E else Power((base, exponent))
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
