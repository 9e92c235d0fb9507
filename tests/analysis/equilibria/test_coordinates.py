from fractions import Fraction

import pytest
from analysis.examples import CYCLING, ROSS, SEIR, TREATED, TWO_STRAINS, at, draws, expr, same, sides

from stability.algebra.sampling import contains
from stability.analysis.equilibria.coordinates import coordinates
from stability.analysis.structure.system import System


@pytest.mark.parametrize("keep_states", [False, True])
@pytest.mark.parametrize(("model", "zero"), [(SEIR, ""), (TREATED, ""), (CYCLING, ""), (TWO_STRAINS, "J")])
def test_the_equations_vanish_identically_in_an_equilibriums_own_coordinates(model, zero, keep_states):
    chart = coordinates(System(model), frozenset(zero), keep_states)
    values = {name: expr(value, chart.region) for name, value in chart.values.items()}
    # An abbreviation that is written out may bring back a rate that was solved for.
    assert all(same(side, 0) for side in at(at(sides(model), values), values))


def test_the_chart_holds_a_point_exactly_when_all_that_was_solved_for_is_positive():
    chart = coordinates(System(ROSS), frozenset())
    free = [name for name in (*ROSS.parameters, *ROSS.states) if name not in chart.values]
    seen = set()
    for point in draws(ROSS, 20, free):
        solved = {name: Fraction(at(expr(value), point)) for name, value in chart.values.items()}
        seen.add(positive := min(solved.values()) > 0)
        assert contains(chart.region, point | solved) == positive
        assert not contains(chart.region, point | {name: 2 * value for name, value in solved.items()})
    assert seen == {True, False}
