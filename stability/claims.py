"""Statements about a model that `check` can prove or refute.

Every constructor also takes `id`, `where` (free text), `let` (abbreviations, in order) and `scenario`.

>>> R0("beta/gamma", where="equation (9)").kind
'r0'
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from stability.errors import InputError, suggestion
from stability.model import name_of, placed
from stability.notation import Node, formula, is_condition, text
from stability.notation.parser import constant
from stability.notation.spelling import plain
from stability.notation.vocabulary import decimal

Path = tuple[str | int, ...]
DEFINITENESS = (
    "positive definite",
    "positive semidefinite",
    "negative definite",
    "negative semidefinite",
    "indefinite",
)
_DECIMAL = r"(?:\d{1,400}\.?\d{0,400}|\.\d{1,400})(?:[eE][+-]?\d{1,3})?"
PRINTED = re.compile(rf"(?P<real>[+-]?{_DECIMAL}(?![\d.eEij]))?(?:(?P<imaginary>[+-]?(?:{_DECIMAL})?)[ij])?", re.ASCII)


@dataclass(frozen=True)
class Claim:
    """A statement as its author made it. `keys` holds formula trees, printed numbers (text) and plain choices."""

    kind: str
    keys: Mapping[str, Any]
    id: str = ""
    where: str = ""
    scenario: str | None = None

    def formulas(self) -> Iterator[tuple[Path, Node]]:
        """Every formula with its path, such as ("matrix", 0, 1) or ("let", "u")."""
        return _formulas(self.keys, ())

    def with_entry(self, path: Path, value: Any) -> Claim:
        """The claim with the entry at a path replaced."""
        return replace(self, keys=_with_entry(self.keys, path, value))


def _formulas(value: Any, path: Path) -> Iterator[tuple[Path, Node]]:
    if isinstance(value, Node):
        yield path, value
    elif isinstance(value, Mapping | tuple):
        for key, item in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from _formulas(item, (*path, key))


def _with_entry(container: Any, path: Path, value: Any) -> Any:
    if not path:
        return value
    changed = _with_entry(container[path[0]], path[1:], value)
    if isinstance(container, Mapping):
        return {**container, path[0]: changed}
    return tuple(changed if index == path[0] else item for index, item in enumerate(container))


def _expression(value: Any) -> Node:
    if is_condition(node := formula(value)):
        raise InputError(f"{text(node)} is a condition", mend="Write an expression without comparisons.")
    return node


def _condition(value: Any) -> Node:
    if not is_condition(node := formula(value)):
        raise InputError(f"{text(node)} is not a condition", mend="Write a comparison, such as R0 < 1.")
    return node


def _printed(value: Any) -> str:
    digits = "".join(plain(str(value)).split())
    if isinstance(value, bool) or not isinstance(value, str | int | float | Decimal) or not digits:
        raise InputError(f"{value!r} is not a printed number", mend='Write it as text, such as "0.250".')
    if "," in digits and len(digits) <= 400:
        digits = re.sub(r"[0-9][0-9.]*,[0-9.,]*[0-9]", lambda found: decimal(found[0], ()), digits)
    if len(digits) > 400 or not PRINTED.fullmatch(digits):
        raise InputError(f"{value!r:.60} is not a printed number", mend='Write it like "-0.250" or "-0.6+0.4i".')
    return digits


def _each(read: Callable[[Any], Any]) -> Callable[[Any], tuple[Any, ...]]:
    def read_list(value: Any) -> tuple[Any, ...]:
        items = value.tolist() if hasattr(value, "tolist") else value
        if not isinstance(items, list | tuple) or not items:
            raise InputError("a list is needed", mend="Write the entries in square brackets.")
        found = []
        for index, item in enumerate(items, 1):
            with placed(f"entry {index}"):
                found.append(read(item))
        return tuple(found)

    return read_list


def _table(read: Callable[[Any], Any]) -> Callable[[Any], dict[str, Any]]:
    def read_table(value: Any) -> dict[str, Any]:
        if not isinstance(value, Mapping) or not value:
            raise InputError("a table is needed", mend='Write it as { S = "...", I = "..." }.')
        found = {}
        for key, item in value.items():
            with placed(str(key)):
                found[name_of(key)] = read(item)
        return found

    return read_table


def _one_of(*allowed: str) -> Callable[[Any], str]:
    def read_choice(value: Any) -> str:
        if value not in allowed:
            raise InputError(f"{value!r} is not allowed", mend=suggestion(str(value), allowed))
        return str(value)

    return read_choice


def _matrix(value: Any) -> tuple[tuple[Node, ...], ...]:
    rows = _each(_each(_expression))(value)
    if any(len(row) != len(rows) for row in rows):
        raise InputError("the matrix is not square", mend=f"Give {len(rows)} entries in each of its rows.")
    return rows


def _at(value: Any) -> Any:
    return _table(_expression)(value) if isinstance(value, Mapping) else _one_of("disease-free", "endemic")(value)


def _row(value: Any) -> dict[str, Any]:
    row = _table(_printed)(value)
    if not re.fullmatch("[0-9]{1,9}", str(row.get("n"))):
        raise InputError("the row has no step number", mend="Add n = 0, 1, 2, ... to each row.")
    return row | {"n": int(row["n"])}


def _step(value: Any) -> Fraction:
    if (step := constant(value)) <= 0:
        raise InputError("the step is not positive", mend="Give a step such as 0.1.")
    return step


_POINT, _LIST = _table(_expression), _each(_expression)
_CONDITIONAL: dict[str, Callable[[Any], Any]] = {"at": _at, "if?": _condition, "iff?": _condition}
_METHOD = _one_of("euler", "heun", "rk4")

# The keys of each kind, with the reader of each; a question mark makes a key optional.
KINDS: dict[str, dict[str, Callable[[Any], Any]]] = {
    "equilibrium": {"point": _POINT},
    "r0": {"value": _expression},
    "jacobian": {"matrix": _matrix, "at?": _at},
    "characteristic": {"at": _at, "coefficients?": _LIST, "polynomial?": _expression, "variable?": name_of},
    "routh": {"column": _LIST, "at": _at},
    "stable": _CONDITIONAL,
    "unstable": _CONDITIONAL,
    "exists": _CONDITIONAL,
    "absent": _CONDITIONAL,
    "derivative": {"of": _expression, "value": _expression},
    "identity": {"left": _expression, "right": _expression, "at?": _at},
    "monotone": {"of": _expression, "in": name_of, "direction": _one_of("up", "down")},
    "value": {"of": _expression, "value": _printed, "at?": _at},
    "eigenvalues": {"at": _at, "values": _each(_printed)},
    "trajectory": {"rows": _each(_row), "method?": _METHOD, "step?": _step},
    "solution": {"value": _POINT, "constants?": _each(name_of)},
    "lyapunov": {"at": _at, "matrix": _matrix, "q?": _matrix},
    "definite": {"matrix": _matrix, "is": _one_of(*DEFINITENESS)},
    "lyapunov-function": {"at": _at, "value": _expression, "if?": _condition},
}


def make(kind: str, **given: Any) -> Claim:
    """A validated claim from the keys of a model file. Python keywords may end in an underscore: `if_`, `in_`."""
    with placed("kind"):
        schema = KINDS[_one_of(*KINDS)(kind)] | {"let?": _POINT}
    given = {key.rstrip("_"): value for key, value in given.items() if value is not None}
    head = {key: str(given.pop(key)) for key in ("id", "where", "scenario") if key in given}
    readers = {key.rstrip("?"): read for key, read in schema.items()}
    keys = {}
    for key, value in given.items():
        if key not in readers:
            known = [*readers, "id", "where", "scenario"]
            raise InputError(f"{key} is not a key of a claim of kind {kind}", mend=suggestion(key, known))
        with placed(key):
            keys[key] = readers[key](value)
    if missing := [key for key in schema if not key.endswith("?") and key not in keys]:
        raise InputError(f"a claim of kind {kind} needs {missing[0]}", mend=f"Add the key {missing[0]}.")
    if "if" in keys and "iff" in keys:
        raise InputError("the claim has both if and iff", mend="Keep one.")
    if kind == "characteristic" and ("coefficients" in keys) == ("polynomial" in keys):
        raise InputError("the claim needs either coefficients or polynomial", mend="Give exactly one of them.")
    return Claim(kind, keys, **head)


def _constructor(kind: str, doc: str, *positional: str) -> Callable[..., Claim]:
    def construct(*values: Any, **keys: Any) -> Claim:
        if len(values) > len(positional):
            raise InputError(f"too many arguments for {kind}", mend=f"Give {', '.join(positional)}; name the rest.")
        return make(kind, **dict(zip(positional, values)), **keys)

    construct.__doc__ = f"{doc} Arguments: {', '.join(positional)}."
    return construct


Equilibrium = _constructor("equilibrium", "An equilibrium has these coordinates.", "point")
R0 = _constructor("r0", "This is the basic reproduction number.", "value")
Jacobian = _constructor("jacobian", "This is the Jacobian, in general or at an equilibrium.", "matrix", "at")
Characteristic = _constructor("characteristic", "This is the characteristic polynomial.", "coefficients", "at")
Routh = _constructor("routh", "This is the first column of the Routh array.", "column", "at")
Stable = _constructor("stable", "The equilibrium is locally asymptotically stable.", "at", "if_")
Unstable = _constructor("unstable", "The equilibrium is unstable.", "at", "if_")
Exists = _constructor("exists", "Such an equilibrium exists.", "at", "if_")
Absent = _constructor("absent", "No such equilibrium exists.", "at", "if_")
Derivative = _constructor("derivative", "An expression changes at this rate along solutions.", "of", "value")
Identity = _constructor("identity", "Two expressions are equal.", "left", "right", "at")
Monotone = _constructor("monotone", "An expression moves one way as a parameter grows.", "of", "in_", "direction")
Value = _constructor("value", "An expression has this printed value.", "of", "value", "scenario")
Eigenvalues = _constructor("eigenvalues", "These are the printed eigenvalues.", "values", "at", "scenario")
Trajectory = _constructor("trajectory", "This printed table follows the model.", "rows", "scenario")
Solution = _constructor("solution", "These closed forms satisfy the equations.", "value", "constants")
Lyapunov = _constructor("lyapunov", "This matrix solves the Lyapunov equation.", "matrix", "at", "q")
Definite = _constructor("definite", "This matrix has this definiteness.", "matrix", "is_")
LyapunovFunction = _constructor("lyapunov-function", "This is a Lyapunov function.", "value", "at", "if_")
