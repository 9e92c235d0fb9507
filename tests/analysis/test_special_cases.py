"""Where a generic formula or a careless theorem would be wrong."""

import pytest
import sympy

from stability import Model, Scenario, analyze, load


def test_two_strains_with_equal_numbers_coexist_along_a_continuum():
    model = load("two_strain").model
    tie = Scenario({**model.scenario("first_wins").parameters, "beta_1": "0.0004"})
    scenario = analyze(model.replace(scenarios={"tie": tie})).scenarios["tie"]
    assert scenario.continuum and scenario.complete


NOT_GLOBAL = {
    "saturated treatment": {"S": "b - beta*S*I - mu*S", "I": "beta*S*I - mu*I - c*I/(1 + w*I)"},
    "contacts that grow with prevalence": {"S": "b - beta*S*I*(1 + a*I) - mu*S", "I": "beta*S*I*(1 + a*I) - g*I"},
    "births by the infected": {"S": "b + a*I - beta*S*I - mu*S", "I": "beta*S*I - g*I"},
    "hosts that can die out": {"S": "r*S*(S - a)*(1 - S) - beta*S*I", "I": "beta*S*I - g*I"},
    "cycling hosts": {"S": "r*S*(1 - S/K) - beta*S*I/(1 + a*S)", "I": "beta*S*I/(1 + a*S) - g*I"},
}


@pytest.mark.parametrize("name", NOT_GLOBAL)
def test_no_global_theorem_is_claimed_where_it_is_false(name):
    found = analyze(Model(NOT_GLOBAL[name], infected=["I"])).to_json()["equilibria"]
    proved = [(x["kind"], x["globally_stable_from"]) for x in found if x["globally_stable"]]
    assert proved == [("disease-free", "S > 0")] * (name == "cycling hosts")


@pytest.mark.parametrize("name", ["sir", "seir", "within_host_virus"])
def test_both_global_theorems_are_found_for_the_classics(name):
    assert [x.globally_stable for x in analyze(name).equilibria] == [True, True]


def test_closed_orbits_do_not_pass_for_attraction():
    result = analyze(Model({"x": "a*x - b*x*y", "y": "c*x*y - d*y"}))
    [centre] = (x for x in result.equilibria if not x.zero)
    assert centre.globally_stable is None and centre.stable_when is sympy.false


def test_the_lower_branch_of_a_backward_bifurcation_is_never_stable():
    relapse = {
        "P": "b - beta*P*S - mu*P",
        "O": "beta*P*S - (a + mu)*O",
        "S": "a*O + c*S*Q - (mu + gamma)*S",
        "Q": "gamma*S - c*S*Q - (mu + nu)*Q",
    }
    values = {"b": 1, "beta": "1/50", "mu": "1/20", "a": "1/5", "c": 1, "gamma": "4/5", "nu": "1/100"}
    result = analyze(Model(relapse, infected=["O", "S"], scenarios={"bistable": {"parameters": values}}))
    upper, lower = result.endemic
    assert lower.stable_when is sympy.false and upper.stable_when is not sympy.false
    points = sorted(result.scenarios["bistable"].equilibria, key=lambda x: list(x.coordinates.values())[2])
    assert [point.stable for point in points] == [True, False, True]


def test_a_root_is_not_taken_as_positive_to_show_that_it_is():
    treated = "c*I/(1 + w*I)"
    equations = {"S": f"b - beta*S*I/(S + I) + {treated} - mu*S", "I": f"beta*S*I/(S + I) - {treated} - (alpha + mu)*I"}
    result = analyze(Model(equations, infected=["I"]))
    values = {"beta": 0.25, "c": 4, "w": 1, "b": 0.5, "mu": 1.5, "alpha": 5}  # I'/I < beta - alpha < 0
    assert [family.exists_when.subs(values) for family in result.endemic] == [False, False]
    assert not result.withheld


def test_a_map_whose_disease_free_state_always_repels_has_no_direction():
    repelling = Model({"S": "3*S - 2*b - beta*S*I", "I": "beta*S*I + I/2"}, infected=["I"], time="discrete")
    assert analyze(repelling).backward_when is None


def test_a_branch_that_is_known_only_beside_its_fold_is_not_vetoed():
    equations = {
        "I": "-(g + m)*I + b*I*(S + e*V)/(S + I + R + V)",
        "R": "g*I - w*R + q*S - m*R",
        "S": "L + w*R - q*S - v*S + u*V - m*S - b*S*I/(S + I + R + V)",
        "V": "v*S - u*V - m*V - e*b*V*I/(S + I + R + V)",
    }
    result = analyze(Model(equations, infected=["I"]))
    assert result.endemic[1].stable_when is sympy.false and not result.withheld


def test_a_total_with_its_own_equation_keeps_both_laws_in_the_chart():
    equations = {"S": "b*N - u*S - B*S*I/N", "I": "B*S*I/N - (u + a + g)*I", "R": "g*I - u*R", "N": "b*N - u*N - a*I"}
    result = analyze(Model(equations, infected=["I"]))
    cases = [x.unstable_at for x in result.proportions.endemic if x.unstable_at]
    assert all(sum(case.point.values()) == 2 for case in cases) and not result.withheld
    assert all(x.stable_when is not None for x in result.proportions.endemic)


def test_a_reduced_contact_links_a_population_whose_infected_are_also_tested_on_contact():
    equations = {"S": "-(1 - u)*b*S*I", "I": "(1 - u)*b*S*I - k*I - r*S*I", "Q": "r*S*I - q*Q"}
    start = {"parameters": {"u": "1/2", "b": 1, "k": 1, "r": "1/4", "q": 1}, "initial": {"S": 14, "I": 2}}
    model = Model(equations, infected=["I", "Q"], assume=["u <= 1"], scenarios={"a": start})
    assert analyze(model).scenarios["a"].r0 == pytest.approx(8 / (1 + 4))
