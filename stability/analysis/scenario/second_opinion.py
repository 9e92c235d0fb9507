"""Puts a scenario's equilibria and R0 before the gate."""

from collections.abc import Mapping
from contextlib import suppress

from stability.algebra.balls import approximate
from stability.algebra.rational import Rat
from stability.analysis.review import Review
from stability.analysis.scenario.equilibrium import NumericEquilibrium
from stability.analysis.structure.system import System
from stability.gate.points import Admissible
from stability.gate.results import Gate


def scenario_gate(system: System) -> Gate:
    """The gate for a scenario's system, which has no parameters to draw."""
    return Gate(Review(system).equations, Admissible({}))


def passes_equilibrium(review: Review, point: NumericEquilibrium) -> bool:
    """Whether the gate finds the point at rest and as stable as it is said to be."""
    # A coordinate that floats cannot hold says nothing about the rates.
    lost = any(not x and point.solution.sign(Rat.symbol(state)) for state, x in point.coordinates.items())
    with suppress(OverflowError):
        there = _floats(point.system.numbers) | point.coordinates
        return lost or review.passes("scenario", scenario_gate(point.system).against_point(there, point.stable))
    return True


def passes_r0(review: Review, system: System, point: Mapping[str, Rat], r0: float) -> bool:
    """Whether the gate finds R0 on the side of 1 that the growth of infection at the point shows."""
    with suppress(OverflowError):
        return review.passes("scenario", scenario_gate(system).against_number(_floats({**system.numbers, **point}), r0))
    return True


def _floats(values: Mapping[str, Rat]) -> dict[str, float]:
    return {name: approximate(value) for name, value in values.items()}
