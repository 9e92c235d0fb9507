import pytest
from analysis.examples import CYCLING, SIR, at, derived, sides

from stability.algebra.budget import attempt, spend
from stability.analysis.review import Review, hints
from stability.errors import InputError, OutOfBudget
from stability.limits import Budget
from stability.report.assumed import withheld_text
from stability.report.language import Phrases
from stability.report.plain_text import plain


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


def test_the_backstop_says_when_it_stopped_a_step(withheld):
    review = Review(derived(SIR).system)
    review.guarded("global", lambda: attempt(lambda: spend(2), Budget(1)), None)
    review.guarded("r0", lambda: attempt(lambda: spend(1), Budget(2, seconds=-1)), None)
    assert [(item.statement, item.cause) for item in review.withheld] == [("r0", "clock")]
    assert "processor time" in plain(withheld_text(review.withheld[0], Phrases()))
