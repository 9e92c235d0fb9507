"""Put numbers back in: what happens, at given parameters, to a claim about existence or stability."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

from stability.algebra import sampling
from stability.algebra.balls import approximate
from stability.algebra.conditions import All, Condition, Relation
from stability.algebra.solutions import Solution
from stability.analysis.rest_point import Point
from stability.analysis.scenario import ScenarioAnalysis
from stability.check.given_point import meant
from stability.check.setting import Setting, Settled
from stability.check.verdict import Counterexample
from stability.errors import InputError, OutOfBudget, Undefined
from stability.model import Scenario

_SURVEY = 40


@dataclass(frozen=True)
class Observation:
    """Whether the condition is `met` and the statement `true`; None where that is not certain."""

    setting: Setting
    point: Point | None
    met: bool | None
    true: bool | None

    @property
    def shows(self) -> str | None:
        if self.met is None or self.true is None or self.met == self.true:
            return None
        return "not-sufficient" if self.met else "not-necessary"

    @property
    def r0(self) -> float | None:
        """The general formula where there is one, since that is what the claim speaks of."""
        try:
            return approximate(self.setting.r0({})) if self.setting.sampled else self.setting.numbers().r0
        except (Settled, Undefined):
            return self.setting.numbers().r0

    def example(self) -> Counterexample:
        scenario, point = self.setting.numbers(), self.point
        conditional = bool({"if", "iff"} & set(self.setting.keys))
        sizes = {law.name: law.level.leading for law in scenario.system.laws if not law.declared}
        sizes |= {x: Fraction(sum(scenario.system.initial.get(y, 0) for y in z)) for x, z in self.setting.sizes.items()}
        return Counterexample(
            {**scenario.scenario.parameters, **sizes} if self.setting.claim.scenario is None else {},
            equilibrium=point.coordinates if point else None,
            eigenvalues=point.eigenvalues if point and self.setting.claim.kind.endswith("stable") else (),
            r0=self.r0,
            shows=("not-sufficient" if self.met else "not-necessary") if conditional else None,
        )


def at_parameters(setting: Setting, values: Mapping[str, Fraction]) -> list[Observation]:
    """The observations at one admissible choice of parameters; none if the model has no meaning there."""
    system = setting.derivation.system
    parameters = {name: values[name] for name in setting.model.parameters}
    initial = {
        law.dropped: values[law.name] / law.form.diff(law.dropped).leading
        for law in system.laws
        if not law.declared and law.name in values
    } | {states[0]: values[name] for name, states in setting.sizes.items() if name in values}
    try:
        scenario = ScenarioAnalysis(setting.model, Scenario(parameters, initial), seconds=2, general=system)
        there = Setting(setting.derivation, setting.claim, setting.belief, scenario)
        there.sizes, there.sampled = setting.sizes, True
        return [] if scenario.broken_assumptions else observe(there)
    except (InputError, OutOfBudget, Settled, Undefined):
        return []


def observe(setting: Setting) -> list[Observation]:
    """For existence one observation; for stability one for each equilibrium that the claim names."""
    scenario, kind = setting.numbers(), setting.claim.kind
    points = meant(setting) if isinstance(setting.keys["at"], Mapping) else setting.points(scenario)
    if kind in ("exists", "absent"):
        some = points or (setting.keys["at"] == "endemic" and scenario.has_continuum(healthy=False))
        exists = True if some else False if setting.is_exhaustive(scenario) else None
        true = None if exists is None else exists == (kind == "exists")
        return [Observation(setting, points[0] if points else None, _is_met(setting, Solution({})), true)]
    return [Observation(setting, x, _is_met(setting, x.solution), _statement(setting, x)) for x in points]


def _statement(setting: Setting, point: Point) -> bool | None:
    count, scenario = point.count(), setting.numbers()
    if count is None:
        return None
    if count.outside or not count.boundary:
        return bool(count.outside) == (setting.claim.kind == "unstable")
    # Next to other equilibria, one cannot attract its neighbourhood.
    crowded = setting.keys["at"] == "disease-free" and scenario.has_continuum(healthy=True)
    return (
        False
        if crowded
        and setting.claim.kind == "stable"
        and setting.derivation.reproduction
        and setting.derivation.reproduction.reference.in_continuum
        else None
    )


def _is_met(setting: Setting, solution: Solution) -> bool | None:
    node = setting.keys.get("if") or setting.keys.get("iff")
    known = {name: value for name, value in solution.values.items() if not value.symbols}
    return True if node is None else _meets(setting.condition(node, known), solution)


def _meets(condition: Condition, solution: Solution) -> bool | None:
    if isinstance(condition, Relation):
        return solution.meets(condition) if condition.value.symbols <= set(solution.values) else None
    decisive, outcomes = not isinstance(condition, All), [_meets(part, solution) for part in condition.parts]
    return decisive if decisive in outcomes else None if None in outcomes else not decisive


def sampled(setting: Setting, count: int = _SURVEY) -> Iterator[Observation]:
    """Observations at the model's own scenarios, then at seeded parameters."""
    region = setting.region
    own = (dict(scenario.parameters) for scenario in setting.model.scenarios.values())
    usable = (
        x
        for x in own
        if all((y > 0) - (y < 0) in region.signs[name] for name, y in x.items())
        and set(x) >= set(setting.model.parameters)
    )
    drawn = islice(sampling.points(region, 3 * count), 0, None, 3)
    for values in (*usable, *drawn) if setting.model.parameters else [{}]:
        yield from at_parameters(setting, values)
