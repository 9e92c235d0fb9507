"""General formulas at a scenario's values."""

from stability.algebra.balls import approximate
from stability.algebra.rational import Rat
from stability.algebra.region import Region
from stability.analysis.local.next_generation import ReproductionNumber
from stability.analysis.scenario.analysis import ScenarioAnalysis
from stability.errors import Undefined


def number_at(region: Region, number: ReproductionNumber, scenario: ScenarioAnalysis) -> float | None:
    """The general formula at a scenario's values; None where it has no value there."""
    return None if number.value is None else value_at(region, number.value, scenario)


def value_at(region: Region, value: Rat, scenario: ScenarioAnalysis) -> float | None:
    """A general formula at a scenario's values, as a float; None where it has no value there."""
    exact = specialised(region, value, scenario)
    return None if exact is None or exact.symbols else approximate(exact)


def specialised(region: Region, value: Rat, scenario: ScenarioAnalysis, free: str = "") -> Rat | None:
    """A general formula with a scenario's numbers for all parameters but `free`; None where it has no value."""
    numbers = scenario.system.numbers | {law.name: law.level for law in scenario.system.laws}
    numbers.pop(free, None)
    try:
        return value.subs(numbers | {x: y.subs(numbers) for x, y in region.named.items() if x in value.symbols})
    except Undefined:
        return None
