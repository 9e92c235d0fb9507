"""States that only follow the others: once those converge, so do they."""

from collections.abc import Collection, Mapping

from stability.algebra import matrices
from stability.algebra.conditions import POSITIVE, relations
from stability.algebra.rational import Rat
from stability.algebra.reality import has_value
from stability.algebra.region import Region
from stability.analysis.local import blocks
from stability.analysis.structure.system import System


def followers(system: System, region: Region, keep: Collection[str] = ()) -> tuple[str, ...]:
    """The states that no other depends on, and whose own equations are linear with a constant, stable matrix."""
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
    """Past a pole in what drives them, they would not arrive."""
    free = {state: Rat.symbol(f"x'{state}") for state in system.states}  # not tied to the equilibrium by the region
    positive = region.declare({f"x'{state}": POSITIVE for state in system.states})
    needs = relations(has_value(value.subs(free) for value in equations.values()))
    return all(positive.sign(need.value) <= need.signs for need in needs)


def is_linear_and_stable(system: System, region: Region, equations: Mapping[str, Rat]) -> bool:
    """Whether equations are linear in their states, with a constant matrix that is proved stable."""
    matrix = [[value.diff(state) for state in equations] for value in equations.values()]
    if any(entry.uses(system.states) for row in matrix for entry in row):
        return False
    return all(block.open_tests() == [] for block in blocks.split(list(equations), matrix, region, system.time))
