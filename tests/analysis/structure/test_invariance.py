import numpy as np
import pytest
from algebra.oracle import rat
from analysis.examples import CYCLING, LORENZ, ROSS, SIR, SIS_MAP, at, draws, epidemic, expr, same, sides, solution

from stability.analysis.structure.invariance import Bound, invariance, invariant_region
from stability.analysis.structure.system import System


@pytest.mark.parametrize(("model", "slacks"), [(SIR, ["b/mu - S - I - R"]), (ROSS, ["1 - x", "1 - y"])])
def test_the_region_is_the_textbook_one(model, slacks):
    found = invariant_region(System(model))
    assert found.holds and len(found.bounds) == len(slacks)
    assert all(any(same(bound.slack, slack) for bound in found.bounds) for slack in slacks)


def test_solutions_that_start_on_a_bound_from_logistic_growth_stay_below_it():
    [bound] = (x for x in invariant_region(System(CYCLING)).bounds if same(x.form, "S + I"))
    for point in draws(CYCLING, 4):
        limit = float(at(expr(bound.limit), point))
        states = solution(CYCLING, point, [0.9 * limit, 0.1 * limit], 2)(np.linspace(0, 2, 200))
        assert states.sum(axis=0).max() <= limit * (1 + 1e-8)


def test_a_wished_bound_that_solutions_cross_is_dropped():
    true, false = (Bound(rat("S"), rat(limit), "susceptible") for limit in ("b/mu", "b/(2*mu)"))
    system = System(SIR)
    assert [invariance(system, system.region, system.states, [x]).bounds for x in (true, false)] == [(true,), ()]


@pytest.mark.parametrize("model", [epidemic(S="b - beta*S*I - mu*S", I="beta*S*I - g*I - h"), SIS_MAP])
def test_a_state_that_can_turn_negative_comes_with_a_point_where_it_does(model):
    found = invariant_region(System(model))
    [edge] = (edge for edge in found.edges if edge.holds is False)
    assert not found.holds and edge.state == "I" and at(sides(model)[-1], edge.witness) < 0


def test_a_map_with_small_rates_keeps_the_unit_interval():
    found = invariant_region(System(SIS_MAP.replace(assume=["gamma < 1", "beta < 1"])))
    assert found.holds and [expr(bound.slack) for bound in found.bounds] == [expr("1 - I")]


def test_there_is_no_bound_on_exponential_growth_and_no_region_in_the_real_domain():
    assert invariant_region(System(epidemic(S="r*S - beta*S*I", I="beta*S*I - g*I"))).bounds == ()
    assert invariant_region(System(LORENZ)) is None
