import pytest
import sympy
from analysis.examples import ROSS, SEIR, SIR, TWO_GROUPS, TWO_STRAINS, at, derived, draws, epidemic, expr, symbols

from stability.analysis.threshold.sensitivity import critical_forms, index, sensitivities


def number_of(model):
    generation = derived(model).reproduction.generation
    return generation.region, *generation.numbers


@pytest.mark.parametrize("model", [SEIR, ROSS, TWO_GROUPS])
def test_each_index_is_sympys_logarithmic_derivative(model):
    region, number = number_of(model)
    r0, point = expr(number.value, region), draws(model)[0]
    for p in symbols(model.parameters):
        found = at(expr(index(region, number, "R0", p.name), region), point | {"R0": at(r0, point)})
        assert float(found) == pytest.approx(float(at(p * r0.diff(p) / r0, point)))


@pytest.mark.parametrize("parameter", ["beta", "gamma", "mu"])
def test_the_critical_values_hold_every_positive_root_that_sympy_finds(parameter):
    region, number = number_of(SIR)
    for point in draws(SIR, 4):
        del point[parameter]
        found = [float(at(expr(x, region), point)) for x in critical_forms(region, number, parameter)]
        roots = sympy.solve(at(expr("beta*b/(mu*(gamma + mu)) - 1"), point))
        assert [x for x in found if x > 0] == pytest.approx([float(x) for x in roots if x > 0])


def test_a_cubic_has_no_closed_form_and_a_rate_that_cannot_reach_the_threshold_has_no_value():
    assert critical_forms(*number_of(SEIR), "mu") is None
    assert critical_forms(*number_of(epidemic(S="1 - S - a*S*I", I="a*S*I - (a + g)*I")), "g") == ()


def test_each_strain_answers_to_its_own_parameters():
    found = sensitivities(derived(TWO_STRAINS).review, derived(TWO_STRAINS).reproduction)
    assert {(x.number, x.parameter): x.index for x in found} == {
        **{("R0_1", name): sign for name, sign in {"b": 1, "beta": 1, "mu": -1, "g": -1}.items()},
        **{("R0_2", name): sign for name, sign in {"b": 1, "c": 1, "mu": -1, "h": -1}.items()},
    }
