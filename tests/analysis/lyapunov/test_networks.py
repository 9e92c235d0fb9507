import numpy as np
import pytest
import sympy
from analysis.examples import (
    TREATED,
    TWO_GROUPS,
    TWO_STRAINS,
    at,
    derived,
    draws,
    epidemic,
    expr,
    sides,
    solution,
    symbols,
)
from analysis.networks import IMMUNE_STAGES, LEAKY, STANDARD, WANING_GROUPS, chain, endemic_points

from stability import Model, analyze, check, claims
from stability.analysis.local.sublinear import Sublinear
from stability.analysis.lyapunov.quadratic import quadratic

SIRS = epidemic(S="b - beta*S*I - mu*S + w*R", I="beta*S*I - (g + mu + d)*I", R="g*I - (mu + w)*R")
CURED = epidemic(S="b - beta*S*I - mu*S + c*I/(1 + w*I)", I="beta*S*I - mu*I - c*I/(1 + w*I)")
SATURATED_SIRS = epidemic(S="b - c*S*I/(1 + a*I) - m*S + w*R", I="c*S*I/(1 + a*I) - (g + m)*I", R="g*I - (m + w)*R")


@pytest.mark.parametrize("model", [LEAKY, TWO_GROUPS, chain(6)], ids=["leaky vaccine", "remainders", "stages"])
def test_far_solutions_reach_the_state_that_a_network_proves_attracting(model):
    found = derived(model)
    assert all(isinstance(found.global_stability(x), Sublinear) for x in found.endemic.listed) and found.endemic.listed
    cases = [(parameters, [*point.values()]) for parameters, point in endemic_points(model, 8) if point]
    far = 0.9 * np.geomspace(1e-3, 1, len(model.states))
    assert cases and all(np.allclose(solution(model, x, far, 4000)(4000), y, rtol=1e-3) for x, y in cases)


@pytest.mark.parametrize(
    "model",
    [
        TREATED,
        TWO_STRAINS,
        IMMUNE_STAGES,
        epidemic(S="b - beta*S*I^2 - mu*S", I="beta*S*I^2 - g*I"),
        epidemic("E I", S="b - S*(a*E + c*I) - mu*S", E="a*S*E - g*E + s*I", I="c*S*I + k*E - h*I"),
        epidemic(S="b + a*V - beta*S*I - mu*S", V="c*S - m*V", I="beta*S*I - g*I"),
    ],
    ids=["treatment", "strains", "waning", "superlinear", "entries that differ", "a pool that breeds"],
)
def test_no_function_is_claimed_outside_its_hypotheses(model):
    assert (network := derived(model).network) is None or not network.is_one_way


def test_one_endemic_state_exists_just_above_the_threshold():
    result = analyze(WANING_GROUPS)
    assert result.to_json()["equilibria"][-1]["exists_when"] == "R0 > 1"
    seen = [(float(at(result.r0, x)), point is not None) for x, point in endemic_points(WANING_GROUPS)]
    assert all(exists == (r0 > 1) for r0, exists in seen if abs(r0 - 1) > 0.1) and len({x for _, x in seen}) == 2


def test_a_chain_of_thirty_stages_is_decided_by_its_structure():
    endemic = analyze(chain(30)).to_json()["equilibria"][-1]
    assert (endemic["exists_when"], endemic["stable_when"], endemic["globally_stable"]) == ("R0 > 1", "true", True)
    said = [claims.Exists("endemic", iff="R0 > 1"), claims.Stable("endemic")]
    assert [result.verdict for result in check(chain(30), said)] == ["holds", "holds"]


