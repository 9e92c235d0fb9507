import pytest
from analysis.examples import CYCLING, SIR, at, derived, sides

from stability.analysis.review import Review, hints
from stability.errors import InputError, OutOfBudget


def test_a_step_that_runs_out_is_undecided_and_bad_input_is_still_refused():
    def guarded(error):
        def step():
            raise error

        return review.guarded("r0", step, "fallback")

    review = Review(derived(SIR).system)
    assert guarded(OutOfBudget("time ran out")) == "fallback" and review.withheld == []
    with pytest.raises(InputError):
        guarded(InputError("no such state"))


def test_the_hints_for_the_gate_are_positive_equilibria():
    family = derived(CYCLING).families[-1]
    points = hints(family.region, family.point)
    assert points and all(min(x.values()) > 0 and at(sides(CYCLING), x).norm() < 1e-9 for x in points)
