"""The numbers of one scenario: every equilibrium, its eigenvalues and type, and R0. All computed afresh."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal

from stability.algebra import matrices, solutions, spectrum
from stability.algebra.balls import Ball, ball, midpoint, precision
from stability.algebra.budget import attempt, limited, spend
from stability.algebra.conditions import holds_at
from stability.algebra.convert import to_condition
from stability.algebra.elimination import Branch
from stability.algebra.matrices import Matrix
from stability.algebra.rational import ZERO, Rat
from stability.algebra.solutions import Solution, Solutions
from stability.analysis.disease_free import reference_state
from stability.analysis.equilibria import Kind, equilibria, kind_of
from stability.analysis.faces import Face, faces, reluctance, rest_equations
from stability.analysis.forces import frozen_forces
from stability.analysis.reproduction import NextGeneration, next_generation
from stability.analysis.system import System
from stability.criteria.counting import count_enclosed, count_rational
from stability.criteria.routh import RootCount
from stability.errors import OutOfBudget, Undefined
from stability.model import Model, Scenario
from stability.notation import Node

Type = Literal[
    "stable node",
    "stable focus",
    "unstable node",
    "unstable focus",
    "saddle",
    "saddle-focus",
    "non-hyperbolic",
    "undecided",
]
_ACCURACY, _BITS, _MOST_FORCES, _MOST_FROZEN = 200, 1024, 4, 30
_FACE_WORK, _ALL_WORK = 60_000_000, 600_000_000


@dataclass(frozen=True, eq=False)
class Point:
    """An isolated equilibrium, known exactly or through enclosures."""

    system: System
    solution: Solution

    @cached_property
    def coordinates(self) -> dict[str, float]:
        return {state: float(self.solution.enclose(Rat.symbol(state))) for state in self.system.states}

    @cached_property
    def kind(self) -> Kind:
        return kind_of(self.system, all(self.solution.sign(Rat.symbol(x)) == 0 for x in self.system.infected))

    @cached_property
    def blocks(self) -> list[tuple[tuple[str, ...], Matrix]] | None:
        """The Jacobian's diagonal blocks, or None where the model is not smooth."""
        known = {name: value for name, value in self.solution.values.items() if value.is_constant}
        try:
            change = matrices.mapped(self.system.reduced_jacobian, lambda entry: entry.subs(known))
            whole = self.system.linear_part(change)
            found: list[tuple[tuple[str, ...], Matrix]] = [
                (tuple(self.system.kept[i] for i in x), matrices.submatrix(whole, x)) for x in matrices.blocks(whole)
            ]
            for _, block in found:
                self._enclosed(block)
        except (Undefined, OutOfBudget):
            return None
        return found

    def _enclosed(self, block: Matrix) -> list[list[Ball]]:
        with precision(_BITS):
            return [[ball(x.leading) if x.is_constant else self._entry(x) for x in row] for row in block]

    @cached_property
    def _entries(self) -> dict[Rat, Ball]:
        return {}

    def _entry(self, value: Rat) -> Ball:
        if value not in self._entries:
            self._entries[value] = self.solution.enclose(value, _ACCURACY)
        return self._entries[value]

    def count(self, without: tuple[str, ...] = ()) -> RootCount | None:
        """Eigenvalues inside, on and outside the boundary, leaving out the blocks within some states."""
        if self.blocks is None:
            return None
        counts = [count for (states, _), count in zip(self.blocks, self._counts) if not set(states) <= set(without)]
        known = [count for count in counts if count]
        if len(known) < len(counts):
            return None
        return RootCount(*(sum(getattr(x, side) for x in known) for side in ("inside", "boundary", "outside")))

    @cached_property
    def _counts(self) -> list[RootCount | None]:
        found = []
        for _, block in self.blocks or ():
            count = count_enclosed(self._enclosed(block), self.system.time, _BITS)
            if count is None and matrices.is_numeric(block):
                count = count_rational(matrices.characteristic(block), self.system.time)
            found.append(count)
        return found

    @property
    def stable(self) -> bool | None:
        """None unless it is proved to be hyperbolic."""
        count = self.count()
        return None if count is None or count.boundary else not count.outside

    @cached_property
    def precise_eigenvalues(self) -> list[spectrum.Complex]:
        return [value for _, block in self.blocks or () for value in _eigenvalues(block, self._enclosed(block))]

    @cached_property
    def eigenvalues(self) -> tuple[complex, ...]:
        """The least stable first."""
        size = abs if self.system.time.discrete else lambda value: value.real
        return tuple(sorted(map(complex, self.precise_eigenvalues), key=lambda value: (-size(value), -value.imag)))

    @property
    def type(self) -> Type:
        count = self.count()
        if count is None or count.boundary:
            return "undecided" if count is None else "non-hyperbolic"
        turning = any(abs(value.imag) > 1e-12 * abs(value) for value in self.eigenvalues)
        if count.inside and count.outside:
            return "saddle-focus" if turning else "saddle"
        if count.outside:
            return "unstable focus" if turning else "unstable node"
        return "stable focus" if turning else "stable node"


