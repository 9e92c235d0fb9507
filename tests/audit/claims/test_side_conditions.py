"""A result keeps the conditions under which it was derived, and our names never capture a user's."""

import pytest
import sympy

from stability import Model, analyze, check, sensitivity
from stability import claims as c

SIR = {"S": "b - beta*S*I - mu*S", "I": "beta*S*I - g*I"}


def allowing_zero(name, equations, **options):
    model = Model(equations, **options)
    signs = {x: {"sign": "nonnegative" if x == name else "positive"} for x in model.parameters}
    return model.replace(parameters=signs)


def epidemic(equations, **options):
    return Model(equations, infected=["I"], **options)


CAPACITY = allowing_zero("k", {"I": "beta*I - g*I - I^2 - min(r*I, k)"}, infected=["I"])
RATIO = epidemic({"S": SIR["S"], "I": "beta*S*I - g*I - I*Y/(Y + I)", "Y": "I*Y/(Y + I) - Y"})
STANDARD = epidemic({"S": "b - beta*S*I/N - mu*S", "I": "beta*S*I/N - g*I"}, definitions={"N": "S + I"})
HARVEST = Model({"x": "max(0, r*x - H)"}, time="discrete")
NUMBERS = epidemic({"S": "10 - 0.002*S*I - 0.1*S", "I": "0.002*S*I - 0.15*I"})
CLAIMS = {
    "a capacity of 0": (CAPACITY, c.Stable("disease-free", "beta < g + r"), "undecided"),
    "a capacity above 0": (CAPACITY, c.Stable("disease-free", "beta < g + r and k > 0"), "holds"),
    "a leading coefficient of either sign": (
        epidemic({"I": "I*((a - b)*I^2 + c - d)"}, assume=["a != b"]),
        c.Absent("endemic", "a < b"),
        "fails",
    ),
    "no derivative": (Model({"x": "(K - x)*sqrt(x - 1)"}, assume=["K > 2"]), c.Stable({"x": 1}), "undecided"),
    "0/0 is no counterexample": (RATIO, c.Stable({"S": "b/mu", "I": 0, "Y": 0}, "b*beta < mu*g"), "undecided"),
    "a point outside the domain": (HARVEST, c.Unstable({"x": "H/(r - 1)"}), "holds"),
    "a total inside a point": (STANDARD, c.Equilibrium({"S": "g*N/beta"}), "holds"),
    "a wrong share of the total": (STANDARD, c.Equilibrium({"S": "beta*N/g"}), "fails"),
    "a root of R0": (epidemic(SIR), c.R0("(b*beta/(mu*g))^(1/4)"), "equivalent"),
    "a parameter called S_star": (
        epidemic({"S": SIR["S"], "I": "beta*S*I - S_star*I"}),
        c.LyapunovFunction("I", "disease-free", "beta < 1"),
        "fails",
    ),
    "a constant called k_1": (
        Model({"x": "-(a + b)*x"}),
        c.Solution({"x": "exp(-k_1*t)"}, ["k_1"]),
        "fails",
    ),
    "an R0 that never passes 1": (NUMBERS, c.R0(1000), "fails"),
    "a rounded point without a scenario": (NUMBERS, c.Equilibrium({"S": "75", "I": "16.67"}), "holds"),
    "a badly rounded point": (NUMBERS, c.Equilibrium({"S": "75", "I": "16.61"}), "fails"),
    "roots that are not real": (Model({"x": "-a*x"}), c.Identity("a - 1", "sqrt(a - 1)^2"), "fails"),
    "a solution that is not real": (Model({"x": "-a*x"}), c.Solution({"x": "sqrt(-a)*exp(-a*t)"}), "fails"),
    "a bound that allows 0": (Model({"x": "-a*x + x^2"}, assume=["a >= 0"]), c.Stable({"x": 0}), "fails"),
    "a bound that allows less": (Model({"x": "-a*x"}, assume=["-1 < a < 1"]), c.Stable({"x": 0}), "fails"),
    "an equilibrium outside the region": (
        Model({"x": "x*(1 - x)*(2 - x)"}),
        c.LyapunovFunction("(x - 2)^2", {"x": 2}),
        "fails",
    ),
    "a negative number to the power n": (
        Model({"x": "b - a*x"}, time="discrete", domain="real"),
        c.Solution({"x": "b/(1 + a) + C*(-a)^n"}, ["C"]),
        "holds",
    ),
    "the invariant region of a map": (
        epidemic({"S": "(S + b)/(1 + beta*I + mu)", "I": "(I + beta*S*I)/(1 + g)"}, time="discrete"),
        c.LyapunovFunction("I", "disease-free", "R0 < 1"),
        "holds",
    ),
    "a parameter that cannot move alone": (
        epidemic({"I": "p*beta*I*(1 - I) - q*I"}, assume=["p + q == 1"]),
        c.Monotone("R0", "q", "up"),
        "undecided",
    ),
}


