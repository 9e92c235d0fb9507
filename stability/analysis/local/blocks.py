"""The stability of one Jacobian over a region: split into blocks, factor, and decide each sign."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from stability import limits
from stability.algebra import matrices
from stability.algebra.budget import EFFORT, attempt
from stability.algebra.conditions import Relation
from stability.algebra.decide import SignProof, prove
from stability.algebra.matrices import Matrix
from stability.algebra.rational import Rat, total
from stability.algebra.region import Region
from stability.algebra.signs import NONNEGATIVE, NONPOSITIVE, POSITIVE, evident_sign
from stability.criteria.time import Requirement, Time

_LARGE_STATES = 5  # the last determinant then has degree 4 in the coefficients
_LARGE_TERMS = 60  # in all the entries of a block of four states; SEIRS has about half as many
_WRITTEN_OUT = 2500  # terms of a test; a longer one would have hundreds of thousands without its abbreviations


@dataclass(frozen=True, eq=False)
class SignTest:
    """One quantity that must be positive. `value` is None if it is too large to write out."""

    requirement: Requirement
    region: Region

    @cached_property
    def value(self) -> Rat | None:
        """The quantity itself."""
        return attempt(self.requirement.compute, limits.POLYNOMIAL)

    @cached_property
    def proof(self) -> SignProof | None:
        """A proof by its terms that it is positive throughout the region."""
        value = self.value
        if value is None or value.size > limits.DETERMINANT_TERMS:
            return None
        if value.size > _WRITTEN_OUT * EFFORT.get() and evident_sign(value, self.region.signs) != POSITIVE:
            return None
        return prove(self.region, Relation(value), limits.PROOF_BY_TERMS, cheap=True)

    def proof_within(self, region: Region) -> SignProof | None:
        """A proof by any means, throughout a part of the region."""
        value = self.value
        return self.proof or (None if value is None else prove(region, Relation(value), limits.PROOF_BY_ANY_MEANS))


@dataclass(frozen=True, eq=False)
class Factor:
    """A monic factor of a block's characteristic polynomial, highest power first."""

    coefficients: tuple[Rat, ...]
    region: Region
    time: Time

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    @cached_property
    def tests(self) -> tuple[SignTest, ...]:
        """The tests of Liénard and Chipart; for a map, after the bilinear change of variable."""
        return tuple(SignTest(requirement, self.region) for requirement in self.time.requirements(self.coefficients))


@dataclass(frozen=True, eq=False)
class Block:
    """A diagonal block of the Jacobian in block-triangular form."""

    states: tuple[str, ...]
    matrix: Matrix
    region: Region
    time: Time

    @cached_property
    def factors(self) -> tuple[Factor, ...] | None:
        """The factors of the characteristic polynomial, or None if it is out of reach."""
        if sum(bool(entry) for row in self.matrix for entry in row) > limits.JACOBIAN_ENTRIES:
            return None
        polynomial = attempt(lambda: matrices.characteristic(self.matrix), limits.POLYNOMIAL)
        if polynomial is None:
            return None
        parts = attempt(lambda: self._split(polynomial), limits.FACTORING) or [tuple(polynomial)]
        return tuple(Factor(part, self.region, self.time) for part in parts)

    def _split(self, polynomial: list[Rat]) -> list[tuple[Rat, ...]]:
        found = []
        for factor in matrices.monic_factors(polynomial) if len(polynomial) > 2 else [tuple(polynomial)]:
            # A factor such as lambda + mu often shows only once the abbreviations are written out.
            hidden = None
            if len(factor) > 2 and any(part.uses(self.region.named) for part in factor):
                hidden = attempt(partial(self._written_out, factor), limits.FACTORING_AGAIN)
            found += hidden if hidden and len(hidden) > 1 else [factor]
        return found

    def _written_out(self, factor: tuple[Rat, ...]) -> list[tuple[Rat, ...]]:
        return matrices.monic_factors([*map(self.region.expand, factor)])

    @cached_property
    def is_large(self) -> bool:
        """Whether Hurwitz's determinants would be so long that they are the last resort."""
        if not 3 < len(self.states) < _LARGE_STATES:
            return len(self.states) > 3
        size = attempt(lambda: sum(self.region.flat(x).size for row in self.matrix for x in row if x), limits.GLANCE)
        return size is None or size > _LARGE_TERMS

    @cached_property
    def is_cooperative(self) -> bool:
        """Whether this is a flow's Metzler matrix, whose rightmost eigenvalue is real (Perron and Frobenius)."""
        entries = (x for i, row in enumerate(self.matrix) for j, x in enumerate(row) if i != j and x)
        return not self.time.discrete and bool(
            attempt(lambda: all(self.region.sign(x) <= NONNEGATIVE for x in entries), limits.GLANCE)
        )

    @cached_property
    def is_compartmental(self) -> bool:
        """Whether it is also irreducible, with no column sum positive and one negative, and so stable."""

        def leaks() -> bool:
            sums = [self.region.sign(total(column)) for column in matrices.transpose(self.matrix)]
            return all(sign <= NONPOSITIVE for sign in sums) and any(0 not in sign for sign in sums)

        links = (x for i, row in enumerate(self.matrix) for j, x in enumerate(row) if i != j and x)
        linked = all(self.region.sign(x) == POSITIVE for x in links)
        return self.is_cooperative and linked and bool(attempt(leaks, limits.GLANCE))

    def open_tests(self) -> list[tuple[Factor, SignTest]] | None:
        """The tests on which stability still hangs, or None if the polynomial is out of reach."""
        if len(self.states) > 3 and self.is_cooperative and self.is_compartmental:
            return []
        if self.factors is None:
            return None
        found = []
        for factor in self.factors:
            tests = [x for x in factor.tests if x.requirement.kind == "coefficient" or not self.is_cooperative]
            found += [(factor, test) for test in tests if test.proof is None]
        return found


def split(states: Sequence[str], jacobian: Matrix, region: Region, time: Time) -> tuple[Block, ...]:
    """The irreducible diagonal blocks of a Jacobian, whose eigenvalues together are its own."""
    return tuple(
        Block(tuple(states[place] for place in block), matrices.submatrix(jacobian, block), region, time)
        for block in matrices.blocks(jacobian)
    )
