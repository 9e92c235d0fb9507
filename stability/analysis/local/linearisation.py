"""Local stability of a family of equilibria, for all parameters."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial, reduce
from itertools import chain
from typing import Any

from stability import limits
from stability.algebra import matrices, sampling
from stability.algebra.budget import attempt, while_affordable
from stability.algebra.conditions import (
    FALSE,
    TRUE,
    Condition,
    Relation,
    all_of,
    complement,
    interior,
    relations,
    substituted,
)
from stability.algebra.decide import find, prove
from stability.algebra.equality import settled
from stability.algebra.matrices import Matrix
from stability.algebra.rational import ONE, Rat
from stability.algebra.region import Region
from stability.algebra.signs import NEGATIVE, NONNEGATIVE, NULL, POSITIVE
from stability.algebra.simplify import simplify, stripped
from stability.analysis.equilibria.coordinates import Coordinates, coordinates
from stability.analysis.equilibria.families import Equilibria, Family, within
from stability.analysis.local import blocks as linear
from stability.analysis.local.blocks import Block, Factor, SignTest
from stability.analysis.local.feedback import Feedback, feedback
from stability.analysis.local.next_generation import NextGeneration, ReproductionNumber, next_generation
from stability.analysis.local.sublinear import sublinear
from stability.analysis.structure.system import System
from stability.criteria.counting import count_rational
from stability.errors import Undefined

_SHORT_ENTRY = 40  # terms in a Jacobian's entry that a reader can follow
_SHORT_BLOCK = 3  # states up to which a block's tests stay short in the parameters
_SHORT_TEST = 150  # terms up to which a test is decided by any means and written out
_SAMPLES = 20  # in the search for instability where floats cannot evaluate the model; each costs exact eigenvalues
_SECOND_CHART = 5  # states in a block up to which other coordinates are worth a try


@dataclass(frozen=True, eq=False)
class Linearisation:
    """The linearisation at a family, after substituting `values`: its closed form, or its own `coordinates`.

    Where a conservation law has dropped a state, stability is meant within the level set. With `off_fold` the
    region leaves out the parameters at which the family's root of a quadratic is a double one.
    """

    system: System
    equilibrium: Family
    values: Mapping[str, Rat]
    region: Region
    coordinates: Coordinates | None = None
    off_fold: bool = False
    outline: Linearisation | None = None  # the closed form, in which invasion numbers read better
    smooth: Condition = TRUE  # where the model has a derivative at the equilibrium

    @cached_property
    def jacobian(self) -> Matrix:
        """The Jacobian of the kept states at the equilibrium."""

        def at_rest(entry: Rat) -> Rat:
            value = settled(self.region, entry.subs(self.values))
            return Rat.of(0) if self.region.is_zero(value) else value

        return self.system.linear_part(matrices.mapped(self.system.reduced_jacobian, at_rest))

    @cached_property
    def blocks(self) -> tuple[Block, ...]:
        """Its irreducible diagonal blocks."""
        return linear.split(self.system.kept, self.jacobian, self.region, self.system.time)

    @cached_property
    def invasion(self) -> NextGeneration | None:
        """The next generation of the infected states that vanish here, if it is proved to be their threshold."""
        system = self.system
        if self.outline and self.outline.invasion:
            return self.outline.invasion
        vanishing = set(system.infected) & self.equilibrium.face
        invading = {state for block in self.blocks if set(block.states) <= vanishing for state in block.states}
        if not (absent := [state for state in system.infected if state in invading]):
            return None

        def threshold() -> NextGeneration | None:
            found = next_generation(system, self.values, self.region, absent)
            return found if found.is_threshold and found.numbers is not None else None

        return attempt(threshold, _budget(self.equilibrium))

    def is_invading(self, block: Block) -> bool:
        """Whether a block is one of absent infections, which its invasion number decides."""
        return self.invasion is not None and block.states[0] in self.invasion.states

    @cached_property
    def by_structure(self) -> bool:
        """Whether a large block is left alone, as the Volterra function of a `Sublinear` network proves stability."""
        if self.equilibrium.zero or not any(block.is_large for block in self.blocks):
            return False
        return bool(attempt(lambda: (found := sublinear(self.system)) and found.is_one_way, limits.THEOREM))

    @cached_property
    def loops(self) -> dict[Block, Feedback]:
        """The feedback loops of the blocks that are large, or that Hurwitz's test leaves open."""

        def tested(block: Block) -> Feedback | None:
            if found := feedback(self.system, block.states, self.equilibrium.zero):
                found.holds  # noqa: B018  (within this budget)
            return found

        present = (x for x in self.blocks if len(x.states) > 2 and self.equilibrium.face.isdisjoint(x.states))
        hard = (x for x in present if not self.by_structure and (x.is_large or x.open_tests() != []))
        return {block: found for block in hard if (found := attempt(partial(tested, block), limits.POLYNOMIAL))}

    def loop_proof(self, block: Block) -> Feedback | None:
        """The proof by feedback loops that a block is stable."""
        return found if (found := self.loops.get(block)) and found.holds else None

    @cached_property
    def _unproved(self) -> list[tuple[Factor, SignTest]] | None:
        left = (x for x in self.blocks if not (self.by_structure or self.is_invading(x) or self.loop_proof(x)))
        found = [block.open_tests() for block in left]
        return None if None in found else [pair for tests in found for pair in tests or ()]

    @property
    def needs_no_chart(self) -> bool:
        """Whether there are large blocks, and all is settled by arguments that do without the equilibrium's value."""
        large = [block for block in self.blocks if block.is_large and not self.is_invading(block)]
        return bool(large) and (self.by_structure or all(map(self.loop_proof, large))) and self.is_evident

    @property
    def is_evident(self) -> bool:
        """Whether all but the invasion is settled by the signs of terms."""
        return self._unproved == []

    @property
    def is_too_long(self) -> bool:
        """Whether a test was left open that is so long that other coordinates may do better."""
        return any(test.value is None or test.value.size > 10 * _SHORT_TEST for _, test in self._unproved or ())

    @cached_property
    def open_tests(self) -> list[tuple[Factor, SignTest]] | None:
        """The tests that are not proved positive, or None if a polynomial is out of reach."""
        if self._unproved is None:
            return None
        short = (test for _, test in self._unproved if test.value is not None and test.value.size <= _SHORT_TEST)
        proved = [test for test in short if test.proof_within(self.region)]
        return [(factor, test) for factor, test in self._unproved if test not in proved]

    @cached_property
    def requirements(self) -> list[Rat] | None:
        """Quantities that are all positive if it is stable; a negative one shows instability."""
        if self.open_tests is None or any(test.value is None for _, test in self.open_tests):
            return None
        values = [test.value for _, test in self.open_tests if test.value is not None]
        return list(dict.fromkeys([*(self.invasion.below_one if self.invasion else []), *values]))

    @cached_property
    def resisted(self) -> tuple[ReproductionNumber, ...]:
        """The invasion numbers that are not proved to be always below 1."""

        def always(number: ReproductionNumber) -> bool:
            short = sum(value.size for value in number.below_one) <= _SHORT_ENTRY
            return short and all(
                prove(self.region, Relation(value), limits.ROOT_QUESTION) for value in number.below_one
            )

        numbers = self.invasion.numbers if self.invasion else ()
        return tuple(number for number in numbers if not attempt(partial(always, number), limits.INVASION))

    @cached_property
    def beyond_invasion(self) -> Condition | None:
        """What stability needs besides invasion numbers below 1; None unless it is short."""
        found = self._of_linearisation
        silent = self.has_corner_on_edge or (
            found == FALSE and attempt(self._is_undecided_somewhere, limits.EMPTY_CONDITION)
        )
        return None if silent else found

    @cached_property
    def has_corner_on_edge(self) -> bool:
        """Whether the derivative is lost where a parameter takes an end value that its author allowed for."""
        return any(len(self.system.region.sign(x.value) - NULL) < 2 for x in relations(self.smooth))

    @property
    def is_long(self) -> bool:
        """Whether the condition is missing only because it is too long to write out."""
        return self._of_linearisation is None and not (self.is_flat or self.has_corner_on_edge)

    def _is_undecided_somewhere(self) -> bool:
        """Whether linearisation is silent at a point well inside the family, so that "never stable" may be false."""
        family, margins = self.equilibrium, self.requirements
        if family.is_continuum or family.named or family.exists is None or self.off_fold or self.is_flat:
            return False
        short = margins is not None and sum(value.size for value in margins) <= _SHORT_TEST
        level = all_of(Relation(x, NONNEGATIVE) for x in margins or ()) if short else FALSE
        inside = substituted(interior(family.exists), self.values)
        return find(self.region, all_of([inside, level])).point is not None

    @cached_property
    def _of_linearisation(self) -> Condition | None:
        if self._has_negative_coefficient:
            return FALSE
        values = [test.value for _, test in self.open_tests or ()]
        if self.open_tests is None or any(value is None or value.size > _SHORT_TEST for value in values):
            return None
        if flat := self._zeros:
            # An eigenvalue stays on the boundary, where linearisation can only show instability.
            others = all_of(Relation(x, NONNEGATIVE) for x in self.requirements or () if x not in flat)
            unstable = attempt(lambda: find(self.region, others).impossible, limits.EMPTY_CONDITION)
            return FALSE if unstable or self.equilibrium.is_continuum else None
        rest = all_of(Relation(value) for value in values if value is not None)
        if sum(value.size for value in self.requirements or ()) > (_SHORT_TEST if values else _SHORT_ENTRY):
            return rest

        def shortened() -> Condition:
            if find(self.region, all_of([self._resistance, rest]), limits.EMPTY_CONDITION, tries=20).impossible:
                return FALSE
            return simplify(within(self.region, self._resistance), rest)

        return attempt(shortened, limits.SHORT_CONDITION) or rest

    @property
    def _has_negative_coefficient(self) -> bool:
        """As on the lower branch of a backward bifurcation, which is unstable however long the other tests are."""
        factors = (factor for block in self.blocks if not self.is_invading(block) for factor in block.factors or ())
        tests = (test for factor in factors for test in factor.tests if test.requirement.crossing == "fold")
        values = (test.value for test in tests if test.value is not None and test.value.size <= 4 * _SHORT_TEST)
        return self.off_fold and any(
            attempt(partial(self.region.sign, x), limits.COEFFICIENT_SIGN) == NEGATIVE for x in values
        )

    @cached_property
    def _zeros(self) -> list[Rat]:
        # Only a value of modest length can cancel to nothing when the abbreviations are written out.
        short = [value for value in self.requirements or () if value.size <= 20 * _SHORT_TEST]
        return [value for value in short if self.region.is_zero(value)]

    @property
    def is_flat(self) -> bool:
        """Whether a quantity that stability needs to be positive is identically zero."""
        return bool(self._zeros)

    @property
    def _resistance(self) -> Condition:
        return all_of(Relation(value) for number in self.resisted for value in number.below_one)

    @property
    def condition(self) -> Condition | None:
        """Exactly when the equilibrium, where it exists, is hyperbolic and stable; None unless it is short."""
        return None if self.beyond_invasion is None else all_of([self._resistance, self.beyond_invasion])

    def unstable_points(self, region: Region) -> Iterator[dict[str, Fraction]]:
        """Points of a part of the region at which exact arithmetic finds an unstable eigenvalue."""
        from stability.analysis.local.witness import Search  # loads NumPy

        system, loops = self.system, self.loops.values()
        failed = (value for loop in loops for value in loop.crossings())
        hurwitz = ((x.value, ONE) for _, x in (() if loops else self._unproved or ()) if x.value is not None)
        search = Search(system.linear_part(system.reduced_jacobian), self.values, region, system.time.discrete)
        for point in chain(search.proposals(chain(failed, hurwitz)), sampling.points(region, _SAMPLES)):
            try:
                values = sampling.completed(region, point)
                matrix = matrices.mapped(self.jacobian, partial(Rat.subs, values=values))
            except Undefined:
                continue
            if matrices.is_numeric(matrix) and count_rational(matrices.characteristic(matrix), system.time).outside:
                yield point