@pytest.mark.parametrize("name", CLAIMS)
def test_a_side_condition_is_kept(name):
    model, claim, verdict = CLAIMS[name]
    assert check(model, claim)[0].verdict == verdict


def test_a_point_at_which_the_model_is_not_real_is_no_equilibrium():
    assert check(Model({"x": "(K - x)*sqrt(x - a)"}), c.Exists({"x": "K"}, "K < a"))[0].verdict != "holds"


def test_a_corner_is_not_called_stable():
    found = {x.point[sympy.Symbol("x")]: x.stable_when for x in analyze(Model({"x": "(1 - x)*abs(x - 2)"})).equilibria}
    assert found == {1: True, 2: None}


def test_a_corner_for_some_parameters_is_named():
    [healthy] = analyze(epidemic({"I": "beta*I*min(a, 1 - I) - g*I"})).disease_free
    assert not healthy.smooth_when.subs("a", 1) and healthy.smooth_when.subs("a", 2)


def test_a_rate_of_zero_keeps_its_equilibria():
    model = allowing_zero("c", SIR | {"I": "beta*S*I - g*I - Z*I", "Z": "c - Z"}, infected=["I"])
    data = analyze(model).to_json()["equilibria"]
    assert [(x["kind"], x["zero"]) for x in data] == [("disease-free", ["I"]), ("endemic", []), ("endemic", ["Z"])]
    assert data[0]["exists_when"] == "true" and "c == 0" in data[2]["exists_when"]


def test_no_result_is_written_in_an_r0_that_has_a_pole_on_an_edge():
    [endemic] = analyze(epidemic(SIR, assume=["mu >= 0"])).to_json()["equilibria"][1:]
    assert "R0" not in str(endemic) and "mu" in endemic["exists_when"]


def test_a_lyapunov_function_names_its_region():
    [result] = check(Model({"x": "x*(1 - x)*(x - 2)"}), c.LyapunovFunction("x^2", {"x": 0}))
    assert result.verdict == "holds" and "invariant region where x < 1" in repr(result)


def test_zero_is_not_taken_for_negative():
    assert analyze(allowing_zero("a", {"x": "a*x - x^3"})).equilibria[0].stable_when is None
    model = epidemic({"I": "beta*I*(1 - I)*(1 + p*I + k*I^2) - gamma*I"}, assume=["p <= 1"])
    assert analyze(model).backward_when is None


def test_there_is_no_bifurcation_where_r0_is_never_1():
    model = epidemic({"I": "f*I*(1 - I)*(1 + k*I) - I"})
    assert analyze(model).backward_when is not None and analyze(model.replace(assume=["f < 1"])).backward_when is None


def test_an_isolated_equilibrium_is_listed_though_it_needs_an_equation():
    media = {"S": "L - (a - b*I/(k + I))*S*I - m*S", "I": "(a - b*I/(k + I))*S*I - g*I"}
    values = {"L": 4, "a": 1, "b": 1, "k": 1, "m": 1, "g": 1}
    [point] = [x.point for x in analyze(epidemic(media)).endemic if x.exists_when.subs(values)]
    assert [x.subs(values) for x in point.values()] == [sympy.Rational(5, 2), sympy.Rational(3, 2)]


