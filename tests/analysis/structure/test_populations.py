"""Counters, totals and pathogens are not people, and a choice between disease-free states is said."""

import pytest
import sympy

from stability import InputError, Model, analyze, check, to_toml
from stability import claims as c
from stability.read.toml.reader import read_toml

CLOSED = {"S": "-beta*S*I", "I": "beta*S*I - gamma*I", "R": "gamma*I"}
OPEN = {"S": "b - beta*S*I - mu*S", "I": "beta*S*I - (gamma + mu)*I"}
PREY = {"S": "r*S*(1 - S/K) - beta*S*I - a*S*P", "I": "beta*S*I - c*I", "P": "e*a*S*P - d*P"}
FEW_PREY = {"r": 1, "K": 10, "beta": 0.5, "a": 0.1, "e": 0.5, "c": 1, "d": 1}


def started(equations, parameters, initial, infected=("I",), **options):
    scenarios = {"a": {"parameters": parameters, "initial": initial}}
    return Model(equations, infected=infected, scenarios=scenarios, **options)


def verdicts(model, *claims):
    return [result.verdict for result in check(model, claims)]


@pytest.mark.parametrize(
    ("equations", "infected", "initial", "r0"),
    [
        (CLOSED | {"C": "beta*S*I"}, ["I"], {"S": 990, "I": 10, "C": 50}, 1000),
        ({"C": "beta*S*I"} | CLOSED, ["I"], {"S": 980, "I": 10, "R": 10, "C": 50}, 1000),
        ({"S": "-beta*S*W", "I": "beta*S*W - I", "W": "gamma*I - W"}, ["I", "W"], {"S": 1000, "W": 5000}, 1000),
        (
            {"S": "T - S - beta*S*I", "I": "beta*S*I - gamma*I", "T": "S - T"},
            ["I"],
            {"S": 899, "I": 1, "T": 100},
            500,
        ),
        (
            CLOSED | {"I": "beta*S*I - gamma*I - gamma*S*I", "Q": "gamma*S*I - Q", "R": "gamma*I + Q"},
            ["I", "Q"],
            {"S": 1, "R": 3},
            0.8,
        ),
        ({"I": "beta*(50 - I - R)*I - gamma*I", "R": "gamma*I"}, ["I"], {"I": 2}, 50),
        ({"S": "-2*beta*S*I/N", "I": "2*beta*S*I/N - gamma*I", "N": "-gamma*I"}, ["I"], {"S": 9, "I": 1, "N": 10}, 2),
    ],
)
def test_only_people_are_susceptible_at_the_start(equations, infected, initial, r0):
    model = started(equations, {"beta": 1, "gamma": 1}, initial, infected)
    assert analyze(model).scenarios["a"].r0 == pytest.approx(r0)
    assert verdicts(model, c.Value("R0", f"{r0:.2f}", "a"), c.Value("R0", "0.10", "a")) == ["holds", "fails"]


@pytest.mark.parametrize("time", ["continuous", "discrete"])
def test_a_counter_does_not_hide_the_endemic_state(time):
    equations = OPEN | {"D": "gamma*I"}
    steps = {state: f"{state} + {rate}" for state, rate in equations.items()}
    result = analyze(Model(steps if time == "discrete" else equations, infected=["I"], time=time))
    [endemic] = result.endemic
    assert {str(state): str(x) for state, x in endemic.point.items()}["S"] == "(gamma + mu)/beta"
    assert result.to_json()["counters"] == ["D"] and "D only adds up a flow" in result.assumed[1]
    assert result.jacobian.shape == (3, 3) and "without its counters" in result.to_latex()


def test_no_formula_holds_for_want_of_a_point():
    model = started(CLOSED | {"C": "beta*S*I"}, {"beta": 0.0005, "gamma": 0.25}, {"S": 990, "I": 10, "C": 50})
    found = verdicts(model, c.R0("17*gamma"), c.R0("beta/gamma"), c.R0("1000*beta/gamma"), c.R0("N*beta/gamma"))
    assert found == ["fails", "fails", "holds", "holds"]


def test_a_total_with_its_own_equation_is_no_compartment():
    equations = {"S": "b*N - u*S - B*S*I/N", "I": "B*S*I/N - (u + a)*I", "N": "(b - u)*N - a*I"}
    result = analyze(Model(equations, infected=["I"]))
    assert list(result.proportions.disease_free[0].point.values()) == [1, 0, 1]
    assert str(result.r0) == "B/(a + b)"
    audit = check(result.model, [c.R0("B/(a + b)"), c.R0("B/(a + u)"), c.R0("B/a")])
    assert [x.verdict for x in audit] == ["holds", "holds", "fails"]
    assert "proportions" in repr(audit[0]) and "number of cases" in repr(audit[1])


