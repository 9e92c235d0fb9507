"""Objections to the results of an analysis. Each function returns one, or None if the result passes."""

import math
import random
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice
from typing import Literal

from stability import limits
from stability.gate import linear
from stability.gate.equations import Equations, Numbers, newton
from stability.gate.jets import Jet, Scope
from stability.gate.points import Admissible, Values, drawn
from stability.notation import Node, tree

Fault = Literal["empty", "not-at-rest", "existence", "stability", "threshold", "value", "missed", "witness"]
Hints = Callable[[], Iterable[Mapping[str, float]]]  # points that the search proposes; the gate trusts none of them
_DRAWS = 16  # points at which every result is tried; few, to keep the gate cheap
_LAST_DRAWS = 1000  # before a result is said to be about no point at all
_OF_A_KIND = 2  # points that are tested among those at which the conditions come out alike
_FEW_STATES = 4  # up to here a test is so cheap that one more is made
_DIGITS = 1e-4  # how closely a number that is found by iteration must agree
_NEWTON_POINTS = 3  # at which a missing equilibrium is sought
_MOST_SEARCHES = 60  # for a point of a family that has no closed form
_BRANCH_SIZES = (1e-4, 1e-5)  # of the infection on the branch that leaves the disease-free state


@dataclass(frozen=True)
class Objection:
    """What is wrong with a result, and the parameters at which that was seen."""

    fault: Fault
    point: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Threshold:
    """R0 as it is printed.

    It is called `name`, is taken at `point` with this `incidence`, and is said to be the threshold `when` that is met.
    """

    name: str
    point: Mapping[str, Node]
    incidence: Mapping[str, Node]
    formula: Node | None
    when: Node
    definitions: Mapping[str, Node]


@dataclass(frozen=True)
class WrittenFamily:
    """A family of equilibria as it is printed. None is undecided."""

    zero: Sequence[str]
    point: Mapping[str, Node] | None
    free: Sequence[str]
    definitions: Mapping[str, Node]
    exists: Node | None = None


