import csv
import math
from fractions import Fraction
from itertools import islice

import pytest
from scipy.integrate import solve_ivp

from stability.errors import InputError, SimulationError
from stability.model import Model, Scenario
from stability.numeric import adaptive
from stability.numeric.simulate import Simulation, simulate, sweep
from stability.numeric.trajectory import TurnsNegative

DECAY = Model(
    {"x": "-loss"}, definitions={"loss": "k*x"}, scenarios={"one": {"parameters": {"k": 1}, "initial": {"x": 1}}}
)


@pytest.mark.parametrize("method", adaptive.SOLVERS)
@pytest.mark.parametrize("size", [1e-12, 1, 1e9])
def test_adaptive_solvers_follow_the_logistic_curve_in_any_units(method, size):
    model = Model({"x": "x*(1 - x/K)"})
    run = simulate(model, until=7, method=method, values={"K": size, "x": size / 10}, points=8)
    assert run.times == list(range(8))
    assert run["x"] == pytest.approx([size / (1 + 9 * math.exp(-t)) for t in range(8)], rel=1e-7, abs=0)


def test_a_stiff_system_matches_a_direct_call_of_another_solver():
    model = Model({"a": "-0.04*a + 1e4*b*c", "b": "0.04*a - 1e4*b*c - 3e7*b^2", "c": "3e7*b^2"})

    def robertson(_, y):
        return [-0.04 * y[0] + 1e4 * y[1] * y[2], 0.04 * y[0] - 1e4 * y[1] * y[2] - 3e7 * y[1] ** 2, 3e7 * y[1] ** 2]

    expected = solve_ivp(robertson, (0, 1e5), [1, 0, 0], method="Radau", rtol=1e-8, atol=1e-14).y[:, -1]
    assert simulate(model, until=1e5, values={"a": 1}).rows[-1][1:] == pytest.approx(expected, rel=1e-6)


def test_an_infection_returns_from_a_deep_trough_on_time():
    # I = exp(t^2/2 - c*t) falls to 1e-87 for c = 20, and is back at 1 when t = 2*c.
    model = Model({"S": "1", "I": "(S - c)*I"}, infected=["I"])
    assert simulate(model, until=40, values={"I": 1, "c": 20}).final["I"] == pytest.approx(1, rel=1e-5)
    with pytest.raises(SimulationError, match="I grows again"):
        simulate(model, until=80, values={"I": 1, "c": 40})


def test_a_state_may_reach_zero_under_a_root():
    run = simulate(Model({"x": "-sqrt(x)"}), until=3, values={"x": 1}, points=4)
    assert run["x"] == pytest.approx([1, 0.25, 0, 0], abs=1e-8)
    assert min(run["x"]) >= 0 and not run.warnings


@pytest.mark.parametrize(("method", "order"), [("euler", 1), ("heun", 2), ("rk4", 4)])
def test_fixed_steps_apply_the_taylor_polynomial_and_end_exactly(method, order):
    def factor(h):
        return sum((-h) ** k / math.factorial(k) for k in range(order + 1))

    run = simulate(DECAY, until=0.35, method=method, step=0.1)
    assert run.times == [0, 0.1, 0.2, 0.3, 0.35]
    assert run.final["x"] == pytest.approx(factor(0.1) ** 3 * factor(0.05), rel=1e-14)


def test_a_map_updates_all_states_at_once():
    run = simulate(Model({"a": "b", "b": "a + b"}, time="discrete"), until=10, values={"b": 1})
    assert (run.columns, run.rows[-1]) == (("n", "a", "b"), (10, 55, 89))


def test_values_override_and_outputs_are_columns():
    run = simulate(DECAY, until=1, values={"k": "1/2", "x": 4}, outputs=["loss", "k"])
    assert run.final == pytest.approx({"t": 1, "x": 4 * math.exp(-0.5), "loss": 2 * math.exp(-0.5), "k": 0.5})


