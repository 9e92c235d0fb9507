"""A changed file is rejected, or shows the change in what it is said to prove."""

import json
from functools import cache

import pytest
from verify.edits import GONE, TEXT, changed, damage

from stability.analysis.derivation import Derivation
from stability.certify.certificate import certificate
from stability.errors import InputError
from stability.model import Model
from stability.read import load
from stability.verify import checker, verify, verify_document

R0, FREE_POINT, FREE_STABLE, ENDEMIC_POINT, ENDEMIC_STABLE, VOLTERRA, EXTINCTION = range(7)
FIRST_FACTOR = ("blocks", 0, "factors", 0)


@cache
def saved(name):
    return json.dumps(certificate(Derivation(load(name).model)))


def adding(*items):
    return lambda old: [*old, *items]


def new_variable(old, by, meaning, sign="positive"):
    return {"replace": old, "by": by, "new": {"name": "w", "is": meaning, "sign": sign}}


@pytest.mark.parametrize(
    ("number", "edit", "reason"),
    [
        (FREE_POINT, ("model", "equations", "S", "b - beta*S*I - mu*S"), "S is not at rest"),
        (FREE_POINT, ("model", "equations", "I", "I^2/I"), "I is not shown to be nonzero"),
        (FREE_POINT, ("model", "time", "discrete"), "S is not at rest"),
        (FREE_POINT, ("model", "assume", []), "change of variable 1"),
        (FREE_POINT, ("model", "assume", ["p < 1 or b > 1"]), "change of variable 1"),
        (FREE_POINT, ("model", "assume", ["p <= 1"]), "change of variable 1"),
        (FREE_POINT, ("model", "parameters", "mu", "nonnegative"), "mu is not shown to be nonzero"),
        (FREE_POINT, ("point", "R", GONE), "one coordinate for each state"),
        (FREE_POINT, ("point", "I", "0/(b - mu)"), "b - mu is not shown to be nonzero"),
        (FREE_POINT, ("point", "I", "0*sqrt(b - mu)"), "b - mu is not shown to be nonnegative"),
        (FREE_POINT, ("positive", ["S", "I"]), "I is not shown to be positive"),
        (FREE_POINT, ("let", {"mu": "1"}), "mu is defined twice"),
        (ENDEMIC_POINT, ("given", []), "change of variable 2"),
        (ENDEMIC_POINT, ("let", "k_1", "gamma"), "I is not at rest"),
        (ENDEMIC_POINT, ("let", "k_1", "k_1"), "k_1 has no meaning"),
        (ENDEMIC_POINT, ("chart", 0, "by", "1/(u_1 + 2)"), "does not undo"),
        (FREE_STABLE, ("chart", adding(new_variable("gamma", "beta + w", "gamma - beta"))), "not shown to be positive"),
        (FREE_STABLE, ("chart", adding(new_variable("gamma", "beta + w", "gamma"))), "does not undo"),
        (FREE_STABLE, ("chart", adding(new_variable("p", "w", "p"))), "not a free variable"),
        (FREE_STABLE, ("chart", adding({"replace": "gamma", "by": "beta"})), "does not follow"),
        (FREE_STABLE, ("chart", adding({"replace": "mu", "by": "mu"})), "both sides"),
        (FREE_STABLE, ("model", "equations", "I", "2*beta*S*I - (gamma + mu)*I"), "row I, column I of the matrix"),
        (FREE_STABLE, ("generation", GONE), "each state once"),
        (FREE_STABLE, ("generation", "dominant", 0, 0, "-1/2"), "do not multiply"),
        (FREE_STABLE, ("within", {"R": "b/mu - S"}), "do not keep the formula"),
        (R0, ("generation", "V", "I", "I", "gamma"), "F - V is not the derivative"),
        (R0, ("generation", "dominant", []), "do not multiply"),
        (R0, ("generation", "name", "beta"), "defined twice"),
        (R0, ("model", "infected", ["I", "R"]), "over the infected states"),
        (ENDEMIC_STABLE, ("matrix", "S", "I", GONE), "row S, column I"),
        (ENDEMIC_STABLE, ("blocks", 1, GONE), "each state once"),
        (ENDEMIC_STABLE, ("blocks", lambda blocks: blocks[::-1]), "later block"),
        (ENDEMIC_STABLE, (*FIRST_FACTOR, GONE), "do not multiply"),
        (ENDEMIC_STABLE, (*FIRST_FACTOR, "coefficients", 1, "mu"), "do not multiply"),
        (ENDEMIC_STABLE, (*FIRST_FACTOR, "tests", 1, GONE), "not those of the criterion"),
        (ENDEMIC_STABLE, (*FIRST_FACTOR, "tests", 1, "value", "mu"), "not what the criterion gives"),
        (ENDEMIC_STABLE, (*FIRST_FACTOR, "tests", 1, "sign", "negative"), "not shown to be negative"),
        (ENDEMIC_STABLE, (*FIRST_FACTOR, "tests", 1, "sign", "open"), "must be written"),
        (VOLTERRA, ("weights", "I", "2"), "do not add up"),
        (VOLTERRA, ("weights", "I", GONE), "depend on them"),
        (VOLTERRA, ("weights", "S", "-1"), "weight of S"),
        (VOLTERRA, ("means", 0, GONE), "do not add up"),
        (VOLTERRA, ("curve", GONE), "vanishes on more"),
        (VOLTERRA, ("curve", "pin", "I"), "must be constant"),
        (VOLTERRA, ("curve", "powers", {"S": 1}), "not the curve"),
        (VOLTERRA, ("curve", "powers", {}), "not the curve"),
        (VOLTERRA, ("followers", "matrix", "R", "R", "-1"), "row R, column R"),
        (VOLTERRA, ("model", "domain", "real"), "nonnegative states"),
        (EXTINCTION, ("walls", 2, GONE), "change of variable"),
        (EXTINCTION, ("walls", 1, GONE), "positive infected states"),
        (EXTINCTION, ("walls", 0, "rate", "0"), "g' + h*g"),
        (EXTINCTION, ("walls", 0, "rate", "beta*I + mu + 1/S"), "not shown to be bounded"),
        (EXTINCTION, ("walls", adding({"inside": "S*I", "rate": "0"})), "not linear"),
        (EXTINCTION, ("walls", adding({"inside": "(S - 1)/(S - 1)", "rate": "0"})), "which moves"),
        (EXTINCTION, ("walls", adding({"inside": "I - S", "rate": "0"})), "g' + h*g"),
        (EXTINCTION, ("model", "equations", "R", "p*b + gamma*I - mu*R + (R - p*b/mu)^2"), "effect of infection on R"),
        (EXTINCTION, ("model", "equations", "R", "p*b + gamma*I*R - mu*R"), "effect of infection on R"),
        (EXTINCTION, ("healthy", "blocks", 0, "factors", 0, "tests", 0, "sign", "open"), "not shown to be stable"),
    ],
)
def test_a_broken_step_is_rejected_by_name(number, edit, reason):
    result = changed(number, edit)
    assert result.verdict == "rejected" and reason in result.reason, result.reason


