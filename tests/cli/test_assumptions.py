"""Every output says what it assumed, and how to change it."""

import pytest

MODEL = """
infected = ["I"]
assume = ["u < 1"]
[equations]
S = "b - (1 - u)*beta*S*I - mu*S"
I = "(1 - u)*beta*S*I - (gamma + mu)*I"
[scenarios.a]
parameters = { b = 10, u = 0.1, beta = 0.002, mu = 0.02, gamma = 0.1 }
initial = { S = 400, I = 10 }
"""


@pytest.fixture
def model(tmp_path):
    (path := tmp_path / "m.toml").write_text(MODEL)
    return str(path)


@pytest.mark.parametrize("command", ["analyze", "check", "sensitivity"])
@pytest.mark.parametrize("options", [(), ("--json",)])
def test_signs_and_domain_are_said(stability, model, command, options):
    said = " ".join(stability(command, model, *options).stdout.split())
    assert "Assumed: u < 1, parameters are positive and states are not negative. To change that, set" in said


def test_a_sweep_past_an_assumption_says_so(stability, model):
    said = stability("simulate", model, "--vary", "u=0.5,3", "--until", "1").stderr
    assert "u = 3 breaks the assumption u < 1" in said and "u = 3: R0 has no value" in said
    assert "u = 0.5 breaks" not in said
