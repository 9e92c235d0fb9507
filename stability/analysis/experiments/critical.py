"""The values of one parameter at which a scenario's R0 is 1."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from stability import limits
from stability.algebra import solutions
from stability.algebra.balls import midpoint
from stability.algebra.budget import attempt
from stability.algebra.elimination import Branch, Equation
from stability.algebra.rational import Rat, total
from stability.algebra.region import Region
from stability.algebra.signs import REAL
from stability.analysis.derivation import Derivation
from stability.analysis.experiments.indices import exact_r0
from stability.analysis.experiments.variation import Variation, simplest
from stability.analysis.scenario.analysis import ScenarioAnalysis
from stability.analysis.scenario.specialise import specialised, value_at

_DECADES = 6  # searched on each side of the parameter's value
_HALVINGS = 44  # of a bracket, for 13 digits
_CLOSE = Fraction(1, 10**9)  # far above the error of a root, and far below that of a wrong one


@dataclass(frozen=True)
class Critical:
    """Admissible values in rising order, each confirmed by computing R0 afresh there.

    With `complete` they come from the isolated roots of the general threshold equation. Without it they come from a
    search, which can miss some.

    Examples:
        >>> from stability import Model, sensitivity
        >>> sis = Model({"I": "beta*I*(1 - I) - gamma*I"}, infected=["I"])
        >>> sensitivity(sis, values={"beta": 4, "gamma": 1}).critical["beta"]
        Critical(values=(Fraction(1, 1),), complete=True)
    """

    values: tuple[Fraction, ...]
    complete: bool


def critical_values(derivation: Derivation, variation: Variation, parameter: str, search: bool = True) -> Critical:
    """The values of a parameter at which R0 = 1.

    Where R0 is a maximum, a value at which one number is 1 counts only if no other is larger.
    """
    roots = attempt(lambda: _roots(derivation, variation, parameter), limits.CRITICAL_VALUES)
    candidates = roots if roots is not None else _crossings(variation, parameter) if search else []
    excesses = {value: _excess(variation, parameter, value) for value in candidates}
    values = sorted(value for value, excess in excesses.items() if excess is not None and abs(excess) < _CLOSE)
    return Critical(tuple(values), roots is not None)


def _excess(variation: Variation, parameter: str, value: Fraction) -> Fraction | None:
    r0 = exact_r0(variation.at({parameter: value})) if variation.admits({parameter: value}) else None
    return None if r0 is None else r0 - 1


def _roots(derivation: Derivation, variation: Variation, parameter: str) -> list[Fraction] | None:
    """Every real solution of "1 is an eigenvalue", or None if the general formula does not serve this scenario."""
    found, numbers = [], derivation.formatter.numbers
    general = derivation.reproduction
    if general is None or general.reference.rivals or not agrees(derivation, variation.base):
        return None
    for named in numbers:
        equation = specialised(derivation.formatter.region, total(named.number.polynomial), variation.base, parameter)
        if equation is None or equation.symbols - {parameter}:
            return None
        if equation.symbols:
            start = Branch(Region({parameter: REAL}), (parameter,), (Equation(parameter, equation.numerator),))
            roots = solutions.isolate(start, {})
            if not roots.complete or roots.continuum:
                return None
            for root in roots.points:
                exact = root.values.get(parameter, Rat.symbol(parameter))
                found.append(exact.leading if exact.is_constant else midpoint(root.enclose(Rat.symbol(parameter))))
    return found


def agrees(derivation: Derivation, scenario: ScenarioAnalysis) -> bool:
    """Whether a scenario takes R0 at the same disease-free state as the general formula does."""
    general, own = derivation.reproduction, scenario.reference
    if general is None or own is None:
        return False
    sizes = {name: sum(scenario.system.initial.get(x, 0) for x in states) for name, states in general.reference.sizes}
    gaps = (value_at(derivation.formatter.region, general.point[x].subs(sizes) - own[x], scenario) for x in own)
    size = max(abs(value.leading) for value in own.values())
    return all(gap is not None and abs(gap) <= _CLOSE * size for gap in gaps)


def _crossings(variation: Variation, parameter: str) -> list[Fraction]:
    """Bisect each change of sign of R0 - 1 within some decades of the parameter's value."""
    size = abs(variation.scenario.parameters[parameter]) or Fraction(1)
    steps = [size * digit * Fraction(10) ** power for power in range(-_DECADES, _DECADES) for digit in (1, 2, 5)]
    # An end that an assumption excludes is approached from both sides.
    ends = [end * (1 + side * _CLOSE) for end in variation.span(parameter, steps) for side in (-1, 1)]
    grid = sorted({Fraction(0), *ends, *steps, *(-step for step in steps)})
    known = [(x, excess) for x in grid if (excess := _excess(variation, parameter, x)) is not None]
    found = [value for value, excess in known if not excess]
    for (low, at_low), (high, at_high) in pairwise(known):
        if at_low * at_high < 0:
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                same = (_excess(variation, parameter, middle) or 0) * at_low > 0
                low, high = (middle, high) if same else (low, middle)
            found.append(simplest(low, high))
    return found
