"""An invariant region as facets g > 0, each with a rate h for which g' + h*g is never negative."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from stability import limits
from stability.algebra.conditions import Relation
from stability.algebra.decide import prove
from stability.algebra.functions import PIECEWISE, pieces
from stability.algebra.rational import ZERO, Rat, total
from stability.algebra.region import Region
from stability.algebra.signs import NEGATIVE, NONNEGATIVE
from stability.analysis.structure.invariance import Bound, rate_of
from stability.analysis.structure.system import System
from stability.certify.writer import Unrecorded, is_plain


def without_choices(region: Region, bounds: Sequence[Bound]) -> Iterator[tuple[Region, Sequence[Bound]]]:
    """The parts of the region on which each min in the bounds is one of its arguments."""
    atoms = [atom for bound in bounds for atom in bound.limit.atoms]
    while atoms and (inner := [x for argument in atoms[0].arguments for x in argument.atoms]):
        atoms = inner
    if not atoms or atoms[0].function not in PIECEWISE:
        yield region, bounds
        return
    switch, *values = pieces(atoms[0])
    for side, value in zip((NONNEGATIVE, NEGATIVE), values):
        chosen: dict[str, Rat] = {atoms[0]: value}
        plain = [replace(x, limit=x.limit.subs(chosen), rate=x.rate and x.rate.subs(chosen)) for x in bounds]
        if not (part := region.assume(Relation(switch, side))).empty:
            yield from without_choices(part, plain)


def facet_rate(system: System, interior: Region, facet: Rat, known: Rat | None = None) -> Rat:
    """A rate h with g' + h*g >= 0 inside the region, which by Gronwall's inequality keeps the facet's g positive."""
    change, own = rate_of(system, facet), [state for state in system.states if state in facet.symbols]
    parts = [term.amount * facet.diff(state) for state in own for term in system.terms[state]]
    losses = [part for part in parts if not interior.sign(part) <= NONNEGATIVE]
    guesses = (_per_capita(system, losses, own), _per_capita(system, parts, system.states))
    for rate in (known or ZERO, *guesses):
        claim = Relation(change + rate * facet, NONNEGATIVE)
        if is_plain(prove(interior, claim, limits.HYPOTHESIS, cheap=True)):
            return rate
    raise Unrecorded("an argument on the faces of the invariant region")


def _per_capita(system: System, flows: Sequence[Rat], states: Sequence[str]) -> Rat:
    """The size of every term of the flows for each of these states in it, where that stays bounded near 0."""

    def degree(powers: dict[str, int]) -> int:
        return sum(powers.get(state, 0) for state in system.states)

    return total(
        Rat.monomial(powers, abs(coefficient)) / Rat.symbol(state) / flow.denominator
        for flow in flows
        for powers, coefficient in flow.terms()
        if degree(powers) > min(degree(below) for below, _ in flow.denominator.terms())
        for state in states
        if state in powers
    )
