"""The Routh array, and the count of roots that it gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from stability.algebra.rational import ZERO, Rat


@dataclass(frozen=True)
class RouthRow:
    """The row of s^power. Where a rule for a special case replaced it, `before` is the row as first computed.

    A "zero-row" becomes the derivative of the auxiliary polynomial in the row above. A row with a "zero-pivot" and k
    leading zeros is multiplied by 1 + (-1)^k s^(2k), which is positive on the imaginary axis and so keeps the counts.
    Unlike a small epsilon, this stays right when there are imaginary roots as well.
    """

    power: int
    entries: tuple[Rat, ...]
    special: Literal["zero-row", "zero-pivot"] | None = None
    before: tuple[Rat, ...] = ()


@dataclass(frozen=True)
class RootCount:
    """Roots inside the stability region, on its boundary and outside it, with multiplicity."""

    inside: int
    boundary: int
    outside: int


def routh_array(coefficients: Sequence[Rat], is_zero: Callable[[Rat], bool] = lambda x: not x) -> list[RouthRow]:
    """The Routh array, from s^n down to s^0. The leading coefficient must not be zero."""
    degree = len(coefficients) - 1
    rows = [RouthRow(degree, tuple(coefficients[::2]))]
    for power in range(degree - 1, -1, -1):
        if len(rows) == 1:
            entries = tuple(coefficients[1::2])
        else:
            upper, lower = rows[-2].entries, (*rows[-1].entries, ZERO)
            entries = tuple(upper[j + 1] - upper[0] * lower[j + 1] / lower[0] for j in range(power // 2 + 1))
        rows.append(_regular(power, tuple(ZERO if is_zero(entry) else entry for entry in entries), rows[-1]))
    return rows


def _regular(power: int, entries: tuple[Rat, ...], above: RouthRow) -> RouthRow:
    if entries[0]:
        return RouthRow(power, entries)
    if not any(entries):
        slopes = tuple(above.entries[j] * (above.power - 2 * j) for j in range(len(entries)))
        return RouthRow(power, slopes, "zero-row", entries)
    shift = next(j for j, entry in enumerate(entries) if entry)
    shifted = (*entries[shift:], *[ZERO] * shift)
    return RouthRow(power, tuple(a + b * (-1) ** shift for a, b in zip(entries, shifted)), "zero-pivot", entries)


def count_roots(rows: Sequence[RouthRow], signs: Sequence[int]) -> RootCount:
    """The roots left of, on and right of the imaginary axis, from the signs of the first column.

    By the Routh-Hurwitz theorem, each change of sign is a root on the right.
    """
    changes = [a != b for a, b in pairwise(signs)]
    outside, boundary = sum(changes), 0
    for position, row in enumerate(rows):
        if row.special == "zero-row":
            # The auxiliary polynomial's roots are symmetric about the origin: as many to the left as to the right.
            boundary = row.power + 1 - 2 * sum(changes[position - 1 :])
            break
    return RootCount(rows[0].power - outside - boundary, boundary, outside)


def count_in_half_plane(coefficients: Sequence[Rat]) -> RootCount:
    """The roots left of, on and right of the imaginary axis, for rational coefficients."""
    rows = routh_array(coefficients)
    return count_roots(rows, [1 if row.entries[0].leading > 0 else -1 for row in rows])