def test_a_total_raises_no_warning_for_losing_what_its_parts_lose():
    equations = {"S": "b - beta*S*Y - mu*S", "I": "beta*S*Y - (a + mu)*I", "Y": "I - Y", "N": "b - mu*N - a*I"}
    assert not analyze(Model(equations, infected=["I", "Y"])).warnings


@pytest.mark.parametrize(
    ("equations", "claim", "size"),
    [
        (CLOSED, c.R0("beta/gamma"), "S + I + R = 1"),
        ({"S": "-beta*S*I", "I": "beta*S*I - gamma*I"}, c.R0("beta/gamma"), "S + I = 1"),
        ({"S": "-beta*S*I", "I": "beta*S*I - gamma*I"}, c.R0("beta*N/gamma"), "S + I = N"),
        ({"S": "g*I - b*S*I/N", "I": "b*S*I/N - g*I"}, c.Exists("endemic", iff="b > g"), "S + I = N"),
        ({"S": "g*I - b*S*I", "I": "b*S*I - g*I"}, c.Stable("disease-free", "b < g"), "S + I = 1"),
    ],
)
def test_a_size_that_is_not_given_is_the_one_the_author_had_in_mind(equations, claim, size):
    [result] = check(Model(equations, infected=["I"]), claim)
    assert result.verdict == "holds" and f"taken as {size}" in repr(result)


def test_s0_is_the_susceptibles_without_disease():
    found = verdicts(Model(OPEN, infected=["I"]), c.R0("beta*S0/(gamma + mu)"), c.R0("beta*S_0/gamma"))
    assert found == ["holds", "fails"]


def test_a_formula_that_is_right_at_no_size_fails():
    assert verdicts(Model(CLOSED, infected=["I"]), c.R0("gamma/beta"), c.R0("2*beta/gamma")) == ["fails", "fails"]


def test_a_saturation_constant_is_no_size():
    equations = {"S": "g*I - b*S*I/(1 + a*I)", "I": "b*S*I/(1 + a*I) - g*I"}
    [result] = check(Model(equations, infected=["I"], definitions={"N": "S + I"}), c.R0("b*a/g"))
    assert result.verdict == "fails"
    assert "a should read N." in repr(result) and "N_0" not in repr(result)


@pytest.mark.parametrize("contact", ["sqrt(N - R - I)", "(N - R - I)^p", "exp(-a*R)", "log(1 + N - R - I)"])
def test_a_class_that_lowers_incidence_inside_a_function_is_not_susceptible(contact):
    model = Model({"I": f"beta*{contact}*I - gamma*I", "R": "gamma*I"}, infected=["I"])
    assert verdicts(model, c.R0(f"beta*{contact.replace('R', '0').replace('I', '0')}/gamma")) == ["holds"]
    assert not analyze(model).r0.has(sympy.Symbol("R_0"))


def test_a_rest_point_with_a_negative_coordinate_is_no_slip():
    model = started(OPEN, {"b": 1, "beta": 0.1, "mu": 0.1, "gamma": 2.1}, {"S": 1})
    points = [c.Equilibrium({"S": "22.0", "I": value}, scenario="a") for value in ("-0.545", "-6/11", "-0.645")]
    assert verdicts(model, *points) == ["vacuous", "vacuous", "fails"]


def test_a_claim_about_two_endemic_states_says_so():
    equations = {"S": "b - beta*S*I^2 - mu*S", "I": "beta*S*I^2 - d*I"}
    model = started(equations, {"b": 5, "beta": 1, "mu": 4, "d": 1}, {"S": 1})  # I = 1 and I = 4
    [result] = check(model, c.Value("I", "4.00", at="endemic", scenario="a"))
    assert result.verdict == "fails" and "more than one endemic state" in repr(result)


def test_patches_that_exchange_people_share_one_size():
    equations = {
        "S": "U - S - S*I",
        "U": "S - U - U*J",
        "I": "S*I - 2*I + J",
        "J": "U*J - 2*J + I",
    }
    model = started(equations, {}, {"S": 5, "U": 5, "I": 1, "J": 1}, infected=("I", "J"))
    assert analyze(model).scenarios["a"].r0 == pytest.approx(6)


def test_a_defined_total_is_the_size():
    model = Model({"S": "g*I - b*S*I", "I": "b*S*I - g*I"}, infected=["I"], definitions={"N": "S + I"})
    assert verdicts(model, c.Identity("R0", "b*N/g"), c.Exists("endemic", iff="b*N > g")) == ["holds", "holds"]


def test_r0_may_be_claimed_at_any_state_that_infection_could_meet():
    audit = check(Model(PREY, infected=["I"]), [c.R0("beta*K/c"), c.R0("beta*d/(a*e*c)"), c.R0("beta/c")])
    assert [x.verdict for x in audit] == ["holds", "holds", "fails"]
    assert "S = K" in repr(audit[0]) and "S = K" not in repr(audit[1])


