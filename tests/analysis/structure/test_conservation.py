import pytest
from analysis.examples import CLOSED_SIR, CLOSED_SIRS, SIR, expr, jacobian, matrix, sides, symbols

from stability import Model
from stability.analysis.structure.conservation import conserved_forms
from stability.analysis.structure.system import System

ENZYME = Model({"S": "b*C - a*S*E", "E": "(b + k)*C - a*S*E", "C": "a*S*E - (b + k)*C", "P": "k*C"})
DIMER = Model({"x": "2*b*y - 2*a*x^2/(1 + x)", "y": "a*x^2/(1 + x) - b*y"})


@pytest.mark.parametrize(("model", "count"), [(CLOSED_SIR, 1), (ENZYME, 2), (DIMER, 1), (SIR, 0)])
def test_the_conserved_forms_are_independent_and_constant_along_solutions(model, count):
    forms = conserved_forms(System(model).plain_change)
    weights = matrix([[expr(form).diff(x) for x in symbols(model.states)] for form in forms])
    assert weights.rank() == len(forms) == count
    assert all(weights.row(k).dot(sides(model)).cancel() == 0 for k in range(count))


def test_dropping_a_state_takes_only_a_zero_from_the_spectrum():
    system = System(CLOSED_SIRS)
    assert system.kept == ("S", "I") and expr(system.dropped["R"]) == expr("N - S - I")
    reduced = matrix(system.reduced_jacobian, system.region).charpoly("z").as_expr()
    assert (jacobian(CLOSED_SIRS).charpoly("z").as_expr() - expr("z") * reduced).expand() == 0
