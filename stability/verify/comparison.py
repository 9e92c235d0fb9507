"""Global stability of a disease-free state, by comparison with a linear infection.

Inside the walls the infected states change by at most (F - V)x, so they decay exponentially when the spectral radius
of F/V is below 1. The uninfected ones change by A(y - y*) + O(|x|) with a stable constant A, so they stay bounded and
converge too. So does a positive host with S' = c*S*(S* - S) + O(S|x|) + a gain of O(|x|).
"""

from stability.verify.generation import check_generation
from stability.verify.outcome import require, step
from stability.verify.premises import Premises
from stability.verify.quotients import Quotient
from stability.verify.spectrum import Matrix, check_stable
from stability.verify.walls import Polyhedron
from stability.verify.within import field_within, point_within


def check_comparison(premises: Premises) -> None:
    """Check that the region is invariant, that infection is at most linear, and that the rest follows."""
    theorem, chart, total = premises.theorem, premises.chart, premises.arithmetic.total
    region, infected = Polyhedron(premises), premises.model["infected"]
    require(set(infected) <= set(region.positive), "it needs positive infected states")
    region.enter()
    point, values = point_within(premises), region.values
    linear = _linear_infection(premises, region, point)
    with premises.evaluator.allowing("tangents"):
        sides = field_within(premises, premises.moving(values))
    for state, row in zip(infected, linear):
        most = total(entry * values[other] for other, entry in zip(infected, row))
        gap = most - premises.change(sides[state], values[state])
        what = f"what the linearisation adds to the rate of {state}"
        if state in theorem.get("gaps", ()):  # written out for the sake of its factors
            written = region.rational(theorem["gaps"][state]).value
            require(chart.is_zero(gap - written), f"{what} is not as written")
            gap = written
        region.expect(gap, "nonnegative", what)

    def require_small(value: Quotient, state: str) -> None:
        small = region.is_bounded(value, {*region.bounded, *infected}, infected)
        require(small, f"the effect of infection on {state} is not shown to be proportional to it")

    uninfected = [state for state in region.states if state not in infected]
    if host := theorem.get("host"):
        with step("the logistic host"):
            state, crowding, gain = host["state"], premises.value(host["crowding"]), region.rational(host["gain"]).value
            require(not premises.discrete and state in {*uninfected} & {*region.positive}, "it needs a positive host")
            chart.expect(crowding, "positive", "its crowding")
            chart.expect(point[state], "positive", "its size without infection")
            chart.expect(gain, "nonnegative", "its gain")
            require_small(gain, state)
            per_head = (sides[state].value - gain) * values[state] ** -1 - crowding * (point[state] - values[state])
            require_small(per_head, state)
            uninfected.remove(state)
    with step("the healthy states"):
        matrix = premises.matrix(theorem["healthy"]["matrix"], uninfected)
        check_stable(premises, matrix, uninfected, theorem["healthy"])
        for state, row in zip(uninfected, matrix):
            restoring = total(entry * (values[other] - point[other]) for other, entry in zip(uninfected, row))
            require_small(premises.change(sides[state], point[state]) - restoring, state)


def _linear_infection(premises: Premises, region: Polyhedron, point: dict[str, Quotient]) -> Matrix:
    """F - V at the disease-free state or, for a condition that is only sufficient, at the `worst` point."""
    theorem, infected = premises.theorem, premises.model["infected"]
    require(not any(point[state] for state in infected), "the point is not free of disease")
    require(theorem["generation"]["states"] == infected, "F and V must be over the infected states")
    kept = premises.moving({state: point[state] for state in region.states})
    if "worst" in theorem:
        kept = premises.moving(premises.vector(theorem["worst"], region.states))
    return check_generation(premises, theorem["generation"], field_within(premises, kept))
