"""Which size a claim about a closed population may take for granted."""

import pytest

from stability import Model, analyze, check
from stability import claims as c

SIS = {"S": "g*I - beta*S*I/N", "I": "beta*S*I/N - g*I"}
SIR = {"S": "-beta*S*I/N", "I": "beta*S*I/N - g*I", "R": "g*I"}
MALARIA = {
    "Sh": "g*Ih - a*Sh*Iv/Nh",
    "Ih": "a*Sh*Iv/Nh - g*Ih",
    "Sv": "m*Iv - b*Sv*Ih/Nh",
    "Iv": "b*Sv*Ih/Nh - m*Iv",
}


def verdicts(model, *claims):
    return [result.verdict for result in check(model, claims)]


def started(equations, parameters, initial, **options):
    return Model(equations, infected=["I"], scenarios={"a": {"parameters": parameters, "initial": initial}}, **options)


def test_the_size_of_the_hosts_is_not_that_of_the_vectors():
    slip, right = check(Model(MALARIA, infected=["Ih", "Iv"]), [c.R0("sqrt(a*b/(g*m))"), c.R0("sqrt(a*b*Nv/(Nh*g*m))")])
    assert (slip.verdict, right.verdict) == ("fails", "holds")
    assert "Sh + Ih = Nh" in repr(right) and "Sv + Iv = Nh" not in repr(right)


def test_patches_with_contacts_of_their_own_may_have_one_size():
    patches = {
        f"{state}{k}": rate.replace("S", f"S{k}").replace("I", f"I{k}").replace("beta", f"beta{k}")
        for k in (1, 2)
        for state, rate in SIS.items()
    }
    assert verdicts(Model(patches, infected=["I1", "I2"]), c.R0("max(beta1/g, beta2/g)")) == ["holds"]


def test_each_group_may_name_its_own_size():
    groups = {"S1": "g*I1 - b*S1*I2", "I1": "b*S1*I2 - g*I1", "S2": "g*I2 - b*S2*I1", "I2": "b*S2*I1 - g*I2"}
    found = verdicts(Model(groups, infected=["I1", "I2"]), c.R0("b*sqrt(N1*N2)/g"), c.R0("b*N1*N2/g"))
    assert found == ["holds", "fails"]


@pytest.mark.parametrize("initial", [{"S": 1000, "I": 1}, {"S": 800, "I": 10}])
def test_initial_values_need_not_add_up_to_n(initial):
    model = started(SIR, {"beta": 0.3, "g": 0.1, "N": 1000}, initial)
    assert verdicts(model, c.R0("beta/g"), c.R0("beta/(2*g)")) == ["holds", "fails"]
    assert verdicts(model, c.Value("R0", "3.0000", "a"), c.Value("R0", "3.5000", "a")) == ["holds", "fails"]


def test_a_size_and_an_empty_vaccinated_class_are_read_together():
    equations = {**SIR, "V": "-e*beta*V*I/N", "I": "beta*(S + e*V)*I/N - g*I"}
    model = started(equations, {"beta": 0.3, "g": 0.1, "N": 1000, "e": 0.5}, {"S": 999, "I": 1}, assume=["e < 1"])
    assert verdicts(model, c.R0("beta/g")) == ["holds"]


def test_an_endemic_point_must_add_up_to_the_population():
    model = started(SIS, {"beta": 2, "g": 0.5, "N": 1000}, {"S": 999, "I": 1})
    for scenario in (None, "a"):
        points = [c.Equilibrium({"S": "g*N/beta", "I": f"N*(1 {sign} g/beta)"}, scenario=scenario) for sign in "-+"]
        assert verdicts(model, *points) == ["holds", "fails"]


