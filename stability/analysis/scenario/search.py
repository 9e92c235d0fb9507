"""The equilibria of a scenario on one face."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from stability import limits
from stability.algebra import solutions
from stability.algebra.budget import attempt, spend
from stability.algebra.elimination import Branch
from stability.algebra.solutions import Solutions
from stability.analysis.equilibria.faces import Face, elimination_rank, equilibrium_equations
from stability.analysis.equilibria.forces import frozen_forces
from stability.analysis.structure.system import System
from stability.errors import OutOfBudget, Undefined
from stability.model import Scenario


def solve_face(system: System, face: Face, seconds: float) -> Solutions:
    """The equilibria on a face: exactly if possible, or else those of Newton's method that intervals confirm."""

    def exactly(start: Branch) -> Solutions | None:
        if len(start.unknowns) > limits.SCENARIO_UNKNOWNS:
            return attempt(lambda: solutions.isolate(start, elimination_rank(system)), limits.LARGE_SCENARIO_FACE)
        frozen = frozen_forces(system, face, start) if len(start.unknowns) > 3 else None
        if frozen and len(frozen.forces) > limits.SCENARIO_FORCES and len(start.unknowns) > 2 * limits.SCENARIO_FORCES:
            return None
        return solutions.isolate(frozen.start if frozen else start, elimination_rank(system))

    try:
        start = equilibrium_equations(system, face)
        if start is None:
            return Solutions()
        if exact := attempt(lambda: exactly(start), limits.SCENARIO_FACE._replace(seconds=seconds / 2)):
            return exact
        live = replace(start, equations=tuple(equation for equation in start.equations if equation.value))
        return solutions.search(live, _guesses(system, live) if system.model.domain != "real" else None)
    except (OutOfBudget, Undefined):
        return Solutions(complete=False)


def _guesses(system: System, branch: Branch) -> Iterator[list[Fraction]]:
    from stability.numeric.field import Field
    from stability.numeric.guesses import guess_equilibria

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

    return ([*map(Fraction, point)] for point in guess_equilibria(change, len(unknowns)))
