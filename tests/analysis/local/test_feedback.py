import numpy as np
import pytest
import sympy
from analysis.examples import TREATED, at, derived, eigenvalues, epidemic, expr, jacobian, sides
from analysis.networks import IMMUNE_STAGES, SEIHRS, STANDARD, VECTORS, WANING_GROUPS, WATER, endemic_points

from stability import analyze
from stability.algebra.rational import Rat
from stability.analysis.local.feedback import S, feedback

STABLE = {"waning": SEIHRS, "water": WATER, "standard": STANDARD, "vectors": VECTORS, "groups": WANING_GROUPS}


def loops(model):
    return feedback(derived(model).system, model.states, ())


@pytest.mark.parametrize("model", STABLE.values(), ids=STABLE)
def test_where_the_loops_prove_stability_numpy_finds_it(model):
    assert loops(model).holds and [x.stable_when for x in analyze(model).endemic] == [True]
    points = [parameters | point for parameters, point in endemic_points(model) if point]
    assert points and all(max(eigenvalues(model, point).real) < 0 for point in points)


@pytest.mark.parametrize("model", [SEIHRS, WATER, STANDARD], ids=["waning", "water", "standard"])
def test_every_eigenvalue_off_the_linear_flow_solves_the_loops_equation(model):
    found, region = loops(model), derived(model).system.region
    point = next(parameters | point for parameters, point in endemic_points(model) if point)

    def value(formula, s=0):
        return complex(at(expr(formula.subs({S: Rat.symbol("s_")}), region), point | {"s_": s}))

    [gradient], incidence = found.gradients, value(found.network.loops[0].incidence)
    weights = {x: incidence * value(gain * found.responses[0][x]) for x, gain in gradient.gains.items()}
    assert all(w.real >= 0 for w in weights.values()) and sum(weights.values()).real <= 1 + 1e-6
    flow = np.linalg.eigvals([[value(x) for x in row] for row in found.network.matrix])
    roots = [s for s in eigenvalues(model, point) if min(abs(flow - s)) > 1e-6]
    for s in roots:
        lost = sum(value(slope * found.loss(0, form), s) for slope, form in gradient.carriers)
        assert 1 + lost == pytest.approx(sum(w * value(found.infectivity(0)[x], s) for x, w in weights.items()), 1e-5)
    assert len(roots) > 1


@pytest.mark.parametrize(
    "model",
    [
        TREATED,
        epidemic(S="b - beta*S*I^2 - mu*S", I="beta*S*I^2 - (g + mu)*I", R="g*I - mu*R"),
        epidemic(S="b - beta*S*I - mu*S + w*R", I="beta*S*I + c*R*I - (g + mu)*I", R="g*I - c*R*I - (w + mu)*R"),
        epidemic(S="b - beta*S*I - mu*S + w*R", I="beta*S*I - g*I", R="h*I - (w + mu)*R"),
        IMMUNE_STAGES,
    ],
    ids=["saturated treatment", "superlinear", "reinfection", "more return than left", "three immune stages"],
)
def test_nothing_is_proved_of_a_model_that_can_be_unstable(model):
    assert (found := loops(model)) is None or not found.holds


FAR_CORNER = epidemic(
    "I J K A",
    S="b - S*(beta*I + c*J)/(S + I + J + K + A) - mu*S",
    I="S*(beta*I + c*J)/(S + I + J + K + A) - (p + mu)*I",
    J="p*I - (q + mu)*J",
    K="q*J - (r + mu)*K",
    A="r*K - (d + mu)*A",
)


@pytest.mark.parametrize("model", [IMMUNE_STAGES, FAR_CORNER], ids=["three immune stages", "a short first stage"])
def test_a_witness_is_exactly_at_rest_and_oscillates_with_its_period(model):
    case = analyze(model).endemic[0].unstable_at
    point = {str(name): value for name, value in (case.parameters | case.point).items()}
    assert min(point.values()) > 0 and at(sides(model), point).is_zero_matrix
    roots = sympy.Poly(at(jacobian(model), point).charpoly()).nroots(30, maxsteps=500)
    fastest = max(map(complex, roots), key=lambda z: z.real)
    assert fastest.real > 0 and case.period == pytest.approx(2 * np.pi / abs(fastest.imag))


def test_both_endemic_states_of_mpox_are_decided():
    found = analyze("mpox").to_json()["equilibria"]
    assert [x["stable_when"] for x in found if x["kind"] == "endemic"] == ["R0_R < 1", "true"]
