"""Inline content as one line of plain text, with mathematics in the notation of model files."""

from stability.notation import Node, names, substitute, text
from stability.notation.tree import Name
from stability.report.inline import Code, Emphasis, Inline, Reference, Text
from stability.report.mathematics import BELOW, Applied, Chain, Derivative, Group, Math, Matrix, Row, Summation, Value

_CONSTANTS = {"#identity": "1", "#imaginary": "i"}


def plain(content: Text) -> str:
    """The content as one line without markup."""
    return "".join(map(_inline, content))


def _inline(item: Inline) -> str:
    match item:
        case str():
            return item
        case Emphasis(content):
            return plain(content)
        case Code(written) | Reference(written):
            return written
    return _math(item)


def _name(name: str) -> str:
    base, below, step = name.partition(BELOW)
    return _CONSTANTS.get(name) or (f"{base}[{step}]" if below else name.lstrip("#"))


def _value(value: Value) -> str:
    number = complex(value.number)
    real, size = (f"{part + 0.0:.{value.digits}g}" for part in (number.real, abs(number.imag)))
    if number.imag and not number.real:
        return "-" * (number.imag < 0) + f"{size}i"
    return f"{real} {'-' if number.imag < 0 else '+'} {size}i" if number.imag else real


def _math(item: Math) -> str:
    if isinstance(item, Node):
        return text(substitute(item, {name: Name(_name(name)) for name in names(item)})).replace(" == ", " = ")
    match item:
        case Value():
            return _value(item)
        case Chain(parts, relations):
            return _math(parts[0]) + "".join(f" {sign} {_math(part)}" for sign, part in zip(relations, parts[1:]))
        case Matrix(rows):
            return _math(Group(tuple(Group(row, "[]") for row in rows), "[]"))
        case Group(entries, brackets):
            return brackets[:1] + ", ".join(map(_math, entries)) + brackets[1:]
        case Applied(function, arguments):
            return _inline(function) + _math(Group(arguments))
        case Derivative(of, by):
            above = _math(of if isinstance(of, Name) else Group((of,)))
            return f"d{above}/" + "".join(f"d{_math(name)}" for name in by)
        case Summation(indices, body):
            return f"sum[{_math(indices)}]({_math(body)})"
        case Row(members):
            return " ".join(map(_inline, members))
