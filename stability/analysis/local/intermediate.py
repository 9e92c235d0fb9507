"""Intermediate results that only a written derivation needs, so that a report never runs the prover itself."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import pairwise, product

from stability import limits
from stability.algebra import matrices
from stability.algebra.budget import attempt
from stability.algebra.conditions import Relation, all_of
from stability.algebra.convert import to_rat
from stability.algebra.decide import SignProof, find
from stability.algebra.rational import ONE, Rat, total
from stability.algebra.region import Region
from stability.algebra.signs import NEGATIVE, NULL, POSITIVE, REAL, Signs
from stability.analysis.local.blocks import SignTest
from stability.analysis.local.linearisation import Linearisation
from stability.analysis.structure.as_written import written_terms
from stability.analysis.structure.invariance import Bound
from stability.analysis.structure.system import System
from stability.criteria.routh import routh_array

_METHODS = ("terms", "assumed", "substitution", "means", "cases", "solver")  # of proving a sign, easiest first


@dataclass(frozen=True)
class Slope:
    """The partial derivative of a definition, which stands in a Jacobian as the variable `name`."""

    name: str
    definition: str
    state: str
    value: Rat


def jacobian_in_definitions(system: System) -> tuple[list[list[Rat]], list[Slope]] | None:
    """The Jacobian of the right-hand sides by the chain rule, so that a definition such as N keeps its name.

    The derivatives of a definition that are long fractions are named too. None if it costs too much.
    """
    return attempt(partial(_chain_rule, system), limits.FORMATTING)


def _chain_rule(system: System) -> tuple[list[list[Rat]], list[Slope]]:
    model = system.model
    still = {name: value for name, value in system.scope.items() if name not in system.splitter.moving}
    gradients: dict[str, list[Rat]] = {}
    slopes: dict[Rat, Slope] = {}

    def gradient(value: Rat) -> list[Rat]:
        through = [(value.diff(name), row) for name, row in gradients.items() if name in value.symbols]
        return [value.diff(x) + total(outer * row[i] for outer, row in through) for i, x in enumerate(system.states)]

    def named(definition: str, state: str, value: Rat) -> Rat:
        if value.is_polynomial or value.size == 1:
            return value
        return Rat.symbol(slopes.setdefault(value, Slope(f"d'{len(slopes)}", definition, state, value)).name)

    for name, node in model.definitions.items():
        if name not in still:
            gradients[name] = [named(name, *pair) for pair in zip(system.states, gradient(to_rat(node, still)))]
    abbreviating = {state: system.change[state] - system.plain_change[state] for state in system.states}
    rows = [gradient(to_rat(node, still) + abbreviating[state]) for state, node in model.equations.items()]
    return rows, list(slopes.values())


def own_rate(system: System, state: str) -> Rat:
    """The part of a diagonal entry of the Jacobian that comes from the terms linear in the state alone."""
    slopes = (system.value(node).diff(state) for node in written_terms(system, state))
    return total(slope for slope in slopes if not slope.uses(system.states))


def multiplied(factors: Sequence[Sequence[Rat]]) -> list[Rat] | None:
    """The product of polynomials, each given by its coefficients. None unless it comes at once."""
    return attempt(lambda: reduce(_convolved, factors, [ONE]), limits.GLANCE)


def _convolved(first: Sequence[Rat], second: Sequence[Rat]) -> list[Rat]:
    places = range(len(first) + len(second) - 1)
    return [total(first[k - j] * value for j, value in enumerate(second) if 0 <= k - j < len(first)) for k in places]


def routh_column(coefficients: Sequence[Rat]) -> list[Rat] | None:
    """The first column of the Routh array. None if a row is a special case, or unless it comes at once."""
    rows = attempt(partial(routh_array, coefficients), limits.GLANCE)
    return [row.entries[0] for row in rows] if rows and not any(row.special for row in rows) else None


def inverse(matrix: matrices.Matrix) -> matrices.Matrix | None:
    """The inverse of a matrix. None if it costs too much."""
    return attempt(lambda: matrices.solve(matrix, matrices.identity(len(matrix))), limits.FORMATTING)


def evident_signs(region: Region, value: Rat) -> Signs:
    """The signs that a value may have in the region, as far as that is seen at once."""
    return attempt(partial(region.sign, value), limits.GLANCE) or REAL


def is_evidently_zero(region: Region, value: Rat) -> bool:
    """Whether a value is seen at once to vanish throughout the region."""
    return bool(attempt(partial(region.is_zero, value), limits.GLANCE))


def with_positive_lead(region: Region, coefficients: Sequence[Rat]) -> Sequence[Rat]:
    """The coefficients of a polynomial, negated if the leading one is negative throughout the region."""
    return [-value for value in coefficients] if region.sign(coefficients[0]) == NEGATIVE else coefficients


def is_linear_balance(system: System, bound: Bound) -> bool:
    """Whether a bounded total N obeys N' = rate*(limit - N) exactly, and not only as an inequality."""
    change, rate = bound.change, bound.rate
    return change is not None and rate is not None and system.region.is_zero(change - rate * bound.slack)


def hardest_step(proof: SignProof) -> tuple[str, int]:
    """The hardest method that a proof of a sign uses, and the number of terms that it is applied to."""
    method = max((reason.method for reason in proof.reasons), key=_METHODS.index, default="terms")
    return method, sum(reason.terms for reason in proof.reasons if reason.method == method)


def sign_patterns(region: Region, coefficients: Sequence[Rat]) -> list[tuple[int, ...]] | None:
    """The signs that nonzero coefficients may have together, less those proved impossible. None if too many."""
    possible = [evident_signs(region, value) for value in coefficients]
    options = [sorted(signs - {0}, reverse=True) or [0] for signs in possible]
    unsettled = [place for place, signs in enumerate(options) if len(signs) > 1]
    if len(unsettled) > limits.OPEN_SIGNS:
        return None

    def is_impossible(pattern: tuple[int, ...]) -> bool:
        wanted = all_of(Relation(coefficients[k], POSITIVE if pattern[k] > 0 else NEGATIVE) for k in unsettled)
        return find(region, wanted, limits.SIGN_PATTERN, tries=20).impossible

    return [pattern for pattern in product(*options) if not is_impossible(pattern)]


def sign_changes(pattern: Sequence[int]) -> int:
    """The number of changes of sign, skipping zeros, as Descartes' rule counts them."""
    return sum(a != b for a, b in pairwise(filter(None, pattern)))


def may_cross(local: Linearisation, test: SignTest) -> bool:
    """Whether stability may be lost through this test. False if it is proved that it cannot fail alone."""
    pairs = [(other, other.value) for _, other in local.open_tests or ()]
    short = [(other, value) for other, value in pairs if value is not None and value.size <= limits.EXAMPLE_TERMS]
    alone = all_of(Relation(value, NULL if other is test else POSITIVE) for other, value in short)
    return not find(local.region, alone, limits.COEFFICIENT_SIGN, tries=20).impossible
