"""A derivation's results as formula trees, with the abbreviations that they use."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property

from stability.algebra.conditions import FALSE, TRUE, Relation
from stability.algebra.rational import Rat
from stability.analysis.derivation import Derivation
from stability.analysis.equilibria import Equilibrium
from stability.analysis.local import Local
from stability.analysis.style import Style
from stability.notation import tree
from stability.notation.tree import Call, Compare, Name, Node

_LONGEST, _READABLE = 400, 20


@dataclass(frozen=True)
class Stated:
    """A formula or condition, or None if it is undecided, with the definitions that it needs, in order."""

    node: Node | None
    definitions: Mapping[str, Node]


class Formulas:
    """In a stability condition, a state's name means its value at the equilibrium."""

    def __init__(self, derivation: Derivation) -> None:
        self.derivation = derivation
        self.exists_when, self.stable_when = cache(self._exists_when), cache(self._stable_when)

    @cached_property
    def rates(self) -> dict[str, Node]:
        """The named sums of rates, and the user's definitions that hold no state."""
        derivation = self.derivation
        system, written = derivation.system, derivation.model.definitions
        still = {name: node for name, node in written.items() if name not in system.splitter.moving}
        return still | Style(system, system.region).definitions(system.region.named)

    @cached_property
    def r0(self) -> Stated:
        found, style = self.derivation.reproduction, self.derivation.style
        if found is None:
            return Stated(None, {})
        family = found.reference.equilibrium
        definitions = Style(self.derivation.system, style.region).definitions(family.named)
        for named in found.numbers:
            definitions |= style.defining(named)
        if not all(named.number.has_closed_form for named in found.numbers):
            return Stated(None, definitions)
        if len(found.numbers) == 1:
            return Stated(definitions.pop(found.name), definitions)
        return Stated(
            Call("max", tuple(Name(x.name) for x in found.numbers)) if found.numbers else tree.ZERO, definitions
        )

    def named(self, family: Equilibrium) -> dict[str, Node]:
        """The family's own abbreviations."""
        reference = self.derivation.reproduction.reference.equilibrium if self.derivation.reproduction else None
        known = self.r0.definitions if reference else {}
        style = self.derivation.style_at(family)
        return {
            name: known.get(name) or style.formula(value, family.kind == "endemic")
            for name, value in family.named.items()
        }

    def point(self, family: Equilibrium) -> dict[str, Node] | None:
        style = self.derivation.style_at(family)
        if family.point is None:
            return None
        return {state: style.formula(value, family.kind == "endemic") for state, value in family.point.items()}

    def _exists_when(self, family: Equilibrium) -> Node | None:
        if family.exists is None:
            return tree.TRUE if family.is_continuum and family.kind != "endemic" and self._always(family) else None
        if self.derivation.exists_past_threshold(family):
            return Compare((Name(self.derivation.style.r0 or "R0"), tree.ONE), (">",))
        return self.derivation.style_at(family).condition(family.exists)

    def _always(self, family: Equilibrium) -> bool:
        """A continuum within a conserved total, whose only limit is that the total is not exceeded."""
        side = family.side
        laws = self.derivation.system.laws
        small = dict.fromkeys(family.free, 0)
        parts = [side] if isinstance(side, Relation) else list(side.parts)
        return bool(laws) and all(
            isinstance(x, Relation)
            and x.value.is_polynomial
            and self.derivation.system.region.sign(x.value.subs(small)) == x.signs == {1}
            for x in parts
        )

    def _stable_when(self, family: Equilibrium) -> Stated:
        derivation = self.derivation
        condition, linearised = derivation.stable_when(family), derivation.local(family)
        if condition in (TRUE, FALSE):
            return Stated(tree.TRUE if condition == TRUE else tree.FALSE, {})
        if linearised is None or linearised.open_tests is None or linearised.is_flat:
            return Stated(None, {})
        style, definitions, parts = self.style_of(linearised), dict[str, Node](), list[Node]()
        for named in derivation.invasion_numbers(family):
            own = {} if named in style.numbers else style.defining(named)
            if named.number.has_closed_form or named.name == derivation.style.r0:
                definitions |= own
                parts.append(Compare((Name(named.name), tree.ONE), ("<",)))
            else:
                parts += [style.printer.relation(Relation(value)) for value in named.number.below_one]
        if linearised.beyond_invasion is not None:
            parts.append(style.condition(linearised.beyond_invasion))
        elif (long := self._in_coefficients(linearised, style)) is not None:
            parts.append(long[0])
            definitions |= long[1]
        else:
            return Stated(None, {})
        return Stated(style.joined("and", parts), definitions)

    def style_of(self, linearised: Local) -> Style:
        """In an equilibrium's own coordinates some parameters are gone, so R0 is of no help."""
        if linearised.coordinates:
            return Style(linearised.system, linearised.coordinates.region)
        return self.derivation.style_at(linearised.equilibrium)

    def _in_coefficients(self, linearised: Local, style: Style) -> tuple[Node, dict[str, Node]] | None:
        """The open tests in terms of named coefficients, where they are too long to write out."""
        derivation, definitions, parts = self.derivation, {}, []
        place = derivation.place(linearised.equilibrium)
        factors = list(dict.fromkeys(factor for factor, _ in linearised.open_tests or ()))
        for number, factor in enumerate(factors):
            if factor.degree > 8 or sum(value.size for value in factor.coefficients) > _LONGEST:
                return None
            letter = "abcdefgh"[number % 8]
            names = [derivation.system.fresh(f"{letter}{place}_{k}") for k in range(1, factor.degree + 1)]
            for name, value in zip(names, factor.coefficients[1:]):
                definitions[name] = style.printer(value) if value.size <= _READABLE else style.printer.expanded(value)
            symbolic = factor.time.requirements([Rat.of(1), *map(Rat.symbol, names)])
            unproved = {
                (x.requirement.kind, x.requirement.index) for y, x in linearised.open_tests or () if y is factor
            }
            parts += [style.printer.relation(Relation(x.compute())) for x in symbolic if (x.kind, x.index) in unproved]
        return style.joined("and", parts), definitions

    @cached_property
    def backward_when(self) -> Node | None:
        found = self.derivation.bifurcation
        style = Style(self.derivation.system, self.derivation.style.region)
        return None if found is None else style.condition(found.backward)


def needed(definitions: Mapping[str, Node], *nodes: Node | None) -> dict[str, Node]:
    """The definitions on which some formulas rest, in their own order."""
    wanted, queue = set(), [name for node in nodes if node is not None for name in tree.names(node)]
    while queue:
        if (name := queue.pop()) in definitions and name not in wanted:
            wanted.add(name)
            queue += tree.names(definitions[name])
    return {name: node for name, node in definitions.items() if name in wanted}
