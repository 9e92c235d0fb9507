"""A model's Hopf bifurcations as they may be shown: in symbols and near its scenarios, each past the gate."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial

from stability import limits
from stability.algebra.balls import approximate
from stability.algebra.budget import attempt
from stability.algebra.conditions import TRUE
from stability.analysis.derivation import Derivation
from stability.analysis.experiments.defaults import default_parameters, leading_scenario
from stability.analysis.experiments.hopf_points import Branch, Derivatives, HopfPoint
from stability.analysis.experiments.variation import Variation
from stability.analysis.formulas import formulas_of
from stability.analysis.local.hopf import Hopf, hopf_bifurcations
from stability.analysis.local.plane import movable_parameters
from stability.analysis.review import Review, hints
from stability.analysis.scenario.equilibrium import NumericEquilibrium
from stability.errors import InputError
from stability.gate.hopf import HopfClaim, against_hopf
from stability.gate.results import Objection

Located = tuple[tuple[str, HopfPoint], ...]
_SEARCH_WORK = 150_000  # terms evaluated in following branches: some tenths of a second


@lru_cache(maxsize=4)
def checked_hopf(derivation: Derivation) -> tuple[Hopf, ...]:
    """The Hopf bifurcations in symbols to which the gate has no objection."""
    review = derivation.review

    def checked() -> tuple[Hopf, ...]:
        found = hopf_bifurcations(derivation.system, derivation.families)
        return tuple(hopf for hopf in found if review.passes("hopf", _objection(review, hopf)))

    return review.guarded("hopf", checked, ())


def _objection(review: Review, hopf: Hopf) -> Objection | None:
    results = {"D'": hopf.determinant, "d'": hopf.speed.value, "l'": hopf.lyapunov.value}
    verdicts = []
    for values in hints(hopf.region, {**review.system.numbers, **hopf.values, **results}, hopf.given):
        square, speed, cubic = map(values.pop, results)
        if any(
            x.sign is not None and x.sign != (y > 0) - (y < 0) for x, y in ((hopf.speed, speed), (hopf.lyapunov, cubic))
        ):
            return Objection("value", values)
        claim = HopfClaim(values, hopf.parameter, math.sqrt(square), speed, hopf.plane.states[0], cubic)
        verdicts.append(against_hopf(review.equations, claim))
    faults = (x for x in verdicts if x and x.fault != "empty")
    return next(faults, None if None in verdicts else Objection("empty"))


@lru_cache(maxsize=4)
def scenario_hopf(derivation: Derivation) -> Located:
    """Hopf points, each with its scenario, for the first parameter that leads to any. The search can miss some.

    Where nothing else gives one, they are sought from a case of instability, whose name is empty.
    """
    if derivation.model.discrete or len(derivation.system.kept) > limits.MARKED_STATES:
        return ()

    def guarded(search: Callable[[Derivation], Located]) -> Located:
        return (
            derivation.review.guarded("hopf", partial(attempt, partial(search, derivation), limits.THEOREM), None) or ()
        )

    found = guarded(_search) if derivation.scenarios else ()
    return found or (() if checked_hopf(derivation) else guarded(_from_instability))


def _from_instability(derivation: Derivation) -> Located:
    system, derivatives = derivation.system, Derivatives(derivation.system)
    for case in (x for x in map(formulas_of(derivation).unstable_at, derivation.families) if x and x.period):
        parameters, start = ({x: approximate(y) for x, y in part.items()} for part in (case.parameters, case.point))
        for parameter in (x for x in movable_parameters(system) if parameters.get(x)):
            for point in Branch(derivation.review, derivatives, parameters, parameter, start).crossings(_SEARCH_WORK):
                if (parameters | {parameter: point.value}) in derivation.gate.parameters:
                    return (("", point),)
    return ()


def _search(derivation: Derivation) -> Located:
    system, scenarios = derivation.system, derivation.scenarios
    derivatives = Derivatives(system)
    for name in dict.fromkeys([leading_scenario(scenarios), *scenarios]):
        scenario = scenarios[name].scenario
        starts = [point.coordinates for point in scenarios[name].equilibria if _may_oscillate(derivation, point)]
        if not starts or len(system.kept) < 2 or scenarios[name].broken_assumptions or derivatives.work > _SEARCH_WORK:
            continue
        try:
            variation = Variation(derivation.model, scenario, derivation.review)
            order = [*(x.parameter for x in checked_hopf(derivation)), *default_parameters(derivation, variation)]
        except InputError:  # a parameter has no value, or there is none to vary
            continue
        for parameter in (
            x for x in dict.fromkeys(order) if x in movable_parameters(system) and x in variation.parameters
        ):
            branches = (Branch(derivation.review, derivatives, scenario.parameters, parameter, x) for x in starts)
            found = {
                tuple(f"{x:.6g}" for x in (point.value, *point.state.values())): point
                for branch in branches
                for point in branch.crossings(_SEARCH_WORK)
                if variation.admits({parameter: Fraction(point.value)})
            }
            if found:
                return tuple((name, point) for point in sorted(found.values(), key=lambda point: point.value))
    return ()


def _may_oscillate(derivation: Derivation, point: NumericEquilibrium) -> bool:
    """Not if every equilibrium on its face is proved stable, or can lose stability only to an invasion."""
    face = {state for state, value in point.coordinates.items() if not value}
    families = [family for family in derivation.families if family.face == face]
    settled = (
        derivation.stable_when(x) == TRUE or ((y := derivation.linearisation(x)) and y.is_evident) for x in families
    )
    return not families or not all(settled)
