"""The next-generation matrix and the basic reproduction number.

The construction is that of van den Driessche and Watmough (2002) for flows, and of Allen and van den Driessche (2008)
for maps. For a map, V is the identity less the transition matrix T.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal

from stability import limits
from stability.algebra import functions, matrices
from stability.algebra.budget import attempt
from stability.algebra.conditions import Condition, Relation, all_of, negation
from stability.algebra.decide import find, prove
from stability.algebra.equality import settled
from stability.algebra.matrices import Matrix
from stability.algebra.rational import ZERO, Rat, total
from stability.algebra.region import Region
from stability.algebra.signs import NEGATIVE, NONNEGATIVE
from stability.analysis.structure.new_infections import positive_for_m_matrix
from stability.analysis.structure.system import System
from stability.errors import OutOfBudget

HypothesisName = Literal["no-import", "new-infections", "transitions", "dies-out", "stable-without-disease"]


@dataclass(frozen=True)
class Hypothesis:
    """One hypothesis of the method. `holds` is None if undecided; `needs` are the relations not proved."""

    name: HypothesisName
    holds: bool | None
    needs: tuple[Relation, ...] = ()


@dataclass(frozen=True, eq=False)
class ReproductionNumber:
    """The spectral radius of one irreducible `block` of the next-generation matrix, whose rows are `states`.

    It is the largest root of `polynomial`. `value` is its closed form, if any. Where it is the `power`-th root of a
    rational function, that function is `radicand`.
    """

    states: tuple[str, ...]
    block: Matrix
    polynomial: tuple[Rat, ...]

    @property
    def power(self) -> int:
        return len(self.polynomial) - 1

    @property
    def radicand(self) -> Rat | None:
        return None if any(self.polynomial[1:-1]) else -self.polynomial[-1]

    @property
    def has_closed_form(self) -> bool:
        return self.radicand is not None or self.power == 2

    @cached_property
    def value(self) -> Rat | None:
        if self.radicand is not None:
            return functions.power(self.radicand, Rat.of(Fraction(1, self.power)))
        trace, product = -self.polynomial[1], self.polynomial[-1]
        return (trace + functions.sqrt(trace**2 - 4 * product)) / 2 if self.power == 2 else None

    @cached_property
    def below_one(self) -> list[Rat]:
        """Quantities that are all positive exactly when the number is below 1; one is negative only above."""
        if self.radicand is not None:
            return [1 - self.radicand]
        # The largest root of a nonnegative matrix is real, so no root lies at or past 1 if p(1 + x) has positive terms.
        shifted = functions.polynomial(self.polynomial, 1 + Rat.symbol(matrices.EIGENVALUE))
        return shifted.coefficients(matrices.EIGENVALUE)[:-1]


@dataclass(frozen=True, eq=False)
class NextGeneration:
    """F and V over some infected `states`, at a point where these vanish."""

    states: tuple[str, ...]
    new: Matrix
    transitions: Matrix
    region: Region
    discrete: bool

    @cached_property
    def entries(self) -> list[int]:
        """Where new infections enter: the rows of F that are not zero."""
        return [place for place, row in enumerate(self.new) if any(row)]

    @cached_property
    def matrix(self) -> list[list[Rat]]:
        """K = F V^(-1). Raises Undefined if V is singular."""
        found = [[ZERO] * len(self.states) for _ in self.states]
        if self.entries:
            rows = matrices.transpose([self.new[place] for place in self.entries])
            solved = matrices.solve(matrices.transpose(self.transitions), rows, self.region.is_zero)
            for place, row in zip(self.entries, matrices.transpose(solved)):
                found[place] = row
        return found

    @cached_property
    def small_matrix(self) -> list[list[Rat]]:
        """K on the `entries`, which has the same nonzero eigenvalues. Only those columns of V^(-1) are needed."""
        if not self.entries:
            return []
        rates = sum(not entry.is_constant for row in self.new for entry in row)
        if rates > limits.CONTACT_RATES * max(1, len(self.states) // len(self.entries)):
            raise OutOfBudget("there are too many contact rates for a formula")
        units = matrices.submatrix(matrices.identity(len(self.states)), range(len(self.states)), self.entries)
        columns = matrices.solve(self.transitions, units, self.region.is_zero)
        return matrices.multiply([self.new[place] for place in self.entries], columns)

    @cached_property
    def numbers(self) -> tuple[ReproductionNumber, ...]:
        """The spectral radii of the irreducible blocks. R0 is the largest, or 0 if there are none."""
        found: list[ReproductionNumber] = []
        for block in sorted(matrices.blocks(self.small_matrix)):
            part = matrices.submatrix(self.small_matrix, block)
            polynomial = matrices.characteristic(part)
            while len(polynomial) > 1 and self.region.is_zero(polynomial[-1]):
                polynomial.pop()
            states = tuple(self.states[self.entries[place]] for place in block)
            if len(polynomial) > 1:
                found += [
                    ReproductionNumber(states, part, x) for x in _dominant_factors(tuple(polynomial), self.region)
                ]
        return tuple({number.polynomial: number for number in reversed(found)}.values())[::-1]

    @cached_property
    def value(self) -> Rat | None:
        """The spectral radius in closed form, or None."""
        values = [number.value for number in self.numbers if number.value is not None]
        if len(values) < len(self.numbers):
            return None
        return functions.apply("max", *values) if len(values) > 1 else values[0] if values else ZERO

    @property
    def below_one(self) -> list[Rat]:
        """Quantities that are all positive exactly when every number is below 1."""
        return [value for number in self.numbers for value in number.below_one]

    @cached_property
    def hypotheses(self) -> tuple[Hypothesis, ...]:
        """The hypotheses on F and V: F >= 0, no negative transition, and V a nonsingular M-matrix."""
        cells = ((i == j, entry) for i, row in enumerate(self.transitions) for j, entry in enumerate(row) if entry)
        passed = [int(diagonal) - entry for diagonal, entry in cells if self.discrete or not diagonal]
        blocks = [matrices.submatrix(self.transitions, block) for block in matrices.blocks(self.transitions)]
        minors = attempt(
            lambda: [x for block in blocks for x in positive_for_m_matrix(block, self.region)], limits.SIDE_QUESTION
        )
        return (
            verified("new-infections", self.region, [Relation(x, NONNEGATIVE) for row in self.new for x in row if x]),
            verified("transitions", self.region, [Relation(entry, NONNEGATIVE) for entry in passed]),
            Hypothesis("dies-out", None)
            if minors is None
            else verified("dies-out", self.region, map(Relation, minors)),
        )

    @property
    def is_threshold(self) -> bool:
        """Whether F - V is proved to be stable exactly when the number is below 1."""
        return all(hypothesis.holds for hypothesis in self.hypotheses)

    @property
    def threshold_when(self) -> Condition | None:
        """Where that is proved. None if V could not be examined."""
        if any(not (hypothesis.holds or hypothesis.needs) for hypothesis in self.hypotheses):
            return None
        return all_of(need for hypothesis in self.hypotheses for need in hypothesis.needs)


def verified(name: HypothesisName, region: Region, relations: Iterable[Relation]) -> Hypothesis:
    """The hypothesis that all the relations hold throughout a region: proved, refuted or undecided."""
    needs = tuple(x for x in dict.fromkeys(relations) if prove(region, x, limits.SIDE_QUESTION) is None)
    if not needs:
        return Hypothesis(name, True)
    refuted = any(find(region, negation(relation), limits.SIDE_QUESTION).point is not None for relation in needs[:5])
    return Hypothesis(name, False if refuted else None, needs)


def _dominant_factors(polynomial: tuple[Rat, ...], region: Region) -> list[tuple[Rat, ...]]:
    """Perron's root is the largest real root. A factor with positive terms, or with no real root, cannot hold it."""
    factors = (
        attempt(lambda: matrices.monic_factors(polynomial), limits.SIDE_QUESTION) if any(polynomial[1:-1]) else None
    )
    live = [x for x in factors or () if not all(region.sign(part) <= NONNEGATIVE for part in x)]
    live = [x for x in live if len(x) != 3 or x == polynomial or region.sign(x[1] ** 2 - 4 * x[2]) != NEGATIVE]
    return live if len(live) == 1 or (live and all(len(x) == 2 for x in live)) else [polynomial]