def test_the_largest_root_cannot_be_set_aside():
    moved = [("generation", "others", [["-b*beta*(1 - p)/(mu*k_1)"]]), ("generation", "dominant", [])]
    assert "may have a positive root" in changed(R0, *moved).reason


@pytest.mark.parametrize(
    ("shift", "given", "reason"),
    [("2*k_1", "b*beta*(1 - p) > 2*k_1*mu", "leading minor 1 of V"), ("b*beta/mu", "true", "of F is not shown")],
)
def test_another_splitting_must_meet_the_hypotheses(shift, given, reason):
    edits = [("generation", key, "I", "I", lambda old: f"{old} - {shift}") for key in "FV"]
    assert reason in changed(R0, *edits, ("given", [given])).reason


def test_extinction_is_not_proved_where_infection_feeds_on_itself():
    edits = [
        ("model", "equations", "S", "(1 - p)*b - beta*S*I*(1 + I) - mu*S"),
        ("model", "equations", "I", "beta*S*I*(1 + I) - (gamma + mu)*I"),
        ("walls", 0, "rate", "beta*I*(1 + I) + mu"),
    ]
    assert "what the linearisation adds" in changed(EXTINCTION, *edits).reason


@pytest.mark.parametrize(
    ("equation", "chart", "means", "reason"),
    [
        ("0*a", [], [("1", 0)], "vanishes on more"),
        ("a - x", [{"replace": "a", "by": "x"}], [], ""),
        ("x - a", [{"replace": "a", "by": "x"}], [], "not shown to be negative"),
        ("(a - x)*x^2", [{"replace": "a", "by": "x"}], [("x^3", 3), ("-2*x^3", 2), ("x^3", 1)], "weight of mean 2"),
        ("a - x", [{"replace": "a", "by": "x"}], [("x", 1), ("x", -1)], ""),
        ("x - a", [{"replace": "a", "by": "x"}], [("-x", 1), ("-x", -1)], "weight of mean 1"),
    ],
)
def test_a_volterra_function_written_by_hand(equation, chart, means, reason):
    model = certificate(Derivation(Model({"x": "a - x"})))["model"] | {"equations": {"x": equation}}
    theorem = {"kind": "volterra", "variables": {}, "let": {}, "given": [], "chart": chart, "unchecked": []}
    theorem["means"] = [{"weight": weight, "powers": {"x": power}} for weight, power in means]
    theorem |= {"weights": {"x": "1"}, "followers": {"matrix": {}, "blocks": []}}
    [result] = verify_document({"stability_proofs": 1, "model": model, "theorems": [theorem]}).results
    assert result.verdict == ("rejected" if reason else "verified") and reason in result.reason


