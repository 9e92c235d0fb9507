"""Put numbers back in: what happens, at given parameters, to a claim about existence or stability."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

from stability.algebra import sampling
from stability.algebra.balls import approximate
from stability.algebra.conditions import TRUE, All, Condition, Relation
from stability.algebra.solutions import Solution
from stability.analysis.local.critical import Critical, critical_at
from stability.analysis.scenario.analysis import ScenarioAnalysis
from stability.analysis.scenario.equilibrium import NumericEquilibrium
from stability.audit.claims.critical import offered
from stability.audit.claims.given_point import meant
from stability.audit.context import ClaimContext, Settled
from stability.audit.loci import is_exhaustive, named_points
from stability.audit.names import condition_of, r0_value
from stability.audit.verdict import Counterexample
from stability.errors import InputError, OutOfBudget, Undefined
from stability.model import Scenario

_SURVEY = 40  # choices of parameters; each costs a whole scenario


@dataclass(frozen=True)
class Observation:
    """A claim at one equilibrium in numbers: whether its condition is `met` and its statement `true`.

    `critical` is the argument that decided, where linearisation did not.
    """

    context: ClaimContext
    point: NumericEquilibrium | None
    met: bool | None
    true: bool | None
    critical: Critical | None = None

    @property
    def shows(self) -> str | None:
        """How the observation refutes the condition, if it does."""
        if self.met is None or self.true is None or self.met == self.true:
            return None
        return "not-sufficient" if self.met else "not-necessary"

    @property
    def r0(self) -> float | None:
        """R0 there, by the general formula where there is one, since the claim speaks of that."""
        try:
            return approximate(r0_value(self.context, {})) if self.context.sampled else self.context.numbers().r0
        except (Settled, Undefined):
            return self.context.numbers().r0

    def example(self) -> Counterexample:
        """The observation as a counterexample."""
        scenario, point = self.context.numbers(), self.point
        conditional = bool({"if", "iff"} & set(self.context.keys))
        sizes = {law.name: law.level.leading for law in scenario.system.laws if not law.declared}
        sizes |= {x: Fraction(sum(scenario.system.initial.get(y, 0) for y in z)) for x, z in self.context.sizes.items()}
        return Counterexample(
            {**scenario.scenario.parameters, **sizes} if self.context.claim.scenario is None else {},
            equilibrium=point.coordinates if point else None,
            eigenvalues=point.eigenvalues if point and self.context.claim.kind.endswith("stable") else (),
            r0=self.r0,
            shows=("not-sufficient" if self.met else "not-necessary") if conditional else None,
        )


def at_parameters(context: ClaimContext, values: Mapping[str, Fraction], flat: bool = False) -> list[Observation]:
    """The observations at one admissible choice of parameters; none if the model has no meaning there."""
    system = context.derivation.system
    parameters = {name: values[name] for name in context.model.parameters}
    sized = (law for law in system.laws if not law.declared and law.name in values)
    initial = {law.dropped: values[law.name] / law.form.diff(law.dropped).leading for law in sized}
    initial |= {states[0]: values[name] for name, states in context.sizes.items() if name in values}
    try:
        scenario = ScenarioAnalysis(context.model, Scenario(parameters, initial), system)
        there = replace(context, at_numbers=scenario, quick=False, sampled=True, parent=context)
        return [] if scenario.broken_assumptions else observe(there, flat)
    except (InputError, OutOfBudget, Settled, Undefined):
        return []


def observe(context: ClaimContext, flat: bool = False) -> list[Observation]:
    """For existence one observation; for stability one for each equilibrium that the claim names.

    An "if and only if" passes over those that are not hyperbolic, unless the family is `flat`, and so has no others.
    """
    scenario, kind = context.numbers(), context.claim.kind
    points = meant(context) if isinstance(context.keys["at"], Mapping) else named_points(context, scenario)
    if kind in ("exists", "absent"):
        some = points or (context.keys["at"] == "endemic" and scenario.has_continuum(disease_free=False))
        exists = True if some else False if is_exhaustive(context, scenario) else None
        true = None if exists is None else exists == (kind == "exists")
        return [Observation(context, points[0] if points else None, _is_met(context, Solution({})), true)]
    found = [Observation(context, x, _is_met(context, x.solution), _statement(context, x)) for x in points]
    return [_by_nonlinear_terms(x) if flat or (x.met and "iff" not in context.keys) else x for x in found]


def _by_nonlinear_terms(seen: Observation) -> Observation:
    context, point = seen.context, seen.point
    if seen.true is not None or point is None or any(x.symbols for x in point.solution.values.values()):
        return seen
    values = point.solution.values
    if (found := critical_at(point.system, values, point.system.region, offered(context, values))) is None:
        return seen
    sides = (found.stable, found.not_stable) if context.claim.kind == "stable" else (found.unstable, found.not_unstable)
    return replace(seen, true=sides[0] == TRUE, critical=found) if TRUE in sides else seen


def _statement(context: ClaimContext, point: NumericEquilibrium) -> bool | None:
    count, scenario = point.count(), context.numbers()
    if count is None:
        return None
    if count.outside or not count.boundary:
        return bool(count.outside) == (context.claim.kind == "unstable")
    # Next to other equilibria, one cannot attract its neighbourhood.
    crowded = context.keys["at"] == "disease-free" and scenario.has_continuum(disease_free=True)
    found = context.derivation.reproduction if crowded and context.claim.kind == "stable" else None
    return False if found and found.reference.in_continuum else None


def _is_met(context: ClaimContext, solution: Solution) -> bool | None:
    node = context.keys.get("if") or context.keys.get("iff")
    known = {name: value for name, value in solution.values.items() if not value.symbols}
    return True if node is None else _meets(condition_of(context, node, known), solution)


def _meets(condition: Condition, solution: Solution) -> bool | None:
    if isinstance(condition, Relation):
        return solution.meets(condition) if condition.value.symbols <= set(solution.values) else None
    decisive, outcomes = not isinstance(condition, All), [_meets(part, solution) for part in condition.parts]
    return decisive if decisive in outcomes else None if None in outcomes else not decisive


def sampled(context: ClaimContext, count: int = _SURVEY) -> Iterator[Observation]:
    """Observations at the model's own scenarios, then at seeded parameters."""
    region = context.region
    own = (dict(scenario.parameters) for scenario in context.model.scenarios.values())
    whole = (x for x in own if set(x) >= set(context.model.parameters))
    usable = (x for x in whole if all((y > 0) - (y < 0) in region.signs[name] for name, y in x.items()))
    drawn = islice(sampling.points(region, 3 * count), 0, None, 3)
    for values in (*usable, *drawn) if context.model.parameters else [{}]:
        yield from at_parameters(context, values)
