"""A model as exact functions, for all admissible parameters or for the numbers of one scenario."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import count

from stability import limits
from stability.algebra import matrices
from stability.algebra.budget import attempt
from stability.algebra.conditions import All, Condition, Relation, all_of, relations
from stability.algebra.convert import domain, to_condition, to_rat
from stability.algebra.decide import find
from stability.algebra.display import Printer
from stability.algebra.functions import with_decays
from stability.algebra.rational import Rat, total
from stability.algebra.reality import has_value
from stability.algebra.region import Region
from stability.algebra.signs import NEGATIVE, NONNEGATIVE, NONPOSITIVE, NONZERO, NULL, POSITIVE, REAL
from stability.analysis.structure.brackets import Splitter
from stability.analysis.structure.census import Census, census
from stability.analysis.structure.conservation import ConservationLaw, conserved_forms
from stability.analysis.structure.new_infections import classified, hides_split, with_threshold
from stability.analysis.structure.terms import Term, direction, is_gain, terms_of
from stability.criteria.time import CONTINUOUS, DISCRETE
from stability.errors import InputError, Undefined
from stability.model import Model, Scenario
from stability.notation import Node, names, text
from stability.numeric.field import needed

SIGNS = {
    "positive": POSITIVE,
    "nonnegative": NONNEGATIVE,
    "negative": NEGATIVE,
    "nonpositive": NONPOSITIVE,
    "real": REAL,
}


UnitTotals = tuple[tuple[str, ...], ...]
_MOST_SYMBOLS = 300  # past this a scenario reads its terms from its own numbers, which is much faster


class System:
    """A model as exact rational functions, with what follows from its structure alone.

    `change` holds what vanishes at rest. The states in each group of `unit_total` are proportions that sum to 1.

    A scenario's system may be given the `general` one, to share its work.

    For a map, `change` is the step f(x) - x, so that flows and maps share their equations of rest; `linear_part` turns
    its Jacobian into that of f. Names that start with `plain`, and the regions `admissible` (parameters) and `interior`
    (also positive states), have no abbreviations. `change`, `jacobian` and `region` use abbreviations such as k_1.
    Names that start with `reduced` are within a level set of the conservation laws.
    """

    def __init__(
        self,
        model: Model,
        scenario: Scenario | None = None,
        unit_total: UnitTotals = (),
        general: System | None = None,
    ) -> None:
        self.model, self.scenario = model, scenario
        self.unit_total: UnitTotals = general.unit_total if general else unit_total
        self.general: System = general or (System(model, unit_total=unit_total) if scenario else self)
        self.states, self.infected = model.states, model.infected
        self.time = DISCRETE if model.discrete else CONTINUOUS
        self.taken = {*model.states, *model.parameters, *model.definitions}
        self._values: dict[Node, Rat] = {}
        self._names: dict[object, str] = {}
        self.tidied: dict[Rat, Rat] = {}  # polynomials in their shortest form, shared by every Formatter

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
        """The scenario's parameters; without one, each parameter that an assumed equality gives in terms of others."""
        if self.scenario:
            return {name: Rat.of(value) for name, value in self.scenario.parameters.items()}
        tied: dict[str, Rat] = {}
        for equality in self._equalities:
            value = equality.subs(tied).numerator
            options = [x for x in self.admissible.linear_forms(value) if 0 not in self.admissible.sign(x[1])]
            if options:
                name, slope, rest = min(reversed(options), key=lambda x: (x[0] in self.model.totals, len(x[1].symbols)))
                tied = {x: y.subs({name: -rest / slope}) for x, y in tied.items()} | {name: -rest / slope}
        return tied

    @cached_property
    def _equalities(self) -> list[Rat]:
        parts = self.assumptions.parts if isinstance(self.assumptions, All) else [self.assumptions]
        return [part.value for part in parts if isinstance(part, Relation) and part.signs == NULL]

    @cached_property
    def has_open_equality(self) -> bool:
        """Whether an equality is assumed that was not solved, so that special parameters may be the only ones."""
        equalities = (x.value for x in relations(self.assumptions) if x.signs == NULL)
        return any(value.subs(self.numbers) for value in equalities)

    @cached_property
    def scope(self) -> dict[str, Rat]:
        """What the parameters and definitions stand for, with nothing abbreviated."""
        return self.with_definitions(self.numbers)

    def with_definitions(self, values: Mapping[str, Rat]) -> dict[str, Rat]:
        """The given values, and what each definition stands for at them."""
        scope = dict(values)
        for name, node in self.model.definitions.items():
            scope[name] = self._converted(node, scope, f"definitions.{name}")
        return scope

    def _converted(self, node: Node, scope: Mapping[str, Rat], place: str) -> Rat:
        try:
            return with_decays(to_rat(node, scope))
        except Undefined as error:
            zeros = [name for name in names(self.model.expand(node)) if scope.get(name) == 0]
            mend = f"Give {' or '.join(zeros)} a value other than 0." if zeros else "Check its denominators and roots."
            raise InputError(f"{text(node)} has no value: {error}", place, mend) from None

    def written(self, value: Rat) -> Node:
        """A value in the model's own order of names."""
        return Printer([*self.model.parameters, *self.states], decimals=True, states=self.states)(value)

    def value(self, node: Node) -> Rat:
        """A formula of the model, with its definitions written out."""
        if node not in self._values:
            self._values[node] = self._converted(node, self.scope, "equations")
        return self._values[node]

    @cached_property
    def assumptions(self) -> Condition:
        """The author's assumptions on the parameters; none in a scenario."""
        if self.scenario or not self.model.assume:
            return all_of([])
        scope = self.with_definitions({})
        return all_of(to_condition(node, scope) for node in self.model.assume)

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
    def interior(self) -> Region:
        """The admissible parameters with every state positive."""
        return self.admissible.declare(dict.fromkeys(self.states, POSITIVE))

    @cached_property
    def _follows_general(self) -> bool:
        if not self.scenario or len(self.model.parameters) >= _MOST_SYMBOLS:
            return False
        return all((Rat.symbol(x) - y).subs(self.numbers) == 0 for x, y in self.general.numbers.items())

    @cached_property
    def terms(self) -> dict[str, list[Term]]:
        """The terms of `plain_change` by state, with their roles. A scenario's roles are the general model's."""
        if self._follows_general:
            self.plain_change  # noqa: B018  (a zero denominator is refused by name)
            numbers, general = self.numbers, self.general.terms
            return {
                state: [replace(x, rate=y, form=x.form.subs(numbers)) for x in terms if (y := x.rate.subs(numbers))]
                for state, terms in general.items()
            }

        def split(changes: Mapping[str, Rat]) -> dict[str, list[Term]]:
            return {x: terms_of(x, y, self.states, self.infected, self.interior) for x, y in changes.items()}

        declared = {state: self.value(node) for state, node in self.model.new_infections.items()}
        rest = split({state: value - declared.get(state, 0) for state, value in self.plain_change.items()})
        small = all(value <= 1 for x in self.model.scenarios.values() for value in x.initial.values())
        found = classified(rest, self.infected, self.interior, in_proportions=small and not declared)
        if not declared:
            return with_threshold(found, self.infected, self.interior)
        found = {x: [replace(y, role="other") if y.is_new else y for y in terms] for x, terms in found.items()}
        return found | {x: [*(replace(y, role="declared") for y in z), *found[x]] for x, z in split(declared).items()}

    @cached_property
    def incidence(self) -> dict[str, Rat]:
        """The rate of new infections in each infected state."""
        return {state: total(x.amount for x in self.terms[state] if x.is_new) for state in self.infected}

    @cached_property
    def hides_split(self) -> bool:
        """Whether numerical coefficients may have merged a new infection with another term."""
        terms = self.general.terms if self._follows_general else self.terms
        return not self.model.new_infections and self.has_incidence and hides_split(terms, self.infected)

    @property
    def has_incidence(self) -> bool:
        """Whether any term is a new infection, even one that a scenario switches off."""
        return any((self.general if self._follows_general else self).incidence.values())

    @cached_property
    def susceptible(self) -> frozenset[str]:
        """The uninfected states that raise the incidence. In N - I - R, the recovered lower it."""
        if self._follows_general:
            return self.general.susceptible
        new = [term for state in self.infected for term in self.terms[state] if term.is_new]
        uses = {x: [y for y in new if x in y.form.symbols] for x in self.states if x not in self.infected}
        slopes = ((x, total(y.rate * direction(y.form, x, self.states) for y in own)) for x, own in uses.items())
        return frozenset(x for x, slope in slopes if slope and is_gain(slope, self.interior))

    @cached_property
    def census(self) -> Census:
        """The populations. A scenario's are the general model's: equal numbers do not make bacteria people."""
        return self.general.census if self._follows_general else census(self.model, self.terms, self.interior)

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
            linear = [term for term in self.terms[state] if term.form == own and not term.is_new]
            rate = -total(term.rate for term in linear)
            if region.sign(rate) != POSITIVE:
                rate = -total(term.rate for term in linear if not term.gains)
            if rate.size > 1 and rate.is_polynomial and rate not in known and region.sign(rate) == POSITIVE:
                known[rate] = self.fresh(f"{letter}_{next(numbers)}")
                region = region.define(known[rate], rate, POSITIVE)
            if rate in known and known[rate] not in change[state].symbols:
                change[state] = self.plain_change[state] + (rate - Rat.symbol(known[rate])) * own
        return region, scope, change

    @property
    def change(self) -> dict[str, Rat]:
        """The rate of change, or the step, in the abbreviations of `region`."""
        return self._named[2]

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
        """The Jacobian of `change`; that of a map is this plus the identity."""
        return [[self.change[row].diff(column) for column in self.states] for row in self.states]

    @cached_property
    def laws(self) -> tuple[ConservationLaw, ...]:
        """A basis of the linear conservation laws with constant weights."""
        self._named  # noqa: B018  (abbreviations take their names first, whichever is asked for first)
        units = [total(map(Rat.symbol, group)) for group in self.unit_total]
        forms, laws = units or attempt(self._conserved, limits.CONSERVATION) or [], []
        sums = {x.state: total(map(Rat.symbol, x.members)) for x in self.census.totals if x.exact} if forms else {}
        for form in forms:
            own = [x for x in self.states if x in form.symbols and sum(x in y.symbols for y in forms) == 1]
            dropped = max(own, key=lambda x: (x not in self.infected, self.states.index(x)))
            counted = form.subs(sums)  # a total with its own equation starts as the sum of its members
            declared = next((name for name, node in self.model.totals.items() if to_rat(node) == counted), None)
            defined = next((name for name in self.model.definitions if self.scope[name] == counted), None)
            name = declared or defined or self.name_for(("size", counted), "N", "N_0")
            if units or not counted:
                level = Rat.of(int(bool(units)))
            elif self.scenario and not declared:
                level = counted.subs({state: self.initial.get(state, 0) for state in self.states})
            else:
                level = self.numbers.get(name, Rat.symbol(name))
            laws.append(ConservationLaw(form, level, name, dropped, bool(declared or units or not counted)))
        return tuple(laws)

    @property
    def initial(self) -> Mapping[str, Fraction]:
        """The scenario's initial state; without one, each state is 1."""
        return (self.scenario.initial if self.scenario else None) or dict.fromkeys(self.states, Fraction(1))

    def _conserved(self) -> list[Rat]:
        # With the infected states first, each law is solved for an uninfected one where it can be.
        order = sorted(self.states, key=lambda state: state not in self.infected)
        order = [state for state in order if state not in self.census.counters]
        forms = conserved_forms({state: self.plain_change[state] for state in order})
        # In numbers the dead are a fixed multiple of the recovered, but the law that an author means is the total.
        for group in ({*group}.intersection(order) for group in self.census.groups if len(forms) > 1):
            own = [form for form in forms if form.uses(group)]
            inside = len(own) > 1 and all(form.symbols <= group for form in own)
            if inside and not total(self.plain_change[state] for state in group):
                forms = [total(map(Rat.symbol, group)), *(form for form in forms if form not in own)]
        return forms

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
        """The change of the kept states, within a level set of the laws."""
        return {state: self.change[state].subs(self.dropped) for state in self.kept}

    @cached_property
    def reduced_jacobian(self) -> list[list[Rat]]:
        """The Jacobian of `reduced_change`, with the dropped states still named."""
        place = {state: index for index, state in enumerate(self.states)}

        def entry(row: list[Rat], column: str) -> Rat:
            return sum((row[place[x]] * value.diff(column) for x, value in self.dropped.items()), row[place[column]])

        return [[entry(self.jacobian[place[row]], column) for column in self.kept] for row in self.kept]

    def linear_part(self, change: matrices.Matrix) -> list[list[Rat]]:
        """The Jacobian of the right-hand sides, from that of `change`."""
        return [[x + self.time.neutral if i == j else x for j, x in enumerate(row)] for i, row in enumerate(change)]

    @cached_property
    def defined(self) -> Condition:
        """Where the right-hand sides have real values, as far as that depends on the states."""
        model, signs = self.model, self.admissible.signs
        nodes = [
            *model.equations.values(),
            *(model.definitions[x] for x in needed(model, model.equations.values()) if x in model.definitions),
        ]
        needs = (x for node in nodes for x in relations(domain(node, self.scope, signs)))
        return all_of(part for need in dict.fromkeys(needs) for part in self._on_states(need))

    def _on_states(self, need: Relation) -> list[Relation]:
        if need.signs != NONZERO:
            return [need] if need.value.uses(self.states) and not self._is_evident(need) else []
        return [Relation(x, NONZERO) for x, _ in need.value.factors[1] if x.uses(self.states)]

    def _is_evident(self, need: Relation) -> bool:
        return self.with_states(self.admissible, closed=True).sign(need.value) <= need.signs

    @cached_property
    def smooth(self) -> Condition:
        """Where, among the points that are `defined`, a root, a power or a corner leaves them a derivative."""
        entries = [x for row in self.jacobian for x in row if any(Rat.symbol(y).uses(self.states) for y in x.atoms)]
        needs = dict.fromkeys(relations(has_value(entries)))
        return all_of(x for need in needs for x in self._on_states(need) if x not in set(relations(self.defined)))

    @cached_property
    def stages(self) -> list[list[str]]:
        """Groups of states that depend on each other, upstream first."""
        linked = {state: set(self.change[state].symbols) for state in self.states}
        for law in self.laws:
            for state in law.form.symbols:
                linked[state] |= law.form.symbols
        return matrices.components(linked)
