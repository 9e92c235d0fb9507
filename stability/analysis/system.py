"""A model as exact functions, for all admissible parameters or for the numbers of one scenario."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from itertools import count

from stability.algebra import matrices
from stability.algebra.budget import attempt
from stability.algebra.conditions import (
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    REAL,
    All,
    Condition,
    Relation,
    all_of,
    substituted,
)
from stability.algebra.convert import to_condition, to_rat
from stability.algebra.decide import find
from stability.algebra.rational import Rat, total
from stability.algebra.region import Region
from stability.analysis.conservation import Law, conserved_forms
from stability.analysis.terms import Splitter, Term, classified
from stability.criteria.time import CONTINUOUS, DISCRETE
from stability.errors import InputError, Undefined
from stability.model import Model, Scenario
from stability.notation import Node, names, text

SIGNS = {
    "positive": POSITIVE,
    "nonnegative": NONNEGATIVE,
    "negative": NEGATIVE,
    "nonpositive": NONPOSITIVE,
    "real": REAL,
}


class System:
    """`change` holds what vanishes at rest. With `unit_total` the states are proportions that sum to 1.

    A scenario's system may be given the `general` one, to share its work.
    """

    def __init__(
        self, model: Model, scenario: Scenario | None = None, unit_total: bool = False, general: System | None = None
    ) -> None:
        self.model, self.scenario, self.general = model, scenario, general
        self.unit_total: bool = unit_total or bool(general and general.unit_total)
        self.states, self.infected = model.states, model.infected
        self.time = DISCRETE if model.discrete else CONTINUOUS
        self.taken = {*model.states, *model.parameters, *model.definitions}
        self._values: dict[Node, Rat] = {}
        self._names: dict[object, str] = {}
        self.tidied: dict[Rat, Rat] = {}  # polynomials in their shortest form, shared by every Style

    def name_for(self, meaning: object, *wishes: str) -> str:
        """A fresh name, or the one that the same meaning was given before."""
        if meaning not in self._names:
            self._names[meaning] = self.fresh(*wishes)
        return self._names[meaning]

    def fresh(self, *wishes: str) -> str:
        """A name that is not in use yet: the first free wish, or the last one with a number."""
        options = (*wishes, *(f"{wishes[-1]}{number}" for number in range(2, len(self.taken) + 3)))
        name = next(option for option in options if option not in self.taken)
        self.taken.add(name)
        return name

    @cached_property
    def numbers(self) -> dict[str, Rat]:
        """The scenario's parameters."""
        return {name: Rat.of(value) for name, value in self.scenario.parameters.items()} if self.scenario else {}

    @cached_property
    def scope(self) -> dict[str, Rat]:
        """What the parameters and definitions stand for, with nothing abbreviated."""
        scope = dict(self.numbers)
        for name, node in self.model.definitions.items():
            scope[name] = self._converted(node, scope, f"definitions.{name}")
        return scope

    def _converted(self, node: Node, scope: Mapping[str, Rat], place: str) -> Rat:
        try:
            return to_rat(node, scope)
        except Undefined as error:
            zeros = [name for name in names(self.model.expand(node)) if self.numbers.get(name) == 0]
            mend = f"Give {' or '.join(zeros)} a value other than 0." if zeros else "Check its denominators and roots."
            raise InputError(f"{text(node)} has no value: {error}", place, mend) from None

    def value(self, node: Node) -> Rat:
        """A formula of the model, with its definitions written out."""
        if node not in self._values:
            self._values[node] = self._converted(node, self.scope, "equations")
        return self._values[node]

    @cached_property
    def assumptions(self) -> Condition:
        return all_of([] if self.scenario else (to_condition(node, self.scope) for node in self.model.assume))

    @cached_property
    def admissible(self) -> Region:
        """The parameters that meet the assumptions, with no abbreviations."""
        declared = {name: SIGNS[x.sign] for name, x in self.model.parameters.items() if not self.scenario}
        parts = self.assumptions.parts if isinstance(self.assumptions, All) else [self.assumptions]
        region = Region().declare(declared)
        if self.model.assume and find(region, self.assumptions).impossible:
            listed = ", ".join(map(text, self.model.assume))
            mend = "Remove or correct one; parameters are positive unless their sign is declared."
            raise InputError(f"no parameters satisfy {listed}", "assume", mend)
        region = region.assume(*(part for part in parts if isinstance(part, Relation)))
        return region.provided(all_of(part for part in parts if not isinstance(part, Relation)))

    def with_states(self, region: Region, states: Iterable[str] | None = None, closed: bool = False) -> Region:
        """A region that also has the states as variables, inside the domain or, if `closed`, on its boundary too."""
        signs = REAL if self.model.domain == "real" else NONNEGATIVE if closed else POSITIVE
        return region.declare(dict.fromkeys(self.states if states is None else states, signs))

    @cached_property
    def splitter(self) -> Splitter:
        return Splitter(self.model)

    @cached_property
    def terms(self) -> dict[str, list[Term]]:
        """By state. A scenario's roles are the general model's, whatever values the parameters take."""
        if self.scenario and len(self.model.parameters) < 300:
            return (self.general or System(self.model)).terms
        region = self.admissible.declare(dict.fromkeys(self.states, POSITIVE))
        found: dict[str, list[Term]] = {state: [] for state in self.states}
        for term in classified(self.model, self.value, region):
            found[term.state].append(term)
        return found

    @cached_property
    def plain_change(self) -> dict[str, Rat]:
        """The rate of change, or the step, without abbreviations."""
        return {
            state: self.time.change(self._converted(node, self.scope, f"equations.{state}"), Rat.symbol(state))
            for state, node in self.model.equations.items()
        }

    @cached_property
    def _named(self) -> tuple[Region, dict[str, Rat], dict[str, Rat]]:
        """Name each positive sum of rates out of a state, as authors do."""
        region, scope, change = self.admissible, dict(self.numbers), {}
        if self.scenario:
            return region, self.scope, self.plain_change
        for name, node in self.model.definitions.items():
            scope[name] = self._converted(node, scope, f"definitions.{name}")
            if name not in self.splitter.moving and scope[name].size > 1 and region.sign(scope[name]) == POSITIVE:
                region, scope[name] = region.define(name, scope[name], POSITIVE), Rat.symbol(name)
        known = {value: name for name, value in region.named.items()}
        letter = next((x for x in "kcdgq" if not any(re.fullmatch(rf"{x}(_\w*|\d+)", y) for y in self.taken)), "kk")
        numbers = count(1)
        for state in self.states:
            own = Rat.symbol(state)
            change[state] = self.time.change(self._converted(self.model.equations[state], scope, "equations"), own)
            linear = [self.value(term.signed) for term in self.terms[state] if not term.is_new]
            rates = [x / own for x in linear if x.symbols & set(self.states) == {state}]
            rate = self.time.neutral - total(x for x in rates if state not in x.symbols)
            if rate.size > 1 and rate.is_polynomial and rate not in known and region.sign(rate) == POSITIVE:
                known[rate] = self.fresh(f"{letter}_{next(numbers)}")
                region = region.define(known[rate], rate, POSITIVE)
            if rate in known and known[rate] not in change[state].symbols:
                change[state] = self.plain_change[state] + (rate - Rat.symbol(known[rate])) * own
        return region, scope, change

    @property
    def change(self) -> dict[str, Rat]:
        """As `plain_change`, in the abbreviations of `region`."""
        return self._named[2]

    def short_value(self, node: Node) -> Rat:
        """As `value`, keeping the definitions that are abbreviations of `region`."""
        return self._converted(node, self._named[1], "equations") if self.region.named else self.value(node)

    @cached_property
    def region(self) -> Region:
        """The admissible parameters, the abbreviations and the sizes of conserved totals."""
        region = self._named[0]
        for law in self.laws:
            if law.level.symbols and law.name not in region.signs:
                counted = self.model.domain != "real" and all(c > 0 for _, c in law.form.terms())
                region = region.declare({law.name: POSITIVE if counted else REAL})
        return region

    @cached_property
    def jacobian(self) -> list[list[Rat]]:
        """Of `change`; the Jacobian of a map is this plus the identity."""
        return [[self.change[row].diff(column) for column in self.states] for row in self.states]

    @cached_property
    def laws(self) -> tuple[Law, ...]:
        """A basis of the linear conservation laws with constant weights."""
        self._named  # noqa: B018  (abbreviations take their names first, whichever is asked for first)
        forms = [total(map(Rat.symbol, self.states))] if self.unit_total else attempt(self._conserved, 20_000_000)
        laws = []
        for form in forms or []:
            own = [x for x in self.states if x in form.symbols and sum(x in y.symbols for y in forms or []) == 1]
            dropped = max(own, key=lambda x: (x not in self.infected, self.states.index(x)))
            declared = next((name for name, node in self.model.totals.items() if to_rat(node) == form), None)
            defined = next((name for name in self.model.definitions if self.scope[name] == form), None)
            name = declared or defined or self.fresh("N", "N_0")
            if self.unit_total:
                level = Rat.of(1)
            elif self.scenario and not declared:
                level = form.subs({state: self.initial.get(state, 0) for state in self.states})
            else:
                level = self.numbers.get(name, Rat.symbol(name))
            laws.append(Law(form, level, name, dropped, bool(declared) or self.unit_total))
        return tuple(laws)

    @property
    def initial(self) -> Mapping[str, Fraction]:
        """The scenario's initial state; without one, each state is 1."""
        return (
            self.scenario.initial
            if self.scenario and self.scenario.initial
            else dict.fromkeys(self.states, Fraction(1))
        )

    def _conserved(self) -> list[Rat]:
        # With the infected states first, each law is solved for an uninfected one where it can be.
        order = sorted(self.states, key=lambda state: state not in self.infected)
        kept = {state: [-Rat.symbol(state) * self.time.neutral] for state in order}
        return conserved_forms({x: kept[x] + [self.value(term.signed) for term in self.terms[x]] for x in order})

    @cached_property
    def kept(self) -> tuple[str, ...]:
        """The states that remain once each law has dropped one."""
        return tuple(state for state in self.states if all(state != law.dropped for law in self.laws))

    @cached_property
    def dropped(self) -> dict[str, Rat]:
        """Each dropped state in terms of the kept ones."""
        return {x.dropped: Rat.symbol(x.dropped) + (x.level - x.form) / x.form.diff(x.dropped) for x in self.laws}

    @cached_property
    def reduced_change(self) -> dict[str, Rat]:
        """Of the kept states, within a level set of the laws."""
        return {state: self.change[state].subs(self.dropped) for state in self.kept}

    @cached_property
    def reduced_jacobian(self) -> list[list[Rat]]:
        """Of the kept states' `change`, within a level set of the laws."""
        place = {state: index for index, state in enumerate(self.states)}

        def entry(row: list[Rat], column: str) -> Rat:
            return sum((row[place[x]] * value.diff(column) for x, value in self.dropped.items()), row[place[column]])

        return [[entry(self.jacobian[place[row]], column) for column in self.kept] for row in self.kept]

    def linear_part(self, change: matrices.Matrix) -> list[list[Rat]]:
        """The Jacobian of the right-hand sides, from that of `change`."""
        return [[x + self.time.neutral if i == j else x for j, x in enumerate(row)] for i, row in enumerate(change)]

    @cached_property
    def defined(self) -> Condition:
        """Where the right-hand sides have values: the denominators that hold states do not vanish."""
        below = (self.value(term.node).denominator for terms in self.terms.values() for term in terms)
        factors = (
            factor for value in dict.fromkeys(below) if value.uses(self.states) for factor, _ in value.factors[1]
        )
        return substituted(all_of(Relation(factor, NONZERO) for factor in factors if factor.uses(self.states)), {})

    @cached_property
    def stages(self) -> list[list[str]]:
        """Groups of states that depend on each other, upstream first."""
        linked = {state: set(self.change[state].symbols) for state in self.states}
        for law in self.laws:
            for state in law.form.symbols:
                linked[state] |= law.form.symbols
        return matrices.components(linked)