class Gate:
    """The numerical check of one model's results. Each `against_` method returns an objection, or None.

    `parameters` holds the model's own, and the sizes of its closed populations.
    """

    def __init__(self, equations: Equations, parameters: Admissible, threshold: Threshold | None = None) -> None:
        self.equations, self.model, self.parameters, self.threshold = equations, equations.model, parameters, threshold
        self._of_a_kind = _OF_A_KIND if len(self.model.states) > _FEW_STATES else _OF_A_KIND + 1
        self._regimes: dict[tuple[float, ...], tuple[bool, tuple[str, ...]]] = {}

    @cached_property
    def samples(self) -> list[Values]:
        """The admissible points at which every result is tried."""
        return list(islice(self.parameters.points(4 * _DRAWS), _DRAWS))

    def regime(self, values: Mapping[str, float]) -> tuple[bool, tuple[str, ...]]:
        """Whether R0 is above 1, and which parameters are 0. A result is tried in each regime."""
        if (key := tuple(values.values())) not in self._regimes:
            found, r0 = self.threshold, None
            with suppress(OverflowError, KeyError):
                r0 = self.scope(values, {}).value(found.formula) if found and found.formula else None
            self._regimes[key] = bool(r0 and r0.value > 1), _edges(values)
        return self._regimes[key]

    def scope(self, values: Numbers, definitions: Mapping[str, Node]) -> Scope:
        """The values of all names at a point, with R0 from its formula or else from the next-generation matrix."""
        found, known = self.threshold, dict(self.model.definitions)
        if found:
            known |= {**found.definitions, **({} if found.formula is None else {found.name: found.formula})}
        scope = Scope(values, {**known, **definitions})
        if found and found.formula is None and found.name not in values:
            radius = self._radius(found, values)
            scope.update({} if radius is None else {found.name: Jet(radius[0], _DIGITS * radius[0])})
        return scope

    def tried(self, hints: Hints, enough: Callable[[], bool]) -> Iterator[Mapping[str, float]]:
        """The samples and, until there are enough, the search's proposals and then many more draws."""
        yield from self.samples
        hinted = (values for get in [hints] for hint in get() for values in self.parameters.points(4, hint))
        further = chain(hinted, self.parameters.points(_LAST_DRAWS))
        while not enough() and (values := next(further, None)) is not None:
            yield values

    def located(self, family: WrittenFamily, scope: Scope) -> dict[str, Jet] | None:
        """The family's closed form, or the states that the scope has already. None where it has no value."""
        if family.point is None:
            return {x: scope[x] for x in self.model.states} if all(x in scope for x in self.model.states) else None
        generator = random.Random(0)
        scope.update({name: Jet(drawn(generator, "positive", 0) / 50) for name in family.free if name not in scope})
        point = {state: value for state, node in family.point.items() if (value := scope.value(node)) is not None}
        return point if len(point) == len(family.point) else None

    def is_inside(self, point: Mapping[str, Jet]) -> bool:
        """Whether a point lies in the model's domain, within rounding."""
        return self.model.domain == "real" or all(value.sign >= 0 for value in point.values())

    def _radius(self, found: Threshold, values: Numbers) -> tuple[float, Numbers] | None:
        """The spectral radius of the next-generation matrix, as that of V^-1 F, and the point where it is taken."""
        scope = Scope(values, {**self.model.definitions, **found.definitions})
        if (point := self.located(WrittenFamily((), found.point, (), {}), scope)) is None:
            return None
        there: Numbers = {**values, **point}
        infected, scope = self.model.infected, self.equations.scope(there)
        whole = self.equations.jacobian(there, infected)
        gains = [gain.slopes for x in infected if (gain := scope.value(found.incidence[x])) and gain.slopes is not None]
        if whole is None or len(gains) < len(infected):
            return None
        new = [[gain.get(state, 0.0) for state in infected] for gain in gains]
        transitions = [
            [f - x + (i == j and self.model.discrete) for j, (f, x) in enumerate(zip(*rows))]
            for i, rows in enumerate(zip(new, whole))
        ]
        try:
            return linear.spectral_radius(linear.solve(transitions, new)), there
        except ZeroDivisionError:
            return None

    def against_threshold(self, hints: Hints) -> Objection | None:
        """An objection unless R0 is the next-generation number, and above 1 just when infection grows."""
        found, seen = self.threshold, Counter[object]()
        for values in self.tried(hints, lambda: bool(seen)) if found else ():
            with suppress(OverflowError):
                assert found is not None
                scope = Scope(values, {**self.model.definitions, **found.definitions})
                if not scope.meets(found.when):
                    continue
                number = None if found.formula is None else scope.value(found.formula)
                kind = number and number.value > 1, _edges(values)
                if seen[kind] >= _OF_A_KIND - (len(self.model.states) > limits.GATE_NEWTON_STATES):
                    continue
                if (own := self._radius(found, values)) is None:
                    continue
                seen[kind] += 1
                radius, there = own
                if self.equations.is_equilibrium(there) is False:
                    return Objection("not-at-rest", values)
                if number and abs(abs(number.value) - radius) > _DIGITS * max(radius, 1) + number.error:
                    return Objection("value", values)
                if self.against_number(there, number.value if number else radius):
                    return Objection("threshold", values)
        return None if seen else Objection("empty")

    def against_number(self, there: Numbers, r0: float) -> Objection | None:
        """An objection unless this R0 is above 1 just when infection grows at the point.

        For a map, R0 says whether a multiplier lies past 1. One past -1 overshoots, and is no growth.
        """
        rows = self.equations.jacobian(there, self.model.infected) or []
        change = [[x - (i == j and self.model.discrete) for j, x in enumerate(row)] for i, row in enumerate(rows)]
        wrong = linear.grows(change, discrete=False) == (r0 < 1) and abs(r0 - 1) > _DIGITS
        return Objection("threshold") if wrong else None

    def against_point(self, there: Numbers, stable: bool | None) -> Objection | None:
        """An objection unless the point is an equilibrium, with the stability that is stated."""
        if self.equations.is_equilibrium(there) is False:
            return Objection("not-at-rest")
        if stable is not None and self.equations.is_stable(there) == (not stable):
            return Objection("stability")
        return None

    def against_family(self, family: WrittenFamily, siblings: Sequence[WrittenFamily]) -> Objection | None:
        """An objection unless a closed form is an equilibrium in the domain just where it is said to exist."""
        seen = Counter[object]()
        for values in self.samples if family.point is not None else ():
            with suppress(OverflowError, KeyError):
                scope = self.scope(values, family.definitions)
                exists = None if family.exists is None else scope.meets(family.exists)
                seen[kind := (exists, *self.regime(values))] += 1
                if seen[kind] > self._of_a_kind or (point := self.located(family, scope)) is None:
                    continue
                is_equilibrium = self.equations.is_equilibrium({**values, **point})
                if exists and not family.free and (is_equilibrium is False or not self.is_inside(point)):
                    return Objection("not-at-rest" if is_equilibrium is False else "existence", values)
                interior = all(point[state].sign > 0 for state in point if state not in family.zero)
                # One that is not hyperbolic may need an equation between parameters, and is then not listed.
                unlisted = (
                    exists is False and is_equilibrium and interior and not self._is_listed(point, values, siblings)
                )
                unlisted = unlisted and not any(x.sign for x in self.equations.excesses({**values, **point}).values())
                if unlisted and self.equations.is_stable({**values, **point}) is not None:
                    return Objection("existence", values)
        return None

    def _is_listed(self, point: Mapping[str, Jet], values: Numbers, families: Sequence[WrittenFamily]) -> bool:
        for family in (x for x in families if not any(point[state].sign for state in x.zero)):
            scope = self.scope({**values, **{x: point[x] for x in family.free if x in point}}, family.definitions)
            if family.exists is None or scope.meets(family.exists) is not False:
                own = self.located(family, scope) if family.point and set(family.free) <= set(point) else None
                if own is None or all(math.isclose(own[x].value, point[x].value, rel_tol=_DIGITS) for x in point):
                    return True
        return False

    def searched(self, values: Numbers) -> dict[str, Jet] | None:
        """An equilibrium with every state positive, if the gate finds one without the search's help."""
        small = len(self.model.states) <= limits.GATE_NEWTON_STATES
        point = self.equations.positive_equilibrium(values) if small else None
        return point if point and self.equations.is_equilibrium({**values, **point}) else None

    def against_list(self, families: Sequence[WrittenFamily]) -> Objection | None:
        """An objection if an equilibrium is missing from the list, at parameters in general position."""
        general = [values for values in self.samples if not _edges(values)]
        for values in sorted(general, key=lambda x: not self.regime(x)[0])[:_NEWTON_POINTS]:
            with suppress(OverflowError, KeyError):
                if (point := self.searched(values)) and not self._is_listed(point, values, families):
                    return Objection("missed", values)
        return None

    def against_stability(self, family: WrittenFamily, condition: Node, hints: Hints) -> Objection | None:
        """An objection if the eigenvalues contradict a condition for stability, or it is met without a Jacobian."""
        seen = Counter[object]()
        searches = iter(range(_MOST_SEARCHES if family.point is None and not family.zero else 0))
        for values in self.tried(hints, lambda: bool(seen)):
            with suppress(OverflowError, KeyError):
                scope = self.scope(values, family.definitions)
                exists = family.exists is None or scope.meets(family.exists)
                point = self.located(family, scope) if exists is not False else None
                if not exists:
                    # A thin family may be known only so near its edge that floats see the point, but not the side.
                    inside = point and all(point[x].sign > 0 for x in point if x not in family.zero)
                    if (
                        inside
                        and values not in self.samples
                        and self.equations.is_equilibrium({**values, **(point or {})})
                    ):
                        seen["edge"] += 1
                    continue
                if point is None and seen.total() < _OF_A_KIND and next(searches, None) is not None:
                    point = self.searched(values)
                if point is None or not self.is_inside(point):
                    continue
                there: Numbers = {**values, **point}
                stable = self.scope(there, family.definitions).meets(condition)
                kind = stable, *self.regime(values)
                if seen[kind] >= self._of_a_kind or not self.equations.is_equilibrium(there):
                    continue
                seen[kind] += 1
                if self.against_point(there, stable) or (stable and self.equations.jacobian(there) is None):
                    return Objection("stability", values)
        return None if seen else Objection("empty")

    def against_direction(self, state: str, parameter: str, critical: Node, backward: Node) -> Objection | None:
        """An objection to the bifurcation's direction, from following the branch a little way out from R0 = 1."""
        found = self.threshold
        if found is None or found.formula is None or len(self.model.states) > limits.GATE_NEWTON_STATES:
            return None
        for values in islice((x for x in self.samples if not _edges(x)), _OF_A_KIND):
            with suppress(OverflowError, KeyError):
                value = self.scope(values, {}).value(critical)
                if value is None or (values := {**values, parameter: value.value}) not in self.parameters:
                    continue
                scope = self.scope(values, {})
                said, point = scope.meets(backward), self.located(WrittenFamily((), found.point, (), {}), scope)
                if said is None or not point or not scope.meets(found.when) or (scope[found.name] - Jet(1)).sign:
                    continue
                sides = {self._side_of_branch(values, point, state, parameter, size) for size in _BRANCH_SIZES}
                if sides == {1 if said else -1}:
                    return Objection("existence", values)
        return None

    def _side_of_branch(self, values: Values, point: Mapping[str, Jet], state: str, parameter: str, size: float) -> int:
        size *= min((x.value for x in point.values() if x.value > 0), default=1)
        start = {x: size if x in self.model.infected else y.value for x, y in point.items() if x != state}
        start[parameter] = values[parameter]

        def rows(unknowns: Mapping[str, float]) -> list[tuple[float, list[float]]] | None:
            there = {**values, state: size, **unknowns}
            rates = self.equations.rates(there, [parameter])
            both = rates and rates | self.equations.excesses(there)
            return [(x.value, [(x.slopes or {}).get(y, 0) for y in unknowns]) for x in both.values()] if both else None

        root = newton(rows, start)
        if root is None or self.threshold is None or any(root.get(x, 0) < -size * _DIGITS for x in self.model.infected):
            return 0
        scope = self.scope({**values, parameter: root[parameter]}, {})
        return (scope[self.threshold.name] - Jet(1, 1e-9)).sign

    def against_index(
        self, number: str, parameter: str, index: Node, critical: Sequence[Node], tied: Mapping[str, Node]
    ) -> Objection | None:
        """An objection unless the index is (p/R) dR/dp and R is at least 1 at each `critical` value.

        `tied` parameters follow the others.
        """
        for values in islice((x for x in self.samples if not _edges(x)), 1):
            with suppress(OverflowError, KeyError):
                free: dict[str, Jet | float] = {name: x for name, x in values.items() if name not in tied}
                scope = self.scope({**free, parameter: Jet(values[parameter], 0, {parameter: 1.0})}, tied)
                size, said = scope.value(tree.Name(number)), scope.value(index)
                if size and size.sign and size.slopes and said:
                    right = size.slopes.get(parameter, 0) * values[parameter] / size.value
                    if abs(said.value - right) > _DIGITS * max(abs(right), 1) + said.error:
                        return Objection("value", values)
                for value in filter(None, map(scope.value, critical)):
                    there = self.scope({**free, parameter: value}, tied).value(tree.Name(number))
                    below = there and there.value < 1 - _DIGITS - there.error
                    if below and {**values, parameter: value.value} in self.parameters:
                        return Objection("value", values)
        return None


def _edges(values: Mapping[str, float]) -> tuple[str, ...]:
    return tuple(name for name, value in values.items() if not value)
