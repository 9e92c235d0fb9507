import pytest
from analysis.examples import SIR

from stability.analysis.lyapunov.cascade import followers
from stability.analysis.structure.system import System


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        pytest.param({}, "R", id="the recovered"),
        pytest.param({"Q": "q*R - mu*Q"}, "RQ", id="a chain"),
        pytest.param({"R": "gamma*I + q*Q - (w + mu)*R", "Q": "w*R - (q + mu)*Q"}, "RQ", id="an exchange that leaks"),
        pytest.param({"R": "gamma*I + q*Q - w*R", "Q": "w*R - q*Q"}, "", id="an exchange that fills up"),
        pytest.param({"S": "b + w*R - beta*S*I - mu*S"}, "", id="feedback"),
        pytest.param({"R": "gamma*I + (r - mu)*R"}, "", id="growth"),
        pytest.param({"R": "gamma*I + R^2 - mu*R"}, "", id="blow-up"),
        pytest.param({"R": "gamma/(1 - I) - mu*R"}, "", id="a pole"),
    ],
)
def test_a_state_follows_only_if_it_must_converge_once_the_others_do(equations, expected):
    system = System(SIR.replace(equations={**SIR.equations, **equations}))
    assert followers(system, system.region) == tuple(expected)