def test_a_scenario_whose_births_balance_its_deaths_rests_in_numbers():
    equations = {"S": "b*N - beta*S*I/N - mu*S", "I": "beta*S*I/N - (mu + g)*I", "R": "g*I - mu*R"}
    values = {"b": 0.1, "mu": 0.1, "g": 0.1, "beta": 0.3}
    model = started(equations, values, {"S": 99, "I": 1}, definitions={"N": "S + I + R"})
    points = [c.Equilibrium({"S": s, "I": i}, scenario="a") for s, i in (("66.67", "16.67"), ("0.6667", "0.1667"))]
    assert verdicts(model, *points) == ["holds", "holds"]


def test_naming_one_counter_leaves_the_others_out():
    equations = {"S": "b - beta*S*I - mu*S", "I": "beta*S*I - (g + mu)*I", "R": "g*I", "D": "mu*(S + I)"}
    assert verdicts(Model(equations, infected=["I"]), c.Equilibrium({"S": "b/mu", "I": 0, "R": 0})) == ["holds"]


@pytest.mark.parametrize("incidence", ["beta*(N - I)*I", "beta*(N - I)*I/N"])
def test_a_logistic_total_loses_the_dead_without_a_warning(incidence):
    model = Model({"N": "r*N*(1 - N/K) - a*I", "I": f"{incidence} - (a + mu)*I"}, infected=["I"])
    assert "leaves-twice" not in [warning.code for warning in analyze(model).warnings]


def test_a_point_without_the_recovered_is_still_held_to_the_size():
    sirs = Model({**SIR, "S": "w*R - beta*S*I/N", "R": "g*I - w*R"}, infected=["I"])
    points = [c.Equilibrium({"S": "g*N/beta", "I": f"{rate}*N*(1 - g/beta)/(w + g)"}) for rate in "wg"]
    assert verdicts(sirs, *points, c.Equilibrium({"S": "g*N/beta"})) == ["holds", "fails", "holds"]


def test_a_disease_free_point_says_which_size_it_has():
    [result] = check(Model(SIS, infected=["I"]), c.Equilibrium({"S": "g", "I": 0}))
    assert result.verdict == "holds" and "S + I = g" in repr(result)


@pytest.mark.parametrize("incidence", ["S*(1 - exp(-beta*I/N))", "beta*S*I/(N + a*I)", "beta*I*(S/N)^a"])
def test_n_is_the_size_wherever_it_stands_in_the_incidence(incidence):
    model = Model({"S": f"g*I - {incidence}", "I": f"{incidence} - g*I"}, infected=["I"])
    assert verdicts(model, c.R0("beta/g"), c.R0("2*beta/g")) == ["holds", "fails"]


def test_an_identity_may_use_n_as_the_size():
    rates = [c.Derivative("I", f"(beta - g)*I {sign} beta*I^2/N") for sign in "-+"]
    assert verdicts(Model(SIS, infected=["I"]), *rates) == ["holds", "fails"]


def test_a_point_may_be_rounded_to_whole_people():
    equations = {"S": "b - beta*S*I - mu*S", "I": "beta*S*I - (mu + g)*I"}
    model = started(equations, {"b": 100, "beta": 0.0007, "mu": 0.03, "g": 0.2}, {})  # S = 328.57, I = 391.93
    points = [c.Equilibrium({"S": s, "I": 392}, scenario="a") for s in (329, 331)]
    assert verdicts(model, *points, c.Stable({"S": 329, "I": 392}, scenario="a")) == ["holds", "fails", "holds"]


def test_every_claim_about_a_point_minds_the_scenarios_population():
    model = started({"S": "g*I - b*S*I", "I": "b*S*I - g*I"}, {"b": 0.002, "g": 0.5}, {"S": 499, "I": 1})
    kinds = (c.Equilibrium, c.Exists, c.Stable, c.Absent)
    for infected, expected in ((750, ["fails"] * 3 + ["holds"]), (250, ["holds"] * 3 + ["fails"])):
        assert verdicts(model, *(kind({"S": 250, "I": infected}, scenario="a") for kind in kinds)) == expected
    assert verdicts(model, c.Stable({"S": 250, "I": 251}, scenario="a")) != ["fails"]


