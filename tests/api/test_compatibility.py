"""Scripts that were written for version 0.1.0 keep working."""

import doctest
import inspect
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
from openpyxl import Workbook

import stability
from stability import Model, claims
from stability.read import load, to_toml

# Each module path, with the names that it offered.
OLD_PATHS = {
    "results": "Analysis Equilibrium Notice Source analyze in_symbols loaded_from notices",
    "verdicts": "Audit Result check",
    "teaching": "Counted Definiteness Hurwitz Jury Lyapunov Routh Working definiteness hurwitz jury lyapunov routh",
    "experiments": "KINDS critical_value discretize largest_step plot sensitivity sensitivity_formulas simulate sweep",
    "outcomes": "PathLike Picture Sensitivities Simulated Swept",
    "reporting": "document_of",
    "numeric.plan": "Run",
    "errors": "Breakdown InputError MissingToolError MissingValue OutOfBudget SimulationError StabilityError Undefined",
    "model": "SIGNS Model Parameter Scenario name_of placed",
    "read": "STARTER SUFFIXES Loaded bundled_names load load_all to_toml",
    "verify": "Result Verification verify verify_document",
    "testing": "admissible_parameters assert_claims each_claim",
}
EXPORTED = """Analysis Audit InputError MissingToolError Model Parameter Scenario SimulationError StabilityError analyze
    check claims critical_value definiteness discretize hurwitz jury largest_step load load_all lyapunov plot routh
    sensitivity sensitivity_formulas simulate sweep to_toml"""
POSITIONAL = {
    "Equilibrium": "point",
    "R0": "value",
    "Jacobian": "matrix at",
    "Characteristic": "coefficients at",
    "Routh": "column at",
    **dict.fromkeys(("Stable", "Unstable", "Exists", "Absent"), "at if_"),
    "Derivative": "of value",
    "Identity": "left right at",
    "Monotone": "of in_ direction",
    "Value": "of value scenario",
    "Eigenvalues": "values at scenario",
    "Trajectory": "rows scenario",
    "Solution": "value constants",
    "Lyapunov": "matrix at q",
    "Definite": "matrix is_",
    "LyapunovFunction": "value at if_",
}


@pytest.mark.parametrize("path", OLD_PATHS)
def test_an_old_path_gives_the_same_objects(path):
    module = import_module(f"stability.{path}")
    for name in OLD_PATHS[path].split():
        item = getattr(module, name)
        if inspect.isclass(item) or inspect.isfunction(item):
            assert item is getattr(import_module(item.__module__), item.__name__)
        assert name not in stability.__all__ or item is getattr(stability, name)


def test_the_package_exports_what_it_did():
    assert set(EXPORTED.split()) <= set(stability.__all__)


def test_the_first_examples_keep_their_output():
    failed, attempted = doctest.testfile(str(Path(__file__).with_name("first_examples.txt")), module_relative=False)
    assert attempted and not failed


@pytest.mark.parametrize("name", POSITIONAL)
def test_a_claim_keeps_its_positional_arguments(name):
    parameters = inspect.signature(getattr(claims, name)).parameters.values()
    assert [x.name for x in parameters if x.kind is x.POSITIONAL_OR_KEYWORD] == POSITIONAL[name].split()


def test_none_given_to_replace_clears_a_table():
    model = Model({"x": "-k*x"}, parameters={"k": "decay"}, scenarios={"one": {"parameters": {"k": 1}}})
    cleared, renamed = model.replace(scenarios=None, parameters=None), model.replace(name="decay")
    assert (list(cleared.scenarios), cleared.parameters["k"].meaning) == ([], "")
    assert (list(renamed.scenarios), renamed.parameters["k"].meaning) == (["one"], "decay")


def test_the_first_example_of_loading_still_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("paper.tex").write_text(
        r"\begin{align} \frac{dS}{dt} &= b - a S I \\ \frac{dI}{dt} &= a S I - g I \end{align}"
    )
    book = Workbook()
    for row in (("parameter", "value"), ("a", 0.5), ("b", 2), ("g", 1)):
        book.active.append(row)
    book.save("values.xlsx")
    loaded = load("paper.tex", infected=["I"], parameters="values.xlsx")
    assert loaded.notes and loaded.model.scenario().parameters["b"] == 2
    assert 'infected = ["I"]' in to_toml(loaded.model, loaded.claims)


def test_an_old_module_is_an_attribute_without_an_import_of_its_own():
    code = "import stability; print(stability.experiments.sensitivity_formulas is stability.sensitivity_formulas)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "True\n"
