"""An open polyhedron that solutions cannot leave, and bounds on values inside it.

Each wall is a linear function g of the states, which is positive inside. For a flow g' >= -h*g there, with h bounded
on bounded sets, so no solution reaches the wall. For a map the next value of g is positive.
"""

from collections.abc import Collection

from stability.notation import Node, text
from stability.notation.tree import Name
from stability.verify.chart import NEGATIVE, NONPOSITIVE, POSITIVE, REAL
from stability.verify.formulas import Differentiated
from stability.verify.outcome import require, step
from stability.verify.premises import Premises
from stability.verify.quotients import Quotient
from stability.verify.within import field_within, kept_states


class Polyhedron:
    """An arbitrary point inside the theorem's walls, with the right-hand `sides` there.

    The `positive` states are walls themselves. Those that are `bounded` are so by a further wall.
    """

    def __init__(self, premises: Premises) -> None:
        theorem, self.premises, chart = premises.theorem, premises, premises.chart
        require(not set(theorem["variables"]) & set(premises.states), "a state cannot also be a constant")
        self.states = kept_states(premises)
        self.positive = [x for x in self.states if any(wall["inside"] == Name(x) for wall in theorem["walls"])]
        self.values = {state: chart.variable(POSITIVE if state in self.positive else REAL) for state in self.states}
        self.index = {state: min(value.variables) for state, value in self.values.items()}
        with premises.evaluator.assuming():
            self.walls = [self.linear(wall["inside"]) for wall in theorem["walls"]]

    def rational(self, node: Node) -> Differentiated:
        """A formula with no root or exponential of a state."""
        premises = self.premises
        with premises.evaluator.allowing("nothing"):
            return premises.evaluator.jet(node, premises.scope(premises.moving(self.values)))

    def linear(self, node: Node) -> Differentiated:
        """A formula that is linear in the states."""
        jet = self.rational(node)
        require(not any(x.variables & set(self.index.values()) for x in jet.slopes.values()), "a wall is not linear")
        return jet

    def enter(self) -> None:
        """Assume that the point is inside, and check that solutions stay so."""
        premises, chart = self.premises, self.premises.chart
        for wall in self.walls:
            chart.assume(wall.value, POSITIVE)
        premises.enter({state: Differentiated(value) for state, value in self.values.items()})
        with premises.evaluator.allowing("quotients"):
            self.sides = field_within(premises, premises.moving(self.values))
        self.bounded = set[str]()
        for wall, written in zip(self.walls, premises.theorem["walls"]):
            with step(f"the wall {text(written['inside'])}"):
                if premises.discrete:
                    self.expect(wall.value + self.change(wall), "positive", "its next value")
                else:
                    self.expect(self.restored(wall, written["rate"]), "nonnegative", "g' + h*g")
            if set(wall.slopes) <= set(self.positive) and all(chart.has(x, NONPOSITIVE) for x in wall.slopes.values()):
                self.bounded |= {state for state, slope in wall.slopes.items() if chart.has(slope, NEGATIVE)}

    def expect(self, value: Quotient, sign: str, what: str) -> None:
        """Expect a sign. Most terms cancel once the abbreviations are written out, before the chart lengthens them."""
        chart = self.premises.chart
        if not chart.is_evident(chart.without_abbreviations(value), sign):
            chart.expect(value, sign, what)

    def change(self, form: Differentiated) -> Quotient:
        """The rate of change of a linear form, or its step."""
        changes = (slope * self.premises.change(self.sides[x], self.values[x]) for x, slope in form.slopes.items())
        return self.premises.arithmetic.total(changes)

    def restored(self, form: Differentiated, rate: Node) -> Quotient:
        """The value g' + h*g, once h is shown to be bounded on bounded sets."""
        value = self.rational(rate).value
        require(self.is_bounded(value, self.positive), "its rate is not shown to be bounded")
        return self.change(form) + value * form.value

    def is_bounded(self, value: Quotient, bounded: Collection[str], by: Collection[str] = ()) -> bool:
        """Whether |value| <= C, or C times the sum of the states `by`, where the positive states `bounded` are so.

        That is so if the terms below the bar have one sign, and each term above it is one of them times such states.
        """
        chart, arithmetic = self.premises.chart, self.premises.arithmetic
        value, unknown = chart.without_abbreviations(value), self.premises.evaluator.unknown
        moving = sorted({*self.index.values(), *unknown})
        held, small = {self.index[state] for state in bounded}, [self.index[state] for state in by]
        if not value.variables.intersection(moving) <= held | unknown:
            return False
        sides = ({x: n for x, n in value.side(k).items() if arithmetic.variables(x) & {*moving}} for k in (1, -1))
        above, below = map(arithmetic.expanded, sides)
        grouped: dict[tuple[int, ...], list[Quotient]] = {}
        for key, coefficient in below.items():
            constant = tuple(0 if i in moving else power for i, power in enumerate(key))
            term = arithmetic.of(arithmetic.ring.term_new(constant, coefficient))
            grouped.setdefault(tuple(key[i] for i in moving), []).append(term)
        if {chart.sign(arithmetic.total(terms)) for terms in grouped.values()} not in ({POSITIVE}, {NEGATIVE}):
            return False
        arithmetic.spend(len(above) * len(grouped))

        def fits(key: tuple[int, ...], floor: tuple[int, ...]) -> bool:
            spare = {i: key[i] - power for i, power in zip(moving, floor)}
            divides = min(spare.values()) >= 0 and not any(spare[i] for i in unknown)
            return divides and (not by or any(spare[i] for i in small))

        return not value or all(any(fits(key, floor) for floor in grouped) for key in above)
