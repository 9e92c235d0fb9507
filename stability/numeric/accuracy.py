"""How good a fixed-step method is on one scenario: its first steps worked out, its true error and its order."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice, pairwise

from stability.errors import InputError, SimulationError
from stability.model import Model, Scenario
from stability.numeric.field import Field
from stability.numeric.methods import ORDERS, stepper
from stability.numeric.simulate import Simulation, scenario_with, simulate
from stability.numeric.trajectory import TurnsNegative

Point = Mapping[str, float]
_WORKED_STEPS = 2  # enough to show the recurrence
_HALVINGS = 2  # of the step, which give two estimates of the order


@dataclass(frozen=True)
class WorkedStep:
    """One step written out: after = before + step*slope, ending at `time`.

    For Heun's method and RK4 the slope is the weighted mean of the stages.
    """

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
    """A method's first steps, and its errors at ever shorter steps against a `reference` solution at `until`."""

    method: str
    until: Fraction
    expected_order: int
    worked: tuple[WorkedStep, ...]
    reference: Point
    attempts: tuple[Attempt, ...]


def accuracy(
    model: Model, scenario: str | Scenario | None = None, *, until: object, step: object, method: str = "euler"
) -> Accuracy:
    """Compare a fixed-step method at h, h/2, h/4, ... with a tight adaptive solution, and work its first steps."""
    if model.discrete:
        raise InputError("a discrete-time model has no step error", mend="Give a continuous-time model.")
    _, length = stepper(model, method, step)
    chosen = scenario_with(model, scenario)
    runs = [Simulation(model, chosen, until=until, method=method, step=length / 2**k) for k in range(_HALVINGS + 1)]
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
    return Accuracy(method, runs[0].until, ORDERS[method], _worked(runs[0], length), reference, tuple(attempts))


def _final(run: Simulation) -> dict[str, float]:
    try:
        return dict(zip(run.model.states, deque(run, maxlen=1)[0][1:]))
    except SimulationError:
        return {}


def _worked(run: Simulation, length: Fraction) -> tuple[WorkedStep, ...]:
    states, field, steps = run.model.states, Field(run.model, run.scenario), []
    for number, ((_, *before), (time, *after)) in enumerate(pairwise(islice(run, _WORKED_STEPS + 1)), 1):
        step = float(min(length, run.until - (number - 1) * length))
        slope = field(before) if run.method == "euler" else [(b - a) / step for a, b in zip(before, after)]
        steps.append(WorkedStep(number, time, step, *(dict(zip(states, item)) for item in (before, slope, after))))
    return tuple(steps)
