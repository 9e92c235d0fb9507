"""Group the terms of a Volterra function's derivative as textbooks do, in brackets such as 3 - 1/x - x/y - y."""

import math
from collections.abc import Sequence
from itertools import combinations

from stability import limits
from stability.algebra.budget import attempt, spend
from stability.algebra.rational import ONE, Rat
from stability.algebra.region import Region
from stability.algebra.signs import POSITIVE

MeanGroup = tuple[Rat, tuple[Rat, ...]]


def am_gm_groups(region: Region, terms: Sequence[tuple[Rat, Rat]]) -> list[MeanGroup] | None:
    """Positive weights, each for some monomials whose product is 1, that add up to each term's weight.

    A term is a weight and a monomial. Each group's bracket is at most 0 by the inequality of arithmetic and geometric
    means. The search is greedy and has a budget, so None means only that no such grouping was found.
    """
    return attempt(lambda: _grouped(region, terms), limits.AM_GM_GROUPS)


def _grouped(region: Region, terms: Sequence[tuple[Rat, Rat]]) -> list[MeanGroup] | None:
    left, found = {monomial: weight for weight, monomial in terms}, []
    while left:
        if (group := _shortest(region, left)) is None:
            return None
        found.append(group)
        weight, members = group
        left = {x: rest - weight if x in members else rest for x, rest in left.items()}
        left = {x: rest for x, rest in left.items() if not region.is_zero(rest)}
    return found


def _shortest(region: Region, left: dict[Rat, Rat]) -> MeanGroup | None:
    for size in range(2, len(left) + 1):
        for members in combinations(left, size):
            spend(100 * size)
            if math.prod(members, start=ONE) != ONE:
                continue
            weights = [left[x] for x in members]
            for least in weights:
                if all(region.is_zero(x - least) or region.sign(x - least) == POSITIVE for x in weights):
                    return least, members
    return None
