"""Read a proof file and check its shape. Formulas become trees; nothing is believed yet."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stability.errors import InputError, suggestion
from stability.files import read_bytes
from stability.notation import Node, is_condition, parse

FORMAT = 1
Data = dict[str, Any]
_AGAIN = "Write the file again with `stability prove`."


def _name(value: object) -> str:
    if not (isinstance(value, str) and re.fullmatch(r"[^\W\d]\w*", value)):
        raise InputError("a name is needed", mend=_AGAIN)
    return value


def _words(value: object) -> str:
    if not isinstance(value, str):
        raise InputError("text is needed", mend=_AGAIN)
    return " ".join(value.split())  # on one line, so that it cannot pass for a verdict


def _integer(value: object) -> int:
    if type(value) is not int or abs(value) > 1000:
        raise InputError("a whole number up to 1000 is needed", mend=_AGAIN)
    return value


def _tree(condition: bool) -> Callable[[object], Node]:
    def parsed(value: object) -> Node:
        if is_condition(node := parse(_words(value))) != condition:
            raise InputError(f"{'a condition' if condition else 'an expression'} is needed", mend=_AGAIN)
        return node

    return parsed


@dataclass(frozen=True)
class _Named:
    """A table from names to values of one shape."""

    shape: object


# A tuple is a choice of words, a list holds any number of one shape, and a key that ends in ? may be left out.
_FORMULA = _tree(condition=False)
_CONDITION = _tree(condition=True)
_FORMULAS = _Named(_FORMULA)
_SIGN = ("positive", "nonnegative", "negative", "nonpositive", "real")
_MATRIX = _Named(_FORMULAS)
_MODEL = {
    "name": _words,
    "time": ("continuous", "discrete"),
    "domain": ("nonnegative", "real"),
    "parameters": _Named(_SIGN),
    "assume": [_CONDITION],
    "definitions": _FORMULAS,
    "equations": _FORMULAS,
    "infected": [_name],
}
_SQUARES = {"scale": _FORMULA, "terms": [{"weight": _FORMULA, "root": _FORMULA}]}
_TEST = {
    "of": ("coefficient", "determinant"),
    "index": _integer,
    "sign": ("positive", "negative", "open"),
    "value?": _FORMULA,
    "squares?": _SQUARES,
}
_FACTOR = {"coefficients": [_FORMULA], "tests": [_TEST]}
_BLOCK = {"states": [_name], "factors?": [_FACTOR]}
_LINEAR = {"matrix": _MATRIX, "blocks": [_BLOCK]}
_GENERATION = {
    "name": _name,
    "states": [_name],
    "F": _MATRIX,
    "V": _MATRIX,
    "dominant": [[_FORMULA]],
    "others": [[_FORMULA]],
}
_CHART = {
    "let": _FORMULAS,
    "chart": [{"replace": _name, "by": _FORMULA, "new?": {"name": _name, "is": _FORMULA, "sign": _SIGN}}],
    "lemmas?": [{"value": _FORMULA, "sign": ("positive", "nonnegative", "negative"), "squares": _SQUARES}],
    "unchecked": [{"claim": _CONDITION, "rests_on": _words}],
}
_HYPOTHESES = {"variables": _Named(_SIGN), "given": [_CONDITION]} | _CHART
_RATIO = {"above": [_FORMULA], "below": [_FORMULA]}
_ON_AXIS = {"squares?": _SQUARES, "squares_at_0?": _SQUARES}
_PHASE = _RATIO | _ON_AXIS
_INCIDENCE = {
    "rate": _FORMULA,
    "entry": _FORMULAS,
    "response": _Named(_RATIO),
    "gains": _FORMULAS,
    "carriers": [{"force": _FORMULA, "form": _FORMULAS, "name?": _name, "loss?": _PHASE, "phases?": _Named(_PHASE)}],
    "fills?": _name,
    "margins?": _Named({"common": [_FORMULA], "losses": [[_FORMULA]], "response": [_FORMULA]} | _ON_AXIS),
}
_LOOPS = {"linear": _LINEAR, "unfed": _FORMULAS, "frequency": _name, "incidences": [_INCIDENCE], "multiplier?": _PHASE}
_JACOBIAN = {"matrix": _MATRIX, "blocks": [_BLOCK | {"loops?": _CHART | _LOOPS}]}
_NETWORK = {
    "within": _FORMULAS,
    "core": [_name],
    "supply": _FORMULAS,
    "transfers": _MATRIX,
    "contacts": [{"state": _name, "level?": _FORMULA, "forces": [_FORMULA], "entry": _FORMULAS}],
}
_THRESHOLD = {"point": _FORMULAS, "generation": _GENERATION}
_QUADRATIC = {
    "within": _FORMULAS,
    "state": _name,
    "saturation": _FORMULA,
    "forms": _MATRIX,
    "weights": _FORMULAS,
    "matrix": _MATRIX,
    "followers": _LINEAR,
}
_LOCAL = {"point?": _FORMULAS, "zero?": [_name], "within": _FORMULAS, "generation?": _GENERATION}
_MEAN = {"weight": _FORMULA, "powers": _Named(_integer)}
_CURVE = {"powers": _Named(_integer), "pin": _name}
_FACET = {"inside": _FORMULA, "rate": _FORMULA}
_REGION = _THRESHOLD | {"walls": [_FACET], "healthy": _LINEAR}
_PERSISTENCE = {"persisting": [_name], "floors": [_FACET | {"supply": _FORMULA}], "followers": _LINEAR}
_HOST = {"state": _name, "crowding": _FORMULA, "gain": _FORMULA}
_AT_POINT = {"point": _FORMULAS, "within": _FORMULAS}
_CRITICAL = _AT_POINT | {"verdict": ("stable", "unstable"), "nonnegative": [_name]}
_CENTRE_MANIFOLD = _CRITICAL | {
    "matrix": _MATRIX,
    "others": [_FACTOR],
    "along": _name,
    "graph": _Named([_FORMULA]),
    "motion": [_FORMULA],
}
_COMPARISON = {"within?": _FORMULAS, "worst?": _FORMULAS, "host?": _HOST, "gaps?": _FORMULAS}
_SIGNED = {"value": _FORMULA, "sign": ("positive", "negative", "open")}
_HOPF = {
    "states": [_name],
    "within": _FORMULAS,
    "parameter": _name,
    "at": _FORMULAS,
    "point": _FORMULAS,
    "determinant": _FORMULA,
    "speed": _SIGNED,
    "lyapunov": _SIGNED,
    "followers": _LINEAR,
}
_FINAL_SIZE = {"within": _FORMULAS, "classes": _FORMULAS, "stages": [_name]} | dict.fromkeys("BPVMA", _MATRIX)
_THEOREMS: dict[str, Data] = {
    "equilibrium": _HYPOTHESES | {"point": _FORMULAS, "positive": [_name]},
    "reproduction": _HYPOTHESES | _THRESHOLD,
    "stability": _HYPOTHESES | _LOCAL | _JACOBIAN,
    "volterra": _HYPOTHESES | {"weights": _FORMULAS, "means": [_MEAN], "curve?": _CURVE, "followers": _LINEAR},
    "centre-manifold": _HYPOTHESES | _CENTRE_MANIFOLD,
    "direct-method": _HYPOTHESES | _CRITICAL | {"function": _FORMULA, "resting": [_name]},
    "volume": _HYPOTHESES | _AT_POINT | {"powers": _FORMULAS},
    "witness": _HYPOTHESES | _AT_POINT | {"at": _FORMULAS} | _LINEAR,
    "extinction": _HYPOTHESES | _REGION | _COMPARISON,
    "persistence": _HYPOTHESES | _REGION | _PERSISTENCE,
    "quadratic": _HYPOTHESES | _QUADRATIC,
    "network": _HYPOTHESES | _NETWORK | {"followers": [_BLOCK]},
    "uniqueness": _HYPOTHESES | _NETWORK | _THRESHOLD | {"linear": [_BLOCK], "depletion?": [_FORMULAS]},
    "hopf": _HYPOTHESES | _HOPF,
    "final-size": _HYPOTHESES | _FINAL_SIZE,
    "unchecked": {"statement": _words, "rests_on": _words},
}


def _theorem(value: object) -> Data:
    kind = _shaped(value.get("kind") if isinstance(value, dict) else None, tuple(_THEOREMS), "kind")
    found = _shaped(value, {"kind": _words} | _THEOREMS[kind], "")
    if kind == "stability" and ("point" in found) == ("zero" in found):
        raise InputError("exactly one of point and zero is needed", mend=_AGAIN)
    return found


def _shaped(value: Any, shape: Any, place: str) -> Any:
    if callable(shape):
        try:
            return shape(value)
        except InputError as error:
            raise error.within(place) from None
    if isinstance(shape, tuple):
        if value not in shape:
            raise InputError(f"one of {', '.join(shape)} is needed", place, _AGAIN)
        return value
    container: Any = list if isinstance(shape, list) else dict
    if not isinstance(value, container):
        raise InputError(f"{'a list' if isinstance(shape, list) else 'a table'} is needed", place, _AGAIN)
    if isinstance(shape, list):
        return [_shaped(item, shape[0], f"{place}[{number}]") for number, item in enumerate(value, 1)]
    if isinstance(shape, _Named):
        return {_shaped(key, _name, place): _shaped(item, shape.shape, f"{place}.{key}") for key, item in value.items()}
    fields = {key.rstrip("?"): inner for key, inner in shape.items()}
    for key in value:
        if key not in fields:
            raise InputError(f"the key {key!r} is unknown", place, suggestion(key, fields))
    for key in shape:
        if key not in value and not key.endswith("?"):
            raise InputError(f"the key {key!r} is missing", place, _AGAIN)
    return {key: _shaped(item, fields[key], f"{place}.{key}".lstrip(".")) for key, item in value.items()}


def understood(document: object) -> Data:
    """The document with its formulas parsed."""
    if not isinstance(document, dict) or "stability_proofs" not in document:
        raise InputError("this is not a file of proofs", mend="Make one with `stability prove MODEL -o FILE.json`.")
    if document["stability_proofs"] != FORMAT:
        mend = "Upgrade stability, or write the file again with `stability prove`."
        raise InputError(f"this release reads format {FORMAT} only", "stability_proofs", mend)
    return _shaped(document, {"stability_proofs": _integer, "model": _MODEL, "theorems": [_theorem]}, "")


def _without_repeats(pairs: list[tuple[str, object]]) -> Data:
    found: Data = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {key!r} is given twice", mend="Keep one.")
        found[key] = value
    return found


def read(path: Path) -> object:
    """The JSON in a file of limited size, with no key given twice."""
    data = read_bytes(path, keep="fewer theorems")
    try:
        return json.loads(data, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"the file is not JSON ({error.msg})", f"line {error.lineno}", _AGAIN) from None
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise InputError("the file is not JSON that can be read", mend=_AGAIN) from None
