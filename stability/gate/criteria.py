"""The second opinion on a bare polynomial, matrix or quadratic form.

The criteria go wrong on edges, where floats cannot tell a root on the axis from one beside it. So the points are
rational and the roots are counted exactly. An irrational entry is a float, and counts only if its error cannot matter.
"""

import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import cycle, islice
from typing import Literal, NamedTuple, NoReturn

from stability import limits
from stability.errors import Undefined
from stability.gate import root_count
from stability.gate.jets import Scope, compiled_once
from stability.gate.points import SIDES, Admissible, gaps
from stability.gate.root_count import Count
from stability.notation import Node, names, tree
from stability.numeric.evaluate import Arithmetic

Point = dict[str, Fraction]
Statement = Literal["verdict", "condition", "count", "kind"]
_DRAWS = 30  # in looking for points that meet the assumptions
_POINTS = 5  # that are tried; few, to keep the gate within a tenth of a run
_EDGES = 4  # likewise; each costs three points
_EQUALITIES = 3  # assumed ones that are solved, each inside the secants of the last
_SECANTS = 12  # steps towards an edge, which is usually linear
_BESIDE = Fraction(1, 100_000)  # further than the secants miss an irrational edge
_KINDS: dict[str, Callable[[Count], bool]] = {
    "positive definite": lambda count: not count.boundary and not count.outside,
    "negative definite": lambda count: not count.boundary and not count.inside,
    "positive semidefinite": lambda count: not count.outside,
    "negative semidefinite": lambda count: not count.inside,
    "indefinite": lambda count: bool(count.inside and count.outside),
}


@dataclass(frozen=True)
class Question:
    """What the user gave. `rows` hold a matrix, a list of coefficients, or one formula in the `variables`.

    `size` is the degree or the number of rows. In the shape "form", positive eigenvalues count as inside.
    """

    shape: Literal["polynomial", "system", "form"]
    rows: Sequence[Sequence[Node]]
    variables: Sequence[str]
    size: int
    discrete: bool
    signs: Mapping[str, str]
    assume: Sequence[Node]


@dataclass(frozen=True)
class Answer:
    """What the search says. `kind` is the definiteness, wherever `kind_when` holds, of the form or of Lyapunov's P.

    By the inertia theorem, P has a positive eigenvalue for each root inside, and a negative one for the rest.
    """

    stable_when: Node
    count: Count | None = None
    kind: str | None = None
    kind_when: Node = tree.TRUE


class Veto(NamedTuple):
    """The `statement` that fails at the `point`, and the roots that were counted there."""

    statement: Statement
    point: Point
    roots: Count


def veto(question: Question, answer: Answer) -> Veto | None:
    """The first contradiction of the answer. Finding none proves nothing."""
    if question.size > (limits.GATE_DEGREE if question.shape == "polynomial" else limits.GATE_ROWS):
        return None
    trial = _Trial(question, answer)
    for point in trial.points():
        with suppress(Undefined, OverflowError):
            if found := trial.contradiction(point):
                return found
    return None


class _Irrational(Exception):
    """A value may not be rational, and so must be computed in floats."""


def _irrational(*_: object) -> NoReturn:
    raise _Irrational


class _Exact(Arithmetic):
    """The arithmetic of fractions. It raises _Irrational at a root, an exponential or a logarithm."""

    def number(self, value: Fraction | float) -> Fraction:
        """A constant as a fraction."""
        return Fraction(value)

    def power(self, base: Fraction, exponent: Fraction) -> Fraction:
        """A whole power of moderate size."""
        return base**exponent.numerator if exponent.denominator == 1 and abs(exponent) <= 1000 else _irrational()

    def function(self, name: str) -> Callable[..., Fraction]:
        """The function of this name, if it is piecewise linear."""
        return super().function(name) if name in ("abs", "min", "max") else _irrational


_EXACT = _Exact()


