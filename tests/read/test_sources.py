import pytest

from stability.errors import InputError
from stability.read import load, load_all

PYTHON = """
from stability.claims import R0
from stability.model import Model
print("working")
model_fixed = Model({"I": "beta*I - g*I"})
claims_fixed = [R0("beta/g")]
model = Model({"I": "beta*I + g*I"})
"""
NAMED = 'name = "Modèle épidémique"\n[equations]\nS = "b - mu*S"\n'


def test_the_plain_model_comes_first_and_others_are_chosen_by_name(write, capsys):
    path = write(PYTHON, "pair.py")
    assert [(loaded.variant, len(loaded.claims)) for loaded in load_all(path)] == [("", 0), ("fixed", 1)]
    assert load(f"{path}:fixed").claims[0].id == "r0-1"
    assert not capsys.readouterr().out
    with pytest.raises(InputError, match="one of: fixed"):
        load(f"{path}:other")


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("x = 1\n1/0", "line 2: ZeroDivisionError"),
        ("x = (", "line 1: SyntaxError"),
        ("raise SystemExit", "SystemExit"),
        ("model = {}", "model is a dict"),
        ("x = 1", "no model"),
        (PYTHON + "claims = [1]", "list of claims"),
        (PYTHON + "Model({'S': '2S'})", "line 8, equations.S"),
    ],
)
def test_errors_in_python_files_are_input_errors(refusal, code, expected):
    assert expected in refusal(code, "bad.py")


def test_a_missing_source_gets_a_suggestion(tmp_path):
    with pytest.raises(InputError, match="Did you mean mpox"):
        load("mpx")
    with pytest.raises(InputError, match="folder"):
        load(tmp_path)


def test_infected_states_can_be_given(write):
    assert load(write(NAMED), infected=["S"]).model.infected == ("S",)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_any_common_encoding_reads_alike(write, encoding, line_end):
    saved = NAMED.replace("\n", line_end).replace(" = ", "\u00a0= ").replace("-", "–").encode(encoding)
    loaded = load(write(saved))
    assert loaded.model.name == "Modèle épidémique"
    assert loaded.model.equations == load(write(NAMED)).model.equations
    assert bool(loaded.notes) == (encoding == "cp1252")


def test_a_greek_code_page_is_not_guessed(refusal, equations):
    saved = "dS/dt = -βS".encode("cp1253")
    assert "β in Windows-1253" in refusal(saved, "greek.txt")
    assert equations(saved, encoding="cp1253") == {"S": "-beta*S"}


@pytest.mark.parametrize(
    ("content", "expected"),
    [(b"PK\x03\x04", "archive"), (b"S' = 1\n\x00\x01", "binary"), ("S' = β\n".encode() + b"\xe9", "line 2")],
)
def test_what_is_not_text_is_refused(refusal, content, expected):
    assert expected in refusal(content, "model.txt")


def test_toml_is_recognised_inside_a_markdown_fence(equations):
    assert equations(f"```toml\n{NAMED}```\n") == {"S": "b - mu*S"}
