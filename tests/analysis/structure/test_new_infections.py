import pytest
from analysis.examples import ROSS, SEIR, TREATED, epidemic, same

from stability.analysis.structure.new_infections import classified, with_threshold
from stability.analysis.structure.system import System
from stability.analysis.structure.terms import terms_of

RELAPSE = epidemic("I L", S="b - beta*S*I - mu*S", I="beta*S*I + r*L - (g + mu)*I", L="g*I - (r + mu)*L")
VERTICAL = epidemic(S="b - beta*S*I - mu*S", I="beta*S*I + v*I - g*I")
AWARE = epidemic(S="b - beta*(1 - M)*S*I - mu*S", I="beta*(1 - M)*S*I - g*I", M="a*I*(1 - M) - d*M")


@pytest.mark.parametrize(
    ("model", "incidence"),
    [
        pytest.param(SEIR, ["beta*S*I", 0], id="progression"),
        pytest.param(RELAPSE, ["beta*S*I", 0], id="relapse"),
        pytest.param(TREATED, ["beta*S*I"], id="treatment"),
        pytest.param(ROSS, ["a*y*(1 - x)", "c*x*(1 - y)"], id="susceptibles without an equation"),
        pytest.param(AWARE, ["beta*(1 - M)*S*I"], id="awareness"),
        pytest.param(VERTICAL, ["beta*S*I + v*I"], id="births that can outrun removal"),
        pytest.param(VERTICAL.replace(assume=["v < g"]), ["beta*S*I"], id="births that cannot"),
    ],
)
def test_the_new_infections_are_those_that_an_author_would_put_in_f(model, incidence):
    system, infected = System(model), model.infected
    terms = {
        x: terms_of(x, change, model.states, infected, system.interior) for x, change in system.plain_change.items()
    }
    terms = with_threshold(classified(terms, infected, system.interior, False), infected, system.interior)
    for state, expected in zip(infected, incidence, strict=True):
        assert same(sum(term.amount for term in terms[state] if term.is_new), expected)


def test_a_declared_split_is_obeyed():
    system = System(RELAPSE.replace(new_infections={"I": "beta*S*I + r*L"}))
    assert same(system.incidence["I"], "beta*S*I + r*L") and not system.incidence["L"]
