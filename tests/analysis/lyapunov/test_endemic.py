import pytest
import sympy
from algebra.oracle import rat
from analysis.examples import (
    CYCLING,
    SATURATED,
    SEIR,
    SIR,
    TREATED,
    at,
    derived,
    draws,
    epidemic,
    expr,
    same,
    sides,
    symbols,
)

from stability import Model, limits
from stability.algebra.region import Region
from stability.analysis.equilibria.coordinates import coordinates
from stability.analysis.lyapunov.endemic import Dulac, by_means, global_stability, volterra
from stability.analysis.structure.system import System

SELF_LIMITED = Model({"x": "x*(r - a*x - b*y)", "y": "y*(c*x - d - e*y)"})
CENTRE = Model({"x": "x*(r - b*y)", "y": "y*(c*x - d)"})
COMPETITION = Model({"x": "x*(1 - x - a*y)", "y": "r*y*(1 - y - b*x)"})
HOLLING = epidemic(S="b - beta*S*I/(1 + a*S) - mu*S", I="beta*S*I/(1 + a*S) - g*I")
CENTRE_AND_SINK = Model({"x": "x*(r - b*y)", "y": "y*(c*x - d)", "z": "b - a*z - z^2"})


def function_for(model):
    system = System(model)
    return volterra(system, coordinates(system, frozenset()))


def proofs(model):
    found = derived(model)
    parts = found.endemic, found.reproduction, None
    return [global_stability(found.system, x, found.linearisation(x), *parts) for x in found.families if not x.zero]


@pytest.mark.parametrize("model", [SIR, SEIR, SELF_LIMITED])
def test_sympy_finds_the_same_derivative_of_the_volterra_function_and_it_is_never_positive(model):
    found = function_for(model)
    region, ratios = found.coordinates.region, {x: sympy.Symbol(z) for x, z in found.ratios.items()}
    values = {name: expr(value, region) for name, value in found.coordinates.values.items()}
    moved = values | {x: values.get(x, expr(x)) * z for x, z in ratios.items()}
    change = dict(zip(model.states, at(sides(model), moved)))
    derivative = sum(expr(c, region) * (1 - 1 / ratios[x]) * change[x] for x, c in found.weights.items())
    assert same(found.derivative, derivative, region) and {*found.weights, *found.followers} == {*model.states}
    for point in draws(model, 20, [*model.parameters, *model.states, *found.ratios.values()]):
        assert at(derivative, point) < 0 and all(at(expr(c, region), point) > 0 for c in found.weights.values())


@pytest.mark.parametrize(
    "model",
    [
        pytest.param(CYCLING, id="a limit cycle"),
        pytest.param(TREATED, id="two endemic states"),
        pytest.param(COMPETITION, id="a saddle"),
        pytest.param(CENTRE, id="closed orbits"),
        pytest.param(CENTRE_AND_SINK, id="closed orbits beside a state that converges"),
        pytest.param(Model({"x": "y - x", "y": "r*(x - y)"}), id="a line of equilibria"),
        pytest.param(Model({"x": "x*(y - x)", "y": "r*y*(x - y)"}), id="a line of equilibria under mass action"),
    ],
)
def test_there_is_no_proof_where_some_solutions_never_arrive(model):
    assert function_for(model) is None and set(proofs(model)) == {None}


def test_dulacs_divergence_is_sympys_and_negative():
    [found] = proofs(HOLLING)
    field = expr(found.multiplier) * sides(HOLLING)
    divergence = field.jacobian(symbols(found.states)).trace()
    assert isinstance(found, Dulac) and same(found.divergence, divergence, derived(HOLLING).system.region)
    assert all(at(divergence, x) < 0 for x in draws(HOLLING, 20, [*HOLLING.parameters, "S", "I"]))


@pytest.mark.parametrize(
    ("value", "weights"),
    [
        ("3 - 1/x - x/y - y", {(-1, 0): 1, (1, -1): 1, (0, 1): 1}),
        ("3 - x^2 - 2/x", {(2, 0): 1, (-1, 0): 2}),
        ("2 - x^2 - 1/x", None),  # positive at x = 0.8
        ("3 - x - 1/x", None),
        ("x + 1/x - 2", None),
    ],
)
def test_the_inequality_of_the_means_is_used_only_where_it_applies(value, weights):
    assert by_means(Region(), rat(value), ["x", "y"]) == weights


def test_without_work_to_spend_there_is_no_proof(monkeypatch):
    monkeypatch.setattr(limits, "LYAPUNOV_FUNCTION", limits.Budget(0))
    assert proofs(SEIR) == proofs(SATURATED) == [None]
