import pytest
from analysis.examples import CLOSED_SIRS, CYCLING, SEIR, TREATED, epidemic, expr, same, sides

from stability.analysis.structure.flows import flows, populations
from stability.analysis.structure.system import System

SPLIT = epidemic("A I", S="b - beta*S*I", A="p*beta*S*I - g*A", I="(1 - p)*beta*S*I - g*I").replace(assume=["p < 1"])
WATER = epidemic("I W", S="b - beta*S*W - mu*S", I="beta*S*W - g*I", W="xi*I - d*W")


def arrows(model):
    system = System(model)
    pieces = [(term.state, term.rate, term.form) for terms in system.terms.values() for term in terms]
    return flows(pieces, system.interior, model.states, discrete=False)


@pytest.mark.parametrize("model", [SEIR, CLOSED_SIRS, TREATED, CYCLING, SPLIT, WATER])
def test_what_enters_less_what_leaves_is_each_equation(model):
    found = arrows(model)
    for state, side in zip(model.states, sides(model)):
        assert same(sum(expr(x.amount) * ((x.target == state) - (x.source == state)) for x in found), side)


def test_one_loss_is_shared_between_two_gains():
    found = {x.target: x.amount for x in arrows(SPLIT) if x.source == "S"}
    assert set(found) == {"A", "I"} and same(found["A"], "p*beta*S*I") and same(found["I"], "(1 - p)*beta*S*I")


def test_shedding_a_pathogen_moves_no_host():
    assert [set(group) for group in populations(WATER.states, arrows(WATER))] == [{"S", "I"}, {"W"}]
