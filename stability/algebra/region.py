"""A set of real points, with its inequalities turned into positive variables.

To assume p < 1 is to write p = 1/(1 + u) with u > 0. After such changes of variable a polynomial whose terms all have
one sign is its own proof. What cannot be absorbed like this stays as a leftover constraint for `decide`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial, reduce
from itertools import chain, compress
from zlib import crc32

from stability import limits
from stability.algebra.balls import constant_sign
from stability.algebra.budget import EFFORT, attempt
from stability.algebra.conditions import TRUE, All, Condition, Relation, all_of
from stability.algebra.probes import Probe
from stability.algebra.rational import ONE, Rat
from stability.algebra.signs import (
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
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
from stability.errors import Undefined

Step = tuple[str, Rat]
_STRICT = (POSITIVE, NEGATIVE)
_LARGEST_TO_MATCH = 2000  # terms; a longer value is not factored to compare it with the leftovers
_LARGEST_TO_CHART = 20_000  # terms; a longer factor would run out of work in the new variables
_PROBES = 48  # points at which a condition is tried before its cases are searched
_SIGN_PROBES = 4  # those of them at which a sign is tried before it is sought in symbols
_NARROW = ONE / 2**20  # the slack of an inequality that only just holds
_WORTH_PROBING = 400  # terms that a substitution may give, below which it is quicker than those points


@dataclass(frozen=True, eq=False)
class Region:
    """The points whose variables have these `signs` and that meet the `facts`.

    `named` are abbreviations. `steps` are the changes of variable, in order; `pending` holds the abbreviations in the
    new variables, which are written out only when a proof needs it.
    """

    signs: Mapping[str, Signs] = field(default_factory=dict)
    named: Mapping[str, Rat] = field(default_factory=dict)
    facts: tuple[Relation, ...] = ()
    steps: tuple[Step, ...] = ()
    pending: Mapping[str, Rat] = field(default_factory=dict)
    leftovers: tuple[Relation, ...] = ()
    empty: bool = False
    proviso: Condition = TRUE

    def provided(self, condition: Condition) -> Region:
        """The part where a choice of conditions holds. Signs ignore it; searches go through its cases."""
        return replace(self, proviso=all_of([self.proviso, condition]))

    def declare(self, signs: Mapping[str, Signs]) -> Region:
        """The region with new variables of these signs."""
        region = replace(self, signs={**self.signs, **signs})
        for name, sign in signs.items():
            if sign in (NEGATIVE, NONPOSITIVE):
                region, slack = region._slack(raised(sign, 2))
                region = region._stepped(name, -slack)
        return region

    def define(self, name: str, value: Rat, signs: Signs = REAL) -> Region:
        """The region with an abbreviation, which the caller knows to have these signs throughout."""
        return replace(
            self,
            signs={**self.signs, name: signs},
            named={**self.named, name: self.expand(value)},
            pending={**self.pending, name: self.chart(value).subs(self.pending)},
        )

    def expand(self, value: Rat) -> Rat:
        """The value with the abbreviations written out."""
        return value.subs(self.named)

    def chart(self, value: Rat) -> Rat:
        """The value in the new variables."""
        for name, image in self.steps:
            if name in value.symbols:
                value = value.subs({name: image})
        return value

    def flat(self, value: Rat) -> Rat:
        """The value in the new variables, without abbreviations."""
        return self.chart(value).subs(self.pending)

    def is_zero(self, value: Rat) -> bool:
        """Whether the value is identically zero once the abbreviations are written out."""
        if not value or not value.uses(self.named):
            return not value
        try:
            probe = _GeneralPoint(self.named)
            if constant_sign(value.numerator.subs({name: probe[name] for name in value.symbols})):
                return False
        except Undefined:
            pass
        return not self.expand(value.numerator)

    def sign(self, value: Rat) -> Signs:
        """The signs that a value may take where it is defined, by cheap means only."""
        if (found := evident_sign(value, self.signs)) in _STRICT or found == NULL:
            return found
        return found & _by_factors(value, self.factor_sign) or REAL

    def factor_sign(self, factor: Rat) -> Signs:
        """The signs that one factor may take, from its terms, the facts and the changes of variable."""
        if (found := self._factor_signs.get(factor)) is not None:
            return found
        found = evident_sign(factor, self.signs) & self.assumed_sign(factor)
        if len(found) != 1:
            growth = _growth(factor, self._images)
            if growth <= _WORTH_PROBING:
                found = self._charted_sign(factor, found)
            elif factor.size > _LARGEST_TO_CHART * EFFORT.get():
                return found or REAL
            elif not (found and self.changes_sign(factor)):
                if (sharper := attempt(partial(self._charted_sign, factor, found), limits.SIDE_QUESTION)) is None:
                    return found or REAL
                found = sharper
        self._factor_signs[factor] = found
        return found

    @cached_property
    def _factor_signs(self) -> dict[Rat, Signs]:
        return {}

    @cached_property
    def _images(self) -> dict[str, Rat]:
        return {**dict(self.steps), **self.pending}

    def _charted_sign(self, factor: Rat, known: Signs) -> Signs:
        try:
            return known & self.chart_sign(self.chart(factor)) or REAL
        except Undefined:
            return REAL

    def changes_sign(self, value: Rat) -> bool:
        """Whether a few points show both signs, so that writing the value in the new variables would prove nothing."""
        if value.atoms or not value:
            return False
        positive, seen = [x > 0 for x in value.top.coeffs()], set()
        terms = (value.top.monomial(positive.index(side)) for side in (True, False) if side in positive)
        aimed = (Probe(self.signs, self._images, 0, set(compress(value.ring.names, term))) for term in terms)
        for probe in chain(aimed, self._probes[:_SIGN_PROBES]):
            if (sign := probe.sign(value)) and sign not in seen and all(map(probe.meets, self.leftovers)):
                seen.add(sign)
                if len(seen) == 2:
                    return True
        return False

    def is_seen_to_meet(self, condition: Condition, near_edge: bool = False) -> bool:
        """Whether a condition holds at one of some fixed points of the region, so that it cannot be ruled out.

        With `near_edge`, they only just meet the inequality that was absorbed last.
        """
        probes = self._probes
        if near_edge:
            images = {f"u'{len(self.steps)}": _NARROW} | self._images
            probes = [Probe(self.signs, images, seed) for seed in range(_PROBES)]
        whole = All((*self.leftovers, condition, *self.facts, self.proviso))
        return not self.empty and any(probe.meets(whole) for probe in probes)

    @cached_property
    def _probes(self) -> list[Probe]:
        return [Probe(self.signs, self._images, seed) for seed in range(_PROBES)]

    def assumed_sign(self, factor: Rat) -> Signs:
        """The sign, where a fact states it outright."""
        return _stated(factor, self.facts)

    def chart_sign(self, value: Rat) -> Signs:
        """The signs of a value that is written in the new variables."""
        found = evident_sign(value, self.signs)
        if len(found) > 1 and value.uses(self.pending):
            found &= _stated(value, self.leftovers)
            if _growth(value, self.pending) > _WORTH_PROBING and self.changes_sign(value):
                return found
            value = value.subs(self.pending)
            found &= evident_sign(value, self.signs)
        if len(found) > 1 and self.leftovers and value.size <= _LARGEST_TO_MATCH:
            found &= _by_factors(value, lambda part: evident_sign(part, self.signs) & _stated(part, self.leftovers))
        return found

    def assume(self, *relations: Relation) -> Region:
        """The part of the region where the relations hold.

        One that is too costly to absorb stays among the facts: proofs do without it, and points must still meet it.
        """
        region = self
        for relation in relations:
            if not region.empty:
                absorbed = attempt(partial(region._absorb, relation, False), limits.SHORTCUT) or region
                region = replace(absorbed, facts=(*region.facts, relation))
        return region

    def noting(self, relation: Relation) -> Region:
        """The part where a relation holds, without a change of variable: cheap, and enough for this very sign."""
        region = self._absorb_factors(self.flat(relation.value), relation.signs, solve=False)
        return replace(region, facts=(*self.facts, relation))

    def solved(self, name: str, value: Rat) -> Region:
        """The part of the region where name = value, with that variable eliminated if it can be."""
        fact, image = Relation(Rat.symbol(name) - value, NULL), self.chart(value)
        if self.empty or name in dict(self.steps) or name in image.subs(self.pending).symbols:
            return self.assume(fact)
        return replace(self._stepped(name, image, Relation(image, self.signs[name])), facts=(*self.facts, fact))

    def restrict(self, relation: Relation) -> Region:
        """The part where a relation between the new variables holds."""
        return self._absorb(relation, charted=True)

    def _absorb(self, relation: Relation, charted: bool) -> Region:
        if self.empty or evident_sign(relation.value, self.signs) <= relation.signs and relation.value.is_polynomial:
            return self
        try:
            value = relation.value if charted else self.chart(relation.value)
            return self._absorb_factors(value, relation.signs)
        except Undefined:
            return replace(self, empty=True)

    def _absorb_factors(self, value: Rat, wanted: Signs, solve: bool = True) -> Region:
        constant, factors = value.factors
        known, unknown, side = signs_of(constant), [], []
        for factor, power in factors:
            signs = self.chart_sign(factor)
            if (power < 0 or 0 not in wanted) and 0 in signs:
                signs -= NULL
                if len(signs) < 2 or power % 2 == 0:
                    side.append(Relation(factor, NONZERO))
            if len(signs := raised(signs, power)) < 2:
                known = times(known, signs)
            else:
                unknown.append((factor, power, signs))
                side += [Relation(factor, NONZERO)] if power < 0 and 0 in wanted and power % 2 else []
        possible, rest = known, ONE
        for factor, power, signs in unknown:
            possible, rest = times(possible, signs), rest * factor ** (2 - power % 2)
        if not possible & wanted:
            return replace(self, empty=True)
        if possible <= wanted and 0 not in wanted:
            side += [Relation(factor, NONZERO) for factor, _, _ in unknown]
        region = replace(self, leftovers=tuple(dict.fromkeys((*self.leftovers, *side))))
        if possible <= wanted:
            return region
        goal = Relation(rest, times(wanted & possible, known)).upright()
        if goal.signs == NULL:
            goal = Relation(math.prod((factor for factor, power, _ in unknown if power > 0), start=ONE), NULL)
        solved = region._solve(goal) if solve else None
        return solved or replace(region, leftovers=tuple(dict.fromkeys((*region.leftovers, goal))))

    def linear_forms(self, polynomial: Rat) -> Iterator[tuple[str, Rat, Rat]]:
        """Each way to write a polynomial as a*x + b, where x may be solved for."""
        hidden = {name for key in polynomial.symbols if key in self.pending for name in self.pending[key].symbols}
        for name in polynomial.variables:
            plain = name in polynomial.symbols and name not in hidden and name not in self.pending
            if plain and polynomial.degree(name) == 1 and polynomial.is_polynomial_in(name):
                rest, slope = polynomial.coefficients(name)
                yield name, slope, rest

    def _solve(self, goal: Relation) -> Region | None:
        """Absorb `polynomial > 0`, `>= 0` or `== 0` by changing one variable."""
        if goal.signs == NONZERO:
            return None
        options: list[tuple[int, bool, int, int, str, Rat, Rat, tuple[Signs, ...]]] = []
        for name, slope, rest in self.linear_forms(goal.value):
            signs = (self.signs.get(name, REAL), self.chart_sign(slope), self.chart_sign(rest))
            if (rank := _rank(goal.signs, *signs)) is not None:
                inside = any(name in value.symbols for value in self.pending.values())
                options.append((rank, inside, slope.size, len(options), name, slope, rest, signs))
                if options[-1][:3] == (0, False, 1):
                    break
        best = min(options, default=None)
        if (best is None or best[0] > 1) and goal.value.uses(self.pending):
            return self._absorb_factors(goal.value.subs(self.pending), goal.signs)
        if best is None:
            return None
        name, slope, rest, (own, slope_sign, _) = best[4:]
        if goal.signs == NULL:
            return self._stepped(name, -rest / slope, Relation(-rest / slope, own) if own != REAL else None)
        if best[0] == 2:
            # With x > 0, one negative part forces the other to be positive.
            forced = self.restrict(Relation(rest if slope_sign == NEGATIVE else slope))
            if len(forced.steps) == len(self.steps):
                return forced if forced.empty else None
            return forced.carry(self, [goal])
        region, slack = self._slack(NONNEGATIVE if own == NONNEGATIVE and best[0] == 1 else goal.signs)
        if best[0] == 0:
            return region._stepped(name, (slack - rest) / slope)
        return region._stepped(name, -rest / slope * (slack if own == NONNEGATIVE else ONE) / (1 + slack))

    def _slack(self, signs: Signs) -> tuple[Region, Rat]:
        name = f"u'{len(self.steps) + 1}"
        return replace(self, signs={**self.signs, name: signs}), Rat.symbol(name)

    def _stepped(self, name: str, image: Rat, required: Relation | None = None) -> Region:
        # An abbreviation inside the image never holds `name`, so writing it out here cannot loop.
        flat = {name: image.subs(self.pending)} if any(name in x.symbols for x in self.pending.values()) else {}
        pending = {key: value.subs(flat) for key, value in self.pending.items()}
        region = replace(self, steps=(*self.steps, (name, image)), pending=pending, leftovers=())
        return region.carry(self, (*([required] if required else []), *self.leftovers))

    def carry(self, earlier: Region, relations: Iterable[Relation]) -> Region:
        """The part where relations hold that are written in the variables of an earlier stage of this region."""
        region = self
        for relation in relations:
            try:
                value = replace(region, steps=region.steps[len(earlier.steps) :]).chart(relation.value)
            except Undefined:
                return replace(region, empty=True)
            region = region.restrict(Relation(value, relation.signs))
        return region

    def original(self, values: Mapping[str, Fraction]) -> dict[str, Rat]:
        """The original variables at a point given in the new ones."""
        point = {name: Rat.of(value) for name, value in values.items()}
        point |= {name: value.subs(point) for name, value in self.pending.items()}
        for name, image in reversed(self.steps):
            point[name] = image.subs(point)
        return point


def _rank(wanted: Signs, own: Signs, slope: Signs, rest: Signs) -> int | None:
    """How well a*x + b can be solved for x: 0 a lower bound, 1 an upper bound, 2 after another assumption."""
    if wanted == NULL:
        return None if slope not in _STRICT else 0 if own == REAL or times(slope, rest) == NEGATIVE else 2
    if own == REAL:
        return 0 if slope in _STRICT else None
    if slope == POSITIVE and (rest == NEGATIVE or (rest <= NONPOSITIVE and wanted <= own)):
        return 0
    if slope == NEGATIVE and rest == POSITIVE:
        return 1 if POSITIVE in (own, wanted) else None
    return 2 if own == POSITIVE and (slope, rest) in ((NEGATIVE, REAL), (REAL, NEGATIVE)) else None


def _growth(value: Rat, images: Mapping[str, Rat]) -> int:
    """A rough count of the terms that putting in the images gives; 0 if there is nothing to put in."""
    sizes = [
        (images[x].size + (not images[x].is_polynomial)) ** value.degree(x) for x in value.variables if x in images
    ]
    return value.size * math.prod(sizes) if sizes else 0


def _by_factors(value: Rat, factor_sign: Callable[[Rat], Signs]) -> Signs:
    constant, factors = value.factors
    return reduce(times, (raised(factor_sign(factor), power) for factor, power in factors), signs_of(constant))


def _stated(factor: Rat, relations: Iterable[Relation]) -> Signs:
    found = REAL
    for relation in relations:
        same_shape = relation.value.size == factor.size and relation.value.variables == factor.variables
        if same_shape and factor and (ratio := relation.value / factor).is_constant:
            found &= times(relation.signs, POSITIVE if ratio.leading > 0 else NEGATIVE)
    return found


class _GeneralPoint(dict[str, Rat]):
    """A fixed point in general position. A value that is not zero there is not identically zero."""

    def __init__(self, named: Mapping[str, Rat]) -> None:
        self.named = named

    def __missing__(self, name: str) -> Rat:
        if name in self.named:
            return self.named[name].subs({inner: self[inner] for inner in self.named[name].symbols})
        return Rat.of(Fraction(1 + crc32(name.encode()) % 9973, 10007))
