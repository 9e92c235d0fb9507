"""How a reproduction number responds to the parameters, and the value of each at which it is 1."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from stability import limits
from stability.algebra import functions
from stability.algebra.budget import attempt
from stability.algebra.display import Printer
from stability.algebra.rational import Rat, total
from stability.algebra.region import Region
from stability.analysis.local.next_generation import ReproductionNumber
from stability.analysis.review import Review
from stability.analysis.threshold.r0 import Reproduction
from stability.errors import Undefined


def slope(region: Region, value: Rat, parameter: str) -> Rat:
    """The derivative by a parameter, through the abbreviations."""
    inner = (value.diff(name) * region.named[name].diff(parameter) for name in region.named if name in value.symbols)
    return value.diff(parameter) + total(inner)


def index(region: Region, number: ReproductionNumber, name: str, parameter: str) -> Rat:
    """The normalised index (p/R) dR/dp. Where R is no plain root, the result uses `name` for it."""
    p = Rat.symbol(parameter)
    if number.radicand is not None:
        factors = number.radicand.factors[1]
        return total(slope(region, x, parameter) * power / x for x, power in factors) * p / number.power
    equation = functions.polynomial(number.polynomial, Rat.symbol(name))
    return -p * slope(region, equation, parameter) / (Rat.symbol(name) * equation.diff(name))


def critical_forms(region: Region, number: ReproductionNumber, parameter: str) -> tuple[Rat, ...] | None:
    """The solutions for a parameter of "1 is an eigenvalue of the block", or None if they have no closed form.

    The number can be 1 nowhere else. Solutions that are proved never to be admissible are left out.
    """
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
    return tuple(value for value in found if _may_be_admissible(region, parameter, value))


def _may_be_admissible(region: Region, parameter: str, value: Rat) -> bool:
    """Whether the parameter, and each abbreviation that holds it, can still have its sign."""
    try:
        images = {name: x.subs({parameter: value}) for name, x in region.named.items() if parameter in x.symbols}
    except Undefined:
        return False
    return all(region.sign(x) & (region.signs[name] | {0}) for name, x in {parameter: value, **images}.items())


@dataclass(frozen=True)
class Sensitivity:
    """The index of one number to one parameter, and its `critical` values (None without a closed form)."""

    number: str
    parameter: str
    index: Rat
    critical: tuple[Rat, ...] | None


def sensitivities(review: Review, found: Reproduction) -> Iterator[Sensitivity]:
    """For each number of R0, the indices that could be derived in time and that pass the gate."""
    region, write = found.formatter.region, Printer().expanded
    tied = {name: write(value) for name, value in review.system.numbers.items()}
    for named in found.numbers:
        names = {name for value in named.number.polynomial for name in value.symbols}
        used = {x for name in names for x in region.expand(Rat.symbol(name)).symbols}
        for parameter in filter(used.__contains__, review.system.model.parameters):
            if value := attempt(partial(index, region, named.number, named.name, parameter), limits.SENSITIVITY):
                critical = attempt(partial(critical_forms, region, named.number, parameter), limits.SENSITIVITY)
                written = [*map(write, critical or ())]
                objection = found.gate.against_index(named.name, parameter, write(value), written, tied)
                if review.passes("sensitivity", objection, parameter):
                    yield Sensitivity(named.name, parameter, value, critical)