def meets_susceptibles(system: System, point: Mapping[str, Rat]) -> bool:
    """Whether anyone can be infected at the point. Otherwise R0 would be 0, and say nothing."""
    return system.has_incidence and (not system.susceptible or any(point[x] for x in system.susceptible))


def is_fed(system: System, point: Mapping[str, Rat], region: Region) -> bool:
    """Whether an uninfected state drives infection to first order, so that the infected block decides nothing."""
    imports = (total(x.amount for x in system.terms[state] if x.role == "import") for state in system.infected)
    slopes = (value.diff(x).subs(point) for value in imports for x in value.symbols if x in system.states)
    return not all(region.is_zero(settled(region, slope)) for slope in slopes)


def next_generation(system: System, point: Mapping[str, Rat], region: Region, states: Sequence[str]) -> NextGeneration:
    """F and V for infected states that vanish at the point. Raises Undefined if the model is not smooth there."""
    resident = [state for state in system.infected if point.get(state, True)]
    place = {state: index for index, state in enumerate(system.states)}
    new, transitions = [], []
    for state in states:
        # To an invader, a gain at the expense of the resident infection is a new infection too.
        gains = (x for x in system.terms[state] if x.is_new or (x.role != "outflow" and x.form.uses(resident)))
        incidence, whole = total(term.amount for term in gains), system.jacobian[place[state]]
        row = [_abbreviated(system, incidence.diff(column), whole[place[column]]) for column in states]
        new.append([settled(region, entry.subs(point)) for entry in row])
        transitions.append([x - settled(region, whole[place[y]].subs(point)) for x, y in zip(new[-1], states)])
    return NextGeneration(tuple(states), new, transitions, region, system.time.discrete)


def _abbreviated(system: System, gain: Rat, slope: Rat) -> Rat:
    """An entry of F in the user's definitions, where the Jacobian has them."""
    if not gain or not slope.uses(system.model.definitions):
        return gain
    rates = [ZERO, *(Rat.symbol(name) for name in sorted(slope.symbols) if name in system.region.named)]
    options = [gain, *(slope + rate + system.region.expand(gain - slope - rate) for rate in rates)]
    return min(options, key=lambda entry: entry.size + (entry - slope).size * bool(entry - slope))
