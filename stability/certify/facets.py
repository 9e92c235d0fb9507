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
    """The inside of some bounds, in the kept states, with the `writer` of a theorem about it."""

    def __init__(self, system: System, region: Region, followers: Collection[str], bounds: Sequence[Bound]) -> None:
        core = [state for state in system.states if state not in followers]
        self.system = system
        self.facets = {Rat.symbol(state): ZERO for state in core} | {x.slack: x.rate or ZERO for x in bounds}
        self.facets = {x: rate for x, rate in self.facets.items() if x.subs(system.dropped).uses(system.states)}
        region = region.declare({x: POSITIVE if x in core else REAL for x in system.kept})
        slacks = [*system.dropped.values(), *(x.slack for x in sorted(bounds, key=lambda bound: bound.form.size))]
        slacks = [*dict.fromkeys(x.subs(system.dropped) for x in slacks)]
        self.region = region.assume(*(Relation(x) for x in slacks if x.uses(system.states)))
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
        rated = ({"inside": x, "rate": self._rate(x, known)} for x, known in self.facets.items())
        return [self.writer.formulas({key: x.subs(system.dropped) for key, x in wall.items()}) for wall in rated]

    def floor(self, form: Rat) -> Data:
        """A total that its supply keeps away from 0, since g' + h*g is at least that."""
        supply = rate_of(self.system, form).subs(dict.fromkeys(self.system.states, 0))
        return self.writer.formulas({"inside": form, "rate": self._rate(form, ZERO, supply), "supply": supply})

    def _rate(self, facet: Rat, known: Rat, supply: Rat = ZERO) -> Rat:
        """A rate h with g' + h*g >= `supply`, which by Gronwall's inequality keeps the facet's g positive."""
        system = self.system
        change, own = rate_of(system, facet), [state for state in system.states if state in facet.symbols]
        if system.time.discrete:
            if self.is_plain(facet + change, POSITIVE):
                return ONE
        else:
            parts = [term.amount * facet.diff(state) for state in own for term in system.terms[state]]
            parts = [part.subs(dict.fromkeys(self.moving_atoms(part), 1)) for part in parts]
            losses = [part for part in parts if not self.region.sign(part.subs(system.dropped)) <= NONNEGATIVE]
            for rate in (known, _per_capita(system, losses, own), _per_capita(system, parts, system.states)):
                if self.is_plain(change + rate * facet - supply, NONNEGATIVE):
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
