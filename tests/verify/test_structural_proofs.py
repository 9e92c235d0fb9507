"""Proofs that rest on a model's structure are verified, and fail when the proof or the model is changed."""

import json
from functools import cache

import pytest
from verify.edits import GONE, changed, damage

from stability.analysis.derivation import Derivation
from stability.certify.certificate import certificate
from stability.model import Model
from stability.read import load
from stability.verify import verify_document

WANING = {
    "S": "b - beta*S*I - mu*S + omega*R",
    "E": "beta*S*I - (sigma + mu)*E",
    "I": "sigma*E - (gamma + eta + mu)*I",
    "H": "eta*I - (rho + delta + mu)*H",
    "R": "gamma*I + rho*H - (omega + mu)*R",
}
VECTORS = {
    "S": "b - beta*S*Z + omega*R - mu*S",
    "E": "beta*S*Z - (sigma + mu)*E",
    "I": "sigma*E - (gamma + delta + mu)*I",
    "R": "gamma*I - (omega + mu)*R",
    "X": "c - alpha*X*I - m*X",
    "Y": "alpha*X*I - (tau + m)*Y",
    "Z": "tau*Y - m*Z",
}
LEAKY = {
    "S": "b - beta*S*I/(1 + a*I) - (nu + mu)*S",
    "V": "nu*S - e*V*I - mu*V",
    "E": "beta*S*I/(1 + a*I) + e*V*I - (sigma + mu)*E",
    "J": "sigma*E - (tau + mu)*J",
    "I": "tau*J - (gamma + mu)*I",
    "R": "gamma*I - mu*R",
}
MODELS = {
    "waning": lambda: Model(WANING, infected=["E", "I", "H"]),
    "vectors": lambda: Model(VECTORS, infected=["E", "I", "Y", "Z"]),
    "leaky": lambda: Model(LEAKY, infected=["E", "J", "I"]),
    "logistic": lambda: Model({"S": "r*S*(1 - S/K) - beta*S*I", "I": "beta*S*I - d*I"}, infected=["I"]),
    "escape": lambda: Model(
        {"S": "b + p*S*exp(-beta*I)", "I": "p*S*(1 - exp(-beta*I)) + q*I"},
        infected=["I"],
        time="discrete",
        assume=["p < 1", "q < 1"],
    ),
    "closed": lambda: Model(
        {"S": "-beta*S*I + omega*R", "I": "beta*S*I - gamma*I", "R": "gamma*I - omega*R"}, infected=["I"]
    ),
    "standard": lambda: Model(
        {"S": "b - beta*S*I/(S + I) - mu*S + gamma*I", "I": "beta*S*I/(S + I) - (gamma + delta + mu)*I"}, infected=["I"]
    ),
    "vaccine": lambda: Model(
        {"S": "b - beta*S*I - (nu + mu)*S + gamma*I", "V": "nu*S - mu*V", "I": "beta*S*I - (gamma + mu)*I"},
        infected=["I"],
    ),
    "cubic": lambda: Model({"x": "-x^3 + x*y", "y": "-y - x^2"}, domain="real"),
    "threshold": lambda: Model({"S": "1 - S*I - S", "I": "S*I - I"}, infected=["I"]),
    "flip": lambda: Model({"x": "x*exp(2*(1 - x))"}, time="discrete"),
    "either": lambda: Model({"x": "a*x^3 + x*y", "y": "-y + x^2"}, domain="real", parameters={"a": {"sign": "real"}}),
    "spiral": lambda: Model({"x": "-y - x^3", "y": "x - y^3"}, domain="real"),
    "outward": lambda: Model({"x": "-y + x^3", "y": "x + y^3"}, domain="real"),
    "friction": lambda: Model({"x": "y", "y": "-x - y^3"}, domain="real"),
    "prey": lambda: Model({"x": "a*x - b*x*y", "y": "c*x*y - d*y"}),
    "squares": lambda: Model({"x": "-(a^2 + b^2 + c^2 - a*b - b*c - a*c + 1)*x"}, domain="real"),
}


