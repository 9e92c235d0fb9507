import os
import signal
import time

import pytest
from algebra.oracle import condition, rat

from stability.algebra.budget import attempt, interruptible, limited, spend, take_shortfalls, while_affordable
from stability.algebra.decide import Search, find
from stability.algebra.matrices import determinant
from stability.algebra.region import Region
from stability.errors import OutOfBudget, Undefined
from stability.limits import LARGEST_OPERATION, Budget


def test_work_is_paid_from_the_enclosing_block():
    with limited(Budget(100)):
        with limited(Budget(1000)):
            spend(60)
        spend(40)
        with pytest.raises(OutOfBudget):
            spend(1)


def test_a_separate_block_has_its_own_account():
    with limited(Budget(10)):
        with limited(Budget(1000, separate=True)):
            spend(1000)
        spend(10)


def test_one_huge_step_is_refused_even_without_a_budget():
    with pytest.raises(OutOfBudget):
        spend(LARGEST_OPERATION + 1)


def test_a_step_that_runs_out_of_work_or_time_gives_none():
    assert attempt(lambda: rat("a + b + c + d + 1") ** 40, Budget(100_000)) is None
    assert attempt(lambda: rat("a + b") ** 2, Budget(100_000, -1)) is None
    assert attempt(lambda: rat("a + b") ** 2, Budget(100_000)) == rat("a^2 + 2*a*b + b^2")


def test_a_search_that_runs_out_claims_nothing():
    assert find(Region(), condition("x^2 + 1 < 0"), budget=Budget(10)) == Search()


def test_a_child_hands_back_its_result_or_its_error():
    assert interruptible(lambda: rat("sqrt(x)/(1 + y)")) == rat("sqrt(x)/(1 + y)")
    assert len(interruptible(lambda: "x" * 1_000_000)) == 1_000_000
    with pytest.raises(Undefined):
        interruptible(lambda: rat("1/(x - x)"))


def test_a_child_that_runs_out_of_time_is_gone(monkeypatch):
    children, fork = [], os.fork
    monkeypatch.setattr(os, "fork", lambda: children.append(fork()) or children[-1])
    with pytest.raises(OutOfBudget):
        interruptible(lambda: sum(range(10**12)), seconds=0.05)
    assert "clock" in take_shortfalls()
    with pytest.raises(ChildProcessError):
        os.waitpid(children[0], os.WNOHANG)


def test_a_child_that_crashes_counts_as_undecided():
    with pytest.raises(OutOfBudget):
        interruptible(lambda: os.kill(os.getpid(), signal.SIGKILL))


def test_waiting_is_not_charged():
    take_shortfalls()
    with limited(Budget(1e6, 0.1)):
        assert interruptible(lambda: time.sleep(0.15) or 7) == 7
        spend(100_000)
    assert not take_shortfalls()


def test_the_work_of_a_child_is_charged():
    with limited(Budget(100)):
        interruptible(lambda: spend(60))
        with pytest.raises(OutOfBudget):
            spend(41)


def test_separate_steps_share_an_allowance():
    done = []
    for item in while_affordable(range(9), 100):
        with limited(Budget(1000, separate=True)):
            spend(40)
        done.append(item)
    assert done == [0, 1, 2]


def test_a_determinant_that_cannot_finish_gives_up_before_it_has_spent_its_budget():
    matrix = [[rat(f"(a{i} + b{j} + c{i}{j} + d + 1)^4") for j in range(4)] for i in range(4)]
    with limited(Budget(3e6)):
        assert attempt(lambda: determinant(matrix), Budget(3e6)) is None
        spend(2_000_000)
