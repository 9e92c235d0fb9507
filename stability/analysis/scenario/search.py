"""The equilibria of a scenario on one face."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from operator import mul

from stability import limits
from stability.algebra import solutions
from stability.algebra.balls import approximate
from stability.algebra.budget import attempt, spend
from stability.algebra.elimination import Branch
from stability.algebra.rational import Rat
from stability.algebra.solutions import Solutions
from stability.analysis.equilibria.faces import Face, elimination_rank, equilibrium_equations
from stability.analysis.equilibria.forces import frozen_forces
from stability.analysis.structure.system import System
from stability.errors import OutOfBudget, Undefined
from stability.model import Scenario
from stability.numeric.evaluate import Scalar

_FEW_UNKNOWNS = 3  # up to which Newton's method from many starts is search enough
_STEP_WORK = 400  # for each state, in one step along a solution or a branch


def solve_face(system: System, face: Face) -> Solutions:
    """The equilibria on a face: exactly if possible, or else those of Newton's method that intervals confirm."""

    def exactly(start: Branch) -> Solutions | None:
        if len(start.unknowns) > limits.SCENARIO_UNKNOWNS:
            return attempt(lambda: solutions.isolate(start, elimination_rank(system)), limits.LARGE_SCENARIO_FACE)
        is_linear = all(equation.value.top.total_degree() <= 1 for equation in start.equations)
        frozen = frozen_forces(system, face, start) if len(start.unknowns) > 3 and not is_linear else None
        if frozen and len(frozen.forces) > limits.SCENARIO_FORCES and len(start.unknowns) > 2 * limits.SCENARIO_FORCES:
            return None
        return solutions.isolate(frozen.start if frozen else start, elimination_rank(system))

    try:
        start = equilibrium_equations(system, face)
        if start is None:
            return Solutions()
        exact = attempt(lambda: exactly(start), limits.SCENARIO_FACE)
        if exact and (exact.complete or exact.continuum or len(start.unknowns) <= _FEW_UNKNOWNS):
            return exact
        live = replace(start, equations=tuple(equation for equation in start.equations if equation.value))
        known = exact or (solutions.search(live) if system.model.domain == "real" else None)
        return solutions.search(live, _guesses(system, live, known), known.points if known else ())
    except (OutOfBudget, Undefined):
        return Solutions(complete=False)


def _guesses(system: System, branch: Branch, known: Solutions | None) -> Iterator[list[Fraction]]:
    """New points along solutions and branches and, unless a search has given some `known` ones, by Powell's method."""
    from stability.numeric.field import Field
    from stability.numeric.following import ARRAYS, Array, Follower
    from stability.numeric.guesses import guess_equilibria

    scenario, unknowns = system.scenario or Scenario(), branch.unknowns
    weights = [[approximate(law.form.diff(state)) for state in unknowns] for law in system.laws]
    levels = [approximate(law.level) for law in system.laws]
    laws = {law.dropped: pair for law, pair in zip(system.laws, zip(weights, levels))}
    single, many = Field(system.model, scenario), Field(system.model, scenario, ARRAYS)

    def change(field: Field, values: Sequence[Scalar] | Array) -> list[Scalar]:
        point = dict.fromkeys(system.states, 0.0) | dict(zip(unknowns, values))
        sides = dict(zip(system.states, field(list(point.values()))))
        return [sides[x] - point[x] if system.time.discrete else sides[x] for x in unknowns]

    def rates(values: Array) -> list[Scalar]:
        spend(len(values) * (_STEP_WORK + len(values) * 10))
        return change(many, values)

    def residuals(values: Sequence[float]) -> list[float]:
        spend(100 * len(values))
        sums = {x: level - math.fsum(map(mul, row, values)) for x, (row, level) in laws.items()}
        return [sums.get(x, rate) for x, rate in zip(unknowns, change(single, values))]

    initial = [float(system.initial.get(state, 0)) for state in unknowns]
    follower = Follower(rates, initial, weights, levels, system.model.domain != "real")
    seen = [[float(point.enclose(Rat.symbol(x))) for x in unknowns] for point in (known.points if known else ())]
    for guess in follower.equilibria(seen, () if known else guess_equilibria(residuals, len(unknowns))):
        yield [*map(Fraction, guess)]
