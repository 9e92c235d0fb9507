"""What a report shows beyond one formula: chains, matrices, tuples, derivatives, rounded numbers and marked states."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from stability.notation import tree
from stability.notation.parser import parse
from stability.notation.tree import Name, Node

# No name of a user's can hold these characters, so marks and constants travel inside ordinary formula trees.
ABOVE, BELOW = "^", "@"
IDENTITY, IMAGINARY = Name("#identity"), Name("#imaginary")


@dataclass(frozen=True)
class Value:
    """A real or complex number, rounded to significant digits."""

    number: float | complex
    digits: int = 4


@dataclass(frozen=True)
class Chain:
    """a = b <= c. Besides the comparisons, a relation is one of ~ (about), :=, ->, =>, <=>, in, subset and |."""

    parts: tuple[Math, ...]
    relations: tuple[str, ...]


@dataclass(frozen=True)
class Matrix:
    """With `bars` it is a determinant. Entries that need a name are called after `letter`."""

    rows: tuple[tuple[Math, ...], ...]
    bars: bool = False
    letter: str = "a"


@dataclass(frozen=True)
class Group:
    """Items between brackets: "()", "{}", "[]", "[)", "(]", "||", or "" for a bare list."""

    items: tuple[Math, ...]
    brackets: str = "()"


@dataclass(frozen=True)
class Applied:
    """J(E_0), or with a string for the function an upright operator: det, tr, Re, diag."""

    function: Math | str
    arguments: tuple[Math, ...]


@dataclass(frozen=True)
class Derivative:
    of: Math
    by: tuple[Name, ...] = (Name("t"),)
    partial: bool = False


@dataclass(frozen=True)
class Indexed:
    """An operator with limits before its body: sum, prod, lim, limsup, liminf, max, min, sup or inf."""

    operator: str
    below: Math
    body: Math
    above: Math | None = None


@dataclass(frozen=True)
class Row:
    """Mathematics side by side. A string is one of + - * or else words, such as "for all"."""

    parts: tuple[Math | str, ...]


Math = Node | Value | Chain | Matrix | Group | Applied | Derivative | Indexed | Row
MathLike = Math | str | int | float | complex | Fraction


def math(value: MathLike) -> Math:
    """Mathematics from a tree, a number, or a string in the notation."""
    if isinstance(value, str):
        return parse(value)
    if isinstance(value, int | Fraction):
        return tree.number(value)
    return Value(value) if isinstance(value, float | complex) else value


def chain(*parts: MathLike, relations: str | Iterable[str] = "=") -> Chain:
    """The parts joined by one relation, or by one relation for each gap."""
    between = (relations,) * (len(parts) - 1) if isinstance(relations, str) else tuple(relations)
    if len(between) != len(parts) - 1:
        raise ValueError(f"{len(parts)} parts need {len(parts) - 1} relations, not {len(between)}")
    return Chain(tuple(map(math, parts)), between)


def matrix(rows: Iterable[Iterable[MathLike]], *, bars: bool = False, letter: str = "a") -> Matrix:
    return Matrix(tuple(tuple(map(math, row)) for row in rows), bars, letter)


def group(items: Iterable[MathLike], brackets: str = "()") -> Group:
    return Group(tuple(map(math, items)), brackets)


def applied(function: MathLike, *arguments: MathLike) -> Applied:
    """A symbol at its arguments, as in J(E_0)."""
    return Applied(math(function), tuple(map(math, arguments)))


def operator(name: str, *arguments: MathLike) -> Applied:
    """An upright function, as in tr(J)."""
    return Applied(name, tuple(map(math, arguments)))


def derivative(of: MathLike, *by: str, partial: bool = False) -> Derivative:
    """The derivative in time, or by the given names."""
    return Derivative(math(of), tuple(map(Name, by or ("t",))), partial)


def characteristic(letter: str, name: Node | str = "J") -> Applied:
    """det(lambda 1 - J)."""
    scaled = tree.multiply([(1, Name(letter)), (1, IDENTITY)])
    return Applied("det", (tree.add([(1, scaled), (-1, parse(name) if isinstance(name, str) else name)]),))


def marked(name: str, mark: str = "*") -> Name:
    """S^*, S^0 or S^{**}; the marks "bar", "hat", "tilde" and "dot" go over the letter."""
    return Name(f"{name}{ABOVE}{mark}")


def at_step(name: str, step: str | int = "n") -> Name:
    """S_n or S_{n+1}."""
    return Name(f"{name}{BELOW}{step}")


def with_marks(node: Node, states: Iterable[str], mark: str = "*") -> Node:
    return tree.substitute(node, {state: marked(state, mark) for state in states})


def with_steps(node: Node, states: Iterable[str], step: str | int = "n") -> Node:
    return tree.substitute(node, {state: at_step(state, step) for state in states})