def test_a_total_with_its_own_equation_is_the_sum_of_its_members():
    equations = {"S": "A - b*S*I - mu*S", "I": "b*S*I - (mu + d)*I", "N": "A - mu*N - d*I"}
    rates = [c.Derivative("S + I", f"A - mu*N {sign} d*I") for sign in "-+"]
    right, wrong = check(Model(equations, infected=["I"]), rates)
    assert (right.verdict, wrong.verdict) == ("holds", "fails") and "N = S + I" in repr(right)
    larger = started(equations, {"A": 1, "b": 1, "mu": 1, "d": 1}, {"S": 1, "I": 1, "N": 7})
    assert verdicts(larger, c.Identity("N", "S + I"), c.Derivative("N - S - I", "0", scenario="a")) == ["fails"] * 2


def test_the_eigenvalues_of_all_the_proportions_are_those_of_their_jacobian():
    equations = {"S": "a*N - beta*S*I/N - mu*S", "I": "beta*S*I/N - (mu + g)*I", "R": "g*I - mu*R"}
    values = {"a": 0.03, "mu": 0.01, "beta": 0.5, "g": 0.1}
    model = started(equations, values, {"S": 990, "I": 10}, definitions={"N": "S + I + R"})
    spectra = [c.Eigenvalues([first, "-0.030", "0.370"], "disease-free", "a") for first in ("-0.030", "0.000")]
    assert verdicts(model, *spectra) == ["holds", "fails"]


def test_a_guess_at_a_name_is_not_offered_as_the_right_value():
    model = Model({"S": "-beta*S*I - v*S", "I": "beta*S*I - g*I", "R": "g*I + v*S"}, infected=["I"])
    assert check(model, c.R0("7*beta*S0*v"))[0].expected is None


def test_an_endemic_relation_does_not_hold_by_the_disease_free_state():
    model = Model({"S": "A - beta*S*I - mu*S", "I": "beta*S*I - g*I"}, infected=["I"])
    right, wrong = verdicts(model, *(c.Equilibrium({"I": f"(A - mu*S)/{rate}"}) for rate in ("g", "beta")))
    assert right == "holds" != wrong


def test_a_smaller_jacobian_may_be_claimed_at_a_written_point():
    equations = {"S": "A - beta*S*I - mu*S", "I": "beta*S*I - g*I", "R": "g*I - mu*R"}
    claim = c.Jacobian([["-mu", "-beta*A/mu"], ["0", "beta*A/mu - g"]], {"S": "A/mu", "I": 0, "R": 0})
    assert verdicts(Model(equations, infected=["I"]), claim) == ["holds"]


@pytest.mark.parametrize(
    ("equations", "right"),
    [
        ({"I": "(b - a)*(1 - I)*I - g*I"}, "3.000"),
        ({"I": "b*(1 - I)*I - b*a*I - g*I"}, "2.500"),
        ({"S": "1 - b*S*I - S", "I": "b*S*I + g*I*(1 - I) - a*I"}, "5.000"),
    ],
)
def test_a_value_of_r0_may_come_from_another_split(equations, right):
    model = started(equations, {"b": 0.5, "a": 0.2, "g": 0.1}, {})
    assert verdicts(model, c.Value("R0", right, "a"), c.Value("R0", "4.321", "a")) == ["holds", "fails"]


def test_an_equilibrium_that_needs_births_to_equal_deaths_is_not_said_never_to_exist():
    equations = {"S": "S + a*N - b*S*I/N - m*S + g*I", "I": "I + b*S*I/N - (m + g)*I"}
    model = Model(equations, infected=["I"], time="discrete", definitions={"N": "S + I"}, assume=["m + g < 1"])
    assert verdicts(model, c.Stable("disease-free", iff="b < m + g")) == ["undecided"]


