"""What a report shows beyond one formula: chains, matrices, tuples, derivatives, rounded numbers and marked states."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from stability.notation import tree
from stability.notation.parser import parse
from stability.notation.tree import Name, Node

# No name of a user's can hold these characters, so marks and constants travel inside ordinary formula trees.
ABOVE = "^"
BELOW = "@"
IDENTITY = Name("#identity")
IMAGINARY = Name("#imaginary")


@dataclass(frozen=True)
class Value:
    """A real or complex number, rounded to significant digits."""

    number: float | complex
    digits: int = 4


@dataclass(frozen=True)
class Chain:
    """A run of relations such as a = b <= c. Besides the comparisons there is ~, for approximate equality."""

    parts: tuple[Math, ...]
    relations: tuple[str, ...]


@dataclass(frozen=True)
class Matrix:
    """A matrix. Entries that need a name are called after `letter`."""

    rows: tuple[tuple[Math, ...], ...]
    letter: str = "a"


@dataclass(frozen=True)
class Group:
    """Items between brackets: "()", "{}", "[]", "[)", "(]", "||", or "" for a bare list."""

    items: tuple[Math, ...]
    brackets: str = "()"


@dataclass(frozen=True)
class Applied:
    """A function at its arguments: J(E_0), or with a string for the function an upright one such as det."""

    function: Math | str
    arguments: tuple[Math, ...]


@dataclass(frozen=True)
class Derivative:
    """An ordinary or partial derivative, by default in time."""

    of: Math
    by: tuple[Name, ...] = (Name("t"),)
    partial: bool = False


@dataclass(frozen=True)
class Summation:
    """The sum of `body` over the indices."""

    indices: Math
    body: Math


@dataclass(frozen=True)
class Row:
    """Mathematics side by side. A string is one of the signs +, - and *."""

    parts: tuple[Math | str, ...]


Math = Node | Value | Chain | Matrix | Group | Applied | Derivative | Summation | Row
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


def matrix(rows: Iterable[Iterable[MathLike]], *, letter: str = "a") -> Matrix:
    """A matrix of these rows."""
    return Matrix(tuple(tuple(map(math, row)) for row in rows), letter)


def group(items: Iterable[MathLike], brackets: str = "()") -> Group:
    """The items between brackets: a tuple, a set or a bare list."""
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


def characteristic(letter: str, name: Node) -> Applied:
    """The characteristic polynomial det(lambda 1 - J), in this letter."""
    return Applied("det", (tree.add([(1, tree.quotient([Name(letter), IDENTITY], [])), (-1, name)]),))


def marked(name: str, mark: str = "*") -> Name:
    """A name with a superscript: S^*, S^0 or S^{**}."""
    return Name(f"{name}{ABOVE}{mark}")


def at_step(name: str, step: str | int = "n") -> Name:
    """A state at one step of a map: S_n or S_{n+1}."""
    return Name(f"{name}{BELOW}{step}")


def with_marks(node: Node, states: Iterable[str], mark: str = "*") -> Node:
    """The formula at an equilibrium: each state carries the mark, if there is one."""
    return tree.substitute(node, {state: marked(state, mark) for state in states if mark})


def with_steps(node: Node, states: Iterable[str]) -> Node:
    """The formula at step n of a map."""
    return tree.substitute(node, {state: at_step(state) for state in states})
