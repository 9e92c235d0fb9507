"""Bare polynomials and matrices, as callers give them to the criteria."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from stability.algebra.conditions import POSITIVE, REAL, all_of
from stability.algebra.convert import to_condition, to_rat
from stability.algebra.decide import find
from stability.algebra.matrices import Matrix
from stability.algebra.rational import Rat
from stability.algebra.region import Region
from stability.analysis.equilibria import within
from stability.analysis.system import SIGNS
from stability.errors import InputError, Undefined
from stability.model import name_of, placed
from stability.notation import Node, formula, is_condition, text

_VARIABLES = ("lambda", "s", "z", "x")


class Operands:
    """Turns the caller's input into exact values, remembering the caller's symbols."""

    def __init__(self, assume: Any, real: bool) -> None:
        self.assume, self.real = assume if isinstance(assume, list | tuple | set) else [assume], real
        self.symbols: dict[str, Any] = {}
        self.used: dict[str, None] = {}

    def node(self, given: Any, condition: bool = False) -> Node:
        if hasattr(given, "free_symbols"):
            self.symbols |= {name_of(symbol): symbol for symbol in given.free_symbols}
        if is_condition(node := formula(given)) != condition:
            raise InputError(
                f"{text(node)} is of the wrong kind", mend=f"Write {'an inequality' if condition else 'an expression'}."
            )
        return node

    def value(self, given: Any) -> Rat:
        try:
            value = to_rat(self.node(given))
        except Undefined as error:
            raise InputError(f"{given} has no value: {error}", mend="Check its denominators and roots.") from None
        self.used |= dict.fromkeys(sorted(value.symbols))
        return value

    def polynomial(self, given: Any, variable: Any, default: str) -> tuple[list[Rat], str]:
        if hasattr(given, "gens"):
            given, variable = given.as_expr(), variable or given.gens[0]
        given = _entries(given) if isinstance(given, str) and len(_entries(given)) > 1 else given
        if isinstance(given, Iterable) and not isinstance(given, str):
            coefficients = [self.value(item) for item in given]
            free = next(x for x in (default, *_VARIABLES, "eigenvalue") if x not in self.used)
            return coefficients, free if variable is None else name_of(variable)
        value = self.value(given)
        likely = [x for x in _VARIABLES if x in self.used] or list(self.used)
        if variable is None and len(likely) != 1:
            cause = "it is not plain which name is the variable" if likely else "the polynomial is constant"
            raise InputError(cause, mend="Name the variable (--variable), or list the coefficients.")
        name = likely[0] if variable is None else name_of(variable)
        if not value.is_polynomial_in(name):
            raise InputError(f"this is not a polynomial in {name}", mend="Multiply out the denominators.")
        self.used.pop(name, None)
        return value.coefficients(name)[::-1], name

    def matrix(self, given: Any) -> Matrix:
        if isinstance(given, str):
            lines = [row for row in re.sub(r"\]\s*,?\s*\[", ";", given).strip("[] ").split(";") if row.strip()]
            spaced = "," not in given and len(lines) > 1
            given = [line.split() if spaced else _entries(line) for line in lines]
        rows = given.tolist() if hasattr(given, "tolist") else given
        if not (
            isinstance(rows, Sequence) and rows and all(isinstance(x, Sequence) and len(x) == len(rows) for x in rows)
        ):
            raise InputError(
                "the matrix is not square", mend='Give as many entries in each row as there are rows: "0, 1; -2, -3".'
            )
        return [[self.value(entry) for entry in row] for row in rows]

    def region(self) -> Region:
        with placed("assume"):
            conditions = all_of(to_condition(self.node(item, condition=True)) for item in self.assume)
        declared = {
            name: next(
                (y for x, y in SIGNS.items() if x != "real" and getattr(self.symbols.get(name), f"is_{x}", None)), None
            )
            for name in self.used
        }
        region = Region().declare(
            {name: signs or (REAL if self.real else POSITIVE) for name, signs in declared.items()}
        )
        if find(region, conditions).impossible:
            raise InputError("no values satisfy the assumptions", "assume", "Symbols are positive unless real is set.")
        return within(region, conditions)


def _entries(line: str) -> list[str]:
    """Split at the commas outside brackets."""
    entries = re.split(r",(?![^()]*\))", line.strip("[] "))
    tight = [f"{a},{b}" for a, b in pairwise(entries) if a[-1:].isdigit() and b[:1].isdigit()]
    if tight and any(entry.startswith(" ") for entry in entries):
        cause = f"{tight[0].strip()} can be read as one number or as two"
        raise InputError(cause, mend="Write decimals with a point, and a space after each comma.")
    return entries
