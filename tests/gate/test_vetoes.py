"""A fault planted in the search reaches no output: the result becomes undecided, and says why."""

from dataclasses import replace
from importlib import import_module

import pytest

from stability import Model, analyze, check, sensitivity_formulas
from stability import claims as c
from stability.algebra.conditions import FALSE, TRUE
from stability.algebra.rational import Rat
from stability.analysis import derivation
from stability.analysis.equilibria.families import Equilibria
from stability.analysis.local.linearisation import Linearisation
from stability.analysis.local.next_generation import NextGeneration
from stability.analysis.scenario.equilibrium import NumericEquilibrium
from stability.analysis.threshold import sensitivity
from stability.audit.comparison import Finding
from stability.audit.verdict import Counterexample

SIR = Model(
    {"S": "b - beta*S*I - mu*S", "I": "beta*S*I - (gamma + mu)*I"},
    infected=["I"],
    scenarios={"high": {"parameters": {"b": 2, "beta": 1, "gamma": 0.5, "mu": 0.25}, "initial": {"S": 7, "I": 1}}},
)
CHECKERS = import_module("stability.audit.judge").CHECKERS


def statements(withheld):
    return {(item.statement, "error" if item.error else item.objection.fault) for item in withheld}


def with_endemic(monkeypatch, change):
    found = derivation.equilibria
    monkeypatch.setattr(
        derivation,
        "equilibria",
        lambda system, disease_free: (
            found(system, True) if disease_free else Equilibria(change(found(system, False).families))
        ),
    )


def test_a_wrong_r0_is_withheld_and_decides_no_claim(monkeypatch, withheld):
    right = NextGeneration.small_matrix.func
    monkeypatch.setattr(NextGeneration, "small_matrix", property(lambda x: [[right(x)[0][0] * 100]]))
    data = analyze(SIR.replace(scenarios={})).to_json()
    assert (data["r0"], data["r0_obstacle"], data["withheld"][0]["cause"]) == (None, "withheld", "veto")
    assert check(SIR, c.R0("100*b*beta/(mu*(gamma + mu))"))[0].verdict == "undecided"
    assert ("r0", "value") in statements(withheld)


def test_a_scenarios_r0_on_the_wrong_side_is_withheld(monkeypatch, withheld):
    monkeypatch.setattr(NextGeneration, "small_matrix", property(lambda _: [[Rat.of(1) / 2]]))
    assert analyze(SIR).scenarios["high"].r0 is None
    assert statements(withheld) == {("scenario", "threshold")}


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda x: replace(x, point={**x.point, "S": x.point["S"] * 2}), "not-at-rest"),
        (lambda x: replace(x, exists=TRUE), "existence"),
        (lambda x: replace(x, exists=FALSE), "existence"),
    ],
)
def test_a_wrong_family_is_withheld(monkeypatch, withheld, change, fault):
    with_endemic(monkeypatch, lambda families: tuple(map(change, families)))
    result = analyze(SIR)
    [endemic] = result.endemic
    assert [endemic.point, endemic.exists_when, endemic.stable_when, endemic.globally_stable] == [None] * 4
    assert ("equilibria", fault) in statements(withheld) and "second opinion" in result.to_latex(detail="brief")


def test_a_missing_family_is_noticed(monkeypatch, withheld):
    with_endemic(monkeypatch, lambda _: ())
    assert not analyze(SIR).to_json()["equilibria_complete"]
    assert statements(withheld) == {("list", "missed")}


def test_a_wrong_condition_for_stability_is_withheld_from_the_report_too(monkeypatch, withheld):
    right = analyze(SIR).to_latex(detail="brief")
    monkeypatch.setattr(Linearisation, "condition", TRUE)
    result = analyze(SIR)
    assert result.disease_free[0].stable_when is None and result.endemic[0].stable_when
    assert statements(withheld) == {("stability", "stability")}
    report = " ".join(result.to_latex(detail="brief").split())
    assert "second opinion found other eigenvalues" in report
    assert "stable for all" not in report and report.count("Theorem") < right.count("Theorem")


def test_a_wrong_point_of_a_scenario_is_left_out(monkeypatch, withheld):
    monkeypatch.setattr(NumericEquilibrium, "stable", True)
    scenario = analyze(SIR).scenarios["high"]
    assert [point.kind for point in scenario.equilibria] == ["endemic"] and not scenario.complete
    assert statements(withheld) == {("scenario", "stability")}


