"""Everything that can be derived from one model. Each part is computed when first asked for, once."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, cached_property, partial

from stability.algebra.conditions import FALSE, TRUE, Condition, Relation, any_of, relations
from stability.algebra.decide import implies
from stability.algebra.display import Printer
from stability.algebra.rational import Rat, total
from stability.algebra.region import Region
from stability.analysis.equilibria.families import Equilibria, Family, equilibria
from stability.analysis.formatter import Formatter, NamedNumber
from stability.analysis.local.bifurcation import Bifurcation, bifurcation
from stability.analysis.local.blocks import apart
from stability.analysis.local.linearisation import Linearisation, by_coordinates, local_stability
from stability.analysis.local.next_generation import Hypothesis, NextGeneration
from stability.analysis.lyapunov.disease_free import Comparison, comparison
from stability.analysis.lyapunov.endemic import Dulac, Volterra, dulac, volterra
from stability.analysis.review import Review, step
from stability.analysis.scenario.analysis import ScenarioAnalysis
from stability.analysis.structure import warnings
from stability.analysis.structure.as_written import written_flows
from stability.analysis.structure.carriers import unlisted_carriers
from stability.analysis.structure.flows import Flow
from stability.analysis.structure.invariance import (
    Invariance,
    containing_bounds,
    invariance,
    total_bounds,
    written_bounds,
)
from stability.analysis.structure.proportions import in_proportions, is_scale_free, unit_totals, without_counters
from stability.analysis.structure.system import System, UnitTotals
from stability.analysis.structure.warnings import ModelWarning
from stability.analysis.threshold import sensitivity
from stability.analysis.threshold.disease_free import reference_state, stable_without_disease
from stability.analysis.threshold.r0 import Obstacle, Reproduction, reproduction_at
from stability.analysis.threshold.sensitivity import Sensitivity
from stability.errors import Undefined
from stability.gate.results import Gate
from stability.model import Model
from stability.notation import Node, parse, substitute
from stability.notation.tree import Name

Progress = Callable[[str], None]
_LARGE, _STEP = 400_000_000, 30_000_000
_MOST_STATES_GLOBALLY, _STABILITY_SECONDS = 24, 10


class Derivation:
    """`progress` is told the name of each step as it starts. A part that is None was not decided.

    The infected states of its `model` include the `carriers` that the author did not list.
    """

    def __init__(
        self,
        model: Model,
        progress: Progress | None = None,
        unit_total: UnitTotals = (),
        origin: Derivation | None = None,
    ) -> None:
        self.model, self.system = model, System(model, unit_total=unit_total)
        self.system.admissible  # noqa: B018  (contradictory assumptions are refused at once)
        self.carriers = () if unit_total else apart(partial(unlisted_carriers, self.system), _STEP) or ()
        if self.carriers:
            self.model = model.replace(infected=(*model.infected, *self.carriers))
            self.system = System(self.model)
        self.origin = origin
        self.review: Review = Review(self.system, origin.review.withheld if origin else None)
        self.progress: Progress = progress or (lambda step: None)
        self._seconds_on_stability = 0.0
        self.local = cache(self._local)
        self.global_stability = cache(self._global_stability)
        self.invasion_numbers = cache(self._invasion_numbers)
        self.formatter_at = cache(self._formatter_at)

    def of(self, model: Model, unit_total: UnitTotals = ()) -> Derivation:
        """That of a related model, which shares the record of what is withheld."""
        return Derivation(model, self.progress, unit_total or self.system.unit_total, self)

    @property
    def root(self) -> Derivation:
        """That of the model as its author gave it."""
        return self.origin.root if self.origin else self

    @cached_property
    @step("model", [])
    def flows(self) -> list[Flow]:
        """In the author's own definitions, for the diagram."""
        return apart(lambda: written_flows(self.system), _LARGE) or []

    @cached_property
    def rates(self) -> dict[str, Node]:
        """The named sums of rates, and the user's definitions that hold no state."""
        system = self.system
        still = {name: node for name, node in self.model.definitions.items() if name not in system.splitter.moving}
        return still | Formatter(system, system.region).definitions(system.region.named)

    @cached_property
    @step("model")
    def invariance(self) -> Invariance | None:
        """Positivity and the invariant region; None in the real domain."""
        system, states = self.system, self.system.states

        def largest() -> Invariance:
            wished = [*written_bounds(system, states), *containing_bounds(system, system.region, states)]
            if len(states) <= _MOST_STATES_GLOBALLY:
                wished += total_bounds(system, system.region, states)
            return invariance(system, system.region, states, wished)

        return None if self.model.domain == "real" else apart(largest, _LARGE)

    @cached_property
    @step("model", ())
    def warnings(self) -> tuple[ModelWarning, ...]:
        self.progress("warnings")
        system, found = self.system, list[ModelWarning]()
        if self.invariance is not None:
            found += warnings.orthant_warnings(system, self.invariance)
            found += apart(lambda: list(warnings.flow_warnings(system)), _STEP) or []
            if not system.infected and (states := warnings.seemingly_infected(system)):
                found.append(ModelWarning("infected-not-given", ", ".join(states), states=states))
        found += apart(lambda: list(warnings.total_warnings(system)), _STEP) or []
        for name, scenario in self.scenarios.items():
            found += [
                ModelWarning("scenario-assumption", name, scenario=name, assumption=x)
                for x in scenario.broken_assumptions
            ]
        return tuple(found)

    @cached_property
    @step("model")
    def _without_counters(self) -> Derivation | None:
        counting = (
            apart(lambda: self.system.census, _LARGE) if self.model.infected and not self.system.unit_total else None
        )
        return self.of(without_counters(self.system)) if counting and counting.counters else None

    @property
    def uncounted(self) -> Derivation:
        """That of the model without its counters, which never rest."""
        return self._without_counters or self

    @cached_property
    @step("model")
    def proportions(self) -> Derivation | None:
        """For a model that scales with its population, the analysis of its proportions."""
        if self._without_counters:
            return self._without_counters.proportions
        if not apart(lambda: is_scale_free(self.system), _STEP):
            return None
        return self.of(in_proportions(self.system), unit_totals(self.system))

    @property
    def subject(self) -> Derivation:
        """That of the model whose equilibria are meant."""
        return self.proportions or self.uncounted

    @cached_property
    @step("equilibria", Equilibria((), complete=False))
    def disease_free(self) -> Equilibria:
        """For a model without infected states, all the equilibria."""
        self.progress("disease-free")
        return equilibria(self.system, disease_free=True)

    @cached_property
    @step("equilibria", Equilibria((), complete=False))
    def endemic(self) -> Equilibria:
        self.reproduction  # noqa: B018  (new names are given in one order, whatever is asked for first)
        self.progress("endemic")
        return equilibria(self.system, disease_free=False) if self.system.infected else Equilibria(())

    def listed(self, disease_free: bool) -> tuple[Family, ...]:
        """The families worth listing: none that needs special parameters, or that lies on the rim of a continuum."""
        ordinary = (self.disease_free if disease_free else self.endemic).ordinary
        wide = [family for family in ordinary if family.is_continuum]
        return tuple(
            x for x in ordinary if not any(y.face < x.face and x.special >= y.special and _borders(x, y) for y in wide)
        )

    @property
    def has_unlisted(self) -> bool:
        """Whether an exact equation between parameters may bring further equilibria."""
        return any(x.special and not x.is_listed for x in (*self.disease_free.families, *self.endemic.families))

    @cached_property
    def families(self) -> tuple[Family, ...]:
        return (*self.listed(disease_free=True), *self.listed(disease_free=False))

    @cached_property
    @step("r0", "withheld")
    def _reproduction(self) -> Reproduction | Obstacle:
        system, families = self.system, self.disease_free.generic or self.disease_free.ordinary
        if not system.infected:
            return "no-infected"
        reference = apart(lambda: reference_state(system, families), _LARGE)
        if reference is None:
            return "no-disease-free" if self.disease_free.complete and not families else "too-large"
        self.progress("reproduction")
        closed = reference.equilibrium.point is not None and reference.equilibrium.region is not None
        return reproduction_at(
            self.review, reference, self.local(reference.equilibrium) if closed else None, self.rates
        )

    @cached_property
    def gate(self) -> Gate:
        return self.reproduction.gate if self.reproduction else self.review.gate()

    @property
    def reproduction(self) -> Reproduction | None:
        return self._reproduction if isinstance(self._reproduction, Reproduction) else None

    @property
    def obstacle(self) -> Obstacle | None:
        """Why there is no `reproduction`."""
        return None if isinstance(self._reproduction, Reproduction) else self._reproduction

    @cached_property
    @step("r0", (Hypothesis("dies-out", None),))
    def hypotheses(self) -> tuple[Hypothesis, ...]:
        """Those of the next-generation method. Infection cannot arise from nothing, or there would be no R0."""
        if self.reproduction is None:
            return ()
        system, found = self.system, self.reproduction
        uninfected = dict.fromkeys(system.infected, 0)

        def all_of_them() -> tuple[Hypothesis, ...]:
            closed = not any(term.role == "import" for state in uninfected for term in system.terms[state])
            stable = stable_without_disease(system, found.reference.equilibrium)
            return Hypothesis("no-import", closed), *found.generation.hypotheses, stable

        return apart(all_of_them, _LARGE) or (Hypothesis("dies-out", None),)

    @cached_property
    def formatter(self) -> Formatter:
        """For results in the parameters."""
        found = self.reproduction
        return found.formatter if found else Formatter(self.system, self.system.with_states(self.system.region))

    def _formatter_at(self, family: Family) -> Formatter:
        """For results about one family, which may use its own names."""
        system, aliases = self.system, dict[Node, Rat]()
        for root in family.quadratics:
            spelled = {value: Name(name) for name, value in family.named.items() if value in root.coefficients}
            if len(spelled) == 3:
                a, b, c = root.coefficients
                discriminant = parse("b^2 - 4*a*c")
                aliases |= {node: value for value, node in spelled.items()}
                aliases[substitute(discriminant, dict(zip("abc", map(spelled.__getitem__, (a, b, c)))))] = (
                    b * b - 4 * a * c
                )
        coordinates = [name for name in family.named if Name(name) not in aliases]
        region = system.with_states(system.region, [*system.states, *coordinates, *family.forces])
        if self.reproduction and self.reproduction.reference.equilibrium.exists == TRUE:
            region = system.with_states(
                self.formatter.region, [x for x in coordinates if x not in self.formatter.region.signs]
            )
        return Formatter(system, region, self.formatter.numbers, self.formatter.r0, aliases, family.region)

    @step("stability")
    def _local(self, family: Family) -> Linearisation | None:
        """None where the model is not smooth, or the family is out of reach."""
        self.progress("stability")
        rivals = self.endemic.ordinary if family.kind == "endemic" else self.disease_free.ordinary
        if self._seconds_on_stability > _STABILITY_SECONDS:
            return None
        start = _processor_seconds()
        found = local_stability(self.system, family, alone=sum(x.face == family.face for x in rivals) == 1)
        if found:
            found.condition  # noqa: B018  (the costly part, so that it is counted)
        self._seconds_on_stability += _processor_seconds() - start
        return found

    @property
    def r0_family(self) -> Family | None:
        """The listed family that holds the state at which R0 is taken."""
        if self.reproduction is None:
            return None
        own, listed = self.reproduction.reference.family, self.listed(disease_free=True)
        return own if own in listed else next((x for x in listed if x.is_continuum and _borders(own, x)), None)

    def place(self, family: Family) -> int:
        """The family's number in a report: E_0, E_1 and so on."""
        return self.families.index(family) if family in self.families else len(self.families)

    def _invasion_numbers(self, family: Family) -> tuple[NamedNumber, ...]:
        """The numbers that must be below 1 at a family, under their names."""
        linearised, found = self.local(family), []
        numbers = linearised.resisted if linearised else ()
        known = {named.number.polynomial: named for named in self.formatter.numbers}
        for number in numbers:
            if number.polynomial in known:
                found.append(known[number.polynomial])
            else:
                suffix = number.states[0] if len(numbers) > 1 else ""
                found.append(
                    NamedNumber(self.system.fresh(f"Rinv_{self.place(family)}{suffix.replace('_', '')}"), number)
                )
        return tuple(found)

    @cached_property
    @step("bifurcation")
    def bifurcation(self) -> Bifurcation | None:
        """For a map whose hypotheses hold for some parameters only, it speaks of those."""
        found = self.reproduction
        failing = [hypothesis for hypothesis in self.hypotheses if not hypothesis.holds]
        if (
            found is None
            or not isinstance(linearised := self.local(found.reference.equilibrium), Linearisation)
            or linearised.smooth != TRUE
            or len(self.system.states) > _MOST_STATES_GLOBALLY
            or (failing and not (self.model.discrete and all(x.needs for x in failing)))
        ):
            return None
        self.progress("bifurcation")

        def direction(point: Mapping[str, Rat], generation: NextGeneration) -> Bifurcation | None:
            if failing:
                generation = replace(
                    generation, region=generation.region.assume(*(y for x in generation.hypotheses for y in x.needs))
                )
            return None if generation.region.empty else bifurcation(self.system, point, generation)

        return apart(partial(direction, found.point, found.generation), _STEP, 4)

    @cached_property
    @step("global")
    def comparison(self) -> Comparison | None:
        """The proof that the disease-free state is globally stable for R0 < 1."""
        found = self.reproduction
        if found is None or len(self.system.states) > _MOST_STATES_GLOBALLY:
            return None
        self.progress("global")
        return apart(lambda: comparison(self.system, found.point, found.generation), _STEP, 4)

    @step("global")
    def _global_stability(self, family: Family) -> Volterra | Dulac | None:
        """The proof that a family without zero states attracts every positive solution wherever it exists."""
        if family.zero or family.is_continuum or len(self.system.states) > _MOST_STATES_GLOBALLY:
            return None
        linearised = self.local(family)
        if linearised is None or self.model.discrete or linearised.condition == FALSE:
            return None
        self.progress("global")
        own = linearised if linearised.coordinates else by_coordinates(self.system, family)
        chart = own.coordinates if own else None
        found = apart(lambda: volterra(self.system, chart), _STEP // 3, 3) if chart else None
        if found or linearised.condition != TRUE or not self._is_only_past_threshold(family):
            return found
        return apart(lambda: dulac(self.system, family.region or Region()), _STEP // 3, 3)

    def _is_only_past_threshold(self, family: Family) -> bool:
        found = self.reproduction
        alone = self.endemic.complete and self.endemic.families == (family,) and family.region is not None
        if not alone or found is None or len(found.numbers) != 1 or not found.generation.is_threshold:
            return False
        above = Relation(-total(found.numbers[0].number.polynomial))
        return bool(apart(lambda: implies(family.region or Region(), TRUE, above), _STEP // 10))

    def exists_past_threshold(self, family: Family) -> bool:
        """Whether it exists exactly when R0 > 1, where a root in R0 or in the disease-free state hides that."""
        found, exists = self.reproduction, family.exists
        if exists is None or family.kind != "endemic" or not found or found.reference.equilibrium.exists != TRUE:
            return False
        if not (found.reference.equilibrium.named or any(x.number.radicand is None for x in found.numbers)):
            return False
        region, margins = found.generation.region, found.generation.below_one
        above = any_of(Relation(-margin) for margin in margins)
        usable = found.generation.is_threshold and not any(x.value.uses(family.named) for x in relations(exists))
        return usable and bool(
            apart(lambda: implies(region, exists, above) and implies(region, above, exists), _STEP // 3)
        )

    def stable_when(self, family: Family) -> Condition | None:
        """Exact given existence, boundaries aside. A Lyapunov function settles what the Jacobian left open."""
        linearised = self.local(family)
        if linearised is None:
            return None
        if linearised.condition in (TRUE, FALSE) or not self.global_stability(family):
            return linearised.condition
        return TRUE

    @cached_property
    @step("sensitivity", ())
    def sensitivities(self) -> tuple[Sensitivity, ...]:
        """For each named number, every parameter that it depends on and that could be done in time."""
        found, region = [], self.formatter.region

        def of(named: NamedNumber, parameter: str) -> Sensitivity:
            index = sensitivity.index(region, named.number, named.name, parameter)
            critical = apart(lambda: sensitivity.critical_forms(region, named.number, parameter), 1_000_000)
            return Sensitivity(named.name, parameter, index, critical)

        for named in self.formatter.numbers:
            used = {
                x
                for value in named.number.polynomial
                for name in value.symbols
                for x in region.expand(Rat.symbol(name)).symbols
            }
            found += [
                apart(partial(of, named, parameter), 3_000_000)
                for parameter in self.model.parameters
                if parameter in used
            ]
        return tuple(item for item in found if item and item.index and self._passes_index(item))

    def _passes_index(self, item: Sensitivity) -> bool:
        write = Printer().expanded
        tied = {name: write(value) for name, value in self.system.numbers.items()}
        critical = [write(value) for value in item.critical or ()]
        objection = self.gate.against_index(item.number, item.parameter, write(item.index), critical, tied)
        return self.review.passes("sensitivity", objection, item.parameter)

    @cached_property
    def scenarios(self) -> dict[str, ScenarioAnalysis]:
        given = self.model.scenarios
        return {
            name: ScenarioAnalysis(
                self.model, x, seconds=max(4, 12 / len(given)), general=self.system, review=self.review
            )
            for name, x in given.items()
        }


def _processor_seconds() -> float:
    """With those of finished children. Unlike the clock, they do not grow on a busy machine."""
    return sum(os.times()[:4])


def _borders(boundary: Family, continuum: Family) -> bool:
    """Whether the continuum's formula, carried to the rim's free states and zeros, gives the rim."""
    if boundary.point is None or continuum.point is None:
        return False
    try:
        at = {state: boundary.point[state] for state in continuum.free}
        return all(value.subs(at) == boundary.point[state] for state, value in continuum.point.items())
    except Undefined:
        return False
