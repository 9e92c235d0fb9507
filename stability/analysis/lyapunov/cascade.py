"""States that only follow the others: once those converge, so do they."""

from collections.abc import Collection, Mapping

from stability.algebra import matrices
from stability.algebra.conditions import relations
from stability.algebra.rational import Rat
from stability.algebra.reality import has_value
from stability.algebra.region import Region
from stability.algebra.signs import NONNEGATIVE, POSITIVE, REAL
from stability.analysis.local import blocks
from stability.analysis.structure.system import System
from stability.analysis.structure.terms import without_infection


def followers(system: System, region: Region, keep: Collection[str] = ()) -> tuple[str, ...]:
    """The states that no other depends on, and whose own equations are linear and stable."""
    found: list[str] = []
    change = system.reduced_change
    for group in reversed(matrices.components({state: value.symbols for state, value in change.items()})):
        others = [state for state in change if state not in group and state not in found]
        if not others or set(group) & set(keep) or any(change[state].uses(group) for state in others):
            continue
        equations = {state: change[state] for state in group}
        if is_linear_and_stable(system, region, equations) and _is_continuous(system, region, equations):
            found += group
    return tuple(state for state in system.states if state in found)


def _is_continuous(system: System, region: Region, equations: Mapping[str, Rat]) -> bool:
    """Whether what drives them has no pole, for positive states and for any value of those that can turn negative."""
    free = {state: Rat.symbol(f"x'{state}") for state in system.states}  # not tied to the equilibrium by the region
    driving = {state for value in equations.values() for state in value.symbols if state in system.states}
    positive = region.declare({f"x'{x}": POSITIVE if _stays_positive(system, x) else REAL for x in driving})
    needs = relations(has_value(value.subs(free) for value in equations.values()))
    return all(positive.sign(need.value) <= need.signs for need in needs)


def _stays_positive(system: System, state: str) -> bool:
    change = system.plain_change[state].numerator * system.plain_change[state].denominator
    return system.interior.sign(without_infection(change, [state], system.interior)) <= NONNEGATIVE


def is_linear_and_stable(system: System, region: Region, equations: Mapping[str, Rat]) -> bool:
    """Whether the equations are linear in their states, with a constant matrix that is proved stable."""
    matrix = [[value.diff(state) for state in equations] for value in equations.values()]
    if any(entry.uses(system.states) for row in matrix for entry in row):
        return False
    return all(
        block.open_tests() == []
        for block in blocks.split(list(equations), system.linear_part(matrix), region, system.time)
    )
