"""A model that keeps a volume has no asymptotically stable equilibrium, since that would shrink its neighbourhood."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from stability.algebra import matrices
from stability.algebra.conditions import FALSE, Condition, Relation, all_of
from stability.algebra.rational import ONE, ZERO, Rat, total
from stability.algebra.signs import NEGATIVE, POSITIVE
from stability.analysis.local.neighbourhood import Neighbourhood, by_monomials


@dataclass(frozen=True, eq=False)
class KeptVolume:
    """The volume whose density is the product of the states to these `powers` is kept, by Liouville's theorem.

    Attributes:
        not_stable: Where the equilibrium is proved not to be asymptotically stable.
        centre: Where it is proved to be a centre, with closed orbits all around it.
    """

    near: Neighbourhood
    powers: Mapping[str, Rat]
    not_stable: Condition
    centre: Condition


def kept_volume(near: Neighbourhood) -> KeptVolume | None:
    """A volume that is kept near the equilibrium, or None if no product of powers of the states is its density."""
    system = near.system
    clear = [state for state in near.moved if near.region.sign(near.values[state]) in (POSITIVE, NEGATIVE)]
    if (powers := (_of_map if system.time.discrete else _of_flow)(near, clear)) is None:
        return None
    # The domain must have some volume here, which it has unless a conservation law pins a state to its boundary.
    room = all_of(Relation(near.values[state]) for state in system.dropped if system.model.domain != "real")
    if (sure := near.decided(all_of([room, *(Relation(x.denominator**2) for x in powers.values())]))) == FALSE:
        return None
    planar = len(near.change) == 2 and not system.time.discrete
    centre = near.decided(all_of([sure, Relation(matrices.determinant(near.jacobian))])) if planar else FALSE
    return KeptVolume(near, powers, sure, centre)


def _of_flow(near: Neighbourhood, states: list[str]) -> dict[str, Rat] | None:
    """Powers e for which the divergence plus the sum of e*x'/x vanishes: linear equations, one for each monomial."""
    if not (divergence := total(rate.diff(name) for name, rate in zip(near.origin, near.change.values()))):
        return {}
    parts = [*(near.rate(near.moved[state]) / near.moved[state] for state in states), divergence]
    common = math.prod({part.denominator for part in parts}, start=ONE)
    parts = [part * common for part in parts]
    names = list(dict.fromkeys(x for part in parts for x in part.variables if Rat.symbol(x).uses(near.origin)))
    terms = [by_monomials(part, names) for part in parts]
    rows = [[x.get(key, ZERO) for x in terms] for key in dict.fromkeys(key for x in terms for key in x)]
    solution = next((vector for vector in matrices.nullspace(rows) if vector[-1]), None)
    return {state: x / solution[-1] for state, x in zip(states, solution) if x} if solution else None


def _of_map(near: Neighbourhood, states: list[str]) -> dict[str, Rat] | None:
    """The density 1, or the inverse of the product of the states, if the Jacobian's determinant shows it to be kept."""
    slopes = [[step.diff(name) for name in near.origin] for step in near.change.values()]
    stretch = matrices.determinant(near.system.linear_part(slopes))
    if stretch in (1, -1):
        return {}
    growth = math.prod((1 + near.rate(near.moved[state]) / near.moved[state] for state in states), start=ONE)
    return dict.fromkeys(states, -ONE) if stretch in (growth, -growth) else None
