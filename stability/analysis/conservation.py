"""Linear conservation laws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from stability.algebra import matrices
from stability.algebra.rational import ZERO, Rat


@dataclass(frozen=True)
class Law:
    """`form`, linear in the states, stays equal to `level`, so the state `dropped` follows from the others.

    `name` is the declared total, or a new parameter for the size if the law is not `declared`.
    """

    form: Rat
    level: Rat
    name: str
    dropped: str
    declared: bool


def conserved_forms(terms: Mapping[str, Sequence[Rat]]) -> list[Rat]:
    """A basis of the sums of states, with constant weights, in which the terms of their changes cancel."""
    rows: dict[tuple[object, ...], dict[str, Fraction]] = {}
    for state, parts in terms.items():
        for part in parts:
            [(below, _)] = part.denominator.terms() if part.denominator.size == 1 else [({}, 1)]
            rest = None if part.denominator.size == 1 else part.denominator
            for powers, coefficient in part.terms():
                net = {name: powers.get(name, 0) - below.get(name, 0) for name in {*powers, *below}}
                row = rows.setdefault((rest, *sorted(pair for pair in net.items() if pair[1])), {})
                row[state] = row.get(state, Fraction(0)) + coefficient
    # A term that stands in one equation only keeps that state out of every law.
    live, equations = set(terms), [{x: c for x, c in row.items() if c} for row in rows.values()]
    while lone := {next(iter(left)) for row in equations if len(left := live.intersection(row)) == 1}:
        live -= lone
    order = [state for state in terms if state in live]
    table = [[Rat.of(row.get(state, 0)) for state in order] for row in equations if live.intersection(row)]
    basis = matrices.nullspace(table or [[ZERO] * len(order)])
    return [matrices.dot(weights, map(Rat.symbol, order)) for weights in basis]
