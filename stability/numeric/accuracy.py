"""How good a fixed-step method is on one scenario: its first steps worked out, its true error and its order."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice, pairwise
from typing import Any

from stability.errors import InputError, SimulationError
from stability.model import Model, Scenario
from stability.numeric.field import Field
from stability.numeric.methods import ORDERS, stepper
from stability.numeric.simulate import Simulation, scenario_with, simulate
from stability.numeric.trajectory import TurnsNegative

Point = Mapping[str, float]


@dataclass(frozen=True)
class WorkedStep:
    """after = before + step*slope, ending at `time`. For Heun and RK4 the slope is the weighted mean of the stages."""

    number: int
    time: float
    step: float
    before: Point
    slope: Point
    after: Point


@dataclass(frozen=True)
class Attempt:
    """The method with one step size, at the final time.

    `errors` are computed minus reference, and `error` is the largest in size: infinite if the run broke down, when
    `final` and `errors` are empty. `order` is log2 of the previous attempt's error over this one's, or None where
    either is lost in the error of the reference.
    """

    step: Fraction
    final: Point
    errors: Point
    error: float
    order: float | None
    warnings: tuple[TurnsNegative, ...]


@dataclass(frozen=True)
class Accuracy:
    method: str
    until: Fraction
    expected_order: int
    worked: tuple[WorkedStep, ...]
    reference: Point
    attempts: tuple[Attempt, ...]

    @property
    def observed_order(self) -> float | None:
        """The order seen between the two shortest steps that show one."""
        return next((attempt.order for attempt in reversed(self.attempts) if attempt.order is not None), None)


def accuracy(
    model: Model,
    scenario: str | Scenario | None = None,
    *,
    until: object,
    step: object,
    method: str = "euler",
    values: Mapping[Any, Any] | None = None,
    worked: int = 2,
    halvings: int = 2,
) -> Accuracy:
    """Compare a fixed-step method at h, h/2, h/4, ... with a tight adaptive solution, and work its first steps."""
    if model.discrete:
        raise InputError("a discrete-time model has no step error", mend="Give a continuous-time model.")
    _, length = stepper(model, method, step)
    chosen = scenario_with(model, scenario, values)
    runs = [Simulation(model, chosen, until=until, method=method, step=length / 2**k) for k in range(halvings + 1)]
    finals = list(map(_final, runs))

    def solved(solver: str, tolerance: float) -> tuple[float, ...]:
        return simulate(model, chosen, until=until, method=solver, tolerance=tolerance, points=2).rows[-1][1:]

    tight = solved("lsoda", 1e-13)
    # Where an explicit fixed step comes close, the model is not stiff, and DOP853 needs a tenth of Radau's time.
    miss = max((abs(a - b) for a, b in zip(finals[-1].values(), tight)), default=math.inf)
    second = solved("dop853", 1e-12) if miss < max(map(abs, tight)) / 10 else solved("radau", 1e-11)
    reference = dict(zip(model.states, tight))
    # An error shows an order only if it is well above the gap between the two solvers.
    doubt = max(max(abs(a - b), math.ulp(a)) for a, b in zip(tight, second))
    attempts: list[Attempt] = []
    for k, (run, final) in enumerate(zip(runs, finals)):
        errors = {name: value - reference[name] for name, value in final.items()}
        error = max(map(abs, errors.values()), default=math.inf)
        pair = (attempts[-1].error if attempts else math.inf, error)
        order = math.log2(pair[0] / pair[1]) if all(10 * doubt < item < math.inf for item in pair) else None
        attempts.append(Attempt(length / 2**k, final, errors, error, order, tuple(run.warnings)))
    steps = _worked(runs[0], length, worked)
    return Accuracy(method, runs[0].until, ORDERS[method], steps, reference, tuple(attempts))


def _final(run: Simulation) -> dict[str, float]:
    try:
        return dict(zip(run.model.states, deque(run, maxlen=1)[0][1:]))
    except SimulationError:
        return {}


def _worked(run: Simulation, length: Fraction, count: int) -> tuple[WorkedStep, ...]:
    states, field, steps = run.model.states, Field(run.model, run.scenario), []
    for number, ((_, *before), (time, *after)) in enumerate(pairwise(islice(run, count + 1)), 1):
        step = float(min(length, run.until - (number - 1) * length))
        slope = field(before) if run.method == "euler" else [(b - a) / step for a, b in zip(before, after)]
        steps.append(WorkedStep(number, time, step, *(dict(zip(states, item)) for item in (before, slope, after))))
    return tuple(steps)
