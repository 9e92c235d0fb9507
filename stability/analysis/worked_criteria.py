"""The criteria applied to a bare polynomial or matrix. Each statement is about all values in the region."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from stability import limits
from stability.algebra import matrices
from stability.algebra.budget import attempt
from stability.algebra.conditions import FALSE, TRUE, Condition, Relation, all_of, negation
from stability.algebra.decide import find
from stability.algebra.display import Printer
from stability.algebra.intervals import Range, solved_range
from stability.algebra.matrices import Matrix
from stability.algebra.rational import Rat
from stability.algebra.region import Region
from stability.algebra.signs import NONZERO, NULL, REAL, Signs
from stability.algebra.simplify import simplify
from stability.analysis.equilibria.families import within
from stability.claims import DEFINITENESS
from stability.criteria.definiteness import definite_when, minor_sums, symmetric_part
from stability.criteria.hurwitz import hurwitz_determinant, hurwitz_determinants, hurwitz_matrix
from stability.criteria.jury import JuryTable, count_in_disc, jury_table
from stability.criteria.lyapunov import solve_lyapunov
from stability.criteria.routh import RootCount, RouthRow, count_roots, routh_array
from stability.criteria.time import CONTINUOUS, DISCRETE, Time
from stability.errors import InputError
from stability.notation import text


@dataclass(frozen=True)
class Worked:
    """A criterion's result: the exact `condition` for stability within a `region` of the symbols."""

    region: Region
    condition: Condition

    @property
    def stable(self) -> bool | None:
        """True or False if that is so for all values of the symbols, and otherwise None."""
        return {TRUE: True, FALSE: False}.get(self.condition)

    @cached_property
    def range(self) -> Range | None:
        """The condition solved to intervals, if it is in one symbol."""
        return solved_range(self.condition, self.region)

    @cached_property
    def printer(self) -> Printer:
        return Printer(tuple(self.region.signs), self.region, decimals=not self.region.signs)

    def sign(self, value: Rat) -> Signs:
        """The signs that a value may have in the region."""
        return attempt(lambda: self.region.sign(value), limits.DECISION) or REAL


@dataclass(frozen=True)
class WorkedPolynomial(Worked):
    """A result for `coefficients` that start with a positive one, if need be by being `negated`."""

    variable: str
    coefficients: tuple[Rat, ...]
    negated: bool


@dataclass(frozen=True)
class WorkedRouth(WorkedPolynomial):
    """A Routh array. `count` is None unless every entry of its first column has a known sign."""

    rows: tuple[RouthRow, ...]
    count: RootCount | None

    @property
    def unsure_pivots(self) -> list[Rat]:
        """The first entries that may be 0, where the rows below them have no value."""
        return [row.entries[0] for row in self.rows[1:-1] if 0 in _proved_sign(self.region, row.entries[0])]


@dataclass(frozen=True)
class WorkedHurwitz(WorkedPolynomial):
    """A Hurwitz matrix and its leading minors."""

    matrix: Matrix
    determinants: tuple[Rat, ...]


@dataclass(frozen=True)
class WorkedJury(WorkedPolynomial):
    """A Jury table. `count` is given for numerical coefficients."""

    table: JuryTable
    count: RootCount | None


@dataclass(frozen=True)
class WorkedDefiniteness(Worked):
    """The sign of a quadratic form.

    `kind` holds for all values of the symbols, or is None; `condition` is that for being positive definite.

    `form` is the symmetric part, `minors` its leading minors and `sums` its sums of principal minors of each order.
    `variables` are those of the quadratic form, if the matrix came from one.
    """

    matrix: Matrix
    form: Matrix
    minors: tuple[Rat, ...]
    sums: tuple[Rat, ...]
    kind: str | None
    variables: Sequence[str]


@dataclass(frozen=True)
class WorkedLyapunov(Worked):
    """The solution of a Lyapunov equation.

    `solution` is P wherever `solved` holds. That is where it is `unique`, unless roots put a gap in its formula.

    Where it is not unique the system is not stable; if that is everywhere, `solution` is None.
    """

    discrete: bool
    system: Matrix
    weight: Matrix
    solution: WorkedDefiniteness | None
    unique: Condition
    solved: Condition


def _never(region: Region, value: Rat, signs: Signs) -> bool:
    return not region.sign(value) & signs or (
        not value.is_constant and find(region, Relation(value, signs), limits.SHORTCUT, tries=20).impossible
    )


def _is_zero(region: Region, value: Rat) -> bool:
    """An assumption such as k == 2 can make a value 0 that does not look it."""
    return 0 in region.sign(value) and _never(region, value, NONZERO)


def _proved_sign(region: Region, value: Rat) -> Signs:
    signs = region.sign(value)
    return signs if len(signs) == 1 else frozenset(x for x in signs if not _never(region, value, frozenset({x})))


def _is_strict(signs: Signs) -> bool:
    return len(signs) == 1 and signs != NULL