def in_closed_form(system: System, family: Family) -> Linearisation | None:
    """The linearisation in the parameters alone. None without a closed form, or where the model is not smooth."""
    if family.point is None or family.region is None:
        return None
    return _smooth(Linearisation(system, family, family.point, family.region))


def by_coordinates(system: System, family: Family, keep_states: bool = False) -> Linearisation | None:
    """The linearisation at any equilibrium on the family's face."""

    if len(system.states) - len(family.zero) > limits.CHART_STATES:
        return None

    def chart() -> Coordinates | None:
        try:
            return coordinates(system, family.face, keep_states)
        except Undefined:
            return None

    found = attempt(chart, limits.CHART)
    return _smooth(Linearisation(system, family, found.values, found.region, found)) if found else None


def _smooth(local: Linearisation) -> Linearisation | None:
    """None unless the model has a derivative at the equilibrium, but for a boundary that its closed form names."""
    family = local.equilibrium
    try:
        if attempt(lambda: local.blocks, _budget(family)) is None:
            return None
    except Undefined:
        return None
    if local.system.smooth == TRUE:
        return local
    closed = family.point is not None and family.region is not None
    values, region = (family.point or {}, family.region or Region()) if closed else (local.values, local.region)

    def where() -> Condition | None:
        needs = substituted(local.system.smooth, values)
        if find(region, needs).impossible:
            return None
        unsure = (x for x in relations(needs) if not find(region, complement(x)).impossible)
        return all_of(stripped(local.system.region, x) for x in unsure)

    smooth = attempt(where, limits.CHART)
    if smooth is None or (smooth != TRUE and not closed):
        return None
    return _with(local, smooth=smooth)


