import pytest
from analysis.examples import CLOSED_SIR, CYCLING, SIR, epidemic, matrix

from stability import InputError
from stability.analysis.equilibria.families import equilibria
from stability.analysis.structure.system import System
from stability.analysis.threshold.disease_free import reference_state, stable_without_disease

ALLEE = epidemic(S="r*S*(S/A - 1)*(1 - S/K) - beta*S*I", I="beta*S*I - g*I")


def chosen(model):
    system = System(model)
    return system, reference_state(system, equilibria(system, disease_free=True).generic)


@pytest.mark.parametrize(
    ("model", "choice", "point"),
    [
        (SIR, "only", ["b/mu", 0, 0]),
        (CYCLING, "stable-without-disease", ["K", 0]),
        (ALLEE, "fullest", ["K", 0]),
        (ALLEE.replace(disease_free={"S": "A"}), "given", ["A", 0]),
        (CLOSED_SIR, "wholly-susceptible", ["N", 0, 0]),
    ],
)
def test_the_state_is_the_one_that_an_author_would_take(model, choice, point):
    _, found = chosen(model)
    assert found.choice == choice and matrix([found.equilibrium.point.values()]) == matrix([point])


def test_a_given_state_that_is_no_equilibrium_is_refused():
    with pytest.raises(InputError, match="no disease-free equilibrium"):
        chosen(CYCLING.replace(disease_free={"S": "K/2"}))


@pytest.mark.parametrize(("assume", "holds"), [(["A < K"], True), ([], False)])
def test_the_carrying_capacity_is_stable_only_above_the_allee_threshold(assume, holds):
    system, found = chosen(ALLEE.replace(assume=assume, disease_free={"S": "K"}))
    assert stable_without_disease(system, found.equilibrium).holds is holds
