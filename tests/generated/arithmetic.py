"""Formulas evaluated through Python's own grammar and mpmath, so that nothing is shared with the engine."""

import ast
import operator
import re
from fractions import Fraction
from functools import lru_cache

import mpmath
import numpy

mp = mpmath.mp.clone()
mp.dps = 140
NOISE = mp.mpf(10) ** -45
NAME = re.compile(r"(?<![\w.])(?!(?:and|or|not|true|false)\b)[A-Za-z]\w*(?![\w(])")
_BINARY = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
_ORDER = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}


def number(value):
    value = Fraction(value) if isinstance(value, str) else value
    return mp.mpf(value.numerator) / value.denominator if isinstance(value, Fraction) else mp.mpf(value)


def close(a, b, tolerance=NOISE, scale=0):
    return abs(a - b) <= tolerance * max(abs(a), abs(b), scale)


def _real(function):
    def checked(*values):
        if not isinstance(result := function(*values), mp.mpf) or not mp.isfinite(result):
            raise ArithmeticError("not a real number")
        return result

    return checked


_PRECISE = {"sqrt": _real(mp.sqrt), "exp": mp.exp, "log": _real(mp.log), "abs": abs, "min": min, "max": max}
# These choose by the real part, so that a complex step passes through them.
_ARRAYS = {
    "abs": lambda a: numpy.where(numpy.real(a) < 0, -a, a),
    "min": lambda a, b: numpy.where(numpy.real(a) < numpy.real(b), a, b),
    "max": lambda a, b: numpy.where(numpy.real(a) > numpy.real(b), a, b),
} | {"sqrt": numpy.sqrt, "exp": numpy.exp, "log": numpy.log}


def _snapped(combine):
    """What cancels to the last digits is 0, so that a boundary is recognised."""
    return lambda a, b: mp.zero if abs(result := combine(a, b)) <= NOISE * abs(a) else result


@lru_cache(maxsize=4000)
def compiled(text, mode="snapped"):
    """A function of a table of values. The mode is "snapped", "smooth" (for derivatives) or "float"."""
    source = re.sub(r"\blambda\b", "lambda_", text).replace("^", "**")
    return _built(ast.parse(source, mode="eval").body, source, mode)


def _built(node, source, mode):
    def part(inner):
        return _built(inner, source, mode)

    match node:
        case ast.Constant(value):
            digits = value if isinstance(value, int) else source[node.col_offset : node.end_col_offset]
            constant = float(digits) if mode == "float" else mp.mpf(digits)
            return lambda _: constant
        case ast.Name("true" | "false" as word):
            return lambda _: word == "true"
        case ast.Name(name):
            return operator.itemgetter("lambda" if name == "lambda_" else name)
        case ast.UnaryOp(sign, inner):
            turn, a = {ast.USub: operator.neg, ast.UAdd: operator.pos, ast.Not: operator.not_}[type(sign)], part(inner)
            return lambda at: turn(a(at))
        case ast.BinOp(left, sign, right):
            a, b = part(left), part(right)
            join = _BINARY.get(type(sign), operator.pow if mode == "float" else _real(operator.pow))
            join = _snapped(join) if mode == "snapped" and isinstance(sign, ast.Add | ast.Sub) else join
            return lambda at: join(a(at), b(at))
        case ast.Call(ast.Name(name), arguments):
            function, parts = (_ARRAYS if mode == "float" else _PRECISE)[name], list(map(part, arguments))
            return lambda at: function(*(x(at) for x in parts))
        case ast.BoolOp(word, values):
            whole, parts = all if isinstance(word, ast.And) else any, list(map(part, values))
            return lambda at: whole(x(at) for x in parts)
        case ast.Compare(first, signs, others):
            return _comparison(list(map(part, [first, *others])), [_ORDER[type(sign)] for sign in signs])
    raise ValueError(f"cannot evaluate {source}")


def _comparison(parts, orders):
    def met(at):
        try:
            values = [x(at) for x in parts]
        except ArithmeticError:
            return False
        return all(order(0 if close(a, b) else a - b, 0) for a, b, order in zip(values, values[1:], orders))

    return met


class Values(dict):
    """Given values, and abbreviations that are worked out when first used."""

    def __init__(self, given, abbreviations, mode="snapped"):
        super().__init__(given)
        self.abbreviations, self.mode = abbreviations, mode

    def __missing__(self, name):
        meaning = self.abbreviations[name]
        self[name] = meaning() if callable(meaning) else self(meaning)
        return self[name]

    def __call__(self, text):
        return compiled(text, self.mode)(self)
