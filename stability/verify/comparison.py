"""Global stability of a disease-free state for R0 < 1, by comparison with the linearised infection.

It holds in the open polyhedron U where each facet's function g is positive. Such a g is linear in the states and has
g' >= -h*g on U, with h bounded on bounded sets, so no solution reaches a facet. On U the infected states have
x' <= (F - V)x, so they decay exponentially when R0 < 1. The uninfected ones have y' = A(y - y*) + O(|x|) with a stable
constant A, so they stay bounded and converge too.
"""

from collections.abc import Collection

from stability.notation import text
from stability.notation.tree import Name
from stability.verify.chart import NEGATIVE, NONPOSITIVE, POSITIVE, REAL
from stability.verify.formulas import Differentiated
from stability.verify.local import infected_block
from stability.verify.outcome import require, step
from stability.verify.premises import Premises
from stability.verify.quotients import Quotient
from stability.verify.spectrum import check_stable


def check_comparison(premises: Premises) -> None:
    """Check that U is invariant, that infection is at most its linearisation, and that the rest follows."""
    theorem, chart, total = premises.theorem, premises.chart, premises.arithmetic.total
    infected = premises.model["infected"]
    positive = [x for x in premises.states if any(facet["inside"] == Name(x) for facet in theorem["walls"])]
    require(not premises.discrete and set(infected) <= set(positive), "it needs a flow with positive infected states")
    require(not set(theorem["variables"]) & set(premises.states), "a state cannot also be a constant")
    values = {state: chart.variable(POSITIVE if state in positive else REAL) for state in premises.states}
    states, index = premises.moving(values), {state: min(value.variables) for state, value in values.items()}
    premises.evaluator.rational = True
    with premises.evaluator.assuming():
        facets = [premises.evaluator.jet(facet["inside"], premises.scope(states)) for facet in theorem["walls"]]
    for facet in facets:
        require(not any(x.variables & set(index.values()) for x in facet.slopes.values()), "a wall is not linear")
        chart.assume(facet.value, POSITIVE)
    premises.enter({state: Differentiated(value) for state, value in values.items()})
    point, sides = premises.written_point(), premises.field(states)
    bounded = set(infected)
    for facet, written in zip(facets, theorem["walls"]):
        with step(f"the wall {text(written['inside'])}"):
            rate = premises.evaluator.jet(written["rate"], premises.scope(states)).value
            require(_is_bounded(premises, rate, index, positive), "its rate is not shown to be bounded")
            change = total(slope * sides[state].value for state, slope in facet.slopes.items())
            chart.expect(change + rate * facet.value, "nonnegative", "g' + h*g")
        if set(facet.slopes) <= set(positive) and all(chart.has(x, NONPOSITIVE) for x in facet.slopes.values()):
            bounded |= {state for state, slope in facet.slopes.items() if chart.has(slope, NEGATIVE)}
    for state, row in zip(infected, infected_block(premises, point)):
        gap = total(entry * values[other] for other, entry in zip(infected, row)) - sides[state].value
        chart.expect(gap, "nonnegative", f"what the linearisation adds to the rate of {state}")
    with step("the healthy states"):
        uninfected, linear = [state for state in premises.states if state not in infected], theorem["healthy"]
        matrix = premises.matrix(linear["matrix"], uninfected)
        check_stable(premises, matrix, uninfected, linear)
        for state, row in zip(uninfected, matrix):
            restoring = total(entry * (values[other] - point[other]) for other, entry in zip(uninfected, row))
            coupling = chart.without_abbreviations(sides[state].value - restoring)
            small = _is_bounded(premises, coupling, index, bounded, infected)
            require(small, f"the effect of infection on {state} is not shown to be proportional to it")


def _is_bounded(
    premises: Premises, value: Quotient, index: dict[str, int], bounded: Collection[str], by: Collection[str] = ()
) -> bool:
    """Whether |value| <= C, or C times the sum of the states `by`, where the positive states `bounded` are bounded.

    That is so if the terms below the bar have one sign, and each term above it is one of them times such states.
    """
    arithmetic, moving = premises.arithmetic, set(index.values())
    if not value.variables & moving <= {index[state] for state in bounded}:
        return False
    sides = ({x: n for x, n in value.side(side).items() if arithmetic.variables(x) & moving} for side in (1, -1))
    above, below = map(arithmetic.expanded, sides)
    grouped: dict[tuple[int, ...], list[Quotient]] = {}
    for key, coefficient in below.items():
        constant = tuple(0 if i in moving else power for i, power in enumerate(key))
        powers = tuple(key[i] for i in index.values())
        grouped.setdefault(powers, []).append(arithmetic.of(arithmetic.ring.term_new(constant, coefficient)))
    if {premises.chart.sign(arithmetic.total(terms)) for terms in grouped.values()} not in ({POSITIVE}, {NEGATIVE}):
        return False
    arithmetic.spend(len(above) * len(grouped))
    spares = ([{x: key[i] - n for (x, i), n in zip(index.items(), floor)} for floor in grouped] for key in above)
    fitting = ((x for x in options if min(x.values()) >= 0) for options in spares)
    return not value or all(any(not by or any(spare[x] for x in by) for spare in options) for options in fitting)
