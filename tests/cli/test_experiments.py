import csv
import json
import sys
from pathlib import Path

import pytest

from stability import load
from stability.cli import main


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def command(line, status=0):
        monkeypatch.setattr(sys, "argv", ["stability", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        assert stop.value.code == status
        return capsys.readouterr()

    return command


def table(text):
    return list(csv.DictReader(text.splitlines()))


@pytest.mark.parametrize(
    ("step", "printed"),
    [
        ("0.05", ("0.7060779155", "0.0389330615", "0.0526799154")),
        ("0.01", ("0.7038263852", "0.0391187315", "0.0530681483")),
    ],
)
def test_euler_gives_the_measles_appendix(run, step, printed):
    rows = table(
        run(f"simulate measles_seir:appendix --scenario equal_migration --until 5 --method euler --step {step}").out
    )
    assert tuple(f"{float(rows[-1][state]):.10f}" for state in "SEI") == printed


@pytest.mark.parametrize(("scenario", "file", "count"), [("disease_free", "a", 56), ("endemic", "b", 501)])
def test_the_discrete_sir_gives_its_printed_tables(run, scenario, file, count):
    printed = table((Path(__file__).parents[2] / "models" / f"discrete_sir_{file}.csv").read_text())
    rows = table(run(f"simulate discrete_sir --scenario {scenario} --until {count - 1}").out)
    assert len(rows) == len(printed) == count
    for row, expected in zip(rows, printed):
        assert {key: f"{float(row[key]):.{len(x.partition('.')[2])}f}" for key, x in expected.items()} == expected


def test_a_sweep_streams_rows_and_tells_r0(run):
    result = run("simulate sir --scenario endemic --until 1 --step 1 --set I=5 --vary beta=0,0.0004")
    assert [(row["t"], row["beta"]) for row in table(result.out)][1:3] == [("1.0", "0.0"), ("0.0", "0.0004")]
    assert table(result.out)[0]["I"] == "5.0" and result.err == "beta = 0: R0 = 0\nbeta = 0.0004: R0 = 2\n"


def test_a_negative_state_is_told_for_a_table_and_for_a_figure(run):
    for output in ("run.csv", "run.svg"):
        told = run(f"simulate sir --scenario endemic --until 60 --method euler --step 12 -o {output}").err
        assert "turns negative" in told and Path(output).stat().st_size


def test_the_bifurcation_diagram_tells_its_fold(run):
    assert "fold at beta = 5.573" in run("plot bifurcation sis_imperfect_vaccine --over beta=0:20 -o fold.png").out
    assert Path("fold.png").read_bytes().startswith(b"\x89PNG")


def test_sensitivity_prints_formulas_and_numbers(run):
    data = json.loads(run("sensitivity sir --json").out)
    assert data["formulas"]["R0"]["gamma"]["index"] == "-gamma/k_1" and data["abbreviations"] == {"k_1": "gamma + mu"}
    assert data["scenarios"]["endemic"]["parameters"]["beta"]["critical"] == [0.0002]
    assert "R0 = 3" in run("sensitivity sir --scenario endemic").out


def test_a_discretised_model_can_be_read_again(run):
    result = run("discretize sir --step 0.5")
    Path("map.toml").write_text(result.out)
    assert load("map.toml").model.discrete and "stable for steps below 7.5." in result.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("simulate sir --until 1", "several scenarios"),
        ("simulate sir --scenario endemic --vary beta", "--vary"),
        ("simulate sir --scenario endemic -o run.doc", "suffix"),
        ("simulate sis_imperfect_vaccine --scenario endemic --until 1 --set N=0 -o run.csv", "denominator N"),
        ("plot map sir --over beta=1 -o map.png", "--over"),
        ("discretize ricker", "already in discrete time"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(run, line, message):
    assert message in run(line, 2).err and not list(Path().iterdir())