@pytest.mark.parametrize("name", ["lorenz", "discrete_sir"])
def test_a_condition_can_be_neither_declared_true_nor_dropped(name):
    number = len(json.loads(saved(name))["theorems"]) - 1
    while (theorem := json.loads(saved(name))["theorems"][number])["kind"] != "stability":
        number -= 1
    tests = theorem["blocks"][0]["factors"][0]["tests"]
    place = next(place for place, test in enumerate(tests) if test["sign"] == "open")
    for edit in ((*FIRST_FACTOR, "tests", place, "sign", "positive"), (*FIRST_FACTOR, "tests", place, GONE)):
        assert changed(number, edit, source=saved(name)).verdict == "rejected"


def test_an_added_hypothesis_shows_in_the_statement():
    result = changed(ENDEMIC_STABLE, ("given", adding("mu > 100")), ("let", "z", "sqrt(1 - beta)"))
    assert result.verdict == "verified" and "and mu > 100." in result.statement and "sqrt(1 - beta)" in result.statement


def test_a_lemma_taken_on_trust_keeps_a_theorem_from_being_verified():
    lemma = {"claim": "gamma > beta", "rests_on": "the solver"}
    assert changed(FREE_STABLE, ("unchecked", [lemma])).verdict == "not checkable"
    assert changed(FREE_STABLE, ("unchecked", [lemma | {"claim": "gamma + mu > 0"}])).verdict == "verified"


@pytest.mark.parametrize(
    "let",
    [
        {"a0": "2", **{f"a{n + 1}": f"a{n}^900" for n in range(9)}, "z": "a9"},
        {"a0": "b - mu + beta - gamma", "a1": "a0^900 - 1", "z": "a1^900 - 1"},
        {"a0": "b", **{f"a{n + 1}": f"a{n} + 1" for n in range(500)}, "z": "a500"},
        {"z": "log(b)"},
    ],
)
def test_what_is_too_large_or_unknown_is_not_checkable(let):
    assert changed(FREE_POINT, ("let", let), ("point", "I", "z")).verdict == "not checkable"


def test_a_long_theorem_leaves_time_for_the_others(monkeypatch):
    now = [0.0]

    def endless(premises):
        now[0] = premises.arithmetic.deadline + 1
        premises.arithmetic.spend(1)

    monkeypatch.setattr("time.monotonic", lambda: now[0])
    monkeypatch.setitem(checker._CHECKS, "reproduction", endless)
    assert [x.verdict for x in verify_document(json.loads(TEXT)).results] == ["not checkable"] + ["verified"] * 6


def test_theorems_past_the_time_limit_are_not_checkable():
    assert verify_document(json.loads(TEXT), seconds=-1).count("not checkable") == 7


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "line 1: the file is not JSON"),
        (b"\xff\x00\xfe", "not JSON"),
        (b"[" * 100_000, "not JSON"),
        (b" " * 5_000_001, "larger than 5 MB"),
        (b"[]", "not a file of proofs"),
        (b'{"stability_proofs": 2}', "Upgrade"),
        (b'{"stability_proofs": 1}', "'model' is missing"),
        (b'{"stability_proofs": 1, "stability_proofs": 1}', "given twice"),
        (TEXT.replace('"replace"', '"assume": "b > 1", "replace"').encode(), r"theorems\[1\], chart\[1\].*unknown"),
        (TEXT.replace('"mu + gamma"', '"gamma +"').encode(), r"theorems\[1\], let.k_1"),
        (TEXT.replace('"mu + gamma"', '"__import__(1)"').encode(), "let.k_1"),
        (TEXT.replace('"p < 1"', '"p"').encode(), "a condition is needed"),
    ],
    ids=range(12),
)
def test_a_malformed_file_is_bad_input(tmp_path, content, message):
    (path := tmp_path / "proofs.json").write_bytes(content)
    with pytest.raises(InputError, match=f"proofs.json.*{message}"):
        verify(path)


def test_a_missing_file_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        verify(tmp_path / "absent.json")


def test_random_damage_gives_a_verdict_or_bad_input():
    outcomes = [damage(TEXT, seed) for seed in range(200)]
    assert None in outcomes and sum(found.count("rejected") for found in outcomes if found) > 20
