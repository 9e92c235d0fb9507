from fractions import Fraction
from importlib import import_module

import numpy
import pytest
from scipy.optimize import fsolve

from stability.numeric.derivatives import jacobian
from stability.numeric.field import Field
from stability.numeric.precise import iterate
from stability.numeric.simulate import perform, simulate
from stability.read import bundled_names, load, load_all

PAPERS = ("measles_sir", "measles_seir", "diphtheria", "mpox", "discrete_sir")
discrete_sir, measles_seir = (import_module(f"stability.models.{name}") for name in ("discrete_sir", "measles_seir"))
TABLES = [claim for claim in discrete_sir.claims if claim.kind == "trajectory"]
SCENARIOS = [(name, scenario) for name in bundled_names() for scenario in load(name).model.scenarios]


@pytest.mark.parametrize("name", bundled_names())
def test_every_model_is_described(name):
    variants = load_all(name)
    assert variants[0].model.scenarios
    for loaded in variants:
        assert loaded.model.name
        assert bool(loaded.model.source) == (name in PAPERS)
        assert all(parameter.meaning for parameter in loaded.model.parameters.values())


def test_the_papers_make_51_claims():
    # A claim that is repeated for the system as printed counts once.
    claims = {(name, repr(claim)) for name in PAPERS for loaded in load_all(name) for claim in loaded.claims}
    assert len(claims) == 51


@pytest.mark.parametrize(("name", "scenario"), SCENARIOS)
def test_every_scenario_runs_and_does_what_its_name_says(name, scenario):
    model = load(name).model
    run = simulate(model, scenario, until=20 if name == "lorenz" else 1000)
    assert not run.warnings
    if scenario.endswith(("disease_free", "endemic")):
        assert (sum(run.final[state] for state in model.infected) > 1e-3) == scenario.endswith("endemic")


@pytest.mark.parametrize("name", PAPERS)
def test_every_planned_run_can_be_performed(name):
    space = vars(import_module(f"stability.models.{name}"))
    assert space["runs"]
    for key in (key for key in space if key.startswith("runs")):
        for run in space[key]:
            trajectories = perform(space["model" + key.removeprefix("runs")], run)
            assert [item.times[-1] for item in trajectories] == [run.until] * (len(run.vary[1]) if run.vary else 1)


@pytest.mark.parametrize(("claim", "length", "places"), [(TABLES[0], 56, 6), (TABLES[1], 501, 5)], ids=["a", "b"])
def test_the_discrete_sir_reproduces_its_printed_tables_to_the_last_digit(claim, length, places):
    model, rows = discrete_sir.model, claim.keys["rows"]
    run = simulate(model, claim.scenario, until=length - 1)
    enclosed = iterate(model, model.scenario(claim.scenario), range(length))
    assert [row["n"] for row in rows] == run.times
    for state in model.states:
        assert [round(Fraction(value), places) for value in run[state]] == [Fraction(row[state]) for row in rows]
        for row in rows:
            assert all(abs(end - Fraction(row[state])) < Fraction(1, 10**places) for end in enclosed[row["n"]][state])


@pytest.mark.parametrize(
    ("step", "expected"),
    [(0.05, (0.7060779155, 0.0389330615, 0.0526799154)), (0.01, (0.7038263852, 0.0391187315, 0.0530681483))],
)
def test_the_measles_programs_give_the_known_euler_values(step, expected):
    run = simulate(measles_seir.model_appendix, "equal_migration", until=5, method="euler", step=step)
    assert run.rows[-1][1:] == pytest.approx(expected, abs=5e-11)


@pytest.mark.parametrize("run", measles_seir.runs)
def test_the_inferred_measles_scenarios_reproduce_the_programs(run):
    [full], [program] = perform(measles_seir.model, run), perform(measles_seir.model_appendix, run)
    for state in "SEI":
        assert full[state] == pytest.approx(program[state], rel=1e-12)


def test_the_imperfect_vaccine_is_bistable():
    model = load("sis_imperfect_vaccine").model
    assert simulate(model, "bistable", until=500).final["I"] > 100
    assert simulate(model, "bistable", until=500, values={"S": 40, "I": 1, "V": 959}).final["I"] < 1e-6


@pytest.mark.parametrize(("scenario", "unstable"), [("endemic", False), ("hopf", True)])
def test_a_complex_pair_of_the_siqr_model_crosses_the_axis(scenario, unstable):
    model = load("siqr").model
    field = Field(model, model.scenario(scenario))
    point = fsolve(field, field.initial)
    leading = max(numpy.linalg.eigvals(jacobian(model, model.scenario(scenario))(point)), key=lambda z: z.real)
    assert point.min() > 0.1 and leading.imag
    assert (leading.real > 0) == unstable
