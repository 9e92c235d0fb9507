"""Stability where one simple eigenvalue lies on the boundary: 0 for a flow, and 1 or -1 for a map.

If the other eigenvalues are stable, every solution that stays near the equilibrium approaches one on an invariant
curve, the centre manifold (Carr 1981). So the first nonlinear term of the motion on that curve decides.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

from stability import limits
from stability.algebra import matrices
from stability.algebra.budget import attempt
from stability.algebra.conditions import FALSE, TRUE, Condition, Relation, all_of, any_of
from stability.algebra.functions import polynomial
from stability.algebra.rational import ZERO, Rat
from stability.algebra.reality import has_value
from stability.algebra.signs import NONNEGATIVE, NULL
from stability.analysis.local.blocks import split
from stability.analysis.local.neighbourhood import Neighbourhood, displacement, series

_HIGHEST_ORDER = 9  # on a curve of equilibria every term vanishes, so the search must end
_FURTHER_ORDERS = 2  # past a term that vanishes for some parameters only


@dataclass(frozen=True, eq=False)
class CentreManifold:
    """The centre manifold as a graph over u, the displacement of the state `along`. Series start at the power 0.

    Attributes:
        eigenvalue: The one on the boundary.
        others: When all the other eigenvalues are stable.
        graph: The series in u of each kept state's displacement.
        motion: The series of u', or of the next value of u.
        drift: The series of u', or of the change of u in one step; with the eigenvalue -1, in two.
        side: The sign that the domain confines u to; 0 if it does not.
        stable: Where the equilibrium is proved asymptotically stable within the domain.
        unstable: Where it is proved unstable.
    """

    near: Neighbourhood
    eigenvalue: int
    others: Condition
    along: str
    graph: Mapping[str, tuple[Rat, ...]]
    motion: tuple[Rat, ...]
    drift: tuple[Rat, ...]
    side: int
    stable: Condition
    unstable: Condition


def centre_manifold(near: Neighbourhood) -> CentreManifold | None:
    """The reduction to a centre manifold of one dimension, or None if there is none or it decides nothing."""
    if (spectrum := _spectrum(near)) is None:
        return None
    eigenvalue, others = spectrum
    if (tangent := _tangent(near, eigenvalue)) is None:
        return None
    along, vector = tangent
    graph = {state: [ZERO, entry] for state, entry in vector.items()}
    motion, drift = [ZERO, Rat.of(eigenvalue)], [ZERO, ZERO]
    while len(drift) <= _HIGHEST_ORDER and not any(drift[:-_FURTHER_ORDERS]) and 0 in near.region.sign(drift[-1]):
        if (terms := attempt(partial(_next_terms, near, along, graph, motion), limits.POLYNOMIAL)) is None:
            break
        motion.append(terms[along])
        for state, known in graph.items():
            known.append(ZERO if state == along else terms[state])
        drift.append(_twice(motion) if eigenvalue == -1 else motion[-1])
    slopes = {x: matrices.dot(map(y.diff, near.origin), vector.values()) for x, y in near.moved.items()}
    # A solution that followed a half of the curve that leaves the domain would have to leave it too.
    barred = {side: any_of(Relation(-slopes[x] * side) for x in near.walls) for side in (1, -1)}
    given = all_of([others, has_value(vector.values())])
    stable = all_of(any_of([barred[side], _moves(drift, side, -side)]) for side in (1, -1))
    unstable = any_of(all_of([_enters(near, slopes, side), _moves(drift, side, side)]) for side in (1, -1))
    stable, unstable = (near.decided(all_of([given, x])) for x in (stable, unstable))
    if stable == unstable == FALSE or not any(drift):
        return None
    side = next((-side for side in (-1, 1) if near.decided(barred[side]) == near.decided(TRUE)), 0)
    shape = {state: tuple(known) for state, known in graph.items()}
    return CentreManifold(near, eigenvalue, others, along, shape, tuple(motion), tuple(drift), side, stable, unstable)


def _spectrum(near: Neighbourhood) -> tuple[int, Condition] | None:
    """The one real eigenvalue that is on the boundary for all parameters, and when the others are stable."""
    time, critical, needs = near.system.time, list[int](), list[Condition]()
    for block in split(near.system.kept, near.jacobian, near.region, time):
        if block.factors is None:
            return None
        for factor in block.factors:
            root = -factor.coefficients[-1]
            if factor.degree == 1 and root in ((1, -1) if time.discrete else (0,)):
                critical.append(int(root.leading))
            else:
                needs += (FALSE if x.value is None else Relation(x.value) for x in factor.tests if x.proof is None)
    return (critical[0], others) if len(critical) == 1 and (others := near.decided(all_of(needs))) != FALSE else None


def _shifted(near: Neighbourhood, value: int) -> list[list[Rat]]:
    return [[x - value * (i == j) for j, x in enumerate(row)] for i, row in enumerate(near.jacobian)]


def _tangent(near: Neighbourhood, eigenvalue: int) -> tuple[str, dict[str, Rat]] | None:
    """A state that moves along the eigenvector, an infected one if possible, and the vector scaled to 1 in it."""
    if len(basis := matrices.nullspace(_shifted(near, eigenvalue))) != 1:
        return None
    vector = dict(zip(near.change, basis[0]))

    def merit(state: str) -> tuple[bool, bool, bool]:
        return 0 not in near.region.sign(vector[state]), state in near.system.infected, state in near.walls

    along = max((state for state in vector if vector[state]), key=merit)
    return along, {state: entry / vector[along] for state, entry in vector.items()}


def _next_terms(near: Neighbourhood, along: str, graph: Mapping[str, list[Rat]], motion: list[Rat]) -> dict[str, Rat]:
    """The next coefficient of each state's graph and, for `along`, of the motion, from the curve's invariance."""
    name, order, discrete = displacement(along), len(motion), near.system.time.discrete
    curve = {displacement(state): polynomial(known[::-1], Rat.symbol(name)) for state, known in graph.items()}
    onward = polynomial(motion[::-1], Rat.symbol(name))
    gaps = []
    for state, place in zip(graph, curve.values()):
        carried = place.subs({name: onward}) if discrete else place.diff(name) * onward
        gaps.append([series(carried, {}, name, order)[-1] - series(near.change[state], curve, name, order)[-1]])
    matrix = _shifted(near, int(motion[1].leading) ** order)
    for row, known in zip(matrix, graph.values()):
        row[list(graph).index(along)] = -known[1]
    return {state: row[0] for state, row in zip(graph, matrices.solve(matrix, gaps))}


def _twice(motion: list[Rat]) -> Rat:
    """The last coefficient that the series of a map gives of its second iterate."""
    once = polynomial(motion[::-1], Rat.symbol("u'"))
    return series(once, {"u'": once}, "u'", len(motion) - 1)[-1]


def _moves(drift: list[Rat], side: int, direction: int) -> Condition:
    """When a small u of the sign `side` moves in this direction."""

    def options() -> Iterator[Condition]:
        for order, term in enumerate(drift):
            if term:
                earlier = (Relation(x, NULL) for x in drift[:order] if x)
                yield all_of([*earlier, Relation(term * side**order * direction)])

    return any_of(options())


def _enters(near: Neighbourhood, slopes: Mapping[str, Rat], side: int) -> Condition:
    """When the tangent on this side starts within the domain."""
    if near.system.model.domain == "real":
        return TRUE
    return all_of(
        any_of([Relation(near.values[state]), Relation(slope * side, NONNEGATIVE)]) for state, slope in slopes.items()
    )
