"""An invariant region as facets g > 0, each with a rate h for which g' + h*g is never negative."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from stability import limits
from stability.algebra.conditions import Relation
from stability.algebra.decide import prove
from stability.algebra.functions import PIECEWISE, pieces
from stability.algebra.rational import ONE, ZERO, Atom, Rat, total
from stability.algebra.region import Region
from stability.algebra.signs import NEGATIVE, NONNEGATIVE, POSITIVE, REAL, Signs
from stability.analysis.structure.invariance import Bound, rate_of
from stability.analysis.structure.system import System
from stability.certify.writer import Data, TheoremWriter, Unrecorded, is_plain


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


class Polyhedron:
    """The inside of some bounds, in the kept states, with a `writer` whose chart shows the signs of the `gaps`."""

    def __init__(
        self,
        system: System,
        region: Region,
        followers: Collection[str],
        bounds: Sequence[Bound],
        gaps: Collection[Rat] = (),
    ) -> None:
        self.system, core = system, [state for state in system.states if state not in followers]
        facets = {Rat.symbol(state): ZERO for state in core} | {x.slack: x.rate or ZERO for x in bounds}
        slacks = [*system.dropped.values(), *(x.slack for x in sorted(bounds, key=lambda bound: bound.form.size))]
        slacks = [*dict.fromkeys(x.subs(system.dropped) for x in slacks)]
        region = region.declare({x: POSITIVE if x in core else REAL for x in system.kept})
        # A bound on a sum makes the chart long, so it is left out of it unless a sign needs it.
        for most in (1, len(system.states)):
            self.region = region.assume(*(Relation(x) for x in slacks if 0 < len(x.symbols & {*system.states}) <= most))
            self.rates = {x: self._rate(x, y) for x, y in facets.items() if x.subs(system.dropped).uses(system.states)}
            if None not in self.rates.values() and all(self.is_plain(x, NONNEGATIVE, by_tangents=True) for x in gaps):
                break
        self.writer = TheoremWriter(system, self.region, system.states)

    def moving_atoms(self, value: Rat) -> list[Atom]:
        """The roots and exponentials of states in a value."""
        return [atom for atom in value.atoms if Rat.symbol(atom).uses(self.system.states)]

    def is_plain(self, value: Rat, signs: Signs, by_tangents: bool = False) -> bool:
        """Whether the checker sees a sign. For u > 0 it knows exp(u) > 1 + u or, `by_tangents`, exp(-u) > 1 - u."""
        value, region, images = value.subs(self.system.dropped), self.region, dict[str, Rat]()
        for number, atom in enumerate(self.moving_atoms(value)):
            if atom.function != "exp" or (side := region.sign(atom.arguments[0])) not in (POSITIVE, NEGATIVE):
                return False
            size, spare = atom.arguments[0] * min(side), Rat.symbol(f"e'{number}")
            images[atom] = (1 / (1 - size / (1 + spare)) if by_tangents else 1 + size + spare) ** min(side)
            region = region.declare({f"e'{number}": POSITIVE})
        return is_plain(prove(region, Relation(value.subs(images), signs), limits.HYPOTHESIS, cheap=True))

    def walls(self) -> list[Data]:
        """Each facet, with its rate."""
        system = self.system
        if any(atom.function != "exp" for change in system.change.values() for atom in self.moving_atoms(change)):
            raise Unrecorded("a bound on a function of the states")
        return [self._written(inside=facet, rate=rate) for facet, rate in self.rates.items()]

    def floor(self, form: Rat) -> Data:
        """A total that its supply keeps away from 0, since g' + h*g is at least that."""
        supply = rate_of(self.system, form).subs(dict.fromkeys(self.system.states, 0))
        return self._written(inside=form, rate=self._rate(form, ZERO, supply), supply=supply)

    def _written(self, **parts: Rat | None) -> Data:
        if None in parts.values():
            raise Unrecorded("an argument on the faces of the invariant region")
        return self.writer.formulas({key: (x or ZERO).subs(self.system.dropped) for key, x in parts.items()})

    def _extremes(self, flow: Rat) -> list[Rat]:
        """A flow with its exponentials at 1 and at 0, between which a decaying one lies."""
        atoms = self.moving_atoms(flow)
        if flow.denominator.uses(self.system.states) and atoms:
            return []
        return [*dict.fromkeys(flow.subs(dict.fromkeys(atoms, end)) for end in (1, 0))]

    def _rate(self, facet: Rat, known: Rat, supply: Rat = ZERO) -> Rat | None:
        """A rate h with g' + h*g >= `supply`, which by Gronwall's inequality keeps the facet's g positive."""
        system = self.system
        change, own = rate_of(system, facet), [state for state in system.states if state in facet.symbols]
        if system.time.discrete:
            return ONE if self.is_plain(facet + change, POSITIVE) else None
        amounts = (term.amount * facet.diff(state) for state in own for term in system.terms[state])
        parts = [part for amount in amounts for part in self._extremes(amount)]
        losses = [part for part in parts if not self.region.sign(part.subs(system.dropped)) <= NONNEGATIVE]
        guesses = (known, _per_capita(system, losses, own), _per_capita(system, parts, system.states))
        return next((x for x in guesses if self.is_plain(change + x * facet - supply, NONNEGATIVE)), None)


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
