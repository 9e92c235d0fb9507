"""The largest step for which a discretised flow keeps a stable equilibrium stable."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stability.analysis.scenario.analysis import ScenarioAnalysis
from stability.analysis.scenario.equilibrium import NumericEquilibrium
from stability.errors import InputError, Undefined, suggestion
from stability.model import placed
from stability.numeric.derivatives import jacobian
from stability.numeric.discretize import SCHEMES
from stability.numeric.evaluate import evaluate
from stability.numeric.gains import gains_and_losses

_PER_DECADE = 24  # steps tried, each a tenth above the last
_DECADES = 8  # past the slowest time scale; by then the map no longer changes


@dataclass(frozen=True)
class StepLimit:
    """The largest stable step at one equilibrium.

    The equilibrium is stable for the map at every step below `step`. Infinity means that a search found no limit.

    Examples:
        >>> from stability import Model, largest_step
        >>> largest_step(Model({"x": "r*x*(1 - x)"}), values={"r": 4})
        (StepLimit(kind='other', point={'x': 1.0}, step=0.5),)
    """

    kind: str
    point: dict[str, float]
    step: float


def largest_steps(analysis: ScenarioAnalysis, scheme: str = "euler") -> tuple[StepLimit, ...]:
    """The largest stable step at each equilibrium that is stable for the flow.

    Euler's limit is the least -2 Re(z)/|z|^2 over the eigenvalues z. The nonstandard map has the Jacobian
    1 + diag(h/(1 + h*Q)) J, and its limit is sought over steps up to 10^8 times the slowest time scale.
    """
    model = analysis.system.model
    if model.discrete:
        raise InputError("the model is already in discrete time", mend="Give a continuous-time model.")
    if scheme not in SCHEMES:
        raise InputError(f"{scheme} is not a scheme", "scheme", suggestion(scheme, SCHEMES))
    if scheme == "nonstandard" and model.domain == "real":
        raise InputError("the nonstandard scheme is for nonnegative states", "scheme", "Use the Euler scheme.")
    limit = _euler if scheme == "euler" else lambda point: _nonstandard(analysis, point)
    return tuple(StepLimit(x.kind, x.coordinates, limit(x)) for x in analysis.equilibria if x.stable and x.eigenvalues)


def _euler(point: NumericEquilibrium) -> float:
    return min(-2 * (1 / value).real for value in point.eigenvalues)


def _nonstandard(analysis: ScenarioAnalysis, point: NumericEquilibrium) -> float:
    model, values = analysis.system.model, {**analysis.scenario.parameters, **point.coordinates}
    losses = []
    for state in model.states:
        with placed(f"equations.{state}"):
            try:
                losses.append(sum(evaluate(model.expand(x), values) for x in gains_and_losses(model, state)[1]))
            except Undefined as error:
                cause = f"the nonstandard map has no value at an equilibrium: {error}"
                raise InputError(cause, mend="Use the Euler scheme.") from None
    matrix = np.array(jacobian(model, analysis.scenario)(list(point.coordinates.values())))

    def stable(step: float) -> bool:
        shifts = np.linalg.eigvals((step / (1 + step * np.array(losses)))[:, None] * matrix)
        # A conservation law leaves an eigenvalue 1 at every step, along the line of equilibria.
        moving = sorted(shifts, key=abs)[len(analysis.system.laws) :]
        # |1 + z| < 1, written so that a small z is not lost beside the 1.
        return all(2 * z.real + abs(z) ** 2 < 1e-12 * abs(z) ** 2 for z in moving)

    rates = [abs(value) for value in point.eigenvalues]
    return _first_failure(stable, min(_euler(point), 1 / max(*rates, *losses)) / 1000, 10**_DECADES / min(rates))


def _first_failure(holds: Callable[[float], bool], start: float, end: float) -> float:
    low, high = 0.0, start
    while holds(high):
        if high > end:
            return math.inf
        low, high = high, high * 10 ** (1 / _PER_DECADE)
    for _ in range(45):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low
