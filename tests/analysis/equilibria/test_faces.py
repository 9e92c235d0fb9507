import pytest
import sympy
from analysis.examples import CYCLING, ROSS, SEIR, TWO_STRAINS, at, draws, epidemic, sides, symbols

from stability import limits
from stability.analysis.equilibria.faces import equilibrium_equations, faces
from stability.analysis.structure.system import System
from stability.errors import OutOfBudget


@pytest.mark.parametrize("model", [SEIR, ROSS, CYCLING, TWO_STRAINS])
def test_every_solution_that_sympy_finds_lies_on_a_face_of_its_kind(model):
    system = System(model)
    found = sympy.solve(at(sides(model), draws(model)[0]), symbols(model.states), dict=True)
    zeros = [frozenset(str(x) for x, value in point.items() if value == 0) for point in found]
    assert len(zeros) > 1 and all(zero in faces(system, zero >= set(model.infected)) for zero in zeros)


def test_recruits_and_progression_rule_faces_out():
    assert faces(System(SEIR), disease_free=True) == [{"E", "I"}]
    assert faces(System(SEIR), disease_free=False) == [set()]
    assert faces(System(epidemic(S="b - beta*S*I - mu*S", I="m + beta*S*I - g*I")), disease_free=True) == []


def test_a_face_on_which_the_model_has_no_value_has_no_equations():
    system = System(epidemic(S="r*S - beta*S*I/(S + I)", I="beta*S*I/(S + I) - g*I"))
    assert equilibrium_equations(system, frozenset("SI")) is None
    assert equilibrium_equations(system, frozenset("I")).unknowns == ("S",)


def test_too_many_faces_are_refused_and_never_cut_short(monkeypatch):
    monkeypatch.setattr(limits, "FACES", 2)
    with pytest.raises(OutOfBudget):
        faces(System(TWO_STRAINS), disease_free=False)
