"""The equilibria for all parameters, each with the condition for it to exist."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from stability.algebra.budget import attempt, limited
from stability.algebra.conditions import (
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    POSITIVE,
    All,
    Condition,
    Relation,
    all_of,
    relations,
)
from stability.algebra.decide import find, implies
from stability.algebra.elimination import Branch, Equation, Step
from stability.algebra.functions import sqrt
from stability.algebra.radicals import Quadratic, RadicalEliminator
from stability.algebra.rational import ZERO, Rat
from stability.algebra.region import Region
from stability.algebra.simplify import simplify
from stability.analysis.faces import Face, faces, reluctance, rest_equations
from stability.analysis.system import System
from stability.errors import OutOfBudget, Undefined

Kind = Literal["disease-free", "endemic", "other"]
_FACE_WORK, _ALL_FACES_WORK = 45_000_000, 150_000_000
_LONGEST_COORDINATE = 400


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """One family of equilibria: the states in `zero` vanish and, in the nonnegative domain, the others are positive.

    `steps` record the elimination. If `equations` remain, the family is known only through them: `point` is None and
    `partial` gives the other states in terms of `free`. If `free` states remain without equations, the family is a
    continuum. `named` defines, in order, the new names in `point`; `quadratics` say which of them are roots.

    `exists` is exact, or None; `side` are the conditions that the free states must meet. `region` is the set where the
    family exists, and is None unless it is known exactly. A `special` family needs an equation between parameters.
    """

    kind: Kind
    zero: tuple[str, ...]
    point: Mapping[str, Rat] | None = None
    exists: Condition | None = None
    region: Region | None = None
    steps: tuple[Step, ...] = ()
    equations: tuple[Equation, ...] = ()
    free: tuple[str, ...] = ()
    partial: Mapping[str, Rat] = field(default_factory=dict)
    side: Condition = All(())
    named: Mapping[str, Rat] = field(default_factory=dict)
    quadratics: tuple[Quadratic, ...] = ()
    special: bool = False

    @property
    def face(self) -> Face:
        return frozenset(self.zero)

    @property
    def is_continuum(self) -> bool:
        return self.point is not None and bool(self.free)

    @property
    def polynomial(self) -> tuple[Rat, ...] | None:
        """The coefficients, highest first, where one polynomial equation in one state is all that remains."""
        if len(self.equations) == len(self.free) == 1 and self.equations[0].value.is_polynomial_in(self.free[0]):
            return tuple(self.equations[0].value.coefficients(self.free[0])[::-1])
        return None


@dataclass(frozen=True)
class Equilibria:
    """`complete` is False if the faces were too many to go through."""

    families: tuple[Equilibrium, ...]
    complete: bool = True

    @property
    def generic(self) -> tuple[Equilibrium, ...]:
        return tuple(family for family in self.families if not family.special)


def kind_of(system: System, healthy: bool) -> Kind:
    return "other" if not system.infected else "disease-free" if healthy else "endemic"


def equilibria(system: System, healthy: bool) -> Equilibria:
    """The families without infection (for a model with no infected states, all of them), or those with it."""
    found: list[Equilibrium] = []
    with limited(_ALL_FACES_WORK, 12, separate=True):
        try:
            listed = faces(system, healthy)
        except OutOfBudget:
            return Equilibria((), complete=False)
        for face in listed:
            blank = Equilibrium(kind_of(system, healthy), tuple(x for x in system.states if x in face))
            try:
                with limited(_FACE_WORK, 5):
                    found += _on_face(system, blank)
            except (OutOfBudget, Undefined):
                found.append(blank)
    return Equilibria(tuple(found))


def _on_face(system: System, blank: Equilibrium) -> list[Equilibrium]:
    start = rest_equations(system, blank.face)
    if start is None:
        return []
    ending = {0: "0" if blank.kind == "disease-free" else "star", 1: "plus", -1: "minus"}
    solver = RadicalEliminator(
        reluctance(system),
        lambda unknown, side, meaning: system.name_for((unknown, meaning), f"{unknown}_{ending[side]}"),
    )
    found = [family for branch in solver.reduce(start) if (family := _family(system, solver, branch, blank))]
    if system.model.domain == "real":
        found = [x for x in map(_with_zeros, found) if x.kind != "endemic" or not x.face >= set(system.infected)]
    generic = [family for family in found if not family.special]
    if len(generic) > 1 and system.model.domain != "real" and any(family.point is None for family in generic):
        # Nothing would tell a reader which of the families a given point belongs to.
        return [blank]
    return found


def _with_zeros(family: Equilibrium) -> Equilibrium:
    return replace(family, zero=tuple(state for state, value in (family.point or family.partial).items() if not value))


def _family(system: System, solver: RadicalEliminator, branch: Branch, blank: Equilibrium) -> Equilibrium | None:
    side = all_of(branch.conditions)
    if find(branch.base, side, 3_000_000, tries=20).impossible:
        return None
    known = attempt(branch.values, 3_000_000) or {}
    if any(value.size > _LONGEST_COORDINATE for value in known.values()):
        known = {}
    values = dict.fromkeys(blank.zero, ZERO) | {name: Rat.symbol(name) for name in branch.unknowns} | known
    values = {state: values[state] for state in system.states if state in values}
    used = [name for name in branch.base.signs if name in solver.quadratics or name in solver.shorthands]
    quadratics = tuple(solver.quadratics[name] for name in used if name in solver.quadratics)
    named: dict[str, Rat] = {}
    for name in used:
        named |= (
            _root_names(system, solver.quadratics[name])
            if name in solver.quadratics
            else {name: solver.shorthands[name]}
        )
    family = replace(
        blank,
        steps=branch.steps,
        equations=branch.equations,
        free=branch.unknowns,
        partial=values,
        side=side,
        named=named,
        quadratics=quadratics,
        special=branch.special,
    )
    if branch.equations:
        return _implicit(system, branch, family)
    # An abbreviation's sign is only known where the family exists, so it must not help to shorten that condition.
    exists = _existence(system, branch, side, used)
    if exists == FALSE:
        return None
    solved = {step.unknown for step in branch.steps}
    exact = not any(quadratic.opaque for quadratic in quadratics)
    remaining = {name: signs for name, signs in branch.base.signs.items() if name not in solved}
    region = within(replace(branch.base, signs=remaining), exists) if exact else None
    point = values if len(values) == len(system.states) else None
    open_ended = any(part.value.uses(branch.unknowns) for part in relations(exists))
    return replace(family, point=point, exists=None if open_ended else exists, side=exists, region=region)


def _existence(system: System, branch: Branch, side: Condition, named: list[str]) -> Condition:
    parts = side.parts if isinstance(side, All) else (side,)
    late = [part for part in parts if any(relation.value.uses(named) for relation in relations(part))]
    early = simplify(system.with_states(system.region, branch.unknowns), all_of(x for x in parts if x not in late))
    return all_of([early, simplify(within(branch.base, early), all_of(late))]) if late else early


def within(region: Region, condition: Condition) -> Region:
    """The part of a region where a condition holds."""
    parts = condition.parts if isinstance(condition, All) else (condition,)
    narrowed = region.assume(*(part for part in parts if isinstance(part, Relation)))
    return narrowed.provided(all_of(part for part in parts if not isinstance(part, Relation)))


def _root_names(system: System, root: Quadratic) -> dict[str, Rat]:
    """Names for the coefficients that are long, then the formula for the root."""
    named: dict[str, Rat] = {}
    coefficients = list(root.coefficients)
    if sum(value.size for value in coefficients) > 5:
        letter = next((x for x in "bcdefgh" if not any(f"{x}_{k}" in system.taken for k in range(3))), "bb")
        named = {
            system.name_for((root.coefficients, 2 - k), f"{letter}_{2 - k}"): x for k, x in enumerate(coefficients)
        }
        coefficients = [Rat.symbol(name) for name in named]
    a, b, c = coefficients
    return named | {root.name: (root.side * sqrt(b * b - 4 * a * c) - b) / (2 * a)}


def _implicit(system: System, branch: Branch, family: Equilibrium) -> Equilibrium:
    """By Descartes' rule, a polynomial has a positive root if its ends differ in sign, and none if no signs do."""
    coefficients = family.polynomial
    if coefficients is None or branch.base.signs[family.free[0]] != POSITIVE or family.named:
        return family
    if any(relation.value.uses(family.free) for relation in relations(family.side)):
        return family
    region, leading = within(system.region, family.side), branch.region.sign(coefficients[0])
    if leading not in (POSITIVE, NEGATIVE):
        return family
    upright = [value if leading == POSITIVE else -value for value in coefficients]
    all_positive = all_of(Relation(value, NONNEGATIVE) for value in upright[1:-1])
    if not implies(region, Relation(upright[-1], NONNEGATIVE), all_positive, 3_000_000):
        return family
    return replace(family, exists=simplify(system.region, all_of([family.side, Relation(-upright[-1])])))