def test_the_other_claims_are_about_the_authors_own_r0():
    theorems = [c.Stable("disease-free", "R0 < 1"), c.Value("R0", "5.00", "a")]
    assert verdicts(started(PREY, FEW_PREY | {"K": 40}, {}), *theorems) == ["holds", "fails"]
    assert verdicts(started(PREY, FEW_PREY, {}), c.R0("beta*K/c"), *theorems) == ["holds", "fails", "holds"]


@pytest.mark.parametrize(
    ("equations", "r0"),
    [
        (OPEN | {"I": "beta*S*I - g*I + r*R", "R": "g*I - (r + mu)*R"}, "b*beta*(r + mu)/(g*mu^2)"),
        ({"S": "b - beta*S*W - mu*S", "I": "beta*S*W - g*I", "W": "x*I - d*W"}, "b*beta*x/(mu*g*d)"),
        ({"S": "b - beta*S*W - mu*S", "I": "beta*S*W - g*I", "W": "x*I + W/2 - W"}, "2*b*beta*x/(mu*g)"),
        ({"S": OPEN["S"], "E": "beta*S*I - (k + mu)*E", "I": "k*E - g*I"}, "b*beta*k/(mu*g*(k + mu))"),
    ],
)
def test_a_state_that_brings_infection_back_counts_as_infected(equations, r0):
    audit = check(Model(equations, infected=["I"]), c.R0(r0))
    assert audit[0].verdict == "holds" and "The infected states include" in audit.assumed[1]


def test_there_is_no_r0_where_an_outside_reservoir_drives_infection():
    equations = {"S": "b - S*(I + W) - S", "I": "S*(I + W) - g*I", "W": "W*(1 - W)"}
    assert analyze(Model(equations, infected=["I"])).to_json()["r0_obstacle"] == "no-threshold"


def test_a_counter_is_one_though_it_is_listed_as_infected():
    model = Model(OPEN | {"C": "beta*S*I"}, infected=["I", "C"])
    assert verdicts(model, c.Exists("endemic", iff="b*beta > mu*(gamma + mu)")) == ["holds"]
    assert "without its counters" in analyze(model).to_latex()


def test_there_is_no_r0_where_nobody_stays_susceptible():
    vaccinated = CLOSED | {"S": "-beta*S*I - v*S", "R": "gamma*I + v*S"}
    data = analyze(started(vaccinated, {"beta": 1, "gamma": 1, "v": 1}, {"S": 9, "I": 1})).to_json()
    assert (data["r0"], data["r0_obstacle"], data["scenarios"]["a"]["r0"]) == (None, "no-contact", None)


def test_two_susceptible_classes_keep_their_own_sizes():
    equations = {"S": "-S*I", "V": "-V*I/10", "I": "(S + V/10)*I - I", "R": "I"}
    assert analyze(started(equations, {}, {"S": 20, "V": 80})).scenarios["a"].r0 == pytest.approx(28)


@pytest.mark.parametrize("order", ["SVIR", "VSIR"])
def test_the_most_exposed_class_takes_up_the_rest(order):
    rates = {"S": "-b*S*I", "V": "-e*b*V*I", "I": "b*(S + e*V)*I - I", "R": "I"}
    model = started({x: rates[x] for x in order}, {"b": 1, "e": 0.5}, {"S": 30, "V": 60, "I": 1, "R": 9})
    assert analyze(model).scenarios["a"].r0 == pytest.approx(70)
    found = verdicts(model, c.Value("R0", "60.0", "a"), c.R0("b*N"), c.Value("R0", "50.0", "a"))
    assert found == ["holds", "holds", "fails"]


def test_a_conserved_total_may_be_held_constant():
    equations = {"S": "m*N - b*S*I/N - m*S", "I": "b*S*I/N - (g + m)*I", "R": "g*I - m*R"}
    usual = c.Characteristic(polynomial="(x + m)^2*(x + g + m - b)", at="disease-free")
    [result] = check(Model(equations, infected=["I"], definitions={"N": "S + I + R"}), usual)
    assert result.verdict == "holds" and "held constant" in repr(result)


def test_a_number_from_another_split_is_not_called_wrong():
    vector = {"I": "a*Y*(1 - I) - I", "Y": "I*(1 - Y) - Y"}
    model = started(vector, {"a": 9}, {}, ("I", "Y"))
    assert verdicts(model, c.Value("R0", "9.00", "a"), c.Value("R0", "8.00", "a")) == ["equivalent", "fails"]
    assert verdicts(model, c.R0("a"), c.Equilibrium({"I": "(R0 - 1)/(R0 + 1)"})) == ["equivalent", "holds"]
    crowded = Model({"S": "4 - 0.05*S*I - 0.01*(S + I)*S", "I": "0.05*S*I - (0.5 + 0.01*(S + I))*I"}, infected=["I"])
    assert verdicts(crowded, c.R0("10/7"), c.R0("1/2")) == ["undecided", "fails"]


