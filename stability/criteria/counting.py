"""How many eigenvalues of a numerical matrix lie inside, on and outside the boundary of stability."""

from collections.abc import Sequence

from stability.algebra import spectrum
from stability.algebra.balls import Ball, ball_sign, precision
from stability.algebra.rational import Rat
from stability.criteria.jury import bilinear_weights, count_in_disc
from stability.criteria.routh import RootCount, count_in_half_plane
from stability.criteria.time import Time


def count_rational(coefficients: Sequence[Rat], time: Time) -> RootCount:
    """The exact count for a polynomial with rational coefficients."""
    return count_in_disc(coefficients) if time.discrete else count_in_half_plane(coefficients)


def count_enclosed(matrix: Sequence[Sequence[Ball]], time: Time, bits: int) -> RootCount | None:
    """The count for every matrix within the enclosures, or None if they do not settle it.

    It is Routh's array in ball arithmetic or, where a pivot may be zero, Arb's enclosures of the eigenvalues.
    """
    with precision(bits):
        form = spectrum.ball_characteristic(matrix)
        if time.discrete:
            form = [sum(x * weight for x, weight in zip(form, row)) for row in bilinear_weights(len(matrix))]
        upper, lower = form[::2], form[1::2]
        signs = [ball_sign(upper[0])]
        while lower and all(signs):
            signs.append(ball_sign(lower[0]))
            padded = [*lower, 0]
            upper, lower = lower, [upper[j] - upper[0] * padded[j] / lower[0] for j in range(1, len(upper))]
        if all(signs):
            outside = sum(a != b for a, b in zip(signs, signs[1:]))
        elif (sides := spectrum.enclosed_sides(matrix, time.discrete)) is not None:
            outside = sides.count(1)
        else:
            return None
    return RootCount(len(matrix) - outside, 0, outside)