def _with(local: Linearisation, **changes: Any) -> Linearisation:
    changed = replace(local, **changes)
    vars(changed)["blocks"] = local.blocks  # with the proofs that were already tried
    return changed


def _budget(family: Family) -> limits.Budget:
    return limits.WHOLE_MODEL if family.kind == "disease-free" else limits.ENDEMIC_JACOBIAN


def linearise(system: System, family: Family, siblings: Equilibria) -> Linearisation | None:
    """The linearisation that says most, with its condition decided. None where it is not smooth or out of reach."""
    if found := _plainest(system, family, siblings):
        found.condition  # noqa: B018  (the costly part, which must run under the caller's guard and clock)
    return found


def _plainest(system: System, family: Family, siblings: Equilibria) -> Linearisation | None:
    closed = in_closed_form(system, family)
    if closed and (family.kind == "disease-free" or family.is_continuum):
        return closed
    if closed and closed.needs_no_chart:
        return closed
    short = closed if closed and not family.quadratics and _is_short(closed) else None
    if short and short.is_evident:
        return short
    own = by_coordinates(system, family)
    if own and own.is_too_long and max(len(block.states) for block in own.blocks) <= _SECOND_CHART:
        other = by_coordinates(system, family, keep_states=True)
        own = other if other and other.is_evident else own
    if own and closed and sum(x.face == family.face for x in siblings.ordinary) == 1 and not family.named:
        own = _with(own, outline=closed)
    if own is None or own.is_evident:
        return own or closed
    if family.quadratics:
        return attempt(lambda: _on_its_branch(own), limits.CHART) or own
    return short or own


