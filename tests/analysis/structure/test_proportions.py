import pytest
from analysis.examples import CLOSED_SIRS, SIR, draws, epidemic, sides, solution

from stability.analysis.structure.proportions import has_counters, in_proportions, is_scale_free, without_counters
from stability.analysis.structure.system import System

FORCE = "beta*S*I/(S + I + R)"
GROWING = epidemic(S=f"b*(S + I + R) - {FORCE} - mu*S", I=f"{FORCE} - (g + d + mu)*I", R="g*I - mu*R")


def test_the_model_in_proportions_follows_the_shares_of_the_model_in_numbers():
    system = System(GROWING)
    assert is_scale_free(system)
    for point in draws(GROWING, 3):
        numbers = solution(GROWING, point, [700, 200, 100], 0.5)(0.5)
        shares = solution(in_proportions(system), point, [0.7, 0.2, 0.1], 0.5)(0.5)
        assert shares == pytest.approx(numbers / numbers.sum(), rel=1e-5)


@pytest.mark.parametrize("model", [SIR, CLOSED_SIRS, epidemic(S="g*I - beta*S*I/(S + I)", I="beta*S*I/(S + I) - g*I")])
def test_a_population_with_a_size_of_its_own_is_left_in_numbers(model):
    assert not is_scale_free(System(model))


def test_cumulative_cases_are_taken_out_and_nothing_else_changes():
    system = System(SIR.replace(equations={**SIR.equations, "C": "beta*S*I"}))
    assert has_counters(system) and not has_counters(System(SIR))
    assert sides(without_counters(system)) == sides(SIR)