def test_recovery_on_contact_may_be_a_transition():
    equations = {"S": "1 - b*S*I + h*S*I - S", "I": "b*S*I - h*S*I - g*I"}
    model = started(equations, {"b": 0.8, "h": 0.1, "g": 0.1}, {})
    assert verdicts(model, *(c.Value("R0", x, "a") for x in ("7.00", "4.00", "5.00"))) == ["holds", "holds", "fails"]


def test_a_start_far_from_n_is_not_rescaled():
    model = started(SIS, {"beta": 0.4, "g": 0.2, "N": 1000}, {"S": 0.99, "I": 0.01})
    assert verdicts(model, c.Value("R0", "2.00", "a")) == ["fails"]


def test_a_model_in_numbers_may_have_its_point_rounded_to_whole_people():
    model = Model({"S": "20 - 0.0007*S*I - 0.02*S", "I": "0.0007*S*I - 0.12*I"}, infected=["I"])
    assert verdicts(model, *(c.Equilibrium({"S": s, "I": 138}) for s in (171, 175))) == ["holds", "fails"]


@pytest.mark.parametrize("size", ["N", "P"])
def test_in_proportions_the_name_of_the_population_is_1(size):
    equations = {"S": f"b*{size} - beta*S*I/{size} - mu*S", "I": f"beta*S*I/{size} - (mu + g)*I"}
    model = Model(equations, infected=["I"], definitions={size: "S + I"})
    claims = [c.R0(f"{factor}*beta*S/({size}*(b + g))") for factor in (1, 2)]
    assert verdicts(model, *claims, c.Identity(f"S/{size}", "1", "disease-free")) == ["holds", "fails", "holds"]


def test_a_stray_n_does_not_pass_as_a_population_of_1():
    assert verdicts(Model(SIS, infected=["I"]), c.R0("beta/(N*g)"), c.R0("beta/g")) == ["fails", "holds"]


def test_r0_is_monotone_where_it_is_the_threshold():
    model = Model({"S": "b - p*(1 - u)*S*I - mu*S", "I": "p*(1 - u)*S*I - g*I"}, infected=["I"])
    assert verdicts(model, c.Monotone("R0", "p", "up"), c.Monotone("R0", "g", "up")) == ["holds", "fails"]


def test_recovery_that_crowding_slows_may_be_a_transition():
    equations = {"S": "1 - b*S*I + g*I*(1 - S/K) - S", "I": "b*S*I - g*I*(1 - S/K) - m*I"}
    model = started(equations, {"b": 1, "g": 0.4, "K": 2, "m": 0.1}, {})
    assert verdicts(model, c.Value("R0", "3.333", "a"), c.Value("R0", "3.000", "a")) == ["holds", "fails"]


def test_a_contact_rate_is_no_size_whatever_its_name():
    model = Model({"S": "g*I - N_1*S*I", "I": "N_1*S*I - g*I"}, infected=["I"])
    assert verdicts(model, c.R0("N_1/g"), c.R0("N_1^2/g")) == ["holds", "fails"]


def test_no_split_leaves_out_a_whole_strain():
    equations = {"S": "1 - p*S*I - q*S*J - S", "I": "p*S*I - g*I", "J": "q*S*J - g*J"}
    scenarios = {"a": {"parameters": {"p": 0.8, "q": 0.5, "g": 1}}}
    model = Model(equations, infected=["I", "J"], scenarios=scenarios)
    assert verdicts(model, *(c.Value("R0", x, "a") for x in ("0.800", "0.500"))) == ["holds", "fails"]


def test_no_split_leaves_out_a_strain_whose_susceptibles_have_no_equation():
    equations = {"S": "1 - q*S*J - S", "I": "p*I*(1 - I) - g*I", "J": "q*S*J - g*J"}
    model = Model(equations, infected=["I", "J"], scenarios={"a": {"parameters": {"p": 0.8, "q": 0.5, "g": 1}}})
    assert verdicts(model, *(c.Value("R0", x, "a") for x in ("0.800", "0.500"))) == ["holds", "fails"]
