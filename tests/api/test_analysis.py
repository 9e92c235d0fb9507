"""The public face: results in the caller's own symbols, compared with plain SymPy."""

import pytest
import sympy
from sympy import Function, Matrix, symbols

import stability
from stability import InputError, Model, analyze, check, claims, definiteness, jury, lyapunov, routh
from stability.testing import assert_claims

b, beta, gamma, mu = symbols("b beta gamma mu", positive=True)
t = symbols("t")


@pytest.fixture(params=["symbols", "functions"])
def sir(request):
    S, I = symbols("S I") if request.param == "symbols" else (Function(name)(t) for name in "SI")
    equations = {S: b - beta * S * I - mu * S, I: beta * S * I - (gamma + mu) * I}
    return equations, analyze(Model(equations, infected=[I]))


def test_every_public_name_can_be_imported():
    assert all(getattr(stability, name) is not None for name in stability.__all__)
    assert callable(stability.check)


def test_equilibria_solve_the_callers_equations(sir):
    equations, result = sir
    assert [x.kind for x in result.equilibria] == ["disease-free", "endemic"]
    for equilibrium in result.equilibria:
        assert [sympy.simplify(side.subs(equilibrium.point)) for side in equations.values()] == [0, 0]


def test_matrices_and_polynomials_agree_with_sympy(sir):
    equations, result = sir
    jacobian, z = Matrix(list(equations.values())).jacobian(list(equations)), symbols("z")
    assert (result.jacobian - jacobian).expand() == sympy.zeros(2)
    assert (
        sympy.simplify((result.F * result.V.inv())[0] - result.r0)
        == 0
        == sympy.simplify(result.next_generation_matrix[0] - result.r0)
    )
    for equilibrium in result.equilibria:
        there = jacobian.subs(equilibrium.point)
        assert sympy.simplify(equilibrium.jacobian - there) == sympy.zeros(2)
        assert sympy.simplify(equilibrium.characteristic(z) - (z * sympy.eye(2) - there).det()) == 0


def test_conditions_can_be_evaluated(sir):
    healthy, endemic = sir[1].equilibria
    for rate, above in ((1, False), (3, True)):
        values = {b: 1, beta: rate, gamma: 1, mu: 1}
        assert (bool(endemic.exists_when.subs(values)), bool(healthy.stable_when.subs(values))) == (above, not above)


def test_the_eigenvalue_never_takes_a_parameters_name():
    [equilibrium] = analyze(Model({"x": "1 - lambda*x"})).equilibria
    assert equilibrium.characteristic() == symbols("s") + sympy.Symbol("lambda")


def test_results_display_as_mathematics(sir):
    result = sir[1]
    audit = check(result.model, claims.R0(b * beta / mu))
    assert all("$" in x._repr_markdown_() for x in (result, audit, audit[0], routh([1, 2, gamma])))
    assert r"\frac" in result.endemic[0]._repr_latex_()


def test_a_failing_claim_fails_a_test_with_its_evidence(sir):
    with pytest.raises(AssertionError, match="Brackets are missing"):
        assert_claims(sir[1].model, claims.R0("b*beta/(mu*gamma + mu)"))
    with pytest.raises(InputError, match="no claim"):
        assert_claims(sir[1].model)


def test_criteria_take_sympy_objects():
    s, k = symbols("s k")
    assert routh(sympy.Poly(s**3 + 2 * s**2 + s + k, s)).stable_when == (k < 2)
    assert jury([1, k], real=True).stable_when.as_set() == sympy.Interval.open(-1, 1)
    system = Matrix([[-mu, 1], [0, -gamma]])
    solution = lyapunov(system).solution
    assert sympy.simplify(system.T * solution + solution * system) == -sympy.eye(2)
    assert definiteness([[1, k], [k, 1]], assume=[k < 1]).kind == "positive definite"


@pytest.mark.parametrize(
    "call",
    [
        lambda: routh("3"),
        lambda: routh("a*b + c"),
        lambda: routh("1/s + s"),
        lambda: routh("s + k", assume=["k < 0"]),
        lambda: lyapunov("1, 2; 3"),
        lambda: lyapunov("1", q="-1"),
        lambda: analyze({"x": "-x"}),
        lambda: check("sir", ["R0 < 1"]),
    ],
)
def test_bad_calls_are_input_errors(call):
    with pytest.raises(InputError):
        call()
