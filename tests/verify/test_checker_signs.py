"""The checker's own reasoning about signs, against evaluation on a grid that includes the boundaries."""

import time
from contextlib import suppress

import pytest
from algebra.oracle import evaluate, question, sign

from stability.notation import parse
from stability.verify.chart import Chart
from stability.verify.formulas import Differentiated, Evaluator
from stability.verify.outcome import NotCheckable, Rejected
from stability.verify.quotients import QuotientField


def deduced(asked):
    """The signs that the checker allows, or None if it declines. It never gives any to what may be undefined."""
    evaluator = Evaluator(chart := Chart(QuotientField(16, time.monotonic() + 60)))
    scope = {name: Differentiated(chart.variable(signs)) for name, signs in asked.signs.items()}
    with suppress(Rejected, NotCheckable):
        if asked.abbreviation:
            scope["k"] = Differentiated(chart.abbreviation(evaluator.jet(parse(asked.abbreviation), scope.get).value))
        for source in asked.assumptions:
            evaluator.assume(parse(source), scope.get)
        chart.refresh()
        chart.add_consequences()
        return chart.sign(evaluator.jet(parse(asked.value), scope.get).value)
    return None


def check(asked):
    if (allowed := deduced(asked)) is not None:
        node = parse(asked.value)
        assert {sign(evaluate(node, point)) for point in asked.grid()} <= allowed, asked
    return allowed


@pytest.mark.parametrize("start", [0, 200, 400])
def test_no_deduced_sign_is_contradicted(start):
    found = [check(question(seed)) for seed in range(start, start + 200)]
    assert sum(signs is not None and len(signs) == 1 for signs in found) > 30