def test_a_special_case_does_not_repeat_an_equilibrium():
    patches = {
        "S": "b - k*S*I - mu*S + m*(T - S)",
        "I": "k*S*I - g*I + m*(J - I)",
        "T": "b - k*T*J - mu*T + m*(S - T)",
        "J": "k*T*J - g*J + m*(I - J)",
    }
    found = analyze(Model(patches, infected=["I", "J"])).to_json()["equilibria"]
    assert not any("==" in (family["exists_when"] or "") for family in found)


def test_a_negative_number_is_not_called_r0():
    when = analyze(epidemic({"S": "1 - (b - c)*S*I - S", "I": "(b - c)*S*I - I"})).r0_when
    assert when.subs({"b": 2, "c": 1}) and not when.subs({"b": 1, "c": 2})


def test_a_root_in_r0_is_real_or_does_not_state_the_condition():
    result = analyze(Model({"x": "a*(1 - e)*y*(1 - x) - x", "y": "x*(1 - y) - y"}, infected=["x", "y"]))
    assert result.disease_free[0].stable_when.subs({"a": 1, "e": 5})
    assert result.r0_when.subs("e", 0.5) and not result.r0_when.subs("e", 5)


def test_a_map_that_cycles_has_no_stable_branch_by_the_theorem():
    assert (
        analyze(Model({"x": "a*y*(1 - x)", "y": "c*x*(1 - y)"}, infected=["x", "y"], time="discrete")).backward_when
        is None
    )


def test_a_follower_with_a_pole_is_not_attracted():
    assert [analyze(epidemic(SIR | {"R": f"I/(S {x} c)^2 - R"})).endemic[0].globally_stable for x in "-+"] == [
        None,
        True,
    ]


def test_an_assumed_equality_is_solved():
    equations = {"S": "g*(I + A) - beta*S*(I + A)", "I": "p*beta*S*(I + A) - g*I", "A": "q*beta*S*(I + A) - g*A"}
    model = Model(equations, infected=["I", "A"], assume=["p + q == 1"], totals={"N": "S + I + A"})
    assert len(analyze(model).endemic) == 1 and str(analyze(model).r0) == "N*beta/g"
    indices = sensitivity(model, values={"g": 1, "beta": 2, "p": 0.25, "q": 0.75, "N": 1}).indices
    assert indices == {"g": -1, "beta": 1, "p": 0, "N": 1}


def test_a_symbol_declared_real_may_be_negative():
    a, x = sympy.Symbol("a", real=True), sympy.Symbol("x")
    assert analyze(Model({x: a * x}, domain="real")).equilibria[0].stable_when == (a < 0)


def test_check_knows_what_analyze_has_proved():
    crowded = {
        "S": "L + p*N - b*S*Y/N - (m + k*N)*S",
        "I": "b*S*Y/N - (g + m + k*N)*I",
        "X": "v - c*X*I/N - u*X",
        "Y": "c*X*I/N - u*Y",
    }
    model = Model(crowded, infected=["I", "Y"], definitions={"N": "S + I"})
    assert analyze(model).to_json()["equilibria"][0]["stable_when"] == "R0 < 1"
    audit = check(model, [c.Stable("disease-free", iff="R0 < 1"), c.Unstable("disease-free", "R0 > 1")])
    assert [x.verdict for x in audit] == ["holds", "holds"]


def test_a_shrinking_population_has_no_endemic_state_in_numbers_but_one_in_proportions():
    fatal = epidemic({"S": "-b*S*I/(S + I) + g*I", "I": "b*S*I/(S + I) - (g + a)*I"})  # (S + I)' = -a*I
    balanced = epidemic({"S": "-b*S*I/(S + I) + g*I", "I": "b*S*I/(S + I) - g*I"})
    [absent] = check(fatal, [c.Absent("endemic")])
    assert absent.verdict == "holds" and "numbers of individuals" in str(absent)
    assert check(balanced, [c.Absent("endemic")])[0].verdict == "fails"