@pytest.mark.parametrize("model", [SIRS, SATURATED_SIRS], ids=["deaths", "saturation"])
def test_sympy_finds_the_same_derivative_of_the_function_with_squares(model):
    system = derived(model).system
    found, states = quadratic(system), symbols(model.states)
    parameters, point = next(pair for pair in endemic_points(model) if pair[1])
    gaps = sympy.Matrix([x - at(x, point) for x in map(expr, [found.state, *found.forms.values()])])
    weights = [expr(x, system.region) for x in (found.saturation, *found.weights.values())]
    function = states[1] - point["I"] * sympy.log(states[1]) + sum(p * x**2 / 2 for p, x in zip(weights, gaps))
    rate = sympy.Matrix([function]).jacobian(states) * sides(model)
    form = sympy.Matrix([[expr(x, system.region) for x in row] for row in found.matrix])
    assert at(form, parameters).is_positive_definite
    for there in draws(model, 4, model.states):
        values = parameters | there
        assert float(at(rate[0], values)) == pytest.approx(-float(at((gaps.T * form * gaps)[0], values)), 1e-5)


def test_persistence_needs_no_sublinear_incidence_but_one_connected_infection():
    assert derived(CURED).persistence.infected == ("I",) and derived(STANDARD).persistence.infected == ("E", "I")
    assert derived(TWO_STRAINS).persistence is None and not derived(CURED).is_unique


def test_a_map_dies_out_below_its_threshold():
    ricker = Model({"x": "a*x*exp(-x)"}, infected=["x"], time="discrete")
    overshooting = Model({"x": "a*x*exp(x)"}, infected=["x"], time="discrete")
    assert analyze(ricker).disease_free[0].globally_stable and not analyze(overshooting).disease_free[0].globally_stable


def test_a_sufficient_condition_clears_infection_where_r0_below_1_does_not():
    model = epidemic(
        S="b - beta*S*I - (v + mu)*S + w*V + g*I", V="v*S - e*beta*V*I - (w + mu)*V", I="beta*(S + e*V)*I - (g + mu)*I"
    ).replace(assume=["e < 1"])
    state = analyze(model).disease_free[0]
    beta, b, g, mu = symbols(["beta", "b", "g", "mu"])
    assert (
        state.globally_stable is None and sympy.simplify(state.globally_stable_if.lhs - beta * b / mu / (g + mu)) == 0
    )


@pytest.mark.parametrize("model", [SIRS, LEAKY, STANDARD, WANING_GROUPS, IMMUNE_STAGES, CURED], ids=range(6))
@pytest.mark.parametrize("lang", ["en", "id"])
def test_each_proof_is_written_in_both_languages(model, lang):
    result = analyze(model)
    assert ("persistent" if lang == "en" else "persisten seragam") in result.to_latex(lang=lang) and not result.withheld


def test_persistence_supposes_that_the_disease_free_state_exists():
    model = epidemic(S="L + (r - m)*S - b*S*I/(S + I)", I="b*S*I/(S + I) - k*I - c*I^2")
    said = [claims.Exists("endemic", if_="R0 > 1"), claims.Exists("endemic", if_="R0 > 1 and r < m")]
    growing, bounded = (result.verdict for result in check(model, said))
    assert growing != "holds" and bounded == "holds"  # for r > m + b, S' >= L
    assert "exists. Let $\\mathcal{R}_{0} > 1$. Infection is uniformly" in analyze(model).to_latex()


def test_no_theorem_rests_on_a_side_of_the_threshold_that_is_never_reached():
    superlinear = epidemic(S="b - beta*S*I^2 - mu*S", I="beta*S*I^2 - g*I")
    critical = epidemic(S="mu - g*S*I - mu*S", I="g*S*I - g*I")
    assert not derived(superlinear).persists and derived(critical).extinction is None


def test_the_flows_into_a_state_add_up_to_what_it_gains():
    network, gains = derived(LEAKY).network, {"E": "(S + e*V)*(beta*I + c*A/(1 + a*A))", "A": "q*E", "I": "s*E"}
    for state, gain in gains.items():
        flows = sum(expr(flow) for (into, _), flow in network.flows().items() if into == state)
        assert sympy.simplify(flows - expr(gain)) == 0
