"""Linear conservation laws."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from stability.algebra import matrices
from stability.algebra.rational import ONE, ZERO, Rat


@dataclass(frozen=True)
class ConservationLaw:
    """A linear `form` in the states that stays at `level`, so that the state `dropped` follows from the rest.

    `name` is the declared total, or a new parameter for the size if the law is not `declared`.
    """

    form: Rat
    level: Rat
    name: str
    dropped: str
    declared: bool


def conserved_forms(changes: Mapping[str, Rat]) -> list[Rat]:
    """A basis of the sums of states, with constant weights, whose changes cancel."""
    live = dict(changes)
    # A variable that stands in one equation only keeps that state out of every law.
    while lone := _lone({state: value.variables for state, value in live.items()}):
        live = {state: value for state, value in live.items() if state not in lone}
    powers: dict[Rat, int] = {}
    for factor, power in (pair for value in live.values() for pair in value.denominator.factors[1]):
        powers[factor] = max(power, powers.get(factor, 0))
    common = math.prod((factor**power for factor, power in powers.items()), start=ONE)
    rows: dict[tuple[tuple[str, int], ...], dict[str, Fraction]] = {}
    for state, value in live.items():
        for monomial, coefficient in (value * common).terms():
            rows.setdefault(tuple(monomial.items()), {})[state] = coefficient
    distinct = {tuple((x, y / next(iter(row.values()))) for x, y in row.items()): row for row in rows.values()}
    matrix = [[Rat.of(row.get(state, 0)) for state in live] for row in distinct.values()]
    basis = matrices.nullspace(matrix or [[ZERO] * len(live)])
    return [matrices.dot(weights, map(Rat.symbol, live)) for weights in basis]


def _lone(variables: Mapping[str, tuple[str, ...]]) -> set[str]:
    counts = Counter(name for names in variables.values() for name in names)
    return {state for state, names in variables.items() if any(counts[name] == 1 for name in names)}
