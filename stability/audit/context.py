"""What the names in a claim mean, and which equilibria it speaks of."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import chain, pairwise

from stability.algebra.balls import constant_sign, midpoint
from stability.algebra.conditions import (
    NEGATIVE,
    NONNEGATIVE,
    OPERATORS,
    POSITIVE,
    REAL,
    Condition,
    Relation,
    all_of,
    any_of,
    substituted,
    times,
)
from stability.algebra.convert import to_condition, to_rat
from stability.algebra.rational import Rat
from stability.algebra.region import Region
from stability.algebra.solutions import Solution
from stability.analysis.derivation import Derivation
from stability.analysis.equilibria.families import Family, within
from stability.analysis.formatter import Formatter
from stability.analysis.local.linearisation import by_coordinates
from stability.analysis.scenario.analysis import ScenarioAnalysis
from stability.analysis.scenario.equilibrium import NumericEquilibrium
from stability.audit.loci import Locus
from stability.audit.verdict import Outcome, Reason, Verdict
from stability.claims import Claim
from stability.errors import InputError, StabilityError, nearest
from stability.model import Scenario
from stability.notation import Node, names, tree
from stability.notation.tree import Compare, Logic, Name

BLUR = 1e-40  # a scenario's R0 may be rounded, though by far less than this


class Settled(StabilityError):
    """A verdict reached early, as when the equilibrium that a claim speaks of does not exist."""

    def __init__(self, outcome: Outcome, reason: Reason) -> None:
        super().__init__(outcome, reason)
        self.outcome, self.reason = outcome, reason


class ClaimNames(Mapping[str, Rat]):
    """The names of a claim at some values, each worked out when first used."""

    def __init__(self, context: ClaimContext, values: Mapping[str, Rat]) -> None:
        self.context, self.given = context, {**context.numerical, **values}
        self._model: dict[str, Rat] = dict(self.given)
        self._own: dict[str, Rat] = {}

    def __getitem__(self, name: str) -> Rat:
        lets = self.context.lets
        if name in lets and name not in self._own:
            # An abbreviation sees only the earlier ones.
            earlier = list(lets)[: list(lets).index(name)]
            self._own[name] = to_rat(
                lets[name], {x: self[x] if x in earlier else self._of_model(x) for x in names(lets[name])}
            )
        return self._own[name] if name in lets else self._of_model(name)

    def _of_model(self, name: str) -> Rat:
        context = self.context
        if name not in self._model:
            if name == "R0" and context.means_r0:
                self._model[name] = context.r0(self.given)
            elif name in context.system.region.named:
                self._model[name] = Rat.symbol(name)
            elif node := context.model.definitions.get(name):
                self._model[name] = to_rat(node, {inner: self._of_model(inner) for inner in names(node)})
            else:
                self._model[name] = Rat.symbol(name)
        return self._model[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.context.known)

    def __len__(self) -> int:
        return len(self.context.known)

    def __contains__(self, name: object) -> bool:
        return True


class ClaimContext:
    """A claim about a model. With a `belief`, an earlier claim is taken as true, to see whether this one follows."""

    def __init__(
        self,
        derivation: Derivation,
        claim: Claim,
        belief: Claim | None = None,
        scenario: ScenarioAnalysis | None = None,
    ) -> None:
        self.derivation, self.claim, self.belief = derivation, claim, belief
        self.model, self.keys = derivation.model, claim.keys
        self.lets: Mapping[str, Node] = claim.keys.get("let", {})
        self.scenario = scenario
        if claim.scenario is not None and scenario is None:
            self.model.scenario(claim.scenario)
            self.scenario = derivation.scenarios[claim.scenario]
        self.system = self.scenario.system if self.scenario else derivation.system
        self.means_r0 = "R0" not in (*self.model.states, *self.model.parameters, *self.model.definitions)
        self.extra: tuple[str, ...] = ()  # names that only this kind of claim knows
        self.quick = False  # only the outcome is wanted
        self.sampled = False  # the scenario is one sample of a general claim, so R0 is still the general formula

    def verdict(self, outcome: Outcome, reason: Reason) -> Verdict:
        return Verdict(self.claim, outcome, reason)

    def held(self) -> Verdict:
        return self.verdict("holds", "recomputed" if self.scenario else "identity")

    def numbers(self) -> ScenarioAnalysis:
        """The scenario of a claim that is about numbers."""
        if self.scenario:
            return self.scenario
        if self.model.parameters or self.model.scenarios:
            self.model.scenario()
            return next(iter(self.derivation.scenarios.values()))
        return ScenarioAnalysis(self.model, Scenario())

    @property
    def is_general(self) -> bool:
        """Whether the claim is about all admissible parameters."""
        return not self.scenario and self.claim.kind not in ("value", "eigenvalues", "trajectory")

    @cached_property
    def numerical(self) -> dict[str, Rat]:
        """A scenario's parameters, and the sizes of the conserved totals that only the analysis has named."""
        laws = self.system.laws if self.scenario else ()
        levels = {x.name: x.level for x in laws if x.name not in self.model.definitions}
        sizes = self.sizes.items() if self.scenario else ()
        levels |= {name: Rat.of(sum(self.system.initial.get(x, 0) for x in states)) for name, states in sizes}
        return levels | self.system.numbers

    @cached_property
    def written(self) -> set[str]:
        return {name for _, node in self.claim.formulas() for name in names(node)}

    @property
    def uses_r0(self) -> bool:
        return self.claim.kind == "r0" or (self.means_r0 and "R0" in self.written)

    @cached_property
    def sizes(self) -> dict[str, tuple[str, ...]]:
        """The names, such as S_0, that R0 needs for populations whose size the model leaves open."""
        wanted = (
            self.uses_r0 or self.keys.get("at") == "disease-free" or any(name.endswith("_0") for name in self.written)
        )
        found = self.derivation.reproduction if wanted and not self.scenario else None
        return dict(found.reference.sizes) if found else {}

    @cached_property
    def size_names(self) -> dict[str, str]:
        """The author's name for each total that a reading had to name anew, because the author's is a definition."""
        model = self.model
        defined = {frozenset(names(node)): name for name, node in model.definitions.items()}
        added = ((x, node) for x, node in model.totals.items() if x not in self.derivation.root.model.totals)
        alike = ((x, node, defined.get(frozenset(names(node)))) for x, node in added)
        return {x: own for x, node, own in alike if own and to_rat(node) == to_rat(model.definitions[own])}

    @cached_property
    def region(self) -> Region:
        """The admissible parameters."""
        return self.system.region.declare(dict.fromkeys(self.sizes, REAL if self.model.domain == "real" else POSITIVE))

    @property
    def known(self) -> tuple[str, ...]:
        model, laws = self.model, (*(law.name for law in self.system.laws), *self.sizes)
        r0 = ["R0"] if self.means_r0 and model.infected else []
        return tuple(
            dict.fromkeys([*model.parameters, *model.states, *model.definitions, *laws, *r0, *self.lets, *self.extra])
        )

    def unknown(self) -> dict[str, str | None]:
        """Each name that the model does not have, with the one likely meant."""
        known, stray = set(self.known), dict[str, str | None]()
        order = list(self.lets)
        own = {*self.model.parameters, *self.model.states, *self.model.definitions}
        for path, node in self.claim.formulas():
            later = set(order[order.index(str(path[1])) :]) - own if path[0] == "let" else set()
            stray |= {
                x: nearest(x, (y for y in self.known if y != x)) for x in names(node) if x not in known or x in later
            }
        return stray

    @cached_property
    def without_lets(self) -> ClaimContext:
        found = ClaimContext(self.derivation, replace(self.claim, keys={}), self.belief, self.scenario)
        found.extra, found.sizes, found.sampled = self.extra, self.sizes, self.sampled
        return found

    def written_out(self, node: Node) -> Node:
        """Without the claim's abbreviations or the model's."""
        return self.model.expand(self.without_own(node))

    def without_own(self, node: Node) -> Node:
        """Without the claim's abbreviations."""
        opened: dict[str, Node] = {}
        for name, value in self.lets.items():
            opened[name] = tree.substitute(value, opened)
        return tree.substitute(node, opened)

    @cached_property
    def totals(self) -> dict[str, Rat]:
        """Each name that is said, or known, to equal a sum of states."""
        laws = {x.name: x.form for x in self.system.laws if not x.declared}
        return laws | {name: to_rat(node) for name, node in self.model.totals.items()}

    def locus_of(self, point: NumericEquilibrium) -> Locus:
        exact = {name: value for name, value in point.solution.values.items() if not value.symbols}
        return Locus(exact, self.system.region, solution=point.solution)

    def scope(self, values: Mapping[str, Rat]) -> ClaimNames:
        return ClaimNames(self, values)

    def r0(self, values: Mapping[str, Rat]) -> Rat:
        if self.belief and self.belief.kind == "r0":
            believed = ClaimContext(self.derivation, self.belief, scenario=self.scenario)
            return to_rat(self.belief.keys["value"], believed.scope(values))
        if self.scenario and not self.sampled:
            found = self.scenario.next_generation
            if found is None or self.scenario.precise_r0 is None:
                raise Settled("undecided", "no-r0")
            exact = found.value if len(found.entries) <= 4 and found.is_threshold else None
            return Rat.of(midpoint(self.scenario.precise_r0)) if exact is None else exact
        general = self.derivation.reproduction
        if general is None or general.generation.value is None:
            raise Settled("undecided", "no-r0")
        return self.in_parameters(general.generation.value).subs(values)

    def in_parameters(self, value: Rat) -> Rat:
        """Without the names that only the disease-free state knows."""
        found = self.derivation.reproduction
        named = found.generation.region.named if found else {}
        if self.sampled:
            return value.subs(named).subs({law.name: law.level for law in self.system.laws} | self.numerical)
        return value.subs({name: x for name, x in named.items() if name not in self.system.region.named})

    def condition(self, node: Node, values: Mapping[str, Rat]) -> Condition:
        """The meaning of a condition. R0 against 1 needs no closed form, and no roots."""
        if self.claim.kind in ("exists", "absent"):  # a total that is defined as a sum of states is its size
            values = {**{law.name: law.level for law in self.system.laws}, **values}
        rounded = self.scenario and not self.sampled
        found = (
            self.derivation.reproduction if self.means_r0 and self.uses_r0 and not (rounded or self.belief) else None
        )
        excess = self.r0(values) - 1 if rounded and self.uses_r0 and "R0" not in self.lets else None
        if excess and excess.is_constant and abs(excess.leading) < BLUR:
            raise Settled("undecided", "boundary")
        if isinstance(node, Logic) and node.operator != "not":
            return (all_of if node.operator == "and" else any_of)(self.condition(x, values) for x in node.parts)
        if found is None or "R0" in self.lets or not isinstance(node, Compare) or Name("R0") not in node.parts:
            return to_condition(node, self.scope(values))
        links = []
        for (left, right), operator in zip(pairwise(node.parts), node.operators):
            signs = times(OPERATORS[operator], NEGATIVE) if left == Name("R0") else OPERATORS[operator]
            plain = found.generation.is_threshold or all(x.number.power == 1 for x in found.numbers)
            if {left, right} == {Name("R0"), tree.ONE} and plain and operator not in ("==", "!="):
                join = all_of if signs <= NONNEGATIVE else any_of
                margins = [x if values is found.point else self.in_parameters(x) for x in found.generation.below_one]
                links.append(substituted(join(Relation(value, signs) for value in margins), values))
            else:
                links.append(to_condition(Compare((left, right), (operator,)), self.scope(values)))
        return all_of(links)

    def formatter(self, locus: Locus) -> Formatter:
        if locus.family is not None and locus.family.point is not None and locus.values is locus.family.point:
            return self.derivation.formatter_at(locus.family)
        return Formatter(self.system, locus.region)

    @cached_property
    def everywhere(self) -> Locus:
        return Locus({}, within(self.system.with_states(self.region), self.system.defined))

    def given_point(self) -> dict[str, Rat]:
        """The coordinates of `at`, where that is a point."""
        counters = set(self.derivation.root.model.states) - set(self.model.states)
        given = {state: node for state, node in self.keys["at"].items() if state not in counters}
        if set(given) != set(self.model.states):
            listed = ", ".join(self.model.states)
            raise InputError(
                f"the point has the coordinates {', '.join(given)}", "at", f"Give one for each of {listed}."
            )
        return self.coordinates(given)

    def coordinates(self, given: Mapping[str, Node]) -> dict[str, Rat]:
        """In a point, a conserved total is its size, even if it is defined as a sum of the states."""
        scope = self.scope({law.name: law.level for law in self.system.laws})
        return resolved({state: to_rat(node, scope) for state, node in given.items()})

    def families(self) -> list[Family]:
        """The families that `at` names. Raises Settled unless it is known that there are no others."""
        derivation, disease_free = self.derivation, self.keys["at"] == "disease-free"
        found = derivation.disease_free if disease_free else derivation.endemic
        if disease_free and derivation.reproduction:
            return [derivation.reproduction.reference.equilibrium]
        if not found.complete:
            raise Settled("undecided", "budget")
        return list(found.families)

    def points(self, scenario: ScenarioAnalysis) -> list[NumericEquilibrium]:
        """The scenario's disease-free or endemic equilibria, as `at` says."""
        unsized = any(not law.declared for law in scenario.system.laws)
        if not scenario.scenario.initial and (unsized or (self.claim.scenario and scenario.has_continuum(True))):
            # Only an initial state would say how large the population is.
            raise Settled("undecided", "open")
        if self.keys["at"] == "endemic":
            return scenario.endemic
        if self.claim.kind in ("exists", "absent") and (scenario.disease_free or not scenario.has_continuum(True)):
            return scenario.disease_free
        if self.sampled and (found := self.derivation.reproduction):
            point = {state: self.in_parameters(value) for state, value in found.point.items()}
            inside = self.model.domain == "real" or all(constant_sign(x) in (0, 1) for x in point.values())
            return [NumericEquilibrium(scenario.system, Solution(point))] if inside else []
        if scenario.has_continuum(disease_free=True) and scenario.reference:
            return [NumericEquilibrium(scenario.system, Solution(scenario.reference))]
        return [scenario.reference_point] if scenario.reference_point else []

    def is_exhaustive(self, scenario: ScenarioAnalysis) -> bool:
        """Whether `points` is proved to miss none."""
        at = self.keys["at"]
        if isinstance(at, Mapping):
            return True
        return scenario.is_complete(at == "disease-free") and not (at == "endemic" and scenario.has_continuum(False))

    @cached_property
    def loci(self) -> list[Locus]:
        """Together they hold every point that the claim speaks of."""
        at = self.keys.get("at")
        if at is None:
            return [self.everywhere]
        if isinstance(at, Mapping):
            return [Locus(self.given_point(), self.region)]
        if not self.model.infected:
            raise InputError(f"a model without infected states has no {at} state", "at", "Give infected, or a point.")
        if self.belief and self.belief.kind == "equilibrium":
            believed = ClaimContext(
                self.derivation, replace(self.belief, keys={**self.belief.keys, "at": self.belief.keys["point"]})
            )
            return [Locus(believed.given_point(), self.system.region)]
        if self.scenario:
            if not self.is_exhaustive(self.scenario):
                raise Settled("undecided", "open")
            found = list(map(self.locus_of, self.points(self.scenario)))
            if not found:
                raise Settled("fails", "no-such-equilibrium")
            return found
        found = list(
            chain.from_iterable(self._loci_on(face) for face in dict.fromkeys(x.face for x in self.families()))
        )
        if not found:
            raise Settled("vacuous", "never-exists")
        return [replace(x, region=self.with_sizes(x.region)) for x in found]

    def with_sizes(self, region: Region) -> Region:
        return region.declare({x: self.region.signs[x] for x in self.sizes if x not in region.signs})

    def _loci_on(self, face: frozenset[str]) -> list[Locus]:
        families = [family for family in self.families() if family.face == face]
        if all(
            x.point is not None and x.region is not None and (x.kind != "endemic" or not x.quadratics) for x in families
        ):
            return [Locus(x.point or {}, x.region or Region(), x) for x in families]
        own = by_coordinates(self.system, families[0])
        if own is None:
            raise Settled("undecided", "budget")
        return [Locus(own.values, own.region, families[0])]


class Circular(InputError):
    """Coordinates that are given in terms of themselves."""


def resolved(point: Mapping[str, Rat], place: str = "point") -> dict[str, Rat]:
    """Coordinates that refer to each other, written out."""
    found = dict(point)
    for _ in point:
        found = {state: value.subs({x: y for x, y in found.items() if x != state}) for state, value in found.items()}
        if not any(value.uses(found) for value in found.values()):
            return found
    raise Circular("the coordinates are defined in a circle", place, "Write at least one in the parameters alone.")
