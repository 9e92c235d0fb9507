"""Lyapunov's direct method near an equilibrium of a polynomial model, with the theorems of Chetaev and LaSalle.

A polynomial is positive near 0 if its lowest term in each variable alone is, and is even. Give those the order 1:
terms of a higher order are negligible, and the others must not be negative.
"""

from collections.abc import Collection
from fractions import Fraction

from stability.verify.chart import NONNEGATIVE, NONZERO, POSITIVE, REAL
from stability.verify.formulas import Differentiated
from stability.verify.outcome import NotCheckable, require, step
from stability.verify.premises import Premises
from stability.verify.quotients import Quotient
from stability.verify.spectrum import determinant
from stability.verify.within import field_within, kept_states, point_within

Terms = dict[tuple[int, ...], Quotient]


def check_direct_method(premises: Premises) -> None:
    """Check that the function falls all around the point, and is least there or, for instability, is not."""
    theorem, chart, total = premises.theorem, premises.chart, premises.arithmetic.total
    premises.enter()
    point, kept, walls, resting = (
        point_within(premises),
        kept_states(premises),
        theorem["nonnegative"],
        theorem["resting"],
    )
    require({*walls, *resting} <= set(kept) and not any(point[x] for x in walls), "a state is not 0 at the point")
    away = {state: chart.variable(REAL) for state in kept}
    near = _Near(premises, [min(value.variables) for value in away.values()])
    values = {x: point[x] + away[x] ** (2 if x in walls else 1) for x in kept}

    def function(at: dict[str, Quotient]) -> Differentiated:
        return premises.evaluator.jet(theorem["function"], premises.scope(premises.moving(at)))

    def changes(at: dict[str, Quotient]) -> dict[str, Quotient]:
        sides = field_within(premises, premises.moving(at))
        return {state: premises.change(sides[state], at[state]) for state in kept}

    with premises.evaluator.allowing("nothing"):
        here, rates = function(values), changes(values)
        height = here.value - function({state: point[state] for state in kept}).value
        if premises.discrete:
            fall = here.value - function({state: values[state] + rates[state] for state in kept}).value
        else:
            fall = -total(here.slope(state) * rates[state] for state in kept)
        held = changes(values | {state: point[state] for state in resting}) if resting else {}
    with step("the fall of the function"):
        near.check_positive(fall, [kept.index(state) for state in resting or kept])
    if theorem["verdict"] == "unstable":
        require(not (walls or resting), "for instability the function must fall in every direction")
        for state in premises.states if premises.model["domain"] != "real" else ():
            chart.expect(point[state], "positive", state)
        require(near.takes_negative_values(height), "the function is not shown to be lower near the point")
        return
    with step("the function"):
        near.check_positive(height, range(len(kept)))
    if resting:
        with step("LaSalle's principle"):
            leaving = total((values[state] - point[state]) ** 2 + held[state] ** 2 for state in resting)
            near.check_positive(leaving, range(len(kept)))


class _Near:
    """Polynomials in some variables of the chart, near the point where those are 0."""

    def __init__(self, premises: Premises, variables: list[int]) -> None:
        self.chart, self.arithmetic, self.variables = premises.chart, premises.arithmetic, variables

    def _terms(self, value: Quotient) -> Terms:
        arithmetic = self.arithmetic
        moving = {x: power for x, power in value.factors.items() if arithmetic.variables(x) & {*self.variables}}
        if min(moving.values(), default=1) < 0:
            raise NotCheckable("the equations are not polynomials")
        scale = Quotient(arithmetic, value.constant, {x: n for x, n in value.factors.items() if x not in moving})
        parts = {tuple[int, ...](): arithmetic.expanded(moving)}
        for index in self.variables:
            split = ((key, enumerate(arithmetic.coefficients(part, index))) for key, part in parts.items())
            parts = {(*key, power): x for key, coefficients in split for power, x in coefficients if x}
        terms = {key: scale * arithmetic.of(part) for key, part in parts.items()}
        return {key: term for key, term in terms.items() if not self.chart.is_zero(term)}

    def _pure(self, terms: Terms) -> dict[int, tuple[int, ...]]:
        """By the place of each variable that has one, the lowest term in that variable alone."""
        alone = sorted((key for key in terms if sum(map(bool, key)) == 1), reverse=True)
        return {key.index(sum(key)): key for key in alone}

    def check_positive(self, value: Quotient, places: Collection[int]) -> None:
        """Check that a polynomial is positive near 0, except where the variables in these places all vanish."""
        chart, terms = self.chart, self._terms(value)
        pure = {place: key for place, key in self._pure(terms).items() if place in places}
        require(set(pure) == set(places) and all(map(_is_even, pure.values())), "a state has no lowest even term")
        mixed: Terms = {}
        for key, term in terms.items():
            order = sum(Fraction(key[place], own[place]) for place, own in pure.items())
            if key in pure.values():
                chart.expect(term, "positive", "a lowest term")
            elif order < 1:
                require(_is_even(key) and chart.has(term, NONNEGATIVE), "a term of low order may be negative")
            elif order == 1 and not any(power for place, power in enumerate(key) if place not in pure):
                mixed[key] = term
        if all(_is_even(key) and chart.has(term, NONNEGATIVE) for key, term in mixed.items()):
            return
        linked = [place for place in pure if any(key[place] for key in mixed)]
        if any(sum(pure[place]) != 2 for place in linked):
            raise NotCheckable("it rests on the sign of a form that is not quadratic")
        entries, size = mixed | {pure[place]: terms[pure[place]] * 2 for place in linked}, len(self.variables)
        keys = ([tuple((k == i) + (k == j) for k in range(size)) for j in linked] for i in linked)
        hessian = [[entries.get(key, value * 0) for key in row] for row in keys]
        for count in range(1, len(linked) + 1):
            minor = determinant(self.arithmetic, [row[:count] for row in hessian[:count]])
            chart.expect(minor, "positive", f"leading minor {count} of its quadratic terms")

    def takes_negative_values(self, value: Quotient) -> bool:
        """Whether a polynomial that is 0 at 0 is negative arbitrarily near: on an axis, or as a single term."""
        terms = self._terms(value)
        keys = terms if len(terms) == 1 else self._pure(terms).values()
        return any(self.chart.has(-terms[key], POSITIVE if _is_even(key) else NONZERO) for key in keys)


def _is_even(powers: tuple[int, ...]) -> bool:
    return not any(power % 2 for power in powers)
