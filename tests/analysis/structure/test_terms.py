import pytest
from algebra.oracle import rat
from analysis.examples import SIR, expr, same

from stability.analysis.structure.system import System
from stability.analysis.structure.terms import direction, terms_of

STATES = ("S", "I", "R")


@pytest.mark.parametrize(
    ("change", "gains", "losses"),
    [
        ("I*(beta*S - gamma - mu)", ["beta*S*I"], ["gamma*I", "mu*I"]),
        ("(beta*S*I - mu*I*(S + I))/(S + I)", ["beta*S*I/(S + I)"], ["mu*I"]),
        ("b*S*(1 - S/mu)", ["b*S"], ["b*S^2/mu"]),
        ("S - S*exp(-beta*I) - mu*I", ["S*(1 - exp(-beta*I))"], ["mu*I"]),
    ],
)
def test_the_terms_are_the_processes_whatever_the_brackets(change, gains, losses):
    terms = terms_of("I", rat(change), STATES, ["I"], System(SIR).interior)
    expected = [(expr(x), True) for x in gains] + [(-expr(x), False) for x in losses]
    assert len(terms) == len(expected) and not any(term.rate.uses(STATES) for term in terms)
    assert all(any(same(term.amount, amount) and term.gains == sign for term in terms) for amount, sign in expected)


def test_a_state_raises_or_lowers_a_form_as_its_derivative_says():
    assert [direction(rat("I*sqrt(N - R)"), state, STATES) for state in STATES] == [0, 1, -1]