def test_the_dead_and_the_recovered_share_one_total():
    equations = {"S": "-S*I/2", "I": "S*I/2 - 3*I/10", "R": "I/5", "D": "I/10"}
    assert analyze(Model(equations, infected=["I"])).to_json()["conserved"] == {"N": "S + I + R + D"}


def test_a_claim_may_count_a_counter_in_or_out():
    model, healthy = Model(OPEN | {"C": "beta*S*I"}, infected=["I"]), {"S": "b/mu", "I": 0, "C": 0}
    smaller = "(x + mu)*(x - b*beta/mu + gamma + mu)"
    polynomials = [c.Characteristic(polynomial=x, at="disease-free") for x in (smaller, f"x*{smaller}")]
    assert verdicts(model, *polynomials, c.Stable(healthy, "R0 < 1")) == ["holds"] * 3


def test_monotony_follows_the_state_that_the_scenario_is_at():
    model = started(PREY, FEW_PREY, {})
    assert verdicts(model, c.Monotone("R0", "K", "down", scenario="a"), c.Monotone("R0", "c", "down")) == [
        "fails",
        "undecided",
    ]


def test_the_disease_free_state_can_be_chosen(tmp_path):
    model = started(PREY, FEW_PREY | {"K": 40}, {}, disease_free={"P": 0, "S": "K"})
    result = analyze(read_toml(to_toml(model), tmp_path).model)
    assert (str(result.r0), result.scenarios["a"].r0) == ("K*beta/c", 20)
    partly_immune = Model(CLOSED, infected=["I"], totals={"N": "S + I + R"}, disease_free={"R": "N/4"})
    assert analyze(partly_immune).r0 == sympy.parse_expr("3*N*b/(4*g)", {"N": sympy.Symbol("N")}).subs(
        {"b": sympy.Symbol("beta"), "g": sympy.Symbol("gamma")}
    )
    with pytest.raises(InputError, match="no disease-free equilibrium has these coordinates"):
        analyze(Model(PREY, infected=["I"], disease_free={"S": "2*K"})).to_json()


def test_a_jacobian_may_leave_out_a_state_that_the_others_determine():
    equations = {"S": "m*N - b*S*I + w*R - m*S", "I": "b*S*I - (g + m)*I", "R": "g*I - (w + m)*R"}
    right = [["-b*I - w - m", "-b*S - w"], ["b*I", "b*S - g - m"]]
    wrong = [["-b*I - m", "-b*S - w"], right[1]]
    audit = check(Model(equations, infected=["I"], totals={"N": "S + I + R"}), map(c.Jacobian, (right, wrong)))
    assert [x.verdict for x in audit] == ["holds", "fails"]
    assert list(audit[1].corrections) == [("matrix", 0, 0)] and "without R" in repr(audit[0])


def test_a_counter_takes_no_people_from_a_class_whose_net_gain_has_no_sign():
    equations = {"S": "-b*S*I", "I": "b*S*I - g*I - r*S*I", "Q": "r*S*I - g*Q", "C": "b*S*I"}
    model = started(equations, {"b": 0.3, "g": 0.1, "r": 0.7}, {"S": 36, "I": 2, "C": 50}, infected=("I", "Q"))
    assert analyze(model).scenarios["a"].r0 == pytest.approx(0.3 * 38 / (0.1 + 0.7 * 38))


def test_groups_with_sizes_of_their_own_raise_no_veto():
    groups = {}
    for k in (1, 2):
        groups |= {f"S{k}": f"g*I{k} - b{k}*S{k}*(I1 + I2)/N", f"I{k}": f"b{k}*S{k}*(I1 + I2)/N - g*I{k}"}
    assert not analyze(Model(groups, infected=["I1", "I2"])).to_json()["withheld"]


def test_r0_is_taken_where_imitation_leaves_contact_positive():
    equations = {"S": "b - p*(1 - x)*S*I - S", "I": "p*(1 - x)*S*I - g*I", "x": "x*(1 - x)*(I - c + e*x)"}
    model = started(equations, {"b": 10, "p": 0.1, "g": 0.2, "c": 0.9, "e": 1}, {})
    result = analyze(model)
    assert (str(result.r0), result.scenarios["a"].r0) == ("b*p/g", pytest.approx(5))


def test_a_false_bound_does_not_cost_a_true_one():
    equations = {"S": "mu*(1 - x) - b*S*I - mu*S", "I": "b*S*I - g*I", "x": "k*x*(1 - x)*(I - w + d*(2*x - 1))"}
    assert not analyze(Model(equations, infected=["I"])).warnings
