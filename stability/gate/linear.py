"""Small matrices of floats. Importing NumPy would cost more than all the gate's work, so only large ones use it."""

import math
from collections.abc import Sequence
from operator import mul

Matrix = Sequence[Sequence[float]]
_LARGEST_BY_HAND = 14  # rows; past this NumPy repays its import
_SQUARINGS = 26  # the 2^26-th root of a power's norm is the spectral radius to about six digits
_MARGIN = 1e-5  # growth this slow, beside the fastest rate, is too close to call


def solve(matrix: Matrix, right: Matrix) -> list[list[float]]:
    """X with matrix * X = right, by Gauss-Jordan with pivoting. Raises ZeroDivisionError if it is singular."""
    size, rows = len(matrix), [[*row, *more] for row, more in zip(matrix, right)]
    for k in range(size):
        best = max(range(k, size), key=lambda i: abs(rows[i][k]))
        rows[k], rows[best] = rows[best], rows[k]
        pivot = rows[k] = [entry / rows[k][k] for entry in rows[k]]
        for i, row in enumerate(rows):
            if i != k and (factor := row[k]):
                rows[i] = [entry - factor * part for entry, part in zip(row, pivot)]
    return [row[size:] for row in rows]


def norm(matrix: Matrix) -> float:
    """The infinity norm: the largest sum of sizes in a row."""
    return max((sum(map(abs, row)) for row in matrix), default=0.0)


def spectral_radius(matrix: Matrix) -> float:
    """The spectral radius, by Gelfand's formula with repeated squaring."""
    if len(matrix) > _LARGEST_BY_HAND:
        return max(map(abs, _eigenvalues(matrix)))
    logarithm = 0.0
    for turn in range(_SQUARINGS):
        if not (size := norm(matrix)):
            return 0.0
        logarithm += math.log(size) / 2**turn
        rows = [[entry / size for entry in row] for row in matrix]
        columns = list(zip(*rows))
        matrix = [[sum(map(mul, row, column)) for column in columns] for row in rows]
    return math.exp(logarithm)


def grows(jacobian: Matrix, discrete: bool) -> bool | None:
    """Whether an eigenvalue of this Jacobian of a flow or a map is unstable; None if that is too close to call."""
    if discrete:
        excess = spectral_radius(jacobian) - 1
    elif not (scale := 2 * norm(jacobian)):
        return None
    elif len(jacobian) > _LARGEST_BY_HAND:
        excess = max(value.real for value in _eigenvalues(jacobian)) / scale
    else:
        # Cayley's transform takes the left half-plane to the unit disc.
        scaled = [[x / scale for x in row] for row in jacobian]
        sides = ([[(i == j) + side * x for j, x in enumerate(row)] for i, row in enumerate(scaled)] for side in (-1, 1))
        excess = spectral_radius(solve(*sides)) - 1
    return None if abs(excess) < _MARGIN else excess > 0


def _eigenvalues(matrix: Matrix) -> list[complex]:
    import numpy

    return list(map(complex, numpy.linalg.eigvals(matrix)))
