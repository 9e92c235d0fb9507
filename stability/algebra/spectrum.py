"""Eigenvalues of numerical matrices."""

from collections.abc import Sequence
from typing import Any

from flint import acb, acb_mat, arb_mat, fmpq_mat

from stability.algebra.balls import Ball, ball, ball_sign, midpoint, precision
from stability.algebra.matrices import Matrix, blocks, submatrix, to_numbers
from stability.algebra.rational import exact

Complex = Any  # flint.acb
LARGEST_EXACT = 14  # rows; past this, NumPy is far quicker than the roots of the characteristic polynomial


def exact_eigenvalues(matrix: Matrix) -> list[Complex]:
    """Enclosures of a rational matrix's eigenvalues, repeated by multiplicity."""
    return _roots(to_numbers(matrix))


def _roots(matrix: fmpq_mat) -> list[Complex]:
    with precision(256):
        return [root for root, count in matrix.charpoly().complex_roots() for _ in range(count)]


def approximate_eigenvalues(matrix: Sequence[Sequence[Ball]]) -> list[Complex]:
    """The eigenvalues without error bounds: for display, never for a verdict."""
    if len(matrix) > LARGEST_EXACT:
        import numpy

        return [acb(complex(value)) for value in numpy.linalg.eigvals([[float(x) for x in row] for row in matrix])]
    return _roots(fmpq_mat([[exact(midpoint(entry)) for entry in row] for row in matrix]))


def spectral_radius(matrix: Matrix) -> Ball:
    """The spectral radius of a rational matrix, to about 60 digits.

    It is a rigorous enclosure only if no diagonal block has more than LARGEST_EXACT rows.
    """
    radius = ball(0)
    with precision(256):
        for block in (submatrix(matrix, indices) for indices in blocks(matrix)):
            values = exact_eigenvalues(block) if len(block) <= LARGEST_EXACT else [_dominant(to_numbers(block))]
            for value in values:
                radius = radius.max(abs(value))
    return radius


def _dominant(matrix: fmpq_mat) -> Complex:
    """Inverse iteration from NumPy's eigenvalue of largest size, which gains a dozen digits a step."""
    size = range(matrix.nrows())
    guess = max(approximate_eigenvalues(arb_mat(matrix).tolist()), key=lambda value: float(abs(value))) + acb(2) ** -60
    shifted = acb_mat(arb_mat(matrix)) - acb_mat([[guess * (i == j) for j in size] for i in size])
    after = acb_mat([[1 + i] for i in size])
    for _ in range(7):
        before, after = after, shifted.solve(after, algorithm="approx").mid()
    place = max(size, key=lambda i: float(abs(after[i, 0]).log()) if after[i, 0] else -1e300)
    return guess + before[place, 0] / after[place, 0]


def ball_characteristic(matrix: Sequence[Sequence[Ball]]) -> list[Ball]:
    """Enclosures of the characteristic polynomial's coefficients, highest power first."""
    return arb_mat([list(row) for row in matrix]).charpoly().coeffs()[::-1]


def enclosed_sides(matrix: Sequence[Sequence[Ball]], discrete: bool) -> list[int] | None:
    """For each eigenvalue, -1 inside the stability region and +1 outside; None if an enclosure meets the boundary."""
    values = acb_mat([list(row) for row in matrix]).eig(multiple=True, nonstop=True)
    sides = [ball_sign(abs(value) - 1 if discrete else value.real) for value in values]
    return [side for side in sides if side] if all(sides) else None
