"""Decide conditions over a region: proved, refuted at a point, or undecided."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from stability import limits
from stability.algebra import sampling, solver
from stability.algebra.budget import attempt, limited, spend
from stability.algebra.conditions import (
    FALSE,
    TRUE,
    All,
    Condition,
    Either,
    Relation,
    all_of,
    any_of,
    negation,
    without_atom,
)
from stability.algebra.rational import Rat
from stability.algebra.region import Region
from stability.algebra.signs import (
    NEGATIVE,
    NONZERO,
    NULL,
    POSITIVE,
    REAL,
    Signs,
    evident_sign,
    raised,
    signs_of,
    times,
)
from stability.algebra.squares import sign_by_squares
from stability.errors import OutOfBudget, Undefined
from stability.limits import Budget

Method = Literal["terms", "assumed", "substitution", "means", "cases", "solver"]
_WIDE_TRIES = 250  # draws before the solver is asked, which costs far more
_PROBED_TERMS = 30  # a longer factor is tried at a few points before it is written in the new variables
_FACTOR_TERMS = 200  # a longer value has only its common monomial taken out


@dataclass(frozen=True)
class Search:
    """The outcome of looking for a point: one was found, none exists, or neither is known."""

    point: dict[str, Fraction] | None = None
    impossible: bool = False
    by_solver: bool = False


@dataclass(frozen=True)
class Reason:
    """Why one factor has its sign. `terms` counts the terms that were inspected."""

    factor: Rat
    signs: Signs
    method: Method
    terms: int = 0


@dataclass(frozen=True)
class SignProof:
    """A proof that a relation holds throughout a region. Factors that are single variables need no reason."""

    relation: Relation
    region: Region
    reasons: tuple[Reason, ...]


def cases(region: Region, condition: Condition) -> Iterator[Region]:
    """Regions whose union is the part where the condition holds. Evidently empty ones are left out."""
    spend(500)
    if region.empty:
        return
    if region.proviso != TRUE:
        yield from cases(replace(region, proviso=TRUE), all_of([condition, region.proviso]))
    elif isinstance(condition, Either):
        for part in condition.parts:
            yield from cases(region, part)
    elif isinstance(condition, All):
        parts = sorted(condition.parts, key=lambda part: isinstance(part, Either))
        if not parts:
            yield region
        for first in cases(region, parts[0]) if parts else ():
            yield from cases(first, All(tuple(parts[1:])))
    elif (stated := region.assumed_sign(condition.value)) != REAL and not stated & condition.signs:
        return
    elif (simpler := _simpler(region, condition)) is not None:
        yield from cases(region, simpler)
    elif not (narrowed := region.assume(condition)).empty:
        yield narrowed


def _simpler(region: Region, relation: Relation) -> Condition | None:
    """The relation without a root, or split into the signs of its factors."""
    value, signs = relation.value, relation.signs
    if not value.symbols or signs == NONZERO and not value.atoms:
        return None
    if value.is_polynomial and evident_sign(value, region.signs) <= signs:
        # With a root or logarithm it stays among the facts, so that no point is taken where it has no value.
        return None if value.atoms else TRUE
    if (plain := without_atom(relation)) is not None:
        return plain
    if any(region.named[name].atoms for name in value.symbols if name in region.named):
        return None if len(region.sign(value)) == 1 else _expanded(region, relation)
    factors = [(factor, power) for factor, power in value.factors[1] if len(region.factor_sign(factor)) > 1]
    if len(factors) < 2 and all(abs(power) == 1 for _, power in factors):
        return None
    factor, power = factors[0]
    rest = value / factor**power
    sides = ((side, times(signs, raised(side, power))) for side in (POSITIVE, NEGATIVE))
    options = [all_of([Relation(factor, side), Relation(rest, needed)]) for side, needed in sides]
    if power > 0 and 0 in signs:
        options.append(all_of([Relation(factor, NULL), Relation(rest.denominator, NONZERO)]))
    return any_of(options)


def _expanded(region: Region, relation: Relation) -> Condition:
    try:
        return Relation(region.expand(relation.value), relation.signs)
    except Undefined:
        return FALSE


def find(region: Region, condition: Condition = TRUE, budget: Budget = limits.DECISION, tries: int = 60) -> Search:
    """A point of the region where the condition holds, or the proof that there is none.

    Each case of the condition is sampled, then split on signs, then put to the solver.
    """
    hard: list[Region] = []
    settled, by_solver = True, False
    try:
        with limited(budget):
            for case in cases(region, condition):
                if (point := next(sampling.points(case, tries), None)) is not None:
                    return Search(point)
                hard.append(case)
            for case in hard:
                outcome = _settle(case)
                if outcome.point is not None:
                    return outcome
                settled, by_solver = settled and outcome.impossible, by_solver or outcome.by_solver
    except OutOfBudget:
        return Search()
    return Search(impossible=settled, by_solver=by_solver)


def witness(region: Region, condition: Condition, budget: Budget = limits.DECISION, tries: int = 200) -> Search:
    """A point as from `find`, brought to small numbers."""
    outcome = find(region, condition, budget, tries)
    if outcome.point is None:
        return outcome
    try:
        with limited(budget):
            home = next((case for case in cases(region, condition) if sampling.contains(case, outcome.point)), None)
            return Search(sampling.simplest(home, outcome.point)) if home else outcome
    except OutOfBudget:
        return outcome


def implies(region: Region, premise: Condition, conclusion: Condition, budget: Budget = limits.DECISION) -> bool:
    """Whether the conclusion was proved wherever the premise holds."""
    return find(region, all_of([premise, negation(conclusion)]), budget, tries=20).impossible


def _settle(region: Region) -> Search:
    outcome = attempt(lambda: _split(region, limits.SPLIT_DEPTH), limits.SHORTCUT)
    if outcome and (outcome.impossible or outcome.point is not None):
        return outcome
    if (point := next(sampling.points(region, _WIDE_TRIES, seed=1), None)) is not None:
        return Search(point)
    try:
        flat = [Relation(leftover.value.subs(region.pending), leftover.signs) for leftover in region.leftovers]
        plain = [Relation(region.expand(fact.value), fact.signs) for fact in region.facts]
    except Undefined:
        return Search()
    charted = sum(x.value.size for x in flat) <= 2 * sum(x.value.size for x in plain)
    for in_chart in (charted, not charted):
        answer = solver.solve(flat if in_chart else plain, region.signs)
        if answer == "impossible":
            return Search(impossible=True, by_solver=True)
        if isinstance(answer, dict):
            if in_chart:
                return Search(sampling.from_chart(region, answer))
            signs = {name: region.signs.get(name, REAL) for name in sampling.free_names(region)}
            point = next(sampling.draws(signs, 1)) | answer
            return Search(point if sampling.contains(region, point) else None)
    return Search()


def _split(region: Region, depth: int) -> Search:
    """Branch on the sign of a coefficient, after which a leftover can be absorbed like any assumption."""
    if region.empty or any(_refuted_by_means(region, leftover) for leftover in region.leftovers):
        return Search(impossible=True)
    if depth < limits.SPLIT_DEPTH and (point := next(sampling.points(region, 4), None)) is not None:
        return Search(point)
    open_parts = [
        part
        for leftover in region.leftovers
        if leftover.signs != NONZERO and leftover.value.size <= limits.SPLIT_TERMS
        for part in _branch_points(region, leftover.value)
        if len(region.chart_sign(part)) > 1
    ]
    if not depth or not open_parts:
        return Search()
    part = min(open_parts, key=lambda value: value.size)
    for side in (POSITIVE, NEGATIVE, NULL):
        narrowed = replace(region, leftovers=()).restrict(Relation(part, side))
        outcome = _split(narrowed.carry(region, region.leftovers), depth - 1)
        if not outcome.impossible:
            return outcome
    return Search(impossible=True)


def _branch_points(region: Region, polynomial: Rat) -> list[Rat]:
    if len(factors := polynomial.factors[1]) > 1:
        return [factor for factor, _ in factors]
    return [part for _, slope, rest in region.linear_forms(polynomial) for part in (slope, rest)]


def _refuted_by_means(region: Region, leftover: Relation) -> bool:
    return not sign_by_squares(leftover.value, region.signs) & leftover.signs


def prove(
    region: Region, relation: Relation, budget: Budget = limits.DECISION, cheap: bool = False
) -> SignProof | None:
    """A proof that the relation holds wherever its value is defined. `cheap` stops short of cases and the solver."""
    value = relation.value
    try:
        with limited(budget):
            if (signs := evident_sign(value, region.signs)) <= relation.signs:
                return SignProof(relation, region, (Reason(value, signs, "terms", value.size),))
            constant, factors = value.factors if value.size <= _FACTOR_TERMS else value.rough_factors
            signs, reasons = signs_of(constant), []
            for factor, power in factors:
                reasons.append(_reason(region, factor))
                signs = times(signs, raised(reasons[-1].signs, power))
            if signs and signs <= relation.signs:
                needed = (reason for reason in reasons if reason.factor.size > 1 and reason.signs != REAL)
                return SignProof(relation, region, tuple(needed))
    except (OutOfBudget, Undefined):
        return None
    if not cheap and (outcome := find(region, negation(relation), budget, tries=20)).impossible:
        return SignProof(relation, region, (Reason(value, relation.signs, "solver" if outcome.by_solver else "cases"),))
    return None


def _reason(region: Region, factor: Rat) -> Reason:
    if len(signs := evident_sign(factor, region.signs)) == 1:
        return Reason(factor, signs, "terms", factor.size)
    if (assumed := region.assumed_sign(factor) & signs) != signs and assumed:
        return Reason(factor, assumed, "assumed")
    if factor.size > _PROBED_TERMS and region.changes_sign(factor):
        return Reason(factor, REAL, "substitution")
    charted = region.chart(factor)
    if len(evident_sign(charted, region.signs)) > 1:
        charted = charted.subs(region.pending)
    if len(signs := signs & region.chart_sign(charted) or REAL) == 1:
        return Reason(factor, signs, "substitution", charted.numerator.size)
    below = raised(evident_sign(charted.denominator, region.signs), -1)
    if len(means := times(sign_by_squares(charted.numerator, region.signs), below) or REAL) < len(signs):
        return Reason(factor, means, "means", charted.numerator.size)
    return Reason(factor, signs, "substitution", charted.numerator.size)