def _eigenvalues(block: Matrix, enclosed: list[list[Ball]]) -> list[spectrum.Complex]:
    if matrices.is_numeric(block) and len(block) <= spectrum.LARGEST_EXACT:
        return spectrum.exact_eigenvalues(block)
    return spectrum.approximate_eigenvalues(enclosed)


class ScenarioAnalysis:
    """`complete` says whether the list of equilibria is proved to miss none."""

    def __init__(
        self,
        model: Model,
        scenario: Scenario,
        unit_total: bool = False,
        seconds: float = 12,
        general: System | None = None,
    ) -> None:
        self.scenario, self.seconds = scenario, seconds
        self.system = System(model, scenario, unit_total, general)

    @cached_property
    def broken_assumptions(self) -> list[Node]:
        return [x for x in self.system.model.assume if not holds_at(to_condition(x, self.system.scope), {})]

    def _solve(self, healthy: bool) -> Solutions:
        found = Solutions()
        with limited(_ALL_WORK, self.seconds, separate=True):
            listed = attempt(lambda: faces(self.system, healthy), _FACE_WORK)
            found.complete = listed is not None
            for face in listed or ():
                here = _on_face(self.system, face, self.seconds)
                zeros = dict.fromkeys(face, ZERO)
                found.points += [replace(point, values={**point.values, **zeros}) for point in here.points]
                found.continuum |= here.continuum
                found.complete &= here.complete
        return found

    @cached_property
    def _healthy(self) -> Solutions:
        return self._solve(healthy=True)

    @cached_property
    def _infected(self) -> Solutions:
        return self._solve(healthy=False) if self.system.infected else Solutions()

    def _listed(self, found: Solutions) -> list[Point]:
        points = [Point(self.system, solution) for solution in found.points]
        return sorted(points, key=lambda x: [x.coordinates[state] for state in (*self.system.infected, *x.coordinates)])

    @cached_property
    def disease_free(self) -> list[Point]:
        """For a model without infected states, all the equilibria."""
        return self._listed(self._healthy)

    @cached_property
    def endemic(self) -> list[Point]:
        return [point for point in self._listed(self._infected) if point.kind == "endemic"]

    @property
    def equilibria(self) -> list[Point]:
        """Under a conservation law, those on the level set. A continuum shows only by its corners."""
        return self.disease_free + self.endemic

    def is_complete(self, healthy: bool) -> bool:
        return (self._healthy if healthy else self._infected).complete

    def has_continuum(self, healthy: bool) -> bool:
        """Within the level set of any conservation law."""
        return (self._healthy if healthy else self._infected).continuum

    @property
    def complete(self) -> bool:
        return self._healthy.complete and self._infected.complete

    @property
    def continuum(self) -> bool:
        """Whether equilibria are not isolated. Each size of an undeclared conserved total has its own."""
        unfixed = any(not law.declared for law in self.system.laws) and bool(self.equilibria)
        return self._healthy.continuum or self._infected.continuum or unfixed

    @cached_property
    def reference_point(self) -> Point | None:
        """Among isolated disease-free states, the fullest of those that are stable without disease."""

        def merit(point: Point) -> tuple[bool, int]:
            count = point.count(without=self.system.infected) if len(self.disease_free) > 1 else None
            return bool(count and not count.outside), sum(map(bool, point.coordinates.values()))

        return max(reversed(self.disease_free), key=merit, default=None)

    @cached_property
    def reference(self) -> Mapping[str, Rat] | None:
        """The disease-free state at which R0 is taken; an irrational one to 60 digits."""
        system = self.system
        if self._healthy.continuum:
            chosen = reference_state(system, equilibria(system, healthy=True).generic)
            family = chosen.equilibrium if chosen else None
            if family is None or family.point is None or family.region is None:
                return None
            solution = Solution({state: family.region.expand(value) for state, value in family.point.items()})
        elif self.reference_point:
            solution = self.reference_point.solution
        else:
            return None
        return {state: _nearly(solution, Rat.symbol(state)) for state in system.states}

    @cached_property
    def next_generation(self) -> NextGeneration | None:
        if not self.system.infected or self.reference is None:
            return None
        try:
            found = next_generation(self.system, self.reference, self.system.region, self.system.infected)
            here = Solution({})
            new, transitions = (matrices.mapped(x, lambda y: _nearly(here, y)) for x in (found.new, found.transitions))
            found = replace(found, new=new, transitions=transitions)
            return found if found.small_matrix is not None else None
        except (Undefined, OutOfBudget):
            return None

    @cached_property
    def precise_r0(self) -> Ball | None:
        """The spectral radius. None if there is none, or if it hangs on a size that the scenario does not give."""
        if self.next_generation is None:
            return None
        matrix, radius = self.next_generation.small_matrix, ball(0)
        with precision(256):
            for block in (matrices.submatrix(matrix, indices) for indices in matrices.blocks(matrix)):
                for value in _eigenvalues(block, [[ball(x.leading) for x in row] for row in block]):
                    radius = radius.max(abs(value))
        sized = self._healthy.continuum or any(not law.declared for law in self.system.laws)
        if sized and not self.scenario.initial:
            doubled = replace(self.scenario, initial=dict.fromkeys(self.system.states, Fraction(2)))
            other = ScenarioAnalysis(self.system.model, doubled, self.system.unit_total).precise_r0
            return radius if other is not None and other.overlaps(radius) else None
        return radius

    @property
    def r0(self) -> float | None:
        return None if self.precise_r0 is None else float(self.precise_r0)


