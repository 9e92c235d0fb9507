"""Uniform persistence for R0 > 1, and with it an endemic equilibrium (Zhao, 2017, chapter 1).

On a compact invariant region, let the disease-free state attract every solution without infection, and let each
infected state lead to every other. For R0 > 1 a positive sum of the infected then grows near that state, so it repels.
"""

from dataclasses import dataclass

from stability import limits
from stability.algebra import matrices
from stability.algebra.conditions import Relation, any_of, relations
from stability.algebra.decide import find
from stability.algebra.functions import PIECEWISE
from stability.algebra.reality import has_value
from stability.algebra.region import Region
from stability.algebra.signs import NONZERO, POSITIVE
from stability.analysis.lyapunov.cascade import followers, is_linear_and_stable
from stability.analysis.structure.invariance import Bound, invariance, total_bounds, written_bounds
from stability.analysis.structure.system import System
from stability.analysis.threshold.r0 import Reproduction
from stability.errors import Undefined


@dataclass(frozen=True)
class Persistence:
    """A proof that for R0 > 1 the sum of the `infected` stays above a positive number, within the `bounds`.

    Like R0, it supposes that the disease-free state exists.
    """

    infected: tuple[str, ...]
    bounds: tuple[Bound, ...]
    followers: tuple[str, ...]


def persistence(system: System, r0: Reproduction) -> Persistence | None:
    """The proof, or None if one of its hypotheses is not shown."""
    generation, region = r0.generation, r0.generation.region
    if system.time.discrete or system.model.domain == "real" or system.laws or not generation.is_threshold:
        return None
    if not _can_exceed(r0):
        return None
    # A follower may be needed in the total, for the flow into it to cancel.
    options = (_without(system, r0, trailing) for trailing in dict.fromkeys([followers(system, region), ()]))
    return next(filter(None, options), None)


def _can_exceed(r0: Reproduction) -> bool:
    above = any_of(Relation(-margin) for margin in r0.generation.below_one)
    return not find(r0.generation.region, above, limits.SHORTCUT).impossible


def _without(system: System, r0: Reproduction, trailing: tuple[str, ...]) -> Persistence | None:
    generation, region = r0.generation, r0.generation.region
    core = [state for state in system.states if state not in trailing]
    growth = dict(zip(generation.states, matrices.subtract(generation.new, generation.transitions)))
    links = {x: [y for y, rate in zip(growth, growth[x]) if region.sign(rate) == POSITIVE] for x in growth if x in core}
    # The first component is fed by no other. The rest, such as the quarantined, must die out without it.
    infected = next(iter(matrices.components(links)), [])
    try:
        resting = {x: system.change[x].subs(dict.fromkeys(infected, 0)) for x in core}
    except Undefined:
        return None
    others = {state: change for state, change in resting.items() if state not in infected}
    if not infected or any(resting[state] for state in infected) or not is_linear_and_stable(system, region, others):
        return None
    kept = invariance(
        system, region, system.states, [*written_bounds(system, core), *total_bounds(system, region, core)]
    )
    compact = {state for bound in kept.bounds for state in bound.form.symbols} == {*core}
    inside = all(region.sign(bound.limit) == POSITIVE for bound in kept.bounds)
    everywhere = not trailing or _is_smooth(system, region, [*system.states], kept.bounds)
    if not (kept.holds and everywhere and compact and inside and _is_smooth(system, region, core, kept.bounds)):
        return None
    return Persistence(tuple(infected), kept.bounds, trailing)


def _is_smooth(system: System, region: Region, core: list[str], bounds: tuple[Bound, ...]) -> bool:
    """Whether the field has a derivative on the closed region, but where a total that is recruited to would be 0."""
    entries = [x for state in core for y in core if (x := system.change[state].diff(y))]
    if any(atom.function in PIECEWISE for entry in entries for atom in entry.atoms):
        return False
    closed = system.with_states(region, core, closed=True)
    recruited = [
        x.form for x in bounds if x.change and closed.sign(x.change.subs(dict.fromkeys(x.form.symbols, 0))) == POSITIVE
    ]

    needs = [*relations(has_value([*entries, *(system.change[state] for state in core)]))]
    poles = (factor for x in needs if x.signs == NONZERO for factor, _ in x.value.factors[1])
    others = (closed.sign(x.value) <= x.signs for x in needs if x.signs != NONZERO)
    return all(others) and all(0 not in closed.sign(factor) or factor in recruited for factor in poles)
