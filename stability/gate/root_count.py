"""Exact counts of roots by Sturm chains on plain fractions: no Routh array, no Jury table and no determinant."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise, zip_longest
from operator import mul
from typing import NamedTuple

Polynomial = list[Fraction]  # highest power first


class Count(NamedTuple):
    """The numbers of roots inside the stability region, on its boundary and outside it."""

    inside: int
    boundary: int
    outside: int


def in_half_plane(polynomial: Polynomial) -> Count:
    """The roots left of, on and right of the imaginary axis, by the Cauchy index of the two parts of p(iw)."""
    polynomial = _trimmed(polynomial)
    first, second = (
        _trimmed([x * (-1) ** (k // 2) * (k % 2 == odd) for k, x in enumerate(polynomial)]) for odd in (0, 1)
    )
    surplus, common = _cauchy_index(first, second)
    boundary = 0
    while len(common) > 1:  # its real roots are those on the axis; each turn takes one from every multiplicity
        distinct, common = _cauchy_index(common, [x * (len(common) - k) for k, x in enumerate(common[:-1], 1)])
        boundary += distinct
    others = len(polynomial) - 1 - boundary
    return Count((others + surplus) // 2, boundary, (others - surplus) // 2)


def in_disc(polynomial: Polynomial) -> Count:
    """The roots inside, on and outside the unit circle, through z = (1 + w)/(1 - w), which loses those at -1."""
    polynomial = _trimmed(polynomial)
    image, power = polynomial[:1], [Fraction(1)]
    for coefficient in polynomial[1:]:
        power = _times_linear(power, -1, 1)
        image = [x + coefficient * y for x, y in zip(_times_linear(image, 1, 1), power)]
    inside, _, outside = in_half_plane(image)
    return Count(inside, len(polynomial) - 1 - inside - outside, outside)


def through(places: Sequence[int], values: Sequence[Fraction]) -> Polynomial:
    """The polynomial that takes these values, by Newton's divided differences."""
    differences = list(values)
    for order in range(1, len(differences)):
        steps = zip(pairwise(differences[order - 1 :]), places, places[order:])
        differences[order:] = [(after - before) / (last - first) for (before, after), first, last in steps]
    found: Polynomial = []
    for place, difference in reversed(list(zip(places, differences))):
        found = _times_linear(found, 1, -place)
        found[-1] += difference
    return found


def characteristic(matrix: Sequence[Sequence[Fraction]]) -> Polynomial:
    """The characteristic polynomial, by the Faddeev-LeVerrier recurrence, in integers for speed."""
    scale = math.lcm(*(x.denominator for row in matrix for x in row))
    whole = [[int(x * scale) for x in row] for row in matrix]
    product, found = whole, [Fraction(1)]
    for order in range(1, len(whole) + 1):
        coefficient = -sum(row[i] for i, row in enumerate(product)) // order
        found.append(Fraction(coefficient, scale**order))
        columns = [[x + coefficient * (i == j) for i, x in enumerate(line)] for j, line in enumerate(zip(*product))]
        product = [[sum(map(mul, row, column)) for column in columns] for row in whole]
    return found


def _cauchy_index(below: Polynomial, above: Polynomial) -> tuple[int, Polynomial]:
    """The index of above/below over the real line, and their greatest common divisor."""
    index = 0
    while above:
        index += (len(below) - len(above)) % 2 * (1 if below[0] * above[0] > 0 else -1)
        rest = below
        while len(rest) >= len(above):
            ratio = rest[0] / above[0]
            rest = _trimmed([x - ratio * y if y else x for x, y in zip_longest(rest, above, fillvalue=Fraction(0))])
        below, above = above, [-x for x in rest]
    return index, below


def _times_linear(polynomial: Polynomial, slope: int, constant: int) -> Polynomial:
    return [constant * x + slope * y for x, y in pairwise([Fraction(0), *polynomial, Fraction(0)])]


def _trimmed(polynomial: Polynomial) -> Polynomial:
    return polynomial[next((k for k, x in enumerate(polynomial) if x), len(polynomial)) :]