def _nearly(solution: Solution, value: Rat) -> Rat:
    exact = value.subs(solution.values)
    return exact if exact.is_constant else Rat.of(midpoint(solution.enclose(value, _ACCURACY)))


def _on_face(system: System, face: Face, seconds: float) -> Solutions:
    """Exactly if that can be done; otherwise whatever a numerical search finds and intervals confirm."""

    def exactly(start: Branch) -> Solutions | None:
        if len(start.unknowns) > _MOST_FROZEN:
            return attempt(lambda: solutions.isolate(start, reluctance(system)), _FACE_WORK // 10)
        frozen = frozen_forces(system, face, start) if len(start.unknowns) > 3 else None
        if frozen and len(frozen.forces) > _MOST_FORCES and len(start.unknowns) > 2 * _MOST_FORCES:
            return None
        return solutions.isolate(frozen.start if frozen else start, reluctance(system))

    try:
        start = rest_equations(system, face)
        if start is None:
            return Solutions()
        if exact := attempt(lambda: exactly(start), _FACE_WORK, seconds / 2):
            return exact
        live = replace(start, equations=tuple(equation for equation in start.equations if equation.value))
        return solutions.search(live, _guesses(system, live) if system.model.domain != "real" else None)
    except (OutOfBudget, Undefined):
        return Solutions(complete=False)


def _guesses(system: System, branch: Branch) -> Iterator[list[Fraction]]:
    from stability.numeric.field import Field
    from stability.numeric.rest import positive_rest_points

    field, unknowns = Field(system.model, system.scenario or Scenario()), branch.unknowns
    laws = {law.dropped: law.level - law.form for law in system.laws}

    def change(values: Sequence[float]) -> list[float]:
        spend(100 * len(values))
        point = dict.fromkeys(system.states, 0.0) | dict(zip(unknowns, values))
        sides = dict(zip(system.states, field(list(point.values()))))
        exact = {state: Fraction(value) for state, value in point.items()} if laws else {}
        return [
            float(laws[x].subs(exact).leading) if x in laws else sides[x] - point[x] * system.time.neutral
            for x in unknowns
        ]

    return ([*map(Fraction, point)] for point in positive_rest_points(change, len(unknowns)))
