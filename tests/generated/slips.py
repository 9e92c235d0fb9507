"""Plant slips in a generated model's right formulas, and cross-examine the verdict on each version."""

import random
import re

from generated.examiner import cross_examine
from generated.recipes import parameters_of

from stability import analyze, check, claims

_CONDITIONS = ("R0 < 1", "R0 > 1", "R0 >= 1", "R0 > 2", "R0 < 1/2", "beta > gamma", "R0 > 1 and gamma < mu")


def slipped(text, names, draw):
    """The formula with a wrong sign, symbol, exponent or factor, or without a pair of brackets."""
    edits = [(m.span(), "-" if m[0] == "+" else "+") for m in re.finditer(r"(?<= )[+-](?= )", text)]
    for m in re.finditer(r"[A-Za-z]\w*(?![\w(])", text):
        edits.append((m.span(), draw.choice([draw.choice(names), f"({m[0]}^2)", f"(2*{m[0]})", "1"])))
    edits += [(m.span(), m[1]) for m in re.finditer(r"(?<=[*/])\(([^()]*)\)", text)] * 3
    (start, end), replacement = draw.choice(edits or [((0, len(text)), draw.choice(names))])
    return text[:start] + replacement + text[end:]


def _right_claims(result):
    def text(expression):
        return re.sub(r"\bMax\b", "max", str(expression))

    if result.r0 is not None:
        yield "r0", {"value": text(result.r0)}
    for family in result.equilibria:
        if family.point and not family.free:
            yield "equilibrium", {"point": {str(state): text(value) for state, value in family.point.items()}}
    matrix = [list(map(text, row)) for row in result.jacobian.tolist()]
    for at in ({}, {"at": "disease-free"}):
        yield "jacobian", {"matrix": matrix, **at}


def _with_slip(value, names, draw):
    if isinstance(value, str):
        return slipped(value, names, draw)
    places = [key for key in value if key != "at"] if isinstance(value, dict) else range(len(value))
    changed, place = value.copy(), draw.choice(places)
    changed[place] = _with_slip(value[place], names, draw)
    return changed


def plant(recipe, tally):
    model, draw, names = recipe.model(), random.Random(recipe.seed), parameters_of(recipe.equations)
    right = [(kind, keys) for kind, keys in _right_claims(analyze(model)) if len(str(keys)) < 900]
    wrong = [(kind, _with_slip(keys, names, draw)) for kind, keys in right]
    for kind, at in draw.sample(
        [("stable", "disease-free"), ("stable", "endemic"), ("exists", "endemic"), ("absent", "endemic")], 2
    ):
        wrong.append((kind, {"at": at, draw.choice(["if", "iff"]): draw.choice(_CONDITIONS)}))
    samples = [values for name, values in recipe.scenarios.items() if name in ("below", "above", "threshold")]
    results = check(model, [claims.make(kind, **keys) for kind, keys in right + wrong])
    tally.place = f"seed {recipe.seed}"
    for (kind, keys), result in zip(right, results):
        if result.verdict != "undecided":
            tally.record("right formula holds", result.verdict == "holds", (kind, keys))
    for (kind, keys), result in zip(right + wrong, results):
        cross_examine(recipe.equations, kind, keys, result, samples, tally)
    return tally
