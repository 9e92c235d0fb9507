"""States that only follow the others: once those converge, so do they."""

from collections.abc import Collection, Mapping

from stability.algebra import matrices
from stability.algebra.rational import Rat
from stability.algebra.region import Region
from stability.analysis import linear
from stability.analysis.system import System


def followers(system: System, region: Region, keep: Collection[str] = ()) -> tuple[str, ...]:
    """The states that no other depends on, and whose own equations are linear with a constant, stable matrix."""
    found: list[str] = []
    change = system.reduced_change
    for group in reversed(matrices.components({state: value.symbols for state, value in change.items()})):
        others = [state for state in change if state not in group and state not in found]
        if not others or set(group) & set(keep) or any(change[state].uses(group) for state in others):
            continue
        if is_linear_and_stable(system, region, {state: change[state] for state in group}):
            found += group
    return tuple(state for state in system.states if state in found)


def is_linear_and_stable(system: System, region: Region, equations: Mapping[str, Rat]) -> bool:
    matrix = [[value.diff(state) for state in equations] for value in equations.values()]
    if any(entry.uses(system.states) for row in matrix for entry in row):
        return False
    return all(block.open_tests() == [] for block in linear.split(list(equations), matrix, region, system.time))