def linearise_each(
    families: Iterable[Family], linearised: Callable[[Family], Linearisation | None]
) -> dict[Family, Linearisation | None]:
    """The linearisations in order, for as long as their common allowance of work lasts."""
    return {family: linearised(family) for family in while_affordable(families, limits.ALL_STABILITY)}


def _on_its_branch(local: Linearisation) -> Linearisation:
    """Tell the two roots of a quadratic apart, by the sign of its slope."""
    family = local.equilibrium
    states = {
        step.value.variables[0]: Rat.symbol(step.unknown) for step in family.steps if _is_name(step.value, family)
    }
    slopes = []
    for root in family.quadratics:
        a, b, _ = root.coefficients
        slopes.append(
            ((2 * a * Rat.symbol(root.unknown) + b) * root.side).subs(states).subs(family.forces).subs(local.values)
        )
    if not (needed := [_open_part(local.region, x) for x in slopes if local.region.sign(x) != POSITIVE]):
        return local
    return replace(local, region=reduce(Region.noting, map(Relation, needed), local.region), off_fold=True)


def _open_part(region: Region, value: Rat) -> Rat:
    """A value of the same sign, without the factors whose sign is known."""
    constant, factors = value.factors
    part = Rat.of(constant)
    for factor, power in factors:
        sign = region.sign(factor)
        part *= (Rat.of(max(sign)) if sign in (POSITIVE, NEGATIVE) else factor) ** power
    return part


def _is_name(value: Rat, family: Family) -> bool:
    return any(value == Rat.symbol(name) for name in family.named)


def _is_short(local: Linearisation) -> bool:
    entries = (entry for block in local.blocks for row in block.matrix for entry in row)
    small = all(len(block.states) <= _SHORT_BLOCK or local.is_invading(block) for block in local.blocks)
    return small and all(entry.size <= _SHORT_ENTRY for entry in entries)
