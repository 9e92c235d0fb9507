"""The Jury table, and the map that carries the unit disc to the left half-plane."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import comb

from stability.algebra.rational import Rat, total
from stability.criteria.routh import RootCount, count_in_half_plane

_LONGEST_BITS = 3000  # squared, such a number is still within the 4,300 digits that Python will print


@dataclass(frozen=True)
class JuryTable:
    """The table of Jury's test. `rows` start with the polynomial; each is shorter by one, down to three entries.

    With a positive leading coefficient, every root lies inside the unit circle exactly when `at_one`, `at_minus_one`
    (which includes the factor (-1)^n) and all `margins` are positive. A margin is first^2 - last^2 of a row. Digits
    double from row to row, so a row of very long numbers is `scaled` by a positive one, which keeps the signs.
    """

    rows: tuple[tuple[Rat, ...], ...]
    at_one: Rat
    at_minus_one: Rat
    margins: tuple[Rat, ...]
    scaled: bool = False


def jury_table(coefficients: Sequence[Rat]) -> JuryTable:
    """The Jury table of a polynomial."""
    rows, scaled = [tuple(coefficients)], False
    while len(row := rows[-1]) > 3:
        rows.append(tuple(row[0] * row[k] - row[-1] * row[-1 - k] for k in range(len(row) - 1)))
        sizes = [abs(entry.leading) for entry in rows[-1] if entry and entry.is_constant]
        if any(max(size.as_integer_ratio()).bit_length() > _LONGEST_BITS for size in sizes) or (scaled and sizes):
            rows[-1], scaled = tuple(entry / max(sizes) for entry in rows[-1]), True
    margins = tuple(row[0] ** 2 - row[-1] ** 2 for row in rows if len(row) > 2)
    return JuryTable(tuple(rows), total(coefficients), to_half_plane(coefficients)[0], margins, scaled)


def bilinear_weights(degree: int) -> list[list[int]]:
    """The matrix of the bilinear transform on the coefficients of a polynomial of degree n.

    Row m, column k is the coefficient of w^(n - m) in (1 + w)^(n - k) (1 - w)^k.
    """
    return [
        [sum(comb(degree - k, power - j) * comb(k, j) * (-1) ** j for j in range(power + 1)) for k in range(degree + 1)]
        for power in range(degree, -1, -1)
    ]


def to_half_plane(coefficients: Sequence[Rat]) -> list[Rat]:
    """The bilinear transform (1 - w)^n p((1 + w)/(1 - w)). Its first coefficient is (-1)^n p(-1), its last p(1)."""
    rows = bilinear_weights(len(coefficients) - 1)
    return [total(coefficient * weight for coefficient, weight in zip(coefficients, row)) for row in rows]


def count_in_disc(coefficients: Sequence[Rat]) -> RootCount:
    """The roots inside, on and outside the unit circle, for rational coefficients."""
    image = to_half_plane(coefficients)
    at_minus_one = next(position for position, coefficient in enumerate(image) if coefficient)
    count = count_in_half_plane(image[at_minus_one:])
    return RootCount(count.inside, count.boundary + at_minus_one, count.outside)