def test_a_wrong_direction_is_withheld(monkeypatch, withheld):
    found = derivation.bifurcation

    def backward(*arguments):
        right = found(*arguments)
        return replace(right, directions=tuple(replace(x, backward=TRUE) for x in right.directions))

    monkeypatch.setattr(derivation, "bifurcation", backward)
    assert analyze(SIR).backward_when is None and statements(withheld) == {("bifurcation", "existence")}


def test_a_wrong_index_is_left_out(monkeypatch, withheld):
    monkeypatch.setattr(sensitivity, "index", lambda *_: Rat.of(1))
    assert sensitivity_formulas(SIR) == {"R0": {"b": 1, "beta": 1}}
    assert statements(withheld) == {("sensitivity", "value")}


WRONG = [
    c.R0("17*gamma"),
    c.Equilibrium({"S": "b/mu", "I": 1}),
    c.Jacobian([["-mu", "-beta*S"], ["beta*I", "beta*S - gamma - mu"]]),
    c.Characteristic([1, "mu", "gamma"], "endemic"),
    c.Characteristic(polynomial="(x + mu)*(x + gamma)", at="disease-free"),
    c.Routh([1, "mu", "gamma"], "endemic"),
    c.Stable("disease-free"),
    c.Unstable("endemic"),
    c.Exists({"S": 1, "I": 1}),
    c.Absent("endemic"),
    c.Derivative("S + I", "b - mu*(S + I)"),
    c.Identity("S", "b/mu", "endemic"),
    c.Monotone("R0", "beta", "down"),
    c.Value("R0", "3.00", "high"),
    c.Eigenvalues(["-1.0", "-9.0"], "endemic", "high"),
    c.Solution({"S": "exp(-t)", "I": 0}),
    c.Lyapunov([[1, 0], [0, 1]], "endemic"),
    c.Definite([["mu", 0], [0, "-gamma"]], "positive definite"),
    c.LyapunovFunction("I", "disease-free"),
]


@pytest.mark.parametrize("claim", WRONG, ids=lambda claim: claim.kind)
def test_a_wrong_claim_never_holds(monkeypatch, withheld, claim):
    monkeypatch.setitem(CHECKERS, claim.kind, lambda context: Finding(context.held()))
    [result] = check(SIR, claim)
    assert (result.verdict, result.reason, statements(withheld)) == ("undecided", "withheld", {("claim", "value")})


def test_a_claim_about_nothing_never_holds(monkeypatch, withheld):
    monkeypatch.setitem(CHECKERS, "stable", lambda context: Finding(context.held()))
    assert check(SIR, c.Stable("endemic", "R0 < 1"))[0].verdict == "undecided"
    assert statements(withheld) == {("claim", "empty")}


@pytest.mark.parametrize(
    "point", [{"b": 1, "beta": 1, "gamma": 1, "mu": 1}, {"mu": -1}], ids=["agrees", "inadmissible"]
)
def test_a_counterexample_must_be_one(monkeypatch, withheld, point):
    def refuted(context):
        return Finding(replace(context.verdict("fails", "differs"), counterexamples=(Counterexample(point),)))

    monkeypatch.setitem(CHECKERS, "r0", refuted)
    assert check(SIR, c.R0("b*beta/(mu*(gamma + mu))"))[0].verdict == "undecided"
    assert statements(withheld) == {("claim", "witness")}


def test_a_wrong_repair_is_not_offered(monkeypatch, withheld):
    claim, right = c.R0("b*beta/(mu*(gamma - mu))"), CHECKERS["r0"]
    monkeypatch.setitem(CHECKERS, "r0", lambda x: Finding(x.held()) if x.quick else replace(right(x), targets=()))
    [result] = check(SIR, claim)
    assert (result.verdict, result.repairs) == ("fails", ()) and ("repair", "value") in statements(withheld)


@pytest.mark.parametrize("step", ["bifurcation", "comparison", "linearise", "reproduction_at", "invariant_region"])
def test_an_internal_error_costs_only_its_own_step(monkeypatch, withheld, step):
    monkeypatch.setattr(derivation, step, lambda *_, **__: {}["broken"])
    result = analyze(SIR)
    data = result.to_json()
    assert data["equilibria"][1]["point"] and data["scenarios"]["high"]["r0"] == pytest.approx(32 / 3)
    assert "internal error (KeyError: 'broken')" in data["withheld"][0]["message"]
    assert "internal error" in result.to_latex(detail="brief") and withheld


def test_an_internal_error_costs_only_its_own_claim(monkeypatch, withheld):
    monkeypatch.setitem(CHECKERS, "r0", lambda _: 1 / 0)
    assert [x.verdict for x in check(SIR, [c.R0("beta"), c.Stable("endemic")])] == ["undecided", "holds"]
    assert statements(withheld) == {("claim", "error")}
