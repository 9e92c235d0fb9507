from fractions import Fraction

import pytest

from stability import InputError, Model, load, to_toml
from stability.analysis.derivation import Derivation
from stability.numeric.plan import Run
from stability.report.chapters.experiments import experiments
from stability.report.document import Callout, Document, walk
from stability.report.language import Phrases
from stability.report.writers import render

DECAY = '[equations]\nx = "-k*x"\n[scenarios.a]\nparameters = { k = 1 }\ninitial = { x = 1 }\n[[runs]]\n'


def chapters(model, runs=(), language="en", detail="full"):
    return tuple(experiments(Derivation(model), runs, Phrases(language), detail))


def written(name, language="en", detail="full"):
    loaded = load(name)
    return render(Document("", chapters(loaded.model, loaded.runs, language, detail), language=language), "latex")


def test_the_migration_scenarios_carry_the_papers_numbers_in_the_same_bytes():
    text = written("measles_seir")
    assert "0.7060779" in text and "0.7038264" in text and "Observed order" in text
    assert "0.3178" in text  # the critical vaccination rate, 1 - 1/R0, though that rate is 0
    assert text == written("measles_seir")


def test_the_mpox_sweep_has_its_table_of_r0():
    text = written("mpox", detail="brief")
    assert all(value in text for value in ("0.1792", "0.008532", "0.001774", "0.001271", "0.0009899"))


def test_indonesian_has_its_own_words_and_decimal_comma():
    text = written("sis_imperfect_vaccine", "id", "teaching")
    assert "Diagram bifurkasi" in text and "0{,}527" in text and "scenario" not in text


def test_a_failed_run_and_a_negative_state_become_notices():
    model = Model({"x": "x^2", "y": "-3*y"}, scenarios={"a": {"initial": {"x": 0.1, "y": 1}}})
    found = walk(chapters(model, [Run("a", 20), Run("a", 2, "euler", Fraction(1))]))
    notices = [block for block in found if isinstance(block, Callout)]
    assert [notice.title for notice in notices] == [("Simulation stopped",), ("Negative values",)]
    assert "Name(name='x'), ' has grown too large" in str(notices[0])


def test_a_model_without_scenarios_or_infection_has_no_chapter():
    assert chapters(Model({"x": "-k*x"})) == ()


def test_runs_are_read_from_toml_and_written_back(tmp_path):
    (path := tmp_path / "model.toml").write_text(
        DECAY + 'until = 2\nmethod = "euler"\nstep = 0.1\nvary = { k = [0, 0.5] }'
    )
    loaded = load(path)
    assert loaded.runs == (Run("a", 2, "euler", Fraction(1, 10), ("k", (0, Fraction(1, 2)))),)
    path.write_text(to_toml(loaded.model, runs=loaded.runs))
    assert load(path).runs == loaded.runs


@pytest.mark.parametrize(
    ("run", "message"),
    [
        ("step = 1", "no end"),
        ("until = 1\nmetod = 1", "Did you mean method"),
        ('until = 1\nscenario = "b"', "there is no scenario b"),
        ('until = 1\nmethod = "euler"', "needs a step"),
        ("until = 1\nvary = { q = [1] }", "q is not a parameter"),
        ("until = 1\nvary = 3", "one name with"),
        ("until = [1]", "until"),
    ],
)
def test_a_bad_run_is_refused_with_its_place(tmp_path, run, message):
    (path := tmp_path / "model.toml").write_text(DECAY + run)
    with pytest.raises(InputError, match=f"run 1.*{message}"):
        load(path)
