"""Hurwitz determinants and the shorter test of Liénard and Chipart."""

from collections.abc import Sequence

from stability.algebra.matrices import determinant, leading_minors, submatrix
from stability.algebra.rational import ZERO, Rat


def hurwitz_matrix(coefficients: Sequence[Rat]) -> list[list[Rat]]:
    """The Hurwitz matrix of a_0 s^n + ... + a_n: row i, column j holds a_(2j - i), counting from 1."""
    degree = len(coefficients) - 1
    places = [[2 * j - i + 1 for j in range(degree)] for i in range(degree)]
    return [[coefficients[k] if 0 <= k <= degree else ZERO for k in row] for row in places]


def hurwitz_determinants(coefficients: Sequence[Rat]) -> list[Rat]:
    """The leading minors of the Hurwitz matrix.

    By Hurwitz's theorem, with a_0 > 0, every root has a negative real part exactly when all of them are positive.
    """
    return leading_minors(hurwitz_matrix(coefficients))


def hurwitz_determinant(coefficients: Sequence[Rat], order: int) -> Rat:
    """The leading minor of this order of the Hurwitz matrix."""
    return determinant(submatrix(hurwitz_matrix(coefficients), range(order)))


def lienard_chipart_orders(degree: int) -> range:
    """The orders of the Hurwitz determinants that remain to be checked once every coefficient is positive."""
    return range(3 - degree % 2, degree, 2)
