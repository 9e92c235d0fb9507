"""Read the notation of model files. Nothing here runs the user's text as code."""

import math
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedInput, UnexpectedToken

from stability.errors import InputError, suggestion
from stability.notation import tree
from stability.notation.tree import Call, Compare, Logic, Name, Node, Number, Power

GRAMMAR = r"""
?start: either
?either: both ("or" both)*
?both: denial ("and" denial)*
?denial: "not" denial -> negation | comparison
?comparison: sum (RELATION sum)*
sum: SIGN? product (SIGN product)*
product: power (TIMES operand)*
?operand: power | SIGN operand -> signed
?power: atom | atom _POWER operand -> raised
?atom: NUMBER -> number | NAME -> name | "true" -> true | "false" -> false
     | NAME "(" either ("," either)* ")" -> call | "(" either ")"
RELATION: "<=" | ">=" | "==" | "!=" | "<" | ">"
SIGN: "+" | "-"
_POWER.2: "^" | "**"
TIMES: "*" | "/"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?/
NAME: /[^\W\d]\w*/
%ignore /\s+/
"""


def _numeric(parts: list[Node]) -> list[Node]:
    if any(map(tree.is_condition, parts)):
        raise InputError("a condition stands where a number is needed", mend="Join conditions with 'and' or 'or'.")
    return parts


def _logic(operator: str, parts: list[Node]) -> Node:
    if not all(map(tree.is_condition, parts)):
        raise InputError(f"'{operator}' needs conditions", mend="Write a comparison, such as p < 1, on each side.")
    return Logic(operator, tuple(parts))


def _operands(items: list[Any], inverse: str) -> list[tuple[int, Node]]:
    pairs, sign = [], 1
    for item in items:
        if isinstance(item, Token):
            sign = -1 if item == inverse else 1
        else:
            pairs.append((sign, item))
    if len(items) > 1:
        _numeric([part for _, part in pairs])
    return pairs


class _Build(Transformer):
    def either(self, items: list[Node]) -> Node:
        return _logic("or", items)

    def both(self, items: list[Node]) -> Node:
        return _logic("and", items)

    def negation(self, items: list[Node]) -> Node:
        return _logic("not", items)

    def comparison(self, items: list[Any]) -> Node:
        return Compare(tuple(_numeric(items[::2])), tuple(map(str, items[1::2])))

    def sum(self, items: list[Any]) -> Node:
        return tree.add(_operands(items, "-"))

    signed = sum

    def product(self, items: list[Any]) -> Node:
        return tree.multiply(_operands(items, "/"))

    def raised(self, items: list[Node]) -> Node:
        return Power(tuple(_numeric(items)))

    def number(self, items: list[Token]) -> Node:
        return Number(str(items[0]))

    def name(self, items: list[Token]) -> Node:
        return Name(str(items[0]))

    def true(self, _: list[Token]) -> Node:
        return tree.TRUE

    def false(self, _: list[Token]) -> Node:
        return tree.FALSE

    def call(self, items: list[Any]) -> Node:
        function, arguments, place = str(items[0]), _numeric(items[1:]), f"character {items[0].start_pos + 1}"
        if function not in tree.FUNCTIONS:
            mend = f"For a product write {function}*(...). {suggestion(function, tree.FUNCTIONS)}"
            raise InputError(f"{function} is not a function", place, mend)
        if (len(arguments) > 1) != (function in ("min", "max")):
            wanted = "two or more arguments" if len(arguments) == 1 else "one argument"
            raise InputError(f"{function} takes {wanted}", place, "Write decimals with a point.")
        return Call(function, tuple(arguments))


@cache
def _parser() -> Lark:
    return Lark(GRAMMAR, parser="lalr", transformer=_Build(), maybe_placeholders=False)


def parse(source: str) -> Node:
    """The tree of an expression or a condition."""
    try:
        node: Any = _parser().parse(source)
    except UnexpectedInput as error:
        if isinstance(error, UnexpectedToken) and error.token.type == "$END":
            raise InputError("the formula ends too early", mend="Close every bracket and finish the last term.") from None
        position = error.pos_in_stream or 0
        raise InputError(
            f"cannot read {source[position : position + 12]!r}",
            f"character {position + 1}",
            "Write products with *, and check the brackets.",
        ) from None
    return node


def formula(value: object) -> Node:
    """The tree of whatever a caller may give as a formula: text, a number, a SymPy expression or a tree."""
    if isinstance(value, Node):
        return value
    if isinstance(value, str):
        return parse(value)
    if isinstance(value, bool):
        return tree.TRUE if value else tree.FALSE
    if isinstance(value, float | Decimal):
        if not math.isfinite(value):
            raise InputError(f"{value} is not a finite number", mend="Give a finite value.")
        return tree.number(Fraction(str(value)))
    if isinstance(value, int | Fraction):
        return tree.number(value)
    from stability.notation.sympy_bridge import from_sympy

    return from_sympy(value)


def constant(value: object) -> Fraction:
    """The exact value of a number, or of arithmetic on numbers such as "1/(70*365)"."""
    node = formula(value)
    try:
        match node:
            case Number():
                return node.value
            case tree.Sum(parts, signs):
                return sum((sign * constant(part) for sign, part in zip(signs, parts)), Fraction(0))
            case tree.Product(parts, powers):
                return math.prod((constant(part) ** power for power, part in zip(powers, parts)), start=Fraction(1))
            case Power((base, exponent)) if (power := constant(exponent)).denominator == 1:
                return constant(base) ** power.numerator
    except ZeroDivisionError:
        raise InputError("the value divides by zero", mend="Give a finite value.") from None
    raise InputError("the value is not a rational number", mend='Write a decimal, or a fraction such as "1/14".')
