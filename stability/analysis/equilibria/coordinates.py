"""An equilibrium described by its own coordinates.

The equilibrium equations are linear in some parameters. Solving for those and for the easy states leaves the other
coordinates as free positive variables, so that no root ever appears.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from stability.algebra.conditions import Relation, all_of, substituted
from stability.algebra.elimination import Step
from stability.algebra.rational import ONE, ZERO, Rat
from stability.algebra.region import Region
from stability.algebra.signs import NULL, REAL
from stability.analysis.equilibria.faces import Face, equilibrium_equations
from stability.analysis.equilibria.families import within
from stability.analysis.structure.system import System


@dataclass(frozen=True, eq=False)
class Coordinates:
    """A chart of one face: `region` holds exactly its pairs of parameters and equilibrium.

    `values` gives the zero states, and the states and parameters that `steps` solved for, in the remaining ones
    and the abbreviations.
    """

    values: Mapping[str, Rat]
    steps: tuple[Step, ...]
    region: Region


def coordinates(system: System, face: Face, keep_states: bool = False) -> Coordinates | None:
    """The chart of a face, from solving each equilibrium equation for a state or a parameter.

    None if the model is undefined on the face. With `keep_states`, rates of transfer are solved for instead.
    """
    start = equilibrium_equations(system, face)
    if start is None:
        return None
    region, steps = start.base, []
    values: dict[str, Rat] = {}
    equations: dict[str, Rat] = {}
    for equation in start.equations:  # two totals of one size share their name
        equations[equation.source + "'" * len(equations) * (equation.source in equations)] = equation.value
    bound = {name for fact in region.facts for name in fact.value.symbols}
    while True:
        equations = {key: _vanishing(region, value) for key, value in equations.items() if not region.is_zero(value)}
        options = sorted(_options(system, region, equations, bound, keep_states), key=lambda option: option[0])
        if (step := _first_fitting(region, [step for _, step in options])) is None:
            break
        steps.append(step)
        region, change = region.solved(step.unknown, step.value), {step.unknown: step.value}
        values = {name: value.subs(change) for name, value in values.items()} | change
        equations = {key: value.subs(change).numerator for key, value in equations.items() if key != step.source}
    region = region.assume(*(Relation(value, NULL) for value in equations.values()))
    region = within(region, substituted(all_of(start.conditions), values))
    return Coordinates(dict.fromkeys(face, ZERO) | values, tuple(steps), region)


def _first_fitting(region: Region, steps: list[Step]) -> Step | None:
    """The first that divides by no zero, and if possible one whose value is sure to have its unknown's sign."""
    first = None
    for step in (x for x in steps if 0 not in region.sign(x.equation.coefficients(x.unknown)[1])):
        if (signs := region.signs[step.unknown]) == REAL or region.sign(step.value) <= signs:
            return step
        first = first or step
    return first


def _vanishing(region: Region, value: Rat) -> Rat:
    return math.prod((part for part, _ in value.factors[1] if 0 in region.factor_sign(part)), start=ONE)


def _options(
    system: System, region: Region, equations: Mapping[str, Rat], bound: set[str], keep_states: bool
) -> Iterator[tuple[tuple[int, ...], Step]]:
    """Each way to solve one equation, with a rank: best is a short value that few equations hold."""
    abbreviated = set() if keep_states else {name for value in region.named.values() for name in value.symbols}
    dividing = {name for value in system.change.values() for name in value.denominator.symbols}
    for source, equation in equations.items():
        for name in equation.variables:
            if name not in equation.symbols or name in region.named or name in bound:
                continue
            if equation.degree(name) != 1 or not equation.is_polynomial_in(name):
                continue
            rest, slope = equation.coefficients(name)
            if any(name in region.named[x].symbols for x in equation.symbols if x in region.named):
                continue
            value, is_state = -rest / slope, name in system.states
            order = 0 if value.size == 1 and is_state != keep_states else 2 if is_state else 1
            order = 3 if name in abbreviated else order
            elsewhere = sum(name in other.symbols for other in equations.values())
            yield (
                (order, elsewhere, value.size, name != source, name in dividing),
                Step(source, equation, name, value),
            )
