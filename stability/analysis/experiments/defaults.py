"""What to simulate and vary when the user has not said: a horizon, a scenario, a parameter and its range."""

import math
from collections.abc import Mapping
from fractions import Fraction

from stability.analysis.derivation import Derivation
from stability.analysis.experiments.critical import critical_values
from stability.analysis.experiments.variation import Span, Variation
from stability.analysis.scenario.analysis import ScenarioAnalysis
from stability.errors import InputError

_ROUND = ("1", "1.5", "2", "3", "4", "5", "6", "8", "10")  # where an axis may end, times a power of ten
_LONGEST = 1e100  # so that the horizon stays a float
_MOST_PERIODS = 12  # more oscillations blur in a figure
_MAP_STEPS = (20, 500)  # enough to see a trend, and few enough to draw
_UNSETTLED_MAP_STEPS = 40  # a cycle or chaos shows by then


def horizon(analysis: ScenarioAnalysis) -> Fraction:
    """A round time in which solutions can leave the unstable equilibria and settle, without too many oscillations."""
    discrete = analysis.system.model.discrete
    stable = [point for point in analysis.equilibria if point.stable]

    def rates(settled: bool) -> list[complex]:
        values = [z for point in analysis.equilibria if (point in stable) == settled for z in point.eigenvalues]
        return [complex(math.log(abs(z)), math.atan2(z.imag, z.real)) for z in values if z] if discrete else values

    settling, others = rates(True), rates(False)
    noise = 1e-12 * max(map(abs, [*settling, *others]), default=0)
    decay = min((-z.real for z in settling or others if z.real < -noise), default=math.inf)
    growth = max((z.real for z in others if z.real > noise), default=math.inf)
    time = 5 / decay + 8 / growth
    if turning := [abs(z.imag) for z in settling or others if abs(z.imag) > max(noise, -z.real)]:
        period = 2 * math.pi / min(turning)
        time = min(time if stable else math.inf, _MOST_PERIODS * period)
    if discrete:
        time = min(max(time, _MAP_STEPS[0]), _MAP_STEPS[1]) if stable else _UNSETTLED_MAP_STEPS
    mantissa, exponent = f"{min(max(time or 100, 1 / _LONGEST), _LONGEST):.3e}".split("e")
    return next(Fraction(x) for x in _ROUND if Fraction(x) >= Fraction(mantissa)) * Fraction(10) ** int(exponent)


def leading_scenario(scenarios: Mapping[str, ScenarioAnalysis]) -> str:
    """The first of those with the most equilibria, and among them the most unstable ones."""
    return max(scenarios, key=lambda x: (len(points := scenarios[x].equilibria), sum(not y.stable for y in points)))


def default_parameters(derivation: Derivation, variation: Variation) -> list[str]:
    """The parameters, best to vary first: the only one in which the scenarios differ, then rates of transmission."""
    model = variation.model
    if not variation.parameters:
        raise InputError("the model has no parameter to vary", mend="Replace a number in its equations by a name.")
    differing = [x for x in variation.parameters if len({y.parameters.get(x) for y in model.scenarios.values()}) > 1]
    terms = [term for terms in derivation.system.terms.values() for term in terms]
    infecting = {name for term in terms if term.is_new for name in term.amount.symbols}
    uses = dict.fromkeys(variation.parameters, 0)
    for named in derivation.formatter.numbers:
        # A rate of transmission is a factor of a reproduction number.
        for factor, power in named.number.polynomial[-1].factors[1]:
            for name in factor.symbols & infecting & uses.keys():
                uses[name] += power * (2 if factor.size == 1 else 1)

    def merit(name: str) -> tuple[bool, ...]:
        return differing == [name], name not in model.totals, uses[name] > 1, uses[name] > 0, name in differing

    return sorted(variation.parameters, key=merit, reverse=True)


def default_span(derivation: Derivation, variation: Variation, parameter: str) -> Span:
    """A range that holds the parameter's value in every scenario, and its nearest critical value."""
    value = variation.scenario.parameters[parameter]
    marks = [x.parameters[parameter] for x in variation.model.scenarios.values() if parameter in x.parameters]
    critical = critical_values(derivation, variation, parameter, search=False).values
    marks += [Fraction(f"{float(x):.2g}") for x in sorted(critical, key=lambda x: abs(x - value))[:1]]
    return variation.span(parameter, marks)


def r0_name(derivation: Derivation) -> str:
    """What R0 is called, also in a model whose R0 is known only in numbers."""
    return derivation.formatter.r0 or derivation.system.name_for("r0", "R0", "R_0", "Rzero")