def _upright(coefficients: Sequence[Rat], region: Region) -> tuple[tuple[Rat, ...], bool]:
    """Without leading zeros and with a positive leading coefficient, and whether that took a change of sign."""
    found = list(coefficients)
    while found and _is_zero(region, found[0]):
        del found[0]
    if len(found) < 2:
        raise InputError("the polynomial is constant", mend="Give a polynomial of degree 1 or more.")
    if not _is_strict(signs := _proved_sign(region, found[0])):
        leading = text(Printer()(found[0]))
        mend = f'Take each case by itself, as with --assume "{leading} > 0". Where it is 0 the degree drops.'
        raise InputError(f"the leading coefficient {leading} has no fixed sign", mend=mend)
    return tuple(value * max(signs) for value in found), max(signs) < 0


def _condition(region: Region, time: Time, coefficients: Sequence[Rat]) -> Condition:
    return simplify(region, all_of(Relation(requirement.compute()) for requirement in time.requirements(coefficients)))


def worked_routh(coefficients: Sequence[Rat], variable: str, region: Region) -> WorkedRouth:
    """Routh's criterion for all roots to lie in the left half-plane."""
    upright, negated = _upright(coefficients, region)
    rows = tuple(routh_array(upright, partial(_is_zero, region)))
    signs = [region.sign(row.entries[0]) for row in rows]
    count = count_roots(rows, [max(sign) for sign in signs]) if all(map(_is_strict, signs)) else None
    return WorkedRouth(region, _condition(region, CONTINUOUS, upright), variable, upright, negated, rows, count)


def worked_hurwitz(coefficients: Sequence[Rat], variable: str, region: Region) -> WorkedHurwitz:
    """Hurwitz's criterion for all roots to lie in the left half-plane."""
    upright, negated = _upright(coefficients, region)
    condition, determinants = _condition(region, CONTINUOUS, upright), tuple(hurwitz_determinants(upright))
    return WorkedHurwitz(region, condition, variable, upright, negated, hurwitz_matrix(upright), determinants)


def worked_jury(coefficients: Sequence[Rat], variable: str, region: Region) -> WorkedJury:
    """Jury's criterion for all roots to lie in the unit disc."""
    upright, negated = _upright(coefficients, region)
    count = count_in_disc(upright) if matrices.is_numeric([upright]) else None
    condition = _condition(region, DISCRETE, upright)
    return WorkedJury(region, condition, variable, upright, negated, jury_table(upright), count)


def definiteness_of(matrix: Matrix, region: Region) -> str | None:
    """The strongest description that holds throughout the region."""
    kinds = sorted(DEFINITENESS, key=lambda kind: "semi" in kind)
    return next((kind for kind in kinds if find(region, negation(definite_when(matrix, kind))).impossible), None)


def worked_definiteness(matrix: Matrix, region: Region, variables: Sequence[str] = ()) -> WorkedDefiniteness:
    """The definiteness of x'Mx, by Sylvester's criterion and the sums of principal minors."""
    form, condition = symmetric_part(matrix), simplify(region, definite_when(matrix, "positive definite"))
    minors, sums = tuple(matrices.leading_minors(form)), tuple(minor_sums(form))
    return WorkedDefiniteness(region, condition, matrix, form, minors, sums, definiteness_of(matrix, region), variables)


def worked_lyapunov(system: Matrix, weight: Matrix | None, discrete: bool, region: Region) -> WorkedLyapunov:
    """Lyapunov's criterion: the system is stable exactly when the solution P is positive definite."""
    weight = weight or matrices.identity(len(system))
    fits = len(weight) == len(system) and weight == symmetric_part(weight)
    if not fits or definiteness_of(weight, region) != DEFINITENESS[0]:
        mend = f"Give a symmetric, positive definite matrix with {len(system)} rows, or leave it out."
        raise InputError("Q does not fit", "q", mend)
    time, characteristic = DISCRETE if discrete else CONTINUOUS, matrices.characteristic(system)
    # By Orlando's formula, one of these is 0 exactly when two eigenvalues add up to 0 (flows) or multiply to 1 (maps).
    # P's own denominators do not show that, since they may cancel.
    form = time.half_plane_form(characteristic)
    factors = form[0], form[-1], hurwitz_determinant(form, len(system) - 1)
    unique = simplify(region, all_of(Relation(factor, NONZERO) for factor in factors))
    condition = _condition(region, time, characteristic)
    if unique == FALSE:
        return WorkedLyapunov(region, condition, discrete, system, weight, None, FALSE, FALSE)
    candidate = solve_lyapunov(system, weight, discrete)
    # Beside a root, a factor such as 1 - sqrt(a) may stay in a denominator although it could cancel.
    entries = [entry for row in candidate for entry in row]
    gaps = [Relation(entry.denominator, NONZERO) for entry in entries if any(x.atoms for x in entries)]
    solved = simplify(region, all_of([unique, *gaps])) if gaps else unique
    if solved == FALSE:
        raise InputError("P cannot be written with these roots", mend="Simplify them, or put a symbol for each.")
    solution = worked_definiteness(candidate, within(region, solved))
    return WorkedLyapunov(region, condition, discrete, system, weight, solution, unique, solved)
