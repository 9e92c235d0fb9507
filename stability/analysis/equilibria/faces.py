"""The sets of states that can vanish together at an equilibrium."""

from collections.abc import Iterator
from dataclasses import dataclass

from stability import limits
from stability.algebra.budget import spend
from stability.algebra.conditions import Condition, substituted
from stability.algebra.elimination import Branch, Equation
from stability.algebra.equality import settled
from stability.algebra.rational import Rat
from stability.algebra.signs import NEGATIVE, POSITIVE, evident_sign
from stability.analysis.structure.system import System
from stability.errors import OutOfBudget, Undefined

Face = frozenset[str]  # the states that are zero; all others are positive


@dataclass(frozen=True)
class _Shape:
    """An equation's terms: for each, the set of states in it as a bit mask, and its sign (0 if unknown)."""

    terms: tuple[tuple[int, int], ...]


def faces(system: System, disease_free: bool) -> list[Face]:
    """The faces on which the signs of the terms allow an equilibrium: without infection, or with it."""
    if system.model.domain == "real":
        return [frozenset(system.infected)] if disease_free else [frozenset()] if system.infected else []
    bits = {state: 1 << place for place, state in enumerate(system.states)}
    equations = [*system.change.values(), *(law.form - law.level for law in system.laws)]
    shapes = [_shape(system, equation, bits) for equation in equations]
    infected = sum(bits[state] for state in system.infected)
    found = []
    for zero in _assignments(shapes, infected if disease_free else 0, 0, (1 << len(bits)) - 1):
        if disease_free or infected & ~zero:
            found.append(frozenset(state for state, bit in bits.items() if zero & bit))
        if len(found) > limits.FACES:
            raise OutOfBudget("too many sets of states can vanish together")
    return sorted(found, key=lambda face: (-len(face), [state in face for state in system.states]))


def _shape(system: System, equation: Rat, bits: dict[str, int]) -> _Shape:
    signs = system.with_states(system.region).signs
    terms: dict[int, set[int]] = {}
    for powers, coefficient in equation.terms():
        mask = sum(bits.get(name, 0) for name in powers)
        # An atom may vanish with the states inside it, so its term proves nothing.
        plain = all(signs.get(name) == POSITIVE for name in powers)
        terms.setdefault(mask, set()).add((1 if coefficient > 0 else -1) if plain else 0)
    for mask, found in terms.items():
        if found == {1, -1}:
            chosen = (Rat.monomial(x, c) for x, c in equation.terms() if sum(bits.get(y, 0) for y in x) == mask)
            whole = sum(chosen, Rat.of(0))
            sign = evident_sign(whole, signs) if whole.size > 8 else system.with_states(system.region).sign(whole)
            terms[mask] = {{POSITIVE: 1, NEGATIVE: -1}.get(sign, 0)}
    return _Shape(tuple((mask, min(found) if len(found) == 1 else 0) for mask, found in terms.items()))


def _assignments(shapes: list[_Shape], zero: int, positive: int, everything: int) -> Iterator[int]:
    """Terms of one sign cannot cancel, so each of them must vanish."""
    before = None
    while before != zero:
        before = zero
        spend(sum(len(shape.terms) for shape in shapes))
        for shape in shapes:
            alive = [(mask & ~positive, sign) for mask, sign in shape.terms if not mask & zero]
            if {sign for _, sign in alive} in ({1}, {-1}):
                if any(not mask for mask, _ in alive):
                    return
                zero |= sum({mask for mask, _ in alive if mask.bit_count() == 1})
    if not (undecided := everything & ~zero & ~positive):
        yield zero
        return
    bit = undecided & -undecided
    yield from _assignments(shapes, zero | bit, positive, everything)
    yield from _assignments(shapes, zero, positive | bit, everything)


def independent_states(system: System) -> list[str]:
    """The states whose equations are needed. Each law makes one redundant, and the longest is the best to lose."""
    spare = []
    for law in system.laws:
        others = [other.form for other in system.laws if other is not law]
        own = [x for x in system.states if x in law.form.symbols and not any(x in y.symbols for y in others)]
        spare.append(max(own, key=lambda state: (state not in system.infected, system.change[state].size)))
    return [state for state in system.states if state not in spare]


def equilibrium_equations(system: System, face: Face) -> Branch | None:
    """The equations of an equilibrium on a face, or None if the model is undefined there."""
    zeros = dict.fromkeys(face, 0)
    stages = {state: stage for stage, group in enumerate(system.stages) for state in group}
    try:
        equations = [
            Equation(x, settled(system.region, system.change[x].subs(zeros)).numerator, stages[x])
            for x in independent_states(system)
        ]
        equations += [Equation(x.name, (x.form - x.level).subs(zeros), stages[x.dropped]) for x in system.laws]
    except Undefined:
        return None
    unknowns = tuple(state for state in system.states if state not in face)
    defined: Condition = substituted(system.defined, {state: Rat.of(0) for state in face})
    start = Branch(system.with_states(system.region, unknowns), unknowns, tuple(equations), stages=stages)
    return start.given(*getattr(defined, "parts", None) or [defined])


def elimination_rank(system: System) -> dict[str, int]:
    """How late each state is eliminated: the infectious last, so that an equation in one of them remains."""
    contacts = [term.form for terms in system.terms.values() for term in terms if term.is_new]
    infectious = {name for value in contacts for name in value.numerator.symbols}
    return {state: (state in system.infected) + (state in infectious) for state in system.states}