def test_a_total_without_a_value_is_the_initial_sum():
    model = Model({"S": "-S*I/N", "I": "S*I/N"}, totals={"N": "S + I"})
    assert simulate(model, until=1, values={"S": 9, "I": 1}).scenario.parameters == {"N": 10}


def test_only_a_nonnegative_state_is_warned_of_and_only_once():
    options = {"until": 9, "method": "euler", "step": 3}
    assert simulate(DECAY, **options).warnings == (TurnsNegative("x", 3, -2),)
    assert simulate(DECAY.replace(domain="real"), **options).warnings == ()
    assert simulate(DECAY, until=1000).warnings == ()


def test_rows_stream_and_progress_ends_at_one():
    assert len(list(islice(Simulation(DECAY, until=1e7, method="euler", step=1), 3))) == 3
    seen = []
    runs = sweep(DECAY, vary=("k", [0, 0.5]), until=2, progress=seen.append)
    assert {k: run.final["x"] for k, run in runs.items()} == pytest.approx({0: 1, Fraction(1, 2): math.exp(-1)})
    assert seen == sorted(seen) and seen[-1] == 1


def test_csv_keeps_every_digit(tmp_path):
    run = simulate(DECAY, until=1, points=5)
    run.to_csv(tmp_path / "run.csv")
    header, *rows = csv.reader((tmp_path / "run.csv").read_text().splitlines())
    assert (tuple(header), tuple(tuple(map(float, row)) for row in rows)) == (run.columns, run.rows)


@pytest.mark.parametrize(
    ("equations", "options", "message"),
    [
        ({"y": "-y", "x": "x^2"}, {}, "t = 1: x blows up"),
        ({"x": "x^2"}, {"method": "euler", "step": 0.1}, "x blows up"),
        ({"x": "-1/x"}, {}, "t = 0.5: x changes too abruptly"),
        ({"x": "1/(x - 1)"}, {}, "t = 0: the denominator x - 1 is zero in the equation for x"),
        ({"x": "-1", "y": "1/x"}, {"method": "euler", "step": 0.5}, "t = 1: the denominator x is zero .* for y"),
        ({"x": "-1", "y": "sqrt(x)"}, {}, r"sqrt\(x\) has no real value"),
    ],
)
def test_a_failure_names_the_state_and_the_time(equations, options, message):
    with pytest.raises(SimulationError, match=message):
        simulate(Model(equations), until=5, values={"x": 1}, **options)


def test_a_chattering_solver_is_stopped(monkeypatch):
    monkeypatch.setattr("stability.limits.SOLVER_STEPS", 2000)
    with pytest.raises(SimulationError, match="limit of 2,000 steps"):
        simulate(Model({"x": "-x/abs(x)"}), until=5, values={"x": 1})


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (Model({"x": "-k*x"}), {"values": {"x": 1}}, "no value for k"),
        (Model({"x": "-x"}), {}, "no initial state"),
        (DECAY, {"values": {"K": 1}}, "Did you mean k"),
        (DECAY, {"values": {"loss": 1}}, "is a definition"),
        (DECAY, {"scenario": Scenario({"k": Fraction(10**999)}, {"x": Fraction(1)})}, "too large"),
        (DECAY, {"until": 0}, "until: 0 is not positive"),
        (DECAY, {"until": math.nan}, "not a finite number"),
        (DECAY, {"method": "eular"}, "Did you mean euler"),
        (DECAY, {"method": "euler"}, "needs a step"),
        (DECAY, {"method": "euler", "step": 1e-12}, "limit"),
        (DECAY, {"outputs": ["gain"]}, "gain is not"),
        (DECAY.replace(time="discrete"), {"until": 2.5}, "whole number"),
        (DECAY.replace(time="discrete"), {"step": 0.1}, "iterated as it stands"),
    ],
)
def test_bad_input_is_refused_before_any_row(model, options, message):
    with pytest.raises(InputError, match=message):
        Simulation(model, **{"until": 1, **options})
