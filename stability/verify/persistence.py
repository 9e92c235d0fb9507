"""Uniform persistence for R0 > 1, and with it an equilibrium with infection (Zhao, 2017, section 1.3).

The region is bounded, convex, invariant and not empty, and the field is smooth on its closure, except where a total
that is recruited to would be 0. The disease-free state attracts all solutions without the `persisting` states. Each of
those leads to every other there, so for R0 > 1 a positive sum of them grows nearby, and it attracts no other solution.
"""

from stability.notation import text
from stability.notation.tree import Name
from stability.verify.chart import NONNEGATIVE, POSITIVE, REAL
from stability.verify.formulas import Differentiated
from stability.verify.graphs import is_strongly_connected
from stability.verify.local import infected_block
from stability.verify.outcome import require, step
from stability.verify.premises import Premises
from stability.verify.quotients import Quotient
from stability.verify.spectrum import check_stable, checked_matrix
from stability.verify.walls import Polyhedron


def check_persistence(premises: Premises) -> None:
    """Check the region, the flow without infection, and the links among the infected."""
    theorem, chart, total, zero = (
        premises.theorem,
        premises.chart,
        premises.arithmetic.total,
        premises.arithmetic.number(0),
    )
    require(not premises.discrete, "it needs a flow")
    region, everyone = Polyhedron(premises), premises.model["infected"]
    core, origin = region.positive, dict.fromkeys(region.states, Differentiated(zero))
    for wall in (x["inside"] for x in theorem["walls"] if x["inside"] not in map(Name, core)):
        # Before the walls are assumed, so that the region is not empty.
        chart.expect(premises.evaluator.jet(wall, premises.scope(origin)).value, "positive", f"{text(wall)} at 0")
    region.enter()
    require(all(set(wall.slopes) <= set(core) for wall in region.walls), "a wall holds a state that may be negative")
    require(region.bounded == set(core), "the region is not shown to be bounded")
    for floor in theorem["floors"]:
        with step(f"the total {text(floor['inside'])}"):
            chart.expect(supply := premises.value(floor["supply"]), "positive", "its supply")
            form = region.linear(floor["inside"])
            require(set(form.slopes) <= set(core), "it holds a state that may be negative")
            chart.expect(form.value, "positive", "its value")
            region.expect(region.restored(form, floor["rate"]) - supply, "nonnegative", "g' + h*g, less the supply,")
    point, followers = premises.written_point(), [state for state in region.states if state not in core]
    require(set(theorem["persisting"]) <= {*core} & {*everyone}, "only infected states inside the walls can persist")
    infected, healthy = ([x for x in core if (x in theorem["persisting"]) == side] for side in (True, False))
    growth = {x: dict(zip(everyone, row)) for x, row in zip(everyone, infected_block(premises, point))}
    links = {x: [y for y in infected if chart.has(growth[x][y], POSITIVE)] for x in infected}
    require(is_strongly_connected(links), "not every infected state leads to every other")
    closed = {state: chart.variable(NONNEGATIVE if state in core else REAL) for state in region.states}
    sides = _on_the_closure(premises, closed)
    with step("the states that follow"):
        require(all(chart.is_zero(sides[x].slope(y)) for x in core for y in followers), "the others depend on them")
        matrix = checked_matrix(premises, theorem["followers"], sides, followers)
        check_stable(premises, matrix, followers, theorem["followers"])
    with step("without infection"):
        face = {state: chart.variable(NONNEGATIVE) for state in healthy}
        sides = _on_the_closure(premises, closed | face | dict.fromkeys(infected, zero))
        require(all(chart.is_zero(sides[state].value) for state in infected), "infection arises from nothing")
        matrix = premises.matrix(theorem["healthy"]["matrix"], healthy)
        check_stable(premises, matrix, healthy, theorem["healthy"])
        for state, row in zip(healthy, matrix):
            restoring = total(entry * (face[other] - point[other]) for other, entry in zip(healthy, row))
            require(chart.is_zero(sides[state].value - restoring), f"the equation of {state} is not the linear one")


def _on_the_closure(premises: Premises, values: dict[str, Quotient]) -> dict[str, Differentiated]:
    """The field and its derivatives where states may be 0. The totals that are recruited to stay away from 0."""
    states = premises.moving(values)
    for floor in premises.theorem["floors"]:
        value = premises.evaluator.jet(floor["inside"], premises.scope(states)).value
        require(premises.chart.sign(value) & POSITIVE, "a total that is recruited to holds no healthy state")
        premises.chart.assume(value, POSITIVE)
    return premises.field(states)