class _Trial:
    """The test of one answer: the points to try, and the count of roots at each."""

    def __init__(self, question: Question, answer: Answer) -> None:
        self.question, self.answer = question, answer
        self.single = len(question.rows) == len(question.rows[0]) == 1 and bool(question.variables)

    def _meets(self, node: Node, point: Point) -> bool | None:
        try:
            return compiled_once(node, _EXACT)(point)
        except (_Irrational, Undefined):
            return Scope(point, {}).meets(node)

    def _value(self, node: Node, point: Point) -> tuple[Fraction, float]:
        """A value and a bound on its error."""
        try:
            return compiled_once(node, _EXACT)(point), 0
        except _Irrational:
            if (jet := Scope(point, {}).value(node)) is None:
                raise Undefined from None
            return Fraction(jet.value), jet.error

    def points(self) -> Iterator[Point]:
        """A few rational points, then some on and beside the edges of the answer and of the assumptions."""
        question = self.question
        drawn = islice(Admissible(question.signs, question.assume).points(_DRAWS), _POINTS)
        starts = [{name: Fraction(f"{x:.2g}") for name, x in values.items()} for values in drawn]
        equalities: dict[str, Node] = {}  # each by the name that moves to meet it
        for gap in islice((gap for gap, sign in gaps(question.assume) if sign == "=="), _EQUALITIES):
            equalities |= dict.fromkeys([x for x in names(gap) if x not in equalities][:1], gap)
        moves = list(equalities.items())
        for start in starts:
            yield from self._solved(start, moves)
        yield from starts if moves else ()  # an equality may be only one of several choices
        edges = dict.fromkeys(gap for gap, sign in gaps([self.answer.stable_when, *question.assume]) if sign != "==")
        for turn, (edge, start) in enumerate(zip(islice(edges, _EDGES), cycle(starts))):
            free = [x for node in (edge, *equalities.values()) for x in names(node) if x not in equalities]
            for point in self._solved(start, [(name := free[turn % len(free)], edge), *moves]) if free else ():
                yield point
                for side in (1, -1):
                    yield from self._solved(point | {name: point[name] * (1 + side * _BESIDE)}, moves)

    def _solved(self, start: Point, moves: Sequence[tuple[str, Node]]) -> list[Point]:
        """The start with each name moved until its formula vanishes, by secants, which are exact on a line; or none."""
        if not moves:
            return [start]
        name, gap = moves[0]
        x, last, found = start[name], None, []
        with suppress(Undefined, OverflowError, ZeroDivisionError):
            for turn in range(_SECANTS):
                found = self._solved(start | {name: x}, moves[1:])
                if not (found and (y := self._value(gap, found[0])[0])):
                    break
                step = y * (x - last[0]) / (y - last[1]) if last else Fraction(-1, 8)
                last, x = (x, y), (x - step if turn < 2 else (x - step).limit_denominator(10**7))
        return found

    def contradiction(self, point: Point) -> Veto | None:
        """The statement of the answer that fails at a point, unless rounding could explain it."""
        question, answer = self.question, self.answer
        signed = all((x > 0) - (x < 0) in SIDES[question.signs[name]] for name, x in point.items())
        if not (signed and all(self._meets(node, point) for node in question.assume)):
            return None
        samples = [self._value(node, point | extra) for node, extra in self._probes]
        if self.single and question.shape == "polynomial" and any(error for _, error in samples):
            del samples[-1]  # the spare one, which could show a higher degree, would show only rounding
        count = self._count([value for value, _ in samples])
        if self._meets(answer.stable_when, point) is bool(count.boundary or count.outside):
            statement: Statement = "condition" if answer.stable_when not in (tree.TRUE, tree.FALSE) else "verdict"
        elif answer.count not in (None, count):
            statement = "count"
        elif answer.kind and not _KINDS[answer.kind](count) and self._meets(answer.kind_when, point):
            statement = "kind"
        else:
            return None
        generator = random.Random(0)
        for _ in range(3):
            shifts = [Fraction(error * generator.uniform(-1, 1)) for _, error in samples]
            moved = ([value + side * shift for (value, _), shift in zip(samples, shifts)] for side in (1, -1))
            if any(self._count(values) != count for values in moved):
                return None
        return Veto(statement, point, count)

    @cached_property
    def _probes(self) -> list[tuple[Node, Point]]:
        """The formulas to evaluate, each with values of the variables, from which `_count` rebuilds the input."""
        rows, variables = self.question.rows, self.question.variables
        if not self.single:
            return [(node, {}) for row in rows for node in row]
        if self.question.shape == "polynomial":
            return [(rows[0][0], {variables[0]: Fraction(x)}) for x in range(2, self.question.size + 4)]
        return [
            (rows[0][0], {z: Fraction((z == x) + (z == y)) for z in variables}) for x in variables for y in variables
        ]

    def _count(self, values: list[Fraction]) -> Count:
        shape, size = self.question.shape, self.question.size
        counted = root_count.in_disc if self.question.discrete else root_count.in_half_plane
        if shape == "polynomial":
            polynomial = root_count.through(range(2, len(values) + 2), values) if self.single else values
            if not any(polynomial):
                raise Undefined
            return counted(polynomial)
        rows = [values[i * size : (i + 1) * size] for i in range(size)]
        if shape == "form" and self.single:  # by polarisation, from the values at e_i + e_j
            rows = [[4 * x - row[i] - rows[j][j] for j, x in enumerate(row)] for i, row in enumerate(rows)]
        if shape == "form":
            rows = [[-x - rows[j][i] for j, x in enumerate(row)] for i, row in enumerate(rows)]
        return counted(root_count.characteristic(rows))
