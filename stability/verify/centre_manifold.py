"""Stability where one simple eigenvalue lies on the boundary and all the others are stable (Carr, 1981).

The `graph` over u, the displacement of one state, and the `motion` of u solve the equation of an invariant curve up to
their last power, so they begin the series of the centre manifold. A solution that stays near the equilibrium approaches
one on that manifold, where the first nonlinear term of the motion tells on which side u returns.
"""

from stability.verify.chart import NONNEGATIVE, POSITIVE, ZERO
from stability.verify.outcome import require, step
from stability.verify.premises import Premises
from stability.verify.quotients import Quotient
from stability.verify.series import Expansion, Series
from stability.verify.spectrum import Matrix, check_factors, checked_matrix, determinant, shifted
from stability.verify.within import field_within, kept_states, point_within, tied_states


def check_centre_manifold(premises: Premises) -> None:
    """Check the spectrum, the series of the manifold, and the direction of the motion on each side."""
    theorem, chart, kept = premises.theorem, premises.chart, kept_states(premises)
    premises.enter()
    point = point_within(premises)
    moving = premises.moving({state: point[state] for state in kept})
    matrix = checked_matrix(premises, theorem, field_within(premises, moving), kept)
    require(set(theorem["graph"]) == set(kept) and theorem["along"] in kept, "each state needs its graph")
    zero, one = map(premises.arithmetic.number, (0, 1))
    motion = [zero, *map(premises.value, theorem["motion"])]
    graph = {state: [zero, *map(premises.value, nodes)] for state, nodes in theorem["graph"].items()}
    require(len(motion) > 2 and all(len(x) == len(motion) for x in graph.values()), "the series differ in length")
    own = graph[theorem["along"]]
    require(chart.is_zero(own[1] - one) and not any(own[2:]), f"u is not the displacement of {theorem['along']}")
    on_boundary = motion[1] ** 2 - one if premises.discrete else motion[1]
    require(not motion[1].factors and not on_boundary, "the eigenvalue is not on the boundary")
    with step("the other eigenvalues"):
        _check_others(premises, matrix, motion[1])
    for state, tied in tied_states(premises, moving).items():
        terms = ([slope * x for x in graph[other]] for other, slope in tied.slopes.items())
        graph[state] = [premises.arithmetic.total(x) for x in zip([zero] * len(motion), *terms)]
    curve = {state: [point[state], *series[1:]] for state, series in graph.items()}
    expansion = Expansion(premises, len(motion), curve)
    for state in kept:
        slope = expansion.padded([x * k for k, x in enumerate(curve[state])][1:])
        carried = expansion.composed(curve[state], motion) if premises.discrete else expansion.times(slope, motion)
        gaps = (a - b for a, b in zip(expansion.of(premises.model["equations"][state]), carried))
        require(all(map(chart.is_zero, gaps)), f"the graph of {state} is not invariant")
    drift = expansion.composed(motion, motion) if motion[1].constant < 0 else motion
    _check_sides(premises, drift, {state: (point[state], series[1]) for state, series in graph.items()})


def _check_others(premises: Premises, matrix: Matrix, critical: Quotient) -> None:
    factors, eigenvalue = premises.theorem["others"], premises.chart.variable(POSITIVE)
    require(all(x["sign"] == "positive" for factor in factors for x in factor["tests"]), "a test is not passed")
    rest = determinant(premises.arithmetic, shifted(matrix, eigenvalue)) * (eigenvalue - critical) ** -1
    check_factors(premises, rest, len(matrix) - 1, factors, eigenvalue, None)


def _check_sides(premises: Premises, drift: Series, tangent: dict[str, tuple[Quotient, Quotient]]) -> None:
    """`drift` is the motion, over two steps for the eigenvalue -1. `tangent` holds each state's value and slope."""
    theorem, chart = premises.theorem, premises.chart
    order = next((k for k in range(2, len(drift)) if not (chart.is_zero(drift[k]) or chart.has(drift[k], ZERO))), 0)
    require(order, "no term of the motion decides")
    outward = {side: drift[order] * side ** (order + 1) for side in (1, -1)}
    if theorem["verdict"] == "unstable":

        def enters(side: int) -> bool:
            inside = (
                chart.has(x, POSITIVE) or (chart.has(x, NONNEGATIVE) and chart.has(slope * side, NONNEGATIVE))
                for x, slope in tangent.values()
            )
            return premises.model["domain"] == "real" or all(inside)

        leaves = any(chart.has(outward[side], POSITIVE) and enters(side) for side in outward)
        require(leaves, "the motion is not shown to lead away on a side that lies in the domain")
        return
    walls = [tangent[state] for state in theorem["nonnegative"] if state in tangent]
    require(len(walls) == len(theorem["nonnegative"]), "only states can stay nonnegative")
    for side, speed in outward.items():
        # A solution that followed a half of the curve on which such a state is negative would turn negative too.
        if not any(chart.is_zero(x) and chart.has(-slope * side, POSITIVE) for x, slope in walls):
            chart.expect(speed, "negative", f"the outward motion for u {'>' if side > 0 else '<'} 0")
