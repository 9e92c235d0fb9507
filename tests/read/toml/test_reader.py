import subprocess
import sys
from fractions import Fraction

import pytest

from stability.notation import text
from stability.read import STARTER, bundled_names, load, load_all, to_toml

SIS = '[equations]\nS = "b - beta*S*I"\nI = "beta*S*I - g*I"\n'
R0 = '[[claims]]\nkind = "r0"\nvalue = "beta/g"\n'


def test_the_starter_loads_with_exact_decimals(write):
    loaded = load(write(STARTER))
    assert loaded.model.scenario().parameters["beta"] == Fraction(1, 1000)
    assert [claim.kind for claim in loaded.claims] == ["r0", "stable"]


def test_claims_without_an_id_get_a_free_one(write):
    assert [claim.id for claim in load(write(SIS + R0 + R0 + 'id = "r0-1"\n' + R0)).claims] == ["r0-2", "r0-1", "r0-3"]


def test_a_printed_number_keeps_its_zeros_and_loses_its_typographic_minus(write):
    claim = '[[claims]]\nkind = "value"\nof = "g"\nvalue = {}\n'
    claims = load(write(SIS + claim.format("0.250") + claim.format('"−0.50"'))).claims
    assert [claim.keys["value"] for claim in claims] == ["0.250", "-0.50"]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", "empty"),
        ("format = 2\nnew = 1\n" + SIS, "format 2"),
        ('infectd = ["I"]\n' + SIS, "line 1, infectd: infectd is not a key of a model file. Did you mean infected?"),
        (SIS + 'infected = ["I"]', "Move it above"),
        (SIS + 'I = "0"\n', "I is given twice, on lines 3 and 4"),
        (SIS + 'R = "g I"', "line 4, equations.R, character 3"),
        (SIS + 'R = "beta*SI"', "Write S*I, or declare SI"),
        (SIS + "R = “g*I”", "curly"),
        (SIS + 'R = "\\gamma I"', "single quotes"),
        (SIS + "R = 2024-01-01", "not a formula"),
        (SIS + "R = 1e-999999999", "digits"),
        (SIS + R0 + 'id = "a"\n' + R0 + 'id = "a"', "line 11, claim 2, id: the id a is also that of claim 1"),
        (SIS + R0 + 'scenario = "low"', "line 7, claim 1, scenario"),
        (SIS + R0 + 'valu = "1"', "Did you mean value?"),
        (SIS + '[[claims]]\nkind = "trajectory"\ntable = "gone.csv"', "gone.csv: the file cannot be read"),
        ("a = " + "[" * 5000, "nested"),
    ],
    ids=lambda value: value[-30:],
)
def test_bad_files_are_refused_with_place_and_cause(refusal, content, expected):
    assert expected in refusal(content)


def test_strings_may_be_latex_or_unicode(write):
    content = r"""
        [equations]
        S = '\Lambda - \frac{\beta SI}{N} - mu_max S'
        I = "βSI/N − γ₁I"
        [totals]
        N = "S + I"
        [definitions]
        mu_max = "2*d"
        [[claims]]
        kind = "identity"
        left = 'S^* \mathcal{R}_0'
        right = "N"
    """
    loaded = load(write(content))
    assert [*map(text, loaded.model.equations.values())] == ["Lambda - beta*S*I/N - mu_max*S", "beta*S*I/N - gamma_1*I"]
    assert text(loaded.claims[0].keys["left"]) == "S*R0"


def test_a_name_that_looks_like_a_product_is_noted(write):
    assert "mu*S" in load(write('[equations]\nS = "b - muS"')).notes[0]


@pytest.mark.parametrize("name", bundled_names())
def test_every_bundled_model_survives_a_round_trip(write, name):
    for loaded in load_all(name):
        written = to_toml(loaded.model, loaded.claims)
        again = load(write(written))
        assert (again.model.equations, again.model.scenarios) == (loaded.model.equations, loaded.model.scenarios)
        assert (again.model.parameters, again.claims) == (loaded.model.parameters, loaded.claims)
        assert to_toml(again.model, again.claims) == written


def test_loading_toml_imports_nothing_heavy(write):
    script = "import sys, stability.read as r; r.load(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script, write(STARTER)], text=True).split()
    assert not {"sympy", "numpy", "flint", "z3", "openpyxl", "libsbml"} & set(modules)
