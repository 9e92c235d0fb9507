"""The criteria by themselves, each with its worked table.

A polynomial is a SymPy expression or Poly, a string, or its coefficients from the highest power down. A matrix is a
SymPy or NumPy matrix, a list of rows, or a string such as "0, 1; -2, -3". Symbols are positive unless they carry
another sign or `real` is set, and `assume` adds inequalities.
"""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from stability.algebra.budget import limited
from stability.algebra.matrices import Matrix
from stability.algebra.rational import Rat
from stability.analysis import standalone
from stability.criteria.routh import RootCount
from stability.errors import InputError, OutOfBudget
from stability.notation import Node
from stability.read.operands import Operands

if TYPE_CHECKING:
    from stability.report.document import Document

_WORK, _SECONDS, _MOST_ROWS = 300_000_000, 30, 200


class Working:
    """A worked criterion. `stable` is True or False if that is so for all values, and None if it depends on them."""

    def __init__(self, kind: str, found: Any, symbols: dict[str, Any]) -> None:
        self._kind, self._found, self._symbols = kind, found, symbols
        self.stable: bool | None = found.stable

    def _sympy(self, node: Node) -> Any:
        from stability.notation.sympy_bridge import to_sympy

        return to_sympy(node, self._symbols)

    def _values(self, values: Iterable[Rat]) -> list[Any]:
        return [self._sympy(self._found.printer(value)) for value in values]

    def _matrix(self, matrix: Matrix) -> Any:
        from sympy import ImmutableMatrix

        return ImmutableMatrix([self._values(row) for row in matrix])

    @property
    def stable_when(self) -> Any:
        """The exact condition for every root or eigenvalue to lie inside the region of stability."""
        return self._sympy(self._found.printer.condition(self._found.condition))

    def document(self, lang: str = "en") -> Document:
        from stability.report import worked
        from stability.report.document import Document, blocks
        from stability.report.language import Phrases

        return Document("", blocks(getattr(worked, f"{self._kind}_blocks")(self._found, Phrases(lang))), language=lang)

    def to_text(self, lang: str = "en") -> str:
        from stability.report.formats.terminal import terminal

        return terminal(self.document(lang))

    def to_latex(self, *, fragment: bool = True, lang: str = "en") -> str:
        from stability.report.formats import render

        return render(self.document(lang), "latex", fragment=fragment)

    def write(self, path: str | os.PathLike[str], *, lang: str = "en") -> None:
        from stability.report.formats import write

        write(self.document(lang), path)

    def __repr__(self) -> str:
        return self.to_text()

    def _repr_markdown_(self) -> str:
        return self.document()._repr_markdown_()


class Counted(Working):
    @property
    def count(self) -> RootCount | None:
        """The roots `inside`, on the `boundary` of and `outside` the region of stability, where that is known."""
        return self._found.count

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


class Hurwitz(Working):
    @property
    def matrix(self) -> Any:
        return self._matrix(self._found.matrix)

    @property
    def determinants(self) -> list[Any]:
        return self._values(self._found.determinants)


class Definiteness(Working):
    """Here `stable` and `stable_when` speak of being positive definite."""

    @property
    def kind(self) -> str | None:
        """Such as "positive definite" or "indefinite"; None if it depends on the symbols."""
        return self._found.kind

    @property
    def minors(self) -> list[Any]:
        """The leading principal minors of the symmetric part."""
        return self._values(self._found.minors)


class Lyapunov(Working):
    @property
    def solution(self) -> Any:
        """P, or None where the equation has no unique solution."""
        return self._matrix(self._found.solution.matrix) if self._found.solution else None

    @property
    def kind(self) -> str | None:
        """The definiteness of P."""
        return self._found.solution.kind if self._found.solution else None


def _worked(step: Any, rows: int, *arguments: Any) -> Any:
    if rows > _MOST_ROWS:
        raise InputError(f"the size is above {_MOST_ROWS}", mend="Factor it first.")
    try:
        with limited(_WORK, _SECONDS):
            return step(*arguments)
    except OutOfBudget as error:
        raise InputError(f"it is too large to work out: {error}", mend="Give numbers for some symbols.") from None


def routh(polynomial: Any, variable: Any = None, *, assume: Any = (), real: bool = False) -> Routh:
    """The Routh array, with the count of roots on each side of the imaginary axis.

    >>> routh("s^3 + s^2 + 2*s + 8").unstable_roots
    2
    >>> routh("s^3 + 2*s^2 + s + k").stable_when
    k < 2
    """
    reader = Operands(assume, real)
    coefficients, name = reader.polynomial(polynomial, variable, "s")
    return Routh(
        "routh",
        _worked(standalone.worked_routh, len(coefficients), coefficients, name, reader.region()),
        reader.symbols,
    )


def hurwitz(polynomial: Any, variable: Any = None, *, assume: Any = (), real: bool = False) -> Hurwitz:
    """The Hurwitz matrix and its leading minors.

    >>> hurwitz([1, 6, 11, 6]).determinants
    [6, 60, 360]
    """
    reader = Operands(assume, real)
    coefficients, name = reader.polynomial(polynomial, variable, "s")
    return Hurwitz(
        "hurwitz",
        _worked(standalone.worked_hurwitz, len(coefficients), coefficients, name, reader.region()),
        reader.symbols,
    )


def jury(polynomial: Any, variable: Any = None, *, assume: Any = (), real: bool = False) -> Jury:
    """The Jury table: whether every root lies inside the unit circle.

    >>> jury("z^2 - z + a").stable_when
    a < 1
    """
    reader = Operands(assume, real)
    coefficients, name = reader.polynomial(polynomial, variable, "z")
    return Jury(
        "jury", _worked(standalone.worked_jury, len(coefficients), coefficients, name, reader.region()), reader.symbols
    )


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
    found = _worked(standalone.worked_lyapunov, len(system), system, weight, time == "discrete", reader.region())
    return Lyapunov("lyapunov", found, reader.symbols)


def definiteness(matrix: Any, *, assume: Any = (), real: bool = False) -> Definiteness:
    """The sign of the quadratic form x'Mx.

    >>> definiteness([[-5, -5], [-5, -5]]).kind
    'negative semidefinite'
    """
    reader = Operands(assume, real)
    rows = reader.matrix(matrix)
    return Definiteness(
        "definiteness", _worked(standalone.worked_definiteness, len(rows), rows, reader.region()), reader.symbols
    )
