"""A condition in one parameter, solved to intervals.

The real roots of its polynomials cut the line into pieces on which no sign changes, so one point decides each piece.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Context
from fractions import Fraction
from itertools import count, groupby, pairwise

from flint import fmpq_poly

from stability import limits
from stability.algebra.balls import PRECISIONS, bounds, precision
from stability.algebra.budget import attempt, spend
from stability.algebra.conditions import All, Condition, Relation, all_of, any_of, holds_at, relations, without_atom
from stability.algebra.display import Printer
from stability.algebra.functions import sqrt
from stability.algebra.number_field import real_roots
from stability.algebra.rational import Rat, exact
from stability.algebra.region import Region
from stability.algebra.signs import REAL
from stability.errors import OutOfBudget, Undefined
from stability.notation import Node, tree

_DIGITS = 4  # significant ones of a rounded end, unless two ends then look alike
_ACCURACY = Fraction(1, 10**30)  # relative, of an irrational end, with digits to spare
_SHORT_DIGITS = 6  # in all the numbers of an end that is written exactly
_SMALL_SQUARES = 100  # square factors up to this one's square are taken out of a root


@dataclass(frozen=True)
class End:
    """An end of an interval. `value` is right to 30 digits; `exact` is known if it is rational or a quadratic surd."""

    value: Fraction
    exact: Rat | None
    included: bool

    @property
    def is_short(self) -> bool:
        """Whether the exact form is no harder to read than a decimal."""
        if self.exact is None:
            return False
        written = (x.digits for x in tree.walk(Printer()(self.exact)) if isinstance(x, tree.Number))
        sizes = [len(digits.replace(".", "").strip("0")) for digits in written]
        return len(sizes) == 1 or sum(sizes) <= _SHORT_DIGITS


@dataclass(frozen=True)
class Range:
    """The values of the parameter `name` that meet a condition: disjoint intervals in order. None is no end."""

    name: str
    intervals: tuple[tuple[End | None, End | None], ...]

    @property
    def _ends(self) -> list[End]:
        return [end for interval in self.intervals for end in interval if end]

    @property
    def is_rounded(self) -> bool:
        """Whether `formula` rounds an end."""
        return not all(end.is_short for end in self._ends)

    def formula(self) -> Node:
        """Such as 0 < K < 2.63: exact where an end is short, and otherwise rounded."""
        values = {end.value for end in self._ends}
        digits = next(n for n in count(_DIGITS) if len({_rounded(x, n) for x in values}) == len(values))
        return self._written(
            lambda x: (
                Printer()(x.exact) if x.exact is not None and x.is_short else tree.number(_rounded(x.value, digits))
            )
        )

    def precise_formula(self) -> Node:
        """For the gate, which tries the ends themselves: each irrational one becomes a fraction just outside."""

        def outside(end: End | None, side: int) -> End | None:
            if end is None or (end.exact is not None and end.exact.is_constant):
                return end
            return End(end.value + side * abs(end.value) * _ACCURACY, None, False)

        wider = Range(self.name, tuple((outside(low, -1), outside(high, 1)) for low, high in self.intervals))
        return wider._written(lambda end: tree.number(end.value))

    def _written(self, written: Callable[[End], Node]) -> Node:
        def between(low: End | None, high: End | None) -> Node:
            name = tree.Name(self.name)
            if low and high and low.value == high.value:
                return tree.Compare((name, written(low)), ("==",))
            if low and high:
                operators = tuple("<" + "=" * end.included for end in (low, high))
                return tree.Compare((written(low), name, written(high)), operators)
            if end := low or high:
                return tree.Compare((name, written(end)), ((">" if low else "<") + "=" * end.included,))
            return tree.TRUE

        parts = tuple(between(*interval) for interval in self.intervals)
        return parts[0] if len(parts) == 1 else tree.Logic("or", parts)


def _rounded(value: Fraction, digits: int) -> Fraction:
    return Fraction(Context(prec=digits).divide(value.numerator, value.denominator))


def solved_range(condition: Condition, region: Region) -> Range | None:
    """Where a condition in one parameter is met, within the bounds that the region puts on that parameter alone.

    None if it holds several parameters or none, or a function that squaring does not remove, or is too large.
    """
    try:
        return attempt(lambda: _solved(condition, region), limits.SIMPLIFYING)
    except Undefined:
        return None


def _solved(condition: Condition, region: Region) -> Range | None:
    def names(part: Condition) -> set[str]:
        return {name for x in relations(part) for name in region.expand(x.value).symbols}

    if len(used := names(condition)) != 1:
        return None
    [name] = used
    own = [part for part in (*region.facts, region.proviso) if names(part) == used]
    whole = _rational(all_of([condition, Relation(Rat.symbol(name), region.signs.get(name, REAL)), *own]), region)
    if any(x.value.atoms for x in relations(whole)):
        return None
    roots = _roots({Rat.symbol(name), *(factor for x in relations(whole) for factor, _ in x.value.factors[1])}, name)
    gaps = [(left[1] + right[0]) / 2 for left, right in pairwise(roots)]
    samples = [roots[0][0] - 1, *gaps, roots[-1][1] + 1]
    # Each piece is its two ends and whether it meets the condition; a root is a piece of its own.
    pieces: list[tuple[End | None, End | None, bool]] = []
    last = None
    for (low, high, factor, value), before in zip(roots, samples):
        middle = value.leading if value is not None and value.is_constant else (low + high) / 2
        bare, closed = End(middle, value, False), End(middle, value, True)
        pieces += [(last, bare, holds_at(whole, {name: before}))]
        pieces += [(closed, closed, _holds_at_root(whole, factor, {name: before}))]
        last = bare
    pieces.append((last, None, holds_at(whole, {name: samples[-1]})))
    runs = (list(run) for met, run in groupby(pieces, key=lambda piece: piece[2]) if met)
    return Range(name, tuple((run[0][0], run[-1][1]) for run in runs))


def _rational(condition: Condition, region: Region) -> Condition:
    """The condition without abbreviations, square roots and corners."""
    if not isinstance(condition, Relation):
        return (all_of if isinstance(condition, All) else any_of)(_rational(x, region) for x in condition.parts)
    relation = Relation(region.expand(condition.value), condition.signs)
    return relation if (plain := without_atom(relation)) is None else _rational(plain, region)


def _holds_at_root(condition: Condition, factor: Rat, beside: dict[str, Fraction]) -> bool:
    """Every other factor has the sign that it has `beside` the root."""
    if not isinstance(condition, Relation):
        return (all if isinstance(condition, All) else any)(_holds_at_root(x, factor, beside) for x in condition.parts)
    power = dict(condition.value.factors[1]).get(factor, 0)
    return power > 0 and 0 in condition.signs if power else holds_at(condition, beside)


def _roots(factors: set[Rat], name: str) -> list[tuple[Fraction, Fraction, Rat, Rat | None]]:
    """Disjoint enclosures of the real roots in order, each with its factor and, where there is one, its closed form."""
    if (degree := sum(factor.degree(name) for factor in factors)) > limits.ISOLATED_DEGREE:
        raise OutOfBudget("the degree is too high")
    for bits in PRECISIONS[:2]:
        spend(bits * degree**2)
        found = []
        for factor in factors:
            coefficients = [part.leading for part in factor.coefficients(name)]
            with precision(bits):
                roots = real_roots(fmpq_poly([*map(exact, coefficients)]))
                found += [(*bounds(root), factor, value) for root, value in zip(roots, _closed_forms(coefficients))]
        found.sort(key=lambda root: root[0])
        if all(left[1] < right[0] for left, right in pairwise(found)):
            return found
    raise OutOfBudget("two roots could not be told apart")


def _closed_forms(coefficients: list[Fraction]) -> Iterator[Rat | None]:
    """For each real root in order, of an irreducible polynomial with whole coefficients, lowest power first."""
    if len(coefficients) == 2:
        yield Rat.of(-coefficients[0] / coefficients[1])
    elif len(coefficients) == 3:
        c, b, a = coefficients
        discriminant = b * b - 4 * a * c
        outside = max(n for n in range(1, _SMALL_SQUARES) if discriminant % n**2 == 0)
        spread = sqrt(Rat.of(discriminant / outside**2)) * outside / abs(2 * a)
        yield from (spread * side - b / (2 * a) for side in (-1, 1))
    else:
        yield from [None] * len(coefficients)
