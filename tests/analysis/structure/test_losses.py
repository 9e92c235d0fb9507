"""A term that only lessens a loss is no new infection."""

import pytest
import sympy

from stability import Model, analyze

beta, b, d, g, m, mu, p, c, h, A, K, m1, m2 = sympy.symbols("beta b d g m mu p c h A K m1 m2")


def r0_of(equations, **options):
    result = analyze(Model(equations, infected=["I"], **options))
    assert "enters-twice" not in [warning.code for warning in result.warnings]
    return result.r0.subs({symbol: sympy.Symbol(symbol.name) for symbol in result.r0.free_symbols})


@pytest.mark.parametrize("assume", [[], ["m < 1"]])
def test_a_refuge_lessens_predation(assume):
    equations = {"S": "A - beta*S*I - mu*S", "I": "beta*S*I - g*I - (1 - m)*p*I*P", "P": "c - h*P"}
    assert sympy.cancel(r0_of(equations, assume=assume) - beta * A / (mu * (g + (1 - m) * p * c / h))) == 0


@pytest.mark.parametrize("assume", [[], ["b > d"]])
def test_crowding_is_part_of_the_death_rate(assume):
    death = "(d + (b - d)*(S + I)/K)"
    equations = {"S": f"b*(S + I) - {death}*S - beta*S*I + g*I", "I": f"beta*S*I - (g + {death})*I"}
    assert sympy.cancel(r0_of(equations, assume=assume) - beta * K / (b + g)) == 0


def test_immigration_that_cannot_outgrow_removal_is_a_transition():
    equations = {"S": "A - beta*S*I + (m1 - m2)*S", "I": "beta*S*I + (m1 - m2 - g)*I"}
    assert sympy.cancel(r0_of(equations) - beta * A / ((m2 - m1) * (m2 + g - m1))) == 0


def test_crowding_may_be_shared_between_births_and_deaths():
    death = "(d + (1 - p)*r*N/K)"
    equations = {"S": f"(b - p*r*N/K)*N - {death}*S - beta*S*I", "I": f"beta*S*I - (g + {death})*I"}
    found = r0_of(equations, definitions={"N": "S + I", "r": "b - d"}, assume=["p < 1", "b > d"])
    assert sympy.cancel(found - beta * K / (g + d + (1 - p) * (b - d))) == 0


@pytest.mark.parametrize("death", ["d*(1 - T)", "d - m*T/(1 + T)"])
def test_care_lessens_mortality(death):
    equations = {"S": "A - beta*S*I - mu*S", "I": f"beta*S*I - (g + {death})*I", "T": "c - h*T"}
    rate = sympy.sympify(death).subs("T", c / h)
    assert sympy.cancel(r0_of(equations) - beta * A / (mu * (g + rate))) == 0


def test_awareness_lessens_contact_where_the_susceptibles_have_no_equation():
    equations = {"I": "(beta - b*M)*(1 - I)*I - g*I", "M": "c - h*M"}
    assert sympy.cancel(r0_of(equations) - (beta - b * c / h) / g) == 0


@pytest.mark.parametrize("factor", ["1/(1 + F)", "exp(-F)", "F/(1 + F)"])
def test_shedding_that_an_uninfected_state_scales_is_no_new_infection(factor):
    equations = {"S": "A - beta*S*V - mu*S", "I": "beta*S*V - g*I", "V": f"p*I*{factor} - d*V", "F": "c - h*F"}
    found = analyze(Model(equations, infected=["I", "V"])).r0
    right = beta * A * p * sympy.sympify(factor).subs("F", c / h) / (mu * g * d)
    assert sympy.simplify(found - right) == 0


def test_vectors_whose_total_has_an_equation_are_still_newly_infected():
    equations = {"S": "A - beta*S*V - mu*S", "I": "beta*S*V - g*I", "V": "p*(M - V)*I - d*V", "M": "c - d*M"}
    found = analyze(Model(equations, infected=["I", "V"])).r0
    assert sympy.simplify(found**2 - beta * A * p * c / (mu * g * d**2)) == 0


@pytest.mark.parametrize(
    ("rate", "right"),
    [
        ("beta*I*(1 - I) - m*I - g*I*(1 - p*M)", beta / (m + g * (1 - p * c / h))),
        ("beta*I*(1 - p - I) - m*I", beta * (1 - p) / m),
        ("beta*(1 - p)*I*(1 - I) - m*I", beta * (1 - p) / m),
        ("beta*(1 + p*M)*I*(1 - I) - m*I", beta * (1 + p * c / h) / m),
    ],
)
def test_without_an_equation_for_the_susceptibles_a_contact_shows_by_its_remainder(rate, right):
    assert sympy.cancel(r0_of({"I": rate, "M": "c - h*M"}) - right) == 0


@pytest.mark.parametrize("assume", [[], ["p < 1"]])
def test_two_factors_may_reduce_one_contact(assume):
    caught = "beta*(1 - p)*(1 - M)*S*I"
    found = r0_of({"S": f"A - {caught} - mu*S", "I": f"{caught} - g*I", "M": "c*(1 - M) - h*M"}, assume=assume)
    assert sympy.cancel(found - beta * (1 - p) * h * A / ((c + h) * mu * g)) == 0


def test_awareness_lessens_contact_where_the_total_has_an_equation():
    found = r0_of({"I": "(beta - p*M)*(N - I)*I - g*I", "N": "A - mu*N", "M": "c - h*M"})
    assert sympy.cancel(found - (beta - p * c / h) * A / (mu * g)) == 0
