"""The criteria applied to a bare polynomial or matrix. Its symbols are positive unless other signs are given."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from stability.algebra import matrices
from stability.algebra.conditions import FALSE, TRUE, Condition, Relation, Signs, all_of, negation
from stability.algebra.decide import find
from stability.algebra.display import Printer
from stability.algebra.matrices import Matrix
from stability.algebra.rational import Rat
from stability.algebra.region import Region
from stability.algebra.simplify import simplify
from stability.claims import DEFINITENESS
from stability.criteria.definiteness import definite_when, minor_sums, symmetric_part
from stability.criteria.hurwitz import hurwitz_determinants, hurwitz_matrix
from stability.criteria.jury import JuryTable, count_in_disc, jury_table
from stability.criteria.lyapunov import solve_lyapunov
from stability.criteria.routh import RootCount, RouthRow, count_roots, routh_array
from stability.criteria.time import CONTINUOUS, DISCRETE, Time
from stability.errors import InputError, Undefined


@dataclass(frozen=True)
class Worked:
    """`stable` is True or False if that is so for all values of the symbols; `condition` is exact in any case."""

    region: Region
    condition: Condition

    @property
    def stable(self) -> bool | None:
        return {TRUE: True, FALSE: False}.get(self.condition)

    @property
    def printer(self) -> Printer:
        return Printer(tuple(self.region.signs), self.region, decimals=not self.region.signs)

    def sign(self, value: Rat) -> Signs:
        return self.region.sign(value)


@dataclass(frozen=True)
class WorkedRouth(Worked):
    """`count` is None unless the sign of every entry in the first column is known."""

    variable: str
    coefficients: tuple[Rat, ...]
    rows: tuple[RouthRow, ...]
    count: RootCount | None


@dataclass(frozen=True)
class WorkedHurwitz(Worked):
    variable: str
    coefficients: tuple[Rat, ...]
    matrix: Matrix
    determinants: tuple[Rat, ...]


@dataclass(frozen=True)
class WorkedJury(Worked):
    """`count` is given for numerical coefficients."""

    variable: str
    coefficients: tuple[Rat, ...]
    table: JuryTable
    count: RootCount | None


@dataclass(frozen=True)
class WorkedDefiniteness(Worked):
    """`kind` holds for all values of the symbols, or is None; `condition` is that for being positive definite.

    `form` is the symmetric part, `minors` its leading minors and `sums` its sums of principal minors of each order.
    """

    matrix: Matrix
    form: Matrix
    minors: tuple[Rat, ...]
    sums: tuple[Rat, ...]
    kind: str | None


@dataclass(frozen=True)
class WorkedLyapunov(Worked):
    """`solution` is P, and is None where the equation has no unique solution: then the system is not stable."""

    discrete: bool
    system: Matrix
    weight: Matrix
    solution: WorkedDefiniteness | None


def _upright(coefficients: Sequence[Rat], region: Region) -> tuple[Rat, ...]:
    """Without leading zeros, and with a positive leading coefficient."""
    found = list(coefficients)
    while found and not found[0]:
        del found[0]
    if len(found) < 2:
        raise InputError("the polynomial is constant", mend="Give a polynomial of degree 1 or more.")
    signs = region.sign(found[0])
    if len(signs) > 1:
        raise InputError("the leading coefficient has no fixed sign", mend="Divide by it, or assume its sign.")
    return tuple(value * max(signs) for value in found)


def _condition(region: Region, time: Time, coefficients: Sequence[Rat]) -> Condition:
    return simplify(region, all_of(Relation(requirement.compute()) for requirement in time.requirements(coefficients)))


def worked_routh(coefficients: Sequence[Rat], variable: str, region: Region) -> WorkedRouth:
    upright = _upright(coefficients, region)
    rows = tuple(routh_array(upright))
    signs = [region.sign(row.entries[0]) for row in rows]
    count = count_roots(rows, [max(sign) for sign in signs]) if all(len(sign) == 1 for sign in signs) else None
    return WorkedRouth(region, _condition(region, CONTINUOUS, upright), variable, upright, rows, count)


def worked_hurwitz(coefficients: Sequence[Rat], variable: str, region: Region) -> WorkedHurwitz:
    upright = _upright(coefficients, region)
    condition, determinants = _condition(region, CONTINUOUS, upright), tuple(hurwitz_determinants(upright))
    return WorkedHurwitz(region, condition, variable, upright, hurwitz_matrix(upright), determinants)


def worked_jury(coefficients: Sequence[Rat], variable: str, region: Region) -> WorkedJury:
    upright = _upright(coefficients, region)
    count = count_in_disc(upright) if matrices.is_numeric([upright]) else None
    return WorkedJury(region, _condition(region, DISCRETE, upright), variable, upright, jury_table(upright), count)


def definiteness_of(matrix: Matrix, region: Region) -> str | None:
    """The strongest description that holds throughout the region."""
    kinds = sorted(DEFINITENESS, key=lambda kind: "semi" in kind)
    return next((kind for kind in kinds if find(region, negation(definite_when(matrix, kind))).impossible), None)


def worked_definiteness(matrix: Matrix, region: Region) -> WorkedDefiniteness:
    form, condition = symmetric_part(matrix), simplify(region, definite_when(matrix, "positive definite"))
    minors, sums = tuple(matrices.leading_minors(form)), tuple(minor_sums(form))
    return WorkedDefiniteness(region, condition, matrix, form, minors, sums, definiteness_of(matrix, region))


def worked_lyapunov(system: Matrix, weight: Matrix | None, discrete: bool, region: Region) -> WorkedLyapunov:
    weight = weight or matrices.identity(len(system))
    if (
        len(weight) != len(system)
        or weight != symmetric_part(weight)
        or definiteness_of(weight, region) != DEFINITENESS[0]
    ):
        mend = f"Give a symmetric, positive definite matrix with {len(system)} rows, or leave it out."
        raise InputError("Q does not fit", "q", mend)
    try:
        solution = worked_definiteness(solve_lyapunov(system, weight, discrete), region)
    except Undefined:
        solution = None
    condition = _condition(region, DISCRETE if discrete else CONTINUOUS, matrices.characteristic(system))
    return WorkedLyapunov(region, condition, discrete, system, weight, solution)
