"""Saved Hopf bifurcations and final sizes are verified, and rejected once they are changed."""

import json
from functools import cache, reduce
from operator import getitem

import pytest

from stability import Model
from stability.analysis.derivation import Derivation
from stability.certify.certificate import certificate
from stability.verify import verify_document

FORCE = {"N": "S + E + I + R"}
MODELS = {
    "brusselator": Model({"x": "a - (b + 1)*x + x^2*y", "y": "b*x - x^2*y", "z": "x - k*z"}),
    "exponential": Model({"x": "y", "y": "(m + 1 - exp(x))*y - x"}, domain="real", parameters={"m": {"sign": "real"}}),
    "squared": Model({"S": "w*R - b*S*I^2", "I": "b*S*I^2 - g*I", "R": "g*I - w*R"}, infected=["I"]),
    "seir": Model(
        {"S": "-b*S*I/N", "E": "b*S*I/N - s*E", "I": "s*E - g*I", "R": "g*I"}, definitions=FORCE, infected=["E", "I"]
    ),
    "remainder": Model({"I": "b*(1 - I - R)*I - g*I", "R": "g*I"}, infected=["I"]),
    "growing": Model({"S": "-b*S*I", "I": "b*S*I + r*I - g*I"}, infected=["I"]),
}


@cache
def saved(name):
    document = certificate(Derivation(MODELS[name]))
    return json.dumps(document | {"theorems": [x for x in document["theorems"] if x["kind"] in ("hopf", "final-size")]})


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("brusselator", ": supercritical."),
        ("exponential", ": supercritical."),
        ("squared", "subcritical if it is positive"),
        ("seir", "log(S(0)/S(inf)) = "),
        ("remainder", "Write S = "),
        ("growing", "Suppose g > r."),
    ],
)
def test_the_saved_theorem_is_verified(name, words):
    [result] = verify_document(json.loads(saved(name))).results
    assert result.verdict == "verified" and words in result.statement


@pytest.mark.parametrize(
    ("name", "edit", "reason"),
    [
        ("brusselator", ("lyapunov", "sign", "positive"), "not shown to be positive"),
        ("brusselator", ("lyapunov", "value", "-1"), "not the first Lyapunov coefficient"),
        ("brusselator", ("speed", "value", "1"), "not the speed"),
        ("brusselator", ("determinant", "a"), "not the determinant"),
        ("brusselator", ("at", "b", "2"), "not at rest"),
        ("brusselator", ("parameter", "k"), "needs a critical value"),
        ("brusselator", ("states", ["x", "x"]), "two distinct states"),
        ("brusselator", ("states", ["x", "z"]), "depends on a third state"),
        ("brusselator", ("within", {"z": "x/k"}), "do not keep the formula"),
        ("brusselator", ("followers", "blocks", []), "reduction to the plane"),
        ("brusselator", ("model", "time", "discrete"), "needs a flow"),
        ("brusselator", ("model", "equations", "x", "a - (b + 1)*x + x^2*y + (x - a)^3"), "Lyapunov coefficient"),
        ("brusselator", ("model", "equations", "x", "a - (b + 1)*x + x^2*y + (x - a)"), "trace does not vanish"),
        ("brusselator", ("model", "equations", "x", "a - (b + 1)*x + x^2*y + (k*z - a)^3"), "third state"),
        ("brusselator", ("model", "equations", "z", "k*z - x"), "not the derivative"),
        ("squared", ("given", []), "change of variable|determinant"),
        ("squared", ("lyapunov", "sign", "negative"), "not shown to be negative"),
        ("seir", ("A", "S", "S", "b/g"), "does not multiply to A"),
        ("seir", ("M", "S", "E", "0"), "does not multiply to B"),
        ("seir", ("stages", ["E", "E", "I"]), "distinct states"),
        ("seir", ("classes", "S", "S + E"), "defined twice"),
        ("seir", ("model", "equations", "R", "g*I - R"), "invariant set"),
        ("seir", ("model", "parameters", "g", "nonnegative"), "not shown to be"),
        ("seir", ("model", "parameters", "b", "real"), "not shown to be nonnegative"),
        ("seir", ("model", "time", "discrete"), "needs a flow"),
        ("remainder", ("model", "equations", "R", "g*I - R"), "by infection alone"),
        ("growing", ("model", "equations", "I", "b*S*I + r*I - g*I + 1"), "equation of I"),
        ("growing", ("given", []), "change of variable|minor"),
    ],
)
def test_a_changed_theorem_is_rejected(name, edit, reason):
    document, (*path, key, value) = json.loads(saved(name)), edit
    reduce(getitem, path, document if path[:1] == ["model"] else document["theorems"][0])[key] = value
    [result] = verify_document(document).results
    assert result.verdict == "rejected" and any(words in result.reason for words in reason.split("|"))
