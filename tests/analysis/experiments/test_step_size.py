import math

import pytest

from stability import InputError, Model, discretize, largest_step, load
from stability.analysis.scenario.analysis import ScenarioAnalysis


def is_stable_for_the_map(model, scheme, step, point):
    mapped = discretize(model, scheme, value=f"{step:.9g}")
    equilibria = ScenarioAnalysis(mapped, mapped.scenario("endemic")).equilibria
    return next(x.stable for x in equilibria if x.coordinates == pytest.approx(point))


@pytest.mark.parametrize("scheme", ["euler", "nonstandard"])
@pytest.mark.parametrize("name", ["seir", "within_host_virus"])
def test_the_exact_analysis_of_the_map_changes_at_the_limit(name, scheme):
    model = load(name).model
    [limit] = largest_step(model, "endemic", scheme=scheme)
    assert is_stable_for_the_map(model, scheme, limit.step * 0.999, limit.point)
    assert not is_stable_for_the_map(model, scheme, limit.step * 1.001, limit.point)


def test_the_nonstandard_logistic_map_has_no_limit():
    [limit] = largest_step(Model({"x": "r*x*(1 - x)"}), scheme="nonstandard", values={"r": 4})
    assert limit.step == math.inf


def test_a_conserved_total_does_not_limit_the_step():
    model = Model({"S": "g*I - b*S*I", "I": "b*S*I - g*I"}, infected=["I"], totals={"N": "S + I"})
    values = {"b": 3, "g": 1, "N": 1}
    assert [limit.step for limit in largest_step(model, values=values)] == [pytest.approx(1)]
    assert largest_step(model, scheme="nonstandard", values=values)[0].step > 1


def test_a_map_has_no_step():
    with pytest.raises(InputError, match="already in discrete time"):
        largest_step(load("ricker").model, "stable")