@cache
def saved(name):
    return json.dumps(certificate(Derivation(MODELS[name]() if name in MODELS else load(name).model)))


def place(name, mark):
    """The number of the first theorem of this kind, or with this key."""
    return next(
        k for k, theorem in enumerate(json.loads(saved(name))["theorems"]) if f'"{mark}"' in json.dumps(theorem)
    )


@pytest.mark.parametrize(
    ("name", "mark", "words"),
    [
        ("waning", "multiplier", "Every equilibrium with S, E, I, H, R > 0 is locally asymptotically stable."),
        ("vectors", "margins", "is locally asymptotically stable."),
        ("vectors", "depletion", "exactly one nonnegative equilibrium"),
        ("leaky", "network", "attracts every solution that starts with positive states."),
        ("leaky", "uniqueness", "by E + J + I on every nonnegative solution"),
        ("sirs", "quadratic", "attracts every solution"),
        ("closed", "quadratic", "within the invariant set"),
        ("closed", "extinction", "within the invariant set"),
        ("logistic", "host", "if R0 < 1."),
        ("escape", "extinction", "if R0 < 1."),
        ("vaccine", "worst", "if Rworst < 1."),
        ("standard", "persistence", "an equilibrium makes that sum positive"),
        ("waning", "persistence", "by E + I on every solution"),
        ("lorenz", "witness", "With the admissible parameters"),
        ("cubic", "centre-manifold", "is locally asymptotically stable."),
        ("threshold", "centre-manifold", "among the solutions that keep I >= 0."),
        ("flip", "centre-manifold", "is locally asymptotically stable."),
        ("either", "unstable", "is unstable."),
        ("spiral", "direct-method", "is locally asymptotically stable."),
        ("outward", "direct-method", "is unstable."),
        ("friction", "direct-method", "is locally asymptotically stable."),
        ("prey", "volume", "is not asymptotically stable."),
        ("squares", "squares", "is locally asymptotically stable."),
    ],
)
def test_the_saved_proof_is_verified(name, mark, words):
    result = changed(place(name, mark), source=saved(name))
    assert result.verdict == "verified" and words in result.statement, result


def test_both_endemic_states_of_mpox_are_verified():
    document = json.loads(saved("mpox"))
    document["theorems"] = [x for x in document["theorems"] if '"loops"' in json.dumps(x)]
    results = verify_document(document).results
    assert [(x.verdict, "Rinv < 1" in x.statement) for x in results] == [("verified", True), ("verified", False)]


def test_a_long_chain_of_stages_is_verified():
    stages = [f"I{k}" for k in range(30)]
    equations = {"S": "b - beta*S*I29 - mu*S", "I0": "beta*S*I29 - (g0 + mu)*I0"}
    equations |= {x: f"g{k}*I{k} - (g{k + 1} + mu)*{x}" for k, x in enumerate(stages[1:])}
    document = certificate(Derivation(Model(equations, infected=stages)))
    document["theorems"] = [x for x in document["theorems"] if x["kind"] in ("network", "uniqueness")]
    assert [result.verdict for result in verify_document(document).results] == ["verified"] * 2


LOOPS = ("blocks", 0, "loops")
FIRST = (*LOOPS, "incidences", 0)
CARRIER = (*FIRST, "carriers", 0)


def equation(state, more):
    return "model", "equations", state, lambda old: f"{old} + {more}"


def doubled(old):
    return f"2*({old})"


