"""One scenario under changes of its parameters. Each choice is analysed afresh, so 0 is a value like any other."""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from math import floor

from stability.algebra.conditions import holds_at
from stability.algebra.convert import to_condition
from stability.analysis.review import Review
from stability.analysis.scenario.analysis import ScenarioAnalysis
from stability.analysis.structure.system import SIGNS, System
from stability.errors import InputError, OutOfBudget, Undefined, suggestion
from stability.model import Model, Scenario, name_of
from stability.numeric.field import needed
from stability.numeric.simulate import scenario_with

Progress = Callable[[float], object]
Span = tuple[Fraction, Fraction]


class Variation:
    """A scenario, analysed as `base`, whose parameters can be changed. One that an equality fixes follows."""

    def __init__(self, model: Model, scenario: Scenario, review: Review | None = None) -> None:
        self.model, self.scenario = model, scenario
        self.general = review.system if review else System(model)
        used = needed(model, model.equations.values())
        self.parameters = tuple(name for name in model.parameters if name in used or name in model.totals)
        if missing := [name for name in self.parameters if name not in scenario.parameters]:
            mend = f"Give it in a scenario, or set it as in {missing[0]}=0.1."
            raise InputError(f"no value for {', '.join(missing)}", mend=mend)
        self.base = ScenarioAnalysis(model, scenario, general=self.general, review=review)
        self._tied = {} if self.base.broken_assumptions else self.general.numbers
        self.parameters = tuple(name for name in self.parameters if name not in self._tied)
        self.base.system.plain_change  # noqa: B018  (a zero denominator is refused at once, by name)

    def parameter(self, key: object) -> str:
        """The name of a parameter that can be varied."""
        if (name := name_of(key)) in self.model.definitions:
            raise InputError(f"{name} is a definition", mend="Choose one of the parameters that it is made of.")
        if name in self._tied:
            others = " or ".join(sorted(self._tied[name].symbols)) or "another parameter"
            raise InputError(f"{name} is fixed by an assumed equality", mend=f"Vary {others} instead.")
        if name not in self.parameters:
            raise InputError(f"{name} is not a parameter of the equations", mend=suggestion(name, self.parameters))
        return name

    def at(self, values: Mapping[str, Fraction]) -> ScenarioAnalysis | None:
        """The analysis with some values changed; None where the equations have no value."""
        try:
            found = ScenarioAnalysis(
                self.model, scenario_with(self.model, self.scenario, self._with_tied(values)), general=self.general
            )
            found.system.plain_change  # noqa: B018
        except (InputError, OutOfBudget, Undefined):
            return None
        return found

    def _with_tied(self, values: Mapping[str, Fraction]) -> dict[str, Fraction]:
        changed = {**self.scenario.parameters, **values}
        images = {name: image.subs(changed) for name, image in self._tied.items()}
        return {name: image.leading for name, image in images.items() if image.is_constant} | dict(values)

    def admits(self, values: Mapping[str, Fraction]) -> bool:
        """Whether new values are 0 or of the declared sign, and keep the assumptions that the scenario keeps."""
        for name, value in (values := self._with_tied(values)).items():
            if value and (value > 0) - (value < 0) not in SIGNS[self.model.parameters[name].sign]:
                return False
        kept = [node for node in self.model.assume if node not in self.base.broken_assumptions]
        system = System(self.model, Scenario({**self.scenario.parameters, **values}), general=self.general)
        try:
            return all(holds_at(to_condition(node, system.scope), {}) for node in kept)
        except (InputError, Undefined):
            return False

    def span(self, parameter: str, landmarks: Iterable[Fraction] = ()) -> Span:
        """An admissible range from 0 to well past the parameter's value and the landmarks."""
        value = self.scenario.parameters[parameter]
        far = [Fraction(3, 2) * x for x in (value, *landmarks)]
        signs = SIGNS[self.model.parameters[parameter].sign]
        reached = [Fraction(0), *(far if any(far) else map(Fraction, signs))]
        low, high = (self._reach(parameter, value, end) for end in (min(reached), max(reached)))
        if low >= high:
            raise InputError(f"the assumptions leave {parameter} no range", mend="Choose another parameter.")
        return low, high

    def _reach(self, parameter: str, inside: Fraction, outside: Fraction) -> Fraction:
        if self.admits({parameter: outside}):
            return outside
        for _ in range(30):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if self.admits({parameter: middle}) else (inside, middle)
        return simplest(*sorted((inside, outside)))


def simplest(low: Fraction, high: Fraction) -> Fraction:
    """The fraction of least denominator in a closed interval.

    >>> simplest(Fraction(33, 100), Fraction(34, 100))
    Fraction(1, 3)
    """
    whole = floor(low)
    if low <= 0 <= high:
        return Fraction(0)
    if whole == low or whole + 1 <= high:
        return Fraction(whole + (whole != low))
    return whole + 1 / simplest(1 / (high - whole), 1 / (low - whole))


def r0_over(variation: Variation, name: str, levels: Iterable[Fraction]) -> dict[Fraction, float | None]:
    """R0 at each value of a parameter or an initial state; None where there is none."""
    return {level: None if (there := variation.at({name: level})) is None else there.r0 for level in levels}
