"""Nothing that the prover says may be contradicted by evaluation on a grid that includes the boundaries."""

from contextlib import suppress

import pytest
from algebra.oracle import condition, evaluate, is_met, question, rat, sign

from stability.algebra import solver
from stability.algebra.conditions import FALSE, OPERATORS, Relation, all_of, holds_at, relations
from stability.algebra.decide import prove, witness
from stability.algebra.simplify import simplify
from stability.errors import Undefined
from stability.notation import parse


def check_signs(asked):
    region, value, node, seen = asked.region(), rat(asked.value), parse(asked.value), set()
    grid = asked.grid()
    assert not (region.empty and grid)
    for point in grid:
        with suppress(ZeroDivisionError):
            seen.add(sign(evaluate(node, point)))
    assert seen <= region.sign(value)
    for signs in OPERATORS.values():
        if not seen <= signs:
            assert prove(region, Relation(value, signs), cheap=len(signs) == 1) is None


def check_search(asked):
    outcome, goal = witness(asked.region(), condition(asked.goal), tries=20), parse(asked.goal)
    if outcome.impossible:
        assert not any(is_met(goal, point) for point in asked.grid())
    if outcome.point is not None:
        with suppress(OverflowError):
            assert asked.admits(outcome.point) and is_met(goal, asked.completed(outcome.point))
    return outcome


def check_simplify(asked):
    shorter, goal = simplify(asked.region(), condition(asked.goal)), parse(asked.goal)
    for point in asked.grid()[::3]:
        # An irrational zero cannot be told from a small number, so exact evaluation may miss one.
        if holds_at(shorter, point) != is_met(goal, point):
            assert is_met(goal, point) and any(name in asked.goal for name in ("sqrt", "exp", "log")), point


@pytest.fixture
def without_solver(monkeypatch):
    monkeypatch.setattr(solver, "solve", lambda *_: "unknown")


def questions(seeds):
    for seed in seeds:
        asked = question(seed)
        with suppress(Undefined):
            rat(asked.value)
            yield asked


@pytest.mark.parametrize("start", range(0, 400, 100))
def test_no_proved_sign_is_contradicted(start, without_solver):
    for asked in questions(range(start, start + 100)):
        check_signs(asked)


@pytest.mark.parametrize("start", range(1000, 1400, 100))
def test_searches_miss_no_point_and_invent_none(start, without_solver):
    outcomes = [check_search(asked) for asked in questions(range(start, start + 100))]
    assert sum(x.impossible for x in outcomes) > 15 and sum(x.point is not None for x in outcomes) > 15


def test_the_solver_is_not_contradicted_either():
    answered = 0
    for asked in questions(range(2000, 2080)):
        whole = all_of(map(condition, [*asked.assumptions, asked.goal]))
        plain = not asked.abbreviation and " or " not in " ".join([*asked.assumptions, asked.goal]) and whole != FALSE
        if plain and solver.solve(list(relations(whole)), asked.signs) == "impossible":
            answered += 1
            assert not any(is_met(parse(asked.goal), point) for point in asked.grid())
    assert answered >= 5


def test_a_shortened_condition_holds_at_the_same_points(without_solver):
    for asked in questions(range(3000, 3100)):
        check_simplify(asked)
