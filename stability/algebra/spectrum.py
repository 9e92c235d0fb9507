"""Eigenvalues of numerical matrices."""

from collections.abc import Sequence
from typing import Any

from flint import acb, acb_mat, arb_mat, fmpq_mat

from stability.algebra.balls import Ball, ball_sign, midpoint, precision
from stability.algebra.matrices import Matrix, to_numbers
from stability.algebra.rational import exact

Complex = Any  # flint.acb
LARGEST_EXACT = 14


def exact_eigenvalues(matrix: Matrix) -> list[Complex]:
    """Enclosures for a rational matrix, repeated by multiplicity."""
    return _roots(to_numbers(matrix))


def _roots(matrix: fmpq_mat) -> list[Complex]:
    with precision(256):
        return [root for root, count in matrix.charpoly().complex_roots() for _ in range(count)]


def approximate_eigenvalues(matrix: Sequence[Sequence[Ball]]) -> list[Complex]:
    """Approximations without error bounds: for display, never for a verdict."""
    if len(matrix) > LARGEST_EXACT:
        import numpy

        return [acb(complex(value)) for value in numpy.linalg.eigvals([[float(x) for x in row] for row in matrix])]
    return _roots(fmpq_mat([[exact(midpoint(entry)) for entry in row] for row in matrix]))


def ball_characteristic(matrix: Sequence[Sequence[Ball]]) -> list[Ball]:
    """Highest power first."""
    return arb_mat([list(row) for row in matrix]).charpoly().coeffs()[::-1]


def enclosed_sides(matrix: Sequence[Sequence[Ball]], discrete: bool) -> list[int] | None:
    """For each eigenvalue, -1 inside the stability region and +1 outside; None if an enclosure meets the boundary."""
    values = acb_mat([list(row) for row in matrix]).eig(multiple=True, nonstop=True)
    sides = [ball_sign(abs(value) - 1 if discrete else value.real) for value in values]
    return [side for side in sides if side] if all(sides) else None
