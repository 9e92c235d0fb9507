"""A case in which an equilibrium is unstable although no absent infection can invade it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

from stability import limits
from stability.algebra import matrices, sampling, spectrum
from stability.algebra.budget import attempt
from stability.algebra.conditions import Relation, all_of, any_of, holds_at
from stability.algebra.decide import witness
from stability.algebra.rational import Rat
from stability.algebra.signs import NEGATIVE, POSITIVE
from stability.algebra.solutions import Solution
from stability.analysis.equilibria.families import within
from stability.analysis.local.linearisation import Linearisation
from stability.errors import Undefined

_TRIES = 300  # draws in the search of a short condition, whose region may be thin
_BY_HAND = 40  # terms up to which the tests are solved first, which gives the smallest numbers
_CANDIDATES = 12  # unstable points that are looked at, as some may belong to another family


@dataclass(frozen=True)
class Instability:
    """Exact `parameters`, the equilibrium `point` that they give, and its eigenvalues, the least stable first."""

    parameters: dict[str, Rat]
    point: dict[str, Rat]
    eigenvalues: tuple[complex, ...]
    discrete: bool

    @property
    def period(self) -> float | None:
        """That of the oscillation that grows fastest, in units of time or in steps; None if growth is monotone."""
        root = self.eigenvalues[0]
        turn = math.atan2(root.imag, root.real) if self.discrete else root.imag
        return 2 * math.pi / abs(turn) if turn else None


def instability(local: Linearisation, is_alone: bool) -> Instability | None:
    """An exactly confirmed case, an oscillation if possible. `is_alone` says that the face has no other family."""
    found = (_completed(local, point, is_alone) for point in islice(_points(local), _CANDIDATES))
    return attempt(lambda: next(filter(None, found), None), limits.WITNESS)


def _points(local: Linearisation) -> Iterator[dict[str, Fraction]]:
    tests = local.open_tests
    if tests == [] or local.equilibrium.is_continuum:
        return
    region = within(local.region, all_of(Relation(x) for number in local.resisted for x in number.below_one))
    short = {x: x.value for _, x in tests or () if x.value is not None and x.value.size <= limits.EXAMPLE_TERMS}
    solvable = bool(tests) and len(short) == len(tests or ())
    by_hand = solvable and sum(value.size for value in short.values()) <= _BY_HAND
    yield from () if by_hand else local.unstable_points(region)
    if solvable:
        turning = [x for x in short if x.requirement.crossing in ("hopf", "neimark-sacker")][:1]
        wishes = [all_of(Relation(y, NEGATIVE if x is z else POSITIVE) for x, y in short.items()) for z in turning]
        for wish in (*wishes, any_of(Relation(value, NEGATIVE) for value in short.values())):
            outcome = witness(region, wish, limits.EXAMPLE, _TRIES)
            yield from [outcome.point] if outcome.point is not None else []
        yield from local.unstable_points(region) if by_hand and not outcome.impossible else ()


def _completed(local: Linearisation, found: dict[str, Fraction], is_alone: bool) -> Instability | None:
    system, family = local.system, local.equilibrium
    try:
        values = sampling.completed(local.region, found)
        values |= {name: value.subs(values) for name, value in system.numbers.items()}
        point = {x: local.values.get(x, Rat.symbol(x)).subs(values) for x in system.states}
        matrix = matrices.mapped(local.jacobian, lambda entry: entry.subs(values))
        if not holds_at(local.smooth, values) or any(x.symbols for row in (*matrix, point.values()) for x in row):
            return None
        if local.coordinates and not (is_alone or local.off_fold):
            own = sampling.completed(family.region, found) if family.region and family.point else {}
            if not own or not all(_agree(x.subs(own), point[state]) for state, x in (family.point or {}).items()):
                return None
    except Undefined:
        return None
    if matrices.is_numeric(matrix):
        roots = map(complex, spectrum.exact_eigenvalues(matrix))
    else:
        roots = map(complex, spectrum.approximate_eigenvalues([[*map(Solution({}).enclose, row)] for row in matrix]))
    size = abs if system.time.discrete else lambda value: value.real
    parameters = {name: values[name] for name in found if name not in system.states}
    eigenvalues = tuple(sorted(roots, key=lambda value: (-size(value), -value.imag)))
    return Instability(parameters, point, eigenvalues, system.time.discrete)


def _agree(first: Rat, second: Rat) -> bool:
    return not first.symbols and not (first - second)
