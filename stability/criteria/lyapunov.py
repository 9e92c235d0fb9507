"""The Lyapunov equation: A'P + PA = -Q for flows, and A'PA - P = -Q for maps."""

from stability.algebra.matrices import Matrix, multiply, solve, subtract, transpose
from stability.algebra.rational import ONE, ZERO, Rat


def lyapunov_left(system: Matrix, candidate: Matrix, discrete: bool) -> list[list[Rat]]:
    """The left side of the Lyapunov equation, for the system A and the candidate P."""
    turned = multiply(transpose(system), candidate)
    if discrete:
        return subtract(multiply(turned, system), candidate)
    return [[a + b for a, b in zip(*rows)] for rows in zip(turned, multiply(candidate, system))]


def solve_lyapunov(system: Matrix, weight: Matrix, discrete: bool) -> list[list[Rat]]:
    """The symmetric solution P for a symmetric `weight` Q, from the linear system in its entries.

    Raises Undefined where it is not unique. That happens when two eigenvalues sum to 0 (flows) or multiply to 1 (maps),
    so the system is not stable.
    """
    indices = range(len(system))
    places = [(i, j) for i in indices for j in indices if i <= j]
    units = ([[ONE if {i, j} == {k, m} else ZERO for j in indices] for i in indices] for k, m in places)
    images = [lyapunov_left(system, unit, discrete) for unit in units]
    solution = solve([[image[i][j] for image in images] for i, j in places], [[-weight[i][j]] for i, j in places])
    entries = {place: row[0] for place, row in zip(places, solution)}
    return [[entries[min(i, j), max(i, j)] for j in indices] for i in indices]
