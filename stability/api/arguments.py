"""From a caller's loose arguments to the analysis of one scenario."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from stability.analysis.derivation import Derivation
from stability.analysis.experiments.defaults import leading_scenario
from stability.analysis.experiments.variation import Variation
from stability.analysis.scenario.analysis import ScenarioAnalysis
from stability.analysis.structure.proportions import scaled_scenario
from stability.errors import InputError
from stability.model import Model, Scenario
from stability.numeric.simulate import scenario_with

ScenarioLike = str | Scenario | None
Values = Mapping[Any, Any] | None


def checked(model: object) -> Model:
    if not isinstance(model, Model):
        hint = "Pass its .model." if hasattr(model, "model") else "Make one with Model({...}) or load(...).model."
        raise InputError(f"a Model is needed, not a {type(model).__name__}", "model", hint)
    return model


@dataclass(frozen=True)
class Study:
    """A model with the numbers of one scenario."""

    model: Model
    scenario: Scenario

    @classmethod
    def of(cls, model: Model, scenario: ScenarioLike, values: Values) -> "Study":
        return cls(model, scenario_with(checked(model), scenario, values))

    @cached_property
    def derivation(self) -> Derivation:
        """That of the model whose equilibria are meant."""
        return Derivation(self.model).subject

    @property
    def in_proportions(self) -> bool:
        return bool(self.derivation.system.unit_total)

    @cached_property
    def variation(self) -> Variation:
        """In the states of `derivation`."""
        model, units = self.derivation.model, self.derivation.system.unit_total
        scenario = Scenario(
            self.scenario.parameters, {x: y for x, y in self.scenario.initial.items() if x in model.states}
        )
        return Variation(model, scaled_scenario(scenario, units[0]) if units else scenario, self.derivation.review)

    @property
    def analysis(self) -> ScenarioAnalysis:
        return self.variation.base

    def r0(self) -> float:
        if not self.model.infected:
            raise InputError("the model has no infected states, so no R0", "infected", "Name the infected states.")
        if self.analysis.r0 is None:
            mend = "Check that there is a disease-free equilibrium, and give an initial state if the total is constant."
            raise InputError("R0 has no value in this scenario", mend=mend)
        return self.analysis.r0


def default_scenario(model: Model) -> str | None:
    """The scenario to show where any will do."""
    if len(model.scenarios) < 2:
        return next(iter(model.scenarios), None)
    return leading_scenario(Derivation(model).subject.scenarios)


def with_r0(model: Model) -> Derivation:
    """The derivation that holds the model's R0 in symbols."""
    derivation = Derivation(checked(model)).subject
    if not model.infected:
        raise InputError("the model has no infected states, so no R0", "infected", "Name the infected states.")
    if derivation.reproduction is None:
        raise InputError("no formula for R0 is found", mend="Give a scenario or values, to work in numbers.")
    return derivation
