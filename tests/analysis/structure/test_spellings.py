"""R0 and the split into new infections depend on the rates as functions, and R0 is always the threshold."""

import numpy
import pytest
import sympy
from sympy import Symbol

from stability import Model, analyze

NAMES = {name: Symbol(name) for name in ("S", "E", "I", "R", "N", "Q", "W", "V", "beta", "gamma")}
SPELLINGS = {"as written": lambda x: x, "multiplied out": sympy.expand, "factored": sympy.factor}
MODELS = {
    "mass action": ({"S": "b - beta*S*I - mu*S", "I": "beta*S*I - (gamma + mu)*I"}, "b*beta/(mu*(gamma + mu))"),
    "eliminated susceptibles": ({"I": "beta*(N - I - R)*I - (g + mu)*I", "R": "g*I - mu*R"}, "beta*N/(g + mu)"),
    "eliminated, with latency": (
        {"E": "(1 - p)*beta*(N - E - I)*I - k*E", "I": "k*E - g*I"},
        "(1 - p)*beta*N/g",
    ),
    "eliminated, with a vaccine": (
        {"I": "beta*(N - I - V)*I + s*beta*V*I - g*I", "V": "f*(N - I - V) - s*beta*V*I - w*V"},
        "beta*N*(w + s*f)/(g*(w + f))",
    ),
    "numbers under standard incidence": (
        {"S": "10 - S*I/(2*(S + I + R)) - S/10", "I": "S*I/(2*(S + I + R)) - 3*I/10", "R": "I/5 - R/10"},
        "5/3",
    ),
    "saturation": ({"S": "b - beta*S*I/(m + I) - m*S", "I": "beta*S*I/(m + I) - m*I"}, "b*beta/m**3"),
    "escape": ({"I": "(N - I)*(1 - exp(-beta*I)) - gamma*I"}, "beta*N/gamma"),
    "crowding is no infection": (
        {"S": "b - beta*S*I - c*(S + I)*S", "I": "beta*S*I - g*I - c*(S + I)*I"},
        "beta*sqrt(b/c)/(g + sqrt(b*c))",
    ),
    "infected births": ({"S": "b - beta*S*I - mu*S", "I": "p*I + beta*S*I - g*I"}, "(p + b*beta/mu)/g"),
    "a reservoir that grows": (
        {"S": "b - beta*S*W - mu*S", "I": "beta*S*W - g*I", "W": "x*I + r*W - d*W"},
        None,
    ),
    "testing is a transition": (
        {"S": "b - beta*S*(I + Q) - mu*S", "I": "beta*S*(I + Q) - r*I/(S + I) - g*I", "Q": "r*I/(S + I) - g*Q"},
        "b*beta/(mu*g)",
    ),
    "a minus in the denominator": (
        {"S": "m - beta*S*I/(1 - Q) - m*S", "I": "beta*S*I/(1 - Q) - g*I", "Q": "g*I - m*Q"},
        "beta/g",
    ),
    "numbers in proportions": ({"I": "I*(1 - I)/10 - I/5"}, "1/2"),
    "numbers in proportions, with latency": ({"E": "(1 - E - I)*I/2 - E/3", "I": "E/3 - I/5"}, "5/2"),
    "awareness reduces the incidence": (
        {"S": "b - beta*(1 - M)*S*I - mu*S", "I": "beta*(1 - M)*S*I - g*I", "M": "a*(1 - M) - n*M"},
        "b*beta*n/(mu*g*(a + n))",
    ),
    "a control is taken off the rate": ({"S": "b - (beta - u)*S*I - S", "I": "(beta - u)*S*I - g*I"}, "b*(beta - u)/g"),
    "a total with an equation, in numbers": ({"N": "100 - N/10 - I/20", "I": "(N - I)*I/(2*N) - I/4"}, "2"),
    "a symbolic power": ({"S": "b - beta*S**p*I - mu*S", "I": "beta*S**p*I - g*I"}, "beta*(b/mu)**p/g"),
}


def parsed(text):
    return sympy.parse_expr(text, NAMES)


def model_of(equations, spelling="as written", **options):
    rates = {state: SPELLINGS[spelling](parsed(text)) for state, text in equations.items()}
    return Model(rates, infected=[state for state in rates if state in "EIQW"], **options)


def sample(*expressions, seed=0):
    names = sorted(set().union(*(x.free_symbols for x in expressions)), key=str)
    return dict(zip(names, numpy.random.default_rng(seed).uniform(0.1, 0.9, len(names))))


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("name", [name for name, (_, r0) in MODELS.items() if r0])
def test_r0_is_the_same_in_every_spelling(name, spelling):
    equations, right = MODELS[name]
    found, right = analyze(model_of(equations, spelling)).r0, parsed(right)
    values = sample(found, right)
    assert float(found.subs(values)) == pytest.approx(float(right.subs(values)))


@pytest.mark.parametrize("name", ["infected births", "a reservoir that grows"])
def test_r0_is_on_the_side_of_the_growth_rate_for_all_parameters(name):
    model = model_of(MODELS[name][0])
    result, infected = analyze(model), [NAMES[state] for state in model.infected]
    rates = sympy.Matrix([parsed(MODELS[name][0][state]) for state in model.infected])
    block = rates.jacobian(infected).subs(result.disease_free[0].point)
    sides = set()
    for seed in range(25):
        values = sample(block, seed=seed)
        growth = max(numpy.linalg.eigvals(numpy.array(block.subs(values), dtype=float)).real)
        sides.add(bool(growth > 0))
        assert bool(result.r0.subs(values) > 1) == (growth > 0)
    assert len(sides) == 2 and result.r0_when == sympy.true
    assert any("New infections include" in line for line in result.assumed)


def test_a_bounded_share_of_births_stays_a_transition():
    equations = {"S": "b - beta*S*I - mu*S", "I": "beta*S*I + p*mu*I - (g + mu)*I"}
    found = analyze(model_of(equations, assume=["p < 1"])).r0
    assert sympy.simplify(found - parsed("b*beta/(mu*(g + mu - p*mu))")) == 0


def test_a_conservation_law_is_found_over_one_denominator():
    equations = {"S": "g*I - beta*S*I/(1 + a*I)", "I": "beta*S*I/(1 + a*I) - g*I"}
    assert analyze(model_of(equations, "factored")).to_json()["conserved"] == {"N": "S + I"}


def test_without_removal_there_is_no_r0_but_there_are_equilibria():
    data = analyze(model_of({"I": "beta*I*(1 - I)"})).to_json()
    assert (data["r0"], data["r0_obstacle"]) == (None, "no-removal")
    assert [x["stable_when"] for x in data["equilibria"]] == ["false", "true"]


def test_a_number_that_is_not_the_threshold_is_not_a_scenarios_r0():
    equations = {"S": "1 - beta*S*I - S", "I": "p*I + beta*S*I - 2*I"}
    scenarios = {"births": {"parameters": {"beta": 1, "p": 4}}, "few": {"parameters": {"beta": 1, "p": 0.5}}}
    result = analyze(model_of(equations, new_infections={"I": "beta*S*I"}, scenarios=scenarios))
    assert [x.r0 for x in result.scenarios.values()] == [None, pytest.approx(2 / 3)]
    assert result.r0_when.subs("p", 1) and not result.r0_when.subs("p", 4)
