"""The criteria by themselves, each with its worked table.

A polynomial is a SymPy expression or Poly, a string, or its coefficients from the highest power down. A matrix is a
SymPy or NumPy matrix, a list of rows, or a string such as "0, 1; -2, -3". A SymPy symbol that is declared real,
negative or the like keeps that sign. Other symbols are positive unless `real` is set, and `assume` adds conditions.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import asdict, astuple
from typing import TYPE_CHECKING, Any

from stability import limits
from stability.algebra.budget import limited
from stability.algebra.conditions import OPERATORS
from stability.algebra.matrices import Matrix
from stability.algebra.rational import Rat
from stability.analysis import worked_criteria
from stability.criteria.routh import RootCount
from stability.errors import InputError, OutOfBudget, Undefined
from stability.gate import criteria as gate
from stability.gate.points import SIDES
from stability.gate.root_count import Count
from stability.notation import Node, text
from stability.notation.tree import TRUE, ZERO, Compare, Logic, Name
from stability.read.operands import Operands

if TYPE_CHECKING:
    from stability.report.document import Document


class WorkedCriterion:
    """A worked criterion. `stable` is True or False if that is so for all values, and None if it depends on them.

    All values are those that meet the `assumptions`. If an independent count of the roots contradicts the working,
    `veto` says where, and `stable`, `stable_when`, `count` and `kind` are all None.
    """

    option_spelling = "{}="  # how the output names an option; the command line has "--{}"

    def __init__(self, kind: str, found: Any, given: Operands) -> None:
        self._kind, self._found, self._given = kind, found, given
        self._condition: Node = found.printer.condition(found.condition)
        self.veto = gate.veto(self._question(), self._answer())
        self.stable: bool | None = None if self.veto else found.stable

    def _question(self) -> gate.Question:
        given, found = self._given, self._found
        words = {frozenset(sides): word for word, sides in SIDES.items()}
        signs = {name: words.get(allowed, "real") for name, allowed in given.signs.items()}
        shape: Any = {"lyapunov": "system", "definiteness": "form"}.get(self._kind, "polynomial")
        size = len(found.coefficients) - 1 if shape == "polynomial" else len(given.variables or given.written[0])
        discrete = getattr(found, "discrete", self._kind == "jury")
        assume = [*given.assumptions, *(x for x in self._signs() if x.operators[0] in ("==", "!="))]
        return gate.Question(shape, given.written[0], given.variables, size, discrete, signs, assume)

    def _answer(self) -> gate.Answer:
        found = self._found
        count = Count(*astuple(found.count)) if getattr(found, "count", None) else None
        kind = getattr(getattr(found, "solution", found), "kind", None)
        kind_when = found.printer.condition(found.solved) if self._kind == "lyapunov" else TRUE
        return gate.Answer(self._condition, count, kind, kind_when)

    def _sympy(self, node: Node) -> Any:
        from stability.notation.sympy_bridge import to_sympy

        return to_sympy(node, self._given.symbols)

    def _values(self, values: Iterable[Rat]) -> list[Any]:
        return [self._sympy(self._found.printer(value)) for value in values]

    def _matrix(self, matrix: Matrix) -> Any:
        from sympy import ImmutableMatrix

        return ImmutableMatrix([self._values(row) for row in matrix])

    @property
    def stable_when(self) -> Any:
        """The exact condition for every root or eigenvalue to lie inside the region of stability."""
        return None if self.veto else self._sympy(self._condition)

    @property
    def assumptions(self) -> Any:
        """The signs of the symbols, what `assume` added, and what the input needs to have a real value."""
        return self._sympy(self._assumed())

    def _signs(self) -> list[Compare]:
        operators = {signs: operator for operator, signs in OPERATORS.items()}
        return [Compare((Name(x), ZERO), (operators[y],)) for x, y in self._given.signs.items() if y in operators]

    def _assumed(self) -> Node:
        defined = self._found.printer.condition(self._given.defined)
        parts = [x for x in (*self._signs(), *self._given.assumptions, defined) if x != TRUE]
        return parts[0] if len(parts) == 1 else Logic("and", tuple(parts))

    def document(self, lang: str = "en") -> Document:
        from stability.report import worked
        from stability.report.document import Document, blocks
        from stability.report.language import Phrases

        phrases = Phrases(lang)
        work = getattr(worked, f"{self._kind}_blocks")
        try:
            body = worked.vetoed(self.veto, self._question(), phrases) if self.veto else work(self._found, phrases)
        except ValueError as error:
            if "integer string conversion" not in str(error):
                raise
            mend = "Ask for the conclusion alone, with --json or to_json()."
            raise InputError("the table's numbers are too long to print", mend=mend) from None
        assumed = worked.assumed(self._found, self._given, self.option_spelling, phrases)
        return Document("", blocks(assumed, body), language=lang)

    def to_json(self, lang: str = "en") -> dict[str, Any]:
        """The conclusions and assumptions, with formulas in the notation of model files."""
        from stability.report.language import Phrases
        from stability.report.plain_text import plain
        from stability.report.worked import assumed, vetoed

        found, count = self._found, getattr(self, "count", None)
        return {
            "schema": 1,
            "criterion": self._kind,
            "assumed": plain(assumed(found, self._given, self.option_spelling, Phrases(lang))),
            "assumptions": text(self._assumed()),
            "variables": list(self._given.variables),
            "stable": self.stable,
            "stable_when": None if self.veto else text(self._condition),
            "count": asdict(count) if count else None,
            "kind": getattr(self, "kind", None),
            "veto": plain(vetoed(self.veto, self._question(), Phrases(lang))) if self.veto else None,
        }

    def to_text(self, lang: str = "en") -> str:
        from stability.report.writers.terminal import terminal

        return terminal(self.document(lang))

    def to_latex(self, *, fragment: bool = True, lang: str = "en") -> str:
        from stability.report.writers import render

        return render(self.document(lang), "latex", fragment=fragment)

    def write(self, path: str | os.PathLike[str], *, lang: str = "en") -> None:
        from stability.report.writers import write

        write(self.document(lang), path)

    def __repr__(self) -> str:
        return self.to_text()

    def _repr_markdown_(self) -> str:
        return self.document()._repr_markdown_()


class Counted(WorkedCriterion):
    @property
    def count(self) -> RootCount | None:
        """The roots `inside`, on the `boundary` of and `outside` the region of stability, where that is known."""
        return None if self.veto else self._found.count

    @property
    def unstable_roots(self) -> int | None:
        return self.count.outside if self.count else None


class Routh(Counted):
    @property
    def rows(self) -> list[list[Any]]:
        return [self._values(row.entries) for row in self._found.rows]

    @property
    def first_column(self) -> list[Any]:
        return [row[0] for row in self.rows]


class Jury(Counted):
    @property
    def rows(self) -> list[list[Any]]:
        return [self._values(row) for row in self._found.table.rows]


class Hurwitz(WorkedCriterion):
    @property
    def matrix(self) -> Any:
        return self._matrix(self._found.matrix)

    @property
    def determinants(self) -> list[Any]:
        return self._values(self._found.determinants)


class Definiteness(WorkedCriterion):
    """Here `stable` and `stable_when` speak of being positive definite."""

    @property
    def kind(self) -> str | None:
        """Such as "positive definite" or "indefinite"; None if it depends on the symbols."""
        return None if self.veto else self._found.kind

    @property
    def minors(self) -> list[Any]:
        """The leading principal minors of the symmetric part."""
        return self._values(self._found.minors)


class Lyapunov(WorkedCriterion):
    @property
    def solution(self) -> Any:
        """P, wherever `unique_when` holds and no denominator is 0; None if the equation never has a unique solution."""
        return self._matrix(self._found.solution.matrix) if self._found.solution else None

    @property
    def unique_when(self) -> Any:
        """The condition for the equation to have exactly one solution."""
        return self._sympy(self._found.printer.condition(self._found.unique))

    @property
    def kind(self) -> str | None:
        """The definiteness of P, wherever `solution` applies."""
        return self._found.solution.kind if self._found.solution and not self.veto else None


def _worked(step: Callable[..., Any], rows: int, *arguments: Any) -> Any:
    if rows > limits.CRITERION_ROWS:
        raise InputError(f"the size is above {limits.CRITERION_ROWS}", mend="Factor it first.")
    try:
        with limited(limits.CRITERION):
            return step(*arguments)
    except OutOfBudget as error:
        raise InputError(f"it is too large to work out: {error}", mend="Give numbers for some symbols.") from None
    except Undefined as error:
        raise InputError(f"it has no value: {error}", mend="Check its denominators and roots.") from None


def _of_polynomial(kind: str, polynomial: Any, variable: Any, given: Operands) -> tuple[str, Any, Operands]:
    coefficients, name = given.polynomial(polynomial, variable, "z" if kind == "jury" else "s")
    step = getattr(worked_criteria, f"worked_{kind}")
    return kind, _worked(step, len(coefficients), coefficients, name, given.region()), given


def routh(polynomial: Any, variable: Any = None, *, assume: Any = (), real: bool = False) -> Routh:
    """The Routh array, with the count of roots on each side of the imaginary axis.

    >>> routh("s^3 + s^2 + 2*s + 8").unstable_roots
    2
    >>> routh("s^3 + 2*s^2 + s + k").stable_when
    k < 2
    """
    return Routh(*_of_polynomial("routh", polynomial, variable, Operands(assume, real)))


def hurwitz(polynomial: Any, variable: Any = None, *, assume: Any = (), real: bool = False) -> Hurwitz:
    """The Hurwitz matrix and its leading minors.

    >>> hurwitz([1, 6, 11, 6]).determinants
    [6, 60, 360]
    """
    return Hurwitz(*_of_polynomial("hurwitz", polynomial, variable, Operands(assume, real)))


def jury(polynomial: Any, variable: Any = None, *, assume: Any = (), real: bool = False) -> Jury:
    """The Jury table: whether every root lies inside the unit circle.

    >>> jury("z^2 - z + a").stable_when
    a < 1
    """
    return Jury(*_of_polynomial("jury", polynomial, variable, Operands(assume, real)))


def lyapunov(matrix: Any, q: Any = None, *, time: str = "continuous", assume: Any = (), real: bool = False) -> Lyapunov:
    """Solve A'P + PA = -Q or, in discrete time, A'PA - P = -Q. Q is the identity unless given.

    >>> found = lyapunov([[0, 1], [-2, 2]], time="discrete")
    >>> found.solution.tolist(), found.kind
    ([[-19/5, 8/5], [8/5, -6/5]], 'negative definite')
    """
    if time not in ("continuous", "discrete"):
        raise InputError(f"{time!r} is not a kind of time", "time", "Use continuous or discrete.")
    reader = Operands(assume, real)
    system, weight = reader.matrix(matrix), None if q is None else reader.matrix(q)
    found = _worked(worked_criteria.worked_lyapunov, len(system), system, weight, time == "discrete", reader.region())
    return Lyapunov("lyapunov", found, reader)


def definiteness(matrix: Any, *, variables: Any = None, assume: Any = (), real: bool = False) -> Definiteness:
    """The sign of the quadratic form x'Mx, given M or the form itself.

    The `variables` of a form are by default x, y and z, with or without an index, or else the names that are squared.

    >>> definiteness([[-5, -5], [-5, -5]]).kind
    'negative semidefinite'
    >>> definiteness("x^2 + k*x*y + y^2").stable_when
    k < 2
    """
    reader = Operands(assume, real)
    rows = reader.matrix_or_form(matrix, variables)
    found = _worked(worked_criteria.worked_definiteness, len(rows), rows, reader.region(), reader.variables)
    return Definiteness("definiteness", found, reader)
