import math
from fractions import Fraction

import pytest

from stability.model import Model, Scenario
from stability.numeric.accuracy import accuracy

DECAY = Model({"x": "-x"}, scenarios={"one": {"initial": {"x": 1}}})


def test_euler_errors_and_worked_steps_match_the_closed_forms():
    found = accuracy(DECAY, until=1, step=0.1)
    expected = [(1 - 1 / n) ** n - math.exp(-1) for n in (10, 20, 40)]
    assert [attempt.errors["x"] for attempt in found.attempts] == pytest.approx(expected, abs=1e-11)
    second = found.worked[1]
    assert (second.time, second.before["x"], second.slope["x"], second.after["x"]) == pytest.approx(
        (0.2, 0.9, -0.9, 0.81)
    )


@pytest.mark.parametrize(("method", "order"), [("euler", 1), ("heun", 2), ("rk4", 4)])
def test_the_observed_order_is_that_of_the_method(method, order):
    assert accuracy(DECAY, until=1, step=0.1, method=method).attempts[-1].order == pytest.approx(order, abs=0.05)


def test_an_exact_method_shows_no_order():
    found = accuracy(Model({"x": "1"}), Scenario(initial={"x": Fraction(0)}), until=1, step=0.1)
    assert all(attempt.order is None for attempt in found.attempts)


def test_a_step_that_blows_up_is_reported_with_the_others():
    found = accuracy(Model({"x": "-x^3"}), Scenario(initial={"x": Fraction("1.6")}), until=10, step=1)
    assert [math.isinf(attempt.error) for attempt in found.attempts] == [True, False, False]
    assert found.attempts[0].warnings[0].state == "x"