@pytest.mark.parametrize(
    ("name", "mark", "edits", "reason"),
    [
        ("waning", "loops", [equation("R", "I*H")], "equation of R"),
        ("waning", "loops", [("model", "time", "discrete")], "needs a flow"),
        ("waning", "loops", [("model", "domain", "real")], "S is not shown to be positive"),
        ("waning", "loops", [("zero", ["H"])], "must be positive"),
        ("waning", "loops", [("blocks", 0, "loops", GONE)], "is not the derivative"),
        ("waning", "loops", [(*LOOPS, "unfed", "S", doubled)], "equation of S"),
        ("waning", "loops", [(*LOOPS, "linear", "blocks", [])], "each state once"),
        ("waning", "loops", [(*FIRST, "response", "R", GONE)], "does not solve"),
        ("waning", "loops", [(*FIRST, "gains", "I", "2/I")], "rising in proportion"),
        ("waning", "loops", [(*FIRST, "gains", "I", "1/(2*I)")], "do not give its gradient"),
        ("waning", "loops", [(*FIRST, "fills", "S")], "not the only source"),
        ("waning", "loops", [(*CARRIER, "force", "-beta*I"), (*CARRIER, "form", {"S": "-1"})], "force of infection"),
        ("waning", "loops", [(*CARRIER, "phases", {})], "is missing"),
        ("waning", "loops", [(*CARRIER, "loss", {"above": ["2"], "below": ["1"]})], "not about Q*Y"),
        ("waning", "loops", [(*CARRIER, "phases", "I", {"above": ["1"], "below": ["1"]})], "is not about"),
        ("waning", "loops", [(*CARRIER, "phases", "I", {"above": [], "below": []})], "vanish for every s"),
        ("waning", "loops", [(*LOOPS, "multiplier", {"above": ["1", "0"], "below": ["1", "1"]})], "multiplier at 0"),
        ("waning", "loops", [(*LOOPS, "multiplier", GONE)], "test of gain is missing"),
        ("vectors", "loops", [(*LOOPS, "multiplier", {"above": ["1"], "below": ["1"]})], "single loop"),
        ("vectors", "loops", [(*FIRST, "margins", "I", "response", ["0"])], "not about g and Q"),
        ("vectors", "loops", [(*FIRST, "margins", "I", "losses", [])], "not about g and Q"),
        ("vectors", "uniqueness", [("depletion", GONE)], "return from infection"),
        ("vectors", "uniqueness", [("depletion", 0, "S", doubled)], "do not solve"),
        ("vectors", "uniqueness", [("depletion", 1, GONE)], "needs its weights"),
        ("leaky", "network", [equation("S", "I"), ("transfers", "S", "I", "1")], "return from infection"),
        ("leaky", "network", [equation("V", "S"), ("transfers", "V", "S", "nu + 1")], "growth of S"),
        ("leaky", "network", [equation("E", "1"), ("supply", "E", "1")], "filled without infection"),
        ("leaky", "network", [equation("S", "R"), ("transfers", "S", "R", "1")], "a state that follows"),
        ("leaky", "network", [equation("R", "R"), ("transfers", "R", "R", "1 - mu")], "states that follow"),
        ("leaky", "network", [equation("J", "e*V*I"), ("contacts", 1, "entry", "J", "1")], "enter infection alike"),
        ("leaky", "network", [("contacts", 0, "forces", ["I^2"])], "rising in proportion"),
        ("leaky", "network", [("contacts", 0, "forces", ["1/(1 + I)"])], "or its slope"),
        ("leaky", "network", [("contacts", 0, "forces", ["I + J/(1 + J)"])], "one sum"),
        ("leaky", "network", [("contacts", 0, "forces", ["I*V"])], "infected alone"),
        ("leaky", "network", [("model", "parameters", "tau", "nonnegative")], "transfer from J to I"),
        ("leaky", "network", [equation("I", "0 - tau*J"), ("transfers", "I", "J", GONE)], "leads to every other"),
        ("leaky", "uniqueness", [("model", "parameters", "b", "nonnegative")], "to supply"),
        ("sirs", "quadratic", [("weights", "R", doubled)], "does not give the derivative"),
        ("sirs", "quadratic", [("saturation", "-1")], "saturation"),
        ("sirs", "quadratic", [("forms", "S", {"R": "1"})], "determinant of the forms"),
        ("sirs", "quadratic", [equation("R", "R^2")], "does not give the derivative"),
        ("closed", "extinction", [("within", GONE)], ""),
        ("logistic", "host", [("host", GONE)], "each state once"),
        ("logistic", "host", [("host", "crowding", doubled)], "effect of infection on S"),
        ("logistic", "host", [("host", "gain", "-I")], "its gain"),
        ("escape", "extinction", [equation("I", "I^2")], "what the linearisation adds"),
        ("escape", "extinction", [equation("S", "I*S")], "its next value"),
        ("vaccine", "worst", [("worst", GONE)], "F - V is not the derivative"),
        ("waning", "persistence", [("persisting", ["E", "I", "H"])], "leads to every other"),
        ("waning", "persistence", [("persisting", ["H"])], "arises from nothing"),
        ("waning", "extinction", [("gaps", "E", "0")], "not as written"),
        ("standard", "persistence", [("floors", [])], "not shown to be nonzero"),
        ("standard", "persistence", [("floors", 0, "supply", doubled)], "less the supply"),
        ("standard", "persistence", [("walls", 2, "inside", "-1 - S - I")], "at 0"),
        ("standard", "persistence", [("walls", 2, GONE), ("chart", [])], "to be bounded"),
        ("cubic", "centre-manifold", [("verdict", "unstable")], "lead away"),
        ("cubic", "centre-manifold", [equation("x", "3*x^3")], "not invariant"),
        ("cubic", "centre-manifold", [equation("x", "3*x^3"), ("motion", 2, "1")], "outward motion"),
        ("cubic", "centre-manifold", [("others", [])], "do not multiply"),
        ("cubic", "centre-manifold", [("motion", 0, "-1")], "not on the boundary"),
        ("threshold", "centre-manifold", [("nonnegative", ["S"])], "outward motion for u < 0"),
        ("threshold", "centre-manifold", [("verdict", "unstable")], "lies in the domain"),
        ("flip", "centre-manifold", [("motion", 2, doubled)], "not invariant"),
        ("spiral", "direct-method", [("verdict", "unstable")], "to be lower"),
        ("spiral", "direct-method", [("function", "x^2 + 2*y^2")], "low order"),
        ("spiral", "direct-method", [equation("y", "2*y^3")], "a lowest term"),
        ("outward", "direct-method", [("verdict", "stable")], "the function: a lowest term"),
        ("friction", "direct-method", [("resting", [])], "no lowest even term"),
        ("friction", "direct-method", [equation("x", "0 - y"), equation("y", "x")], "LaSalle"),
        ("prey", "volume", [("powers", "x", GONE)], "not kept"),
        ("prey", "volume", [("point", {"x": "0", "y": "0"})], "to be nonzero"),
        ("lorenz", "witness", [("at", "sigma", "-1")], "sigma is not shown to be positive"),
        ("lorenz", "witness", [("at", "sigma", GONE)], "needs one value"),
        ("lorenz", "witness", [("at", "sigma", doubled)], "is not the derivative"),
        ("lorenz", "witness", [("model", "assume", ["sigma < 0 or not sigma > 0"])], "not shown to meet"),
        ("squares", "squares", [("blocks", 0, "factors", 0, "tests", 0, "squares", GONE)], "not shown to be positive"),
        ("squares", "squares", [("blocks", 0, "factors", 0, "tests", 0, "squares", "scale", "-1")], "the scale"),
        ("squares", "squares", [("blocks", 0, "factors", 0, "tests", 0, "squares", "scale", "3")], "less its squares"),
    ],
)
def test_a_broken_step_is_rejected_by_name(name, mark, edits, reason):
    result = changed(place(name, mark), *edits, source=saved(name))
    assert result.verdict == "rejected" and reason in result.reason, result.reason


@pytest.mark.parametrize(
    "name", ["waning", "leaky", "sirs", "logistic", "standard", "lorenz", "threshold", "friction", "prey"]
)
def test_random_damage_gives_a_verdict_or_bad_input(name):
    outcomes = [damage(saved(name), seed) for seed in range(60)]
    assert None in outcomes and any(found.count("rejected") for found in outcomes if found)
