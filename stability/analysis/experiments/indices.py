"""The normalised sensitivity indices of a scenario's R0, as numbers."""

from dataclasses import dataclass
from fractions import Fraction

from stability.algebra.balls import midpoint
from stability.analysis.experiments.variation import Progress, Variation
from stability.analysis.scenario.analysis import ScenarioAnalysis

# R0 is known to some 50 digits, so this step leaves an error of about 1e-28 in a central difference.
_STEP = Fraction(1, 10**14)
_KINK = Fraction(1, 10**6)  # one-sided slopes that differ by more show a corner
_PLACES = 12  # so that an index of exactly 1 prints as 1


@dataclass(frozen=True)
class Index:
    """(p/R0) dR0/dp, as the parameter shrinks (`left`) and as it grows (`right`).

    They differ where R0 is a maximum and two numbers tie for it. Both are None where R0 is 0 or has no value nearby.

    Examples:
        >>> from stability import Model, sensitivity
        >>> sis = Model({"I": "beta*I*(1 - I) - gamma*I"}, infected=["I"])
        >>> sensitivity(sis, values={"beta": 4, "gamma": 1}).sides["gamma"]
        Index(left=-1.0, right=-1.0)
    """

    left: float | None
    right: float | None

    @property
    def value(self) -> float | None:
        """The index, or None if its two sides differ."""
        return self.left if self.left == self.right else None


def exact_r0(analysis: ScenarioAnalysis | None) -> Fraction | None:
    """A scenario's R0 to some 50 digits, or None if it has none."""
    return None if analysis is None or analysis.precise_r0 is None else midpoint(analysis.precise_r0)


def indices(variation: Variation, progress: Progress | None = None) -> dict[str, Index]:
    """Each parameter's index, by differences of the spectral radius itself. The index of a 0 is 0."""
    r0, found = exact_r0(variation.base), {}
    for done, parameter in enumerate(variation.parameters, 1):
        found[parameter] = _index(variation, parameter, r0) if r0 else Index(None, None)
        if progress:
            progress(done / len(variation.parameters))
    return found


def _index(variation: Variation, parameter: str, r0: Fraction) -> Index:
    if not (value := variation.scenario.parameters[parameter]):
        return Index(0.0, 0.0)
    below, above = (exact_r0(variation.at({parameter: value * (1 + side * _STEP)})) for side in (-1, 1))
    if below is None or above is None:
        return Index(None, None)
    left, right = (1 - below / r0) / _STEP, (above / r0 - 1) / _STEP
    if max(abs(left), abs(right)) * _STEP > _KINK:  # a jump, as when the change breaks a conservation law
        return Index(None, None)
    if abs(left - right) <= _KINK * max(abs(left), abs(right), _KINK):
        left = right = (left + right) / 2
    return Index(_rounded(left), _rounded(right))


def _rounded(value: Fraction) -> float:
    return float(f"{float(value):.{_PLACES}g}") if abs(value) > 1e-20 else 0.0
