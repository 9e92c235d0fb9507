"""The sign of the quadratic form x'Mx, which depends only on the symmetric part of M."""

from stability.algebra.conditions import Condition, Relation, all_of, negation
from stability.algebra.matrices import Matrix, characteristic, leading_minors, mapped
from stability.algebra.rational import Rat
from stability.algebra.signs import NONNEGATIVE


def symmetric_part(matrix: Matrix) -> list[list[Rat]]:
    """The symmetric part (M + M')/2."""
    return [[(entry + matrix[j][i]) / 2 for j, entry in enumerate(row)] for i, row in enumerate(matrix)]


def minor_sums(matrix: Matrix) -> list[Rat]:
    """For k = 1 to n, the sum of the principal minors of order k."""
    return [value * (-1) ** order for order, value in enumerate(characteristic(matrix))][1:]


def definite_when(matrix: Matrix, kind: str) -> Condition:
    """The exact condition for "positive definite", "negative semidefinite", "indefinite" and the like.

    Leading minors settle definiteness (Sylvester) but not semidefiniteness, for which every sum of principal minors
    must be at least 0.
    """
    if kind == "indefinite":
        return all_of(negation(definite_when(matrix, f"{side} semidefinite")) for side in ("positive", "negative"))
    form = symmetric_part(matrix if kind.startswith("positive") else mapped(matrix, Rat.__neg__))
    if kind.endswith("semidefinite"):
        return all_of(Relation(value, NONNEGATIVE) for value in minor_sums(form))
    return all_of(map(Relation, leading_minors(form)))
