"""Polynomial rings over the rationals, named by their variables.

Variables are kept sorted, so the leading term of a polynomial is the same in every ring that holds it.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import Any
from zlib import crc32

from flint import fmpq_mpoly_ctx

from stability.algebra.budget import spend

CACHED_RINGS = 20_000  # bounds the memory of a long run
_CHANGE_OF_RING = 200  # its fixed cost, in products of terms
Poly = Any  # flint.fmpq_mpoly


class Ring:
    """The polynomials over the rationals in these sorted `names`. `ring_of` makes and caches them."""

    __slots__ = ("context", "index", "names", "one")

    def __init__(self, names: tuple[str, ...]) -> None:
        self.names = names
        self.index = {name: position for position, name in enumerate(names)}
        # FLINT keeps every context for ever, so rings share a few. Moving between two is quicker than within one.
        self.context = fmpq_mpoly_ctx.get(("xyzw"[crc32("".join(names).encode()) % 4], len(names)), "lex")
        self.one = self.context.constant(1)

    def adopt(self, polynomial: Poly, home: Ring) -> Poly:
        """A polynomial of the ring `home` as one of this ring, which must have every variable that it uses."""
        if home is self:
            return polynomial
        if polynomial.is_one():
            return self.one
        if len(home.names) == 1 and len(polynomial) == 1 and polynomial.total_degree() == 1:
            return self.context.gen(self.index[home.names[0]]) * polynomial.coefficient(0)
        if polynomial.is_constant():
            return self.one * polynomial.coefficient(0) if polynomial else self.one * 0
        spend(_CHANGE_OF_RING + len(polynomial) * (1 + len(self.names) // 8))
        places = _places(home, self)
        if home.context is self.context and len(self.names) < 55:
            # project_to_context ignores its mapping within one context, which these rings share.
            variables = self.context.gens()
            return polynomial.compose(*[variables[places.get(position, 0)] for position in range(len(variables))])
        cells, count = len(home.names) * len(self.names), len(polynomial)
        if home.context is not self.context and cells * (15 + count) < 150 * count * (
            len(home.names) + len(self.names)
        ):
            return polynomial.project_to_context(self.context, mapping=places)
        # FLINT's projection builds a dense matrix, which for few terms in a large ring costs more than this.
        used = [position for position, degree in enumerate(polynomial.degrees()) if degree > 0]
        terms = {}
        for exponents, coefficient in polynomial.terms():
            moved = [0] * len(self.names)
            for position in used:
                moved[places[position]] = exponents[position]
            terms[tuple(moved)] = coefficient
        return self.context.from_dict(terms)


@lru_cache(maxsize=CACHED_RINGS)
def _ring(names: tuple[str, ...]) -> Ring:
    return Ring(names)


def ring_of(names: Iterable[str]) -> Ring:
    """The ring in these variables."""
    return _ring(tuple(sorted(set(names))))


@lru_cache(maxsize=CACHED_RINGS)
def union(first: Ring, second: Ring) -> Ring:
    """The ring in the variables of both."""
    return ring_of(first.names + second.names)


@lru_cache(maxsize=CACHED_RINGS)
def _places(home: Ring, target: Ring) -> dict[int, int]:
    return {position: target.index[name] for position, name in enumerate(home.names) if name in target.index}
