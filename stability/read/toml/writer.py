"""Write a model and its claims as a model file."""

import json
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from stability.claims import Claim
from stability.model import Model, Parameter
from stability.notation import Node, number, text
from stability.numeric.plan import Run
from stability.read.toml.reader import FORMAT


def to_toml(model: Model, claims: Iterable[Claim] = (), outputs: Iterable[str] = (), runs: Iterable[Run] = ()) -> str:
    """TOML text that loads as the same model and claims."""
    head = {
        "format": FORMAT,
        "name": model.name,
        "source": model.source,
        "time": model.time if model.discrete else "",
        "domain": model.domain if model.domain == "real" else "",
        "infected": model.infected,
        "assume": model.assume,
        "outputs": tuple(outputs),
    }
    blocks = [_pairs(_given(head))]
    tables = {"parameters": {name: _described(item) for name, item in model.parameters.items()}}
    tables |= {
        key: getattr(model, key) for key in ("definitions", "totals", "equations", "new_infections", "disease_free")
    }
    blocks += [f"[{key}]\n{_pairs(table)}" for key, table in _given(tables).items()]
    blocks += [f"[scenarios.{_key(name)}]\n{_pairs(_given(vars(item)))}" for name, item in model.scenarios.items()]
    for run in runs:
        table = {**vars(run), "vary": dict([run.vary]) if run.vary else None}
        blocks.append(f"[[runs]]\n{_pairs(_given(table))}")
    for claim in claims:
        labels = _given({"id": claim.id, "where": claim.where, "kind": claim.kind, "scenario": claim.scenario})
        blocks.append(f"[[claims]]\n{_pairs({**labels, **claim.keys})}")
    return "\n".join(blocks)


def _given(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value}


def _described(parameter: Parameter) -> str | dict[str, Any]:
    extra = _given({"latex": parameter.latex, "sign": parameter.sign != "positive" and parameter.sign})
    return _given({"meaning": parameter.meaning}) | extra if extra else parameter.meaning


def _pairs(table: Mapping[str, Any]) -> str:
    return "".join(f"{_key(key)} = {_value(value)}\n" for key, value in table.items())


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, Fraction):
        written = text(number(value))
        return _value(written) if "/" in written else written
    if isinstance(value, Node):
        return _value(text(value))
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(key)} = {_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, tuple):
        if any(isinstance(item, Mapping | tuple) for item in value):
            return "[\n" + "".join(f"  {_value(item)},\n" for item in value) + "]"
        return f"[{', '.join(map(_value, value))}]"
    # JSON's strings and integers are TOML's, but for the delete character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
