"""How a reproduction number responds to the parameters, and the value of each at which it is 1."""

from dataclasses import dataclass, replace
from fractions import Fraction

from stability.algebra import functions, solutions
from stability.algebra.balls import approximate, midpoint
from stability.algebra.conditions import REAL
from stability.algebra.elimination import Branch, Equation
from stability.algebra.rational import Rat, total
from stability.algebra.region import Region
from stability.analysis.reproduction import Number
from stability.analysis.scenario import ScenarioAnalysis
from stability.errors import InputError, Undefined


def slope(region: Region, value: Rat, parameter: str) -> Rat:
    """The derivative, through the abbreviations."""
    inner = (value.diff(name) * region.named[name].diff(parameter) for name in region.named if name in value.symbols)
    return value.diff(parameter) + total(inner)


def index(region: Region, number: Number, name: str, parameter: str) -> Rat:
    """The normalised index (p/R) dR/dp. Where R is no plain root, the result uses `name` for it."""
    p = Rat.symbol(parameter)
    if number.radicand is not None:
        factors = number.radicand.factors[1]
        return total(slope(region, x, parameter) * power / x for x, power in factors) * p / number.power
    equation = functions.polynomial(number.polynomial, Rat.symbol(name))
    return -p * slope(region, equation, parameter) / (Rat.symbol(name) * equation.diff(name))


def critical_forms(region: Region, number: Number, parameter: str) -> tuple[Rat, ...] | None:
    """The solutions for a parameter of "1 is an eigenvalue of the block", or None if they have no closed form."""
    through = {name: value for name, value in region.named.items() if parameter in value.symbols}
    equation = total(number.polynomial).subs(through).numerator
    found: list[Rat] = []
    for factor, _ in equation.factors[1]:
        if parameter not in factor.symbols or 0 not in region.factor_sign(factor):
            continue
        if not factor.is_polynomial_in(parameter) or factor.degree(parameter) > 2:
            return None
        c, b, *a = factor.coefficients(parameter)
        found += [(side * functions.sqrt(b * b - 4 * a[0] * c) - b) / (2 * a[0]) for side in (1, -1)] if a else [-c / b]
    return tuple(found)


def number_at(region: Region, number: Number, scenario: ScenarioAnalysis) -> float | None:
    """The general formula at a scenario's values; None where it has no value there."""
    return None if number.value is None else value_at(region, number.value, scenario)


def value_at(region: Region, value: Rat, scenario: ScenarioAnalysis, **more: Fraction) -> float | None:
    try:
        sizes = {law.name: law.level for law in scenario.system.laws}
        known = {name: x.subs(scenario.system.numbers) for name, x in region.named.items() if name in value.symbols}
        exact = value.subs(known | scenario.system.numbers | sizes | {name: Rat.of(x) for name, x in more.items()})
    except Undefined:
        return None
    return None if exact.symbols else approximate(exact)


def critical_values(region: Region, number: Number, parameter: str, scenario: ScenarioAnalysis) -> list[Fraction]:
    """The admissible values of a parameter at which R0 = 1, each confirmed by computing R0 afresh there."""
    model, others = scenario.system.model, {x: y for x, y in scenario.system.numbers.items() if x != parameter}
    others |= {law.name: law.level for law in scenario.system.laws if law.name != parameter}
    try:
        equation = total(number.polynomial).subs({x: y.subs(others) for x, y in region.named.items()} | others)
    except Undefined:
        return []
    if equation.symbols != {parameter}:
        return []
    start = Branch(Region({parameter: REAL}), (parameter,), (Equation(parameter, equation.numerator),))
    found = []
    for root in solutions.isolate(start, {}).points:
        exact = root.values[parameter]
        value = exact.leading if exact.is_constant else midpoint(root.enclose(Rat.symbol(parameter)))
        changed = replace(scenario.scenario, parameters={**scenario.scenario.parameters, parameter: value})
        if (value > 0) - (value < 0) not in region.signs[parameter] | {0}:
            continue
        try:
            there = ScenarioAnalysis(model, changed, scenario.system.unit_total)
            if (
                there.r0 is not None
                and abs(there.r0 - 1) < 1e-9
                and len(there.broken_assumptions) <= len(scenario.broken_assumptions)
            ):
                found.append(value)
        except InputError:
            continue
    return sorted(found)


@dataclass(frozen=True)
class Sensitivity:
    """One parameter and one named number. `critical` is None without a closed form, and empty if there is no root."""

    number: str
    parameter: str
    index: Rat
    critical: tuple[Rat, ...] | None
