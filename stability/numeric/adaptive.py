"""SciPy's adaptive solvers, driven a step at a time so that a run can stream, be bounded and explain a failure."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from stability.errors import Undefined
from stability.model import Model, Scenario
from stability.numeric.derivatives import jacobian
from stability.numeric.field import Field

SOLVERS = {"lsoda": "LSODA", "radau": "Radau", "bdf": "BDF", "rk45": "RK45", "dop853": "DOP853"}
_IMPLICIT = ("lsoda", "radau", "bdf")
MOST_SOLVER_STEPS = 500_000
# LSODA reports success for a step too short to change t. A few such steps cross a fast transient; many mean a pole.
_MOST_IDLE_STEPS = 100


class Stalled(Exception):
    """The solver cannot go on, for the reason given."""


class Integration:
    """One run from t = 0. `time` and `state` are those of the last accepted step."""

    def __init__(self, model: Model, scenario: Scenario, method: str, tolerance: float) -> None:
        self._model, self._method, self._tolerance = model, method, tolerance
        self._field, self._jacobian = Field(model, scenario), jacobian(model, scenario)
        self.time, self.state = 0.0, list(self._field.initial)
        smallest = min(filter(None, map(abs, self.state)), default=1.0)
        self._scales = [abs(value) or smallest for value in self.state]
        self._peaks = self._scales
        self._solver: Any = None

    def noise(self) -> list[float]:
        """For each state, the size below which the solver's own error could explain a negative value."""
        return [100 * self._tolerance * peak for peak in self._peaks]

    def steps(self, until: float) -> Iterator[None]:
        """Pause after each accepted step. Raises Undefined or Stalled."""
        self._solver, idle = self._start(until), 0
        for _ in range(MOST_SOLVER_STEPS):
            with warnings.catch_warnings():
                # SciPy and NumPy warn of the same failures that the status and the values show.
                warnings.simplefilter("ignore")
                try:
                    self._solver.step()
                except ValueError:
                    # Radau and BDF raise this when their linear algebra overflows.
                    raise Stalled(self._diagnosis()) from None
            time, state = float(self._solver.t), self._solver.y.tolist()
            idle = idle + 1 if time == self.time else 0
            if self._solver.status == "failed" or idle > _MOST_IDLE_STEPS or not all(map(math.isfinite, state)):
                raise Stalled(self._diagnosis())
            self.time, self.state = time, state
            self._peaks = [max(peak, abs(value)) for peak, value in zip(self._peaks, state)]
            if any(value < -noise for value, noise in zip(state, self.noise())):
                self._field(state)  # Trial points are excused for leaving the domain; the solution is not.
            yield
            if self._solver.status == "finished":
                return
        raise Stalled(f"the solver reached its limit of {MOST_SOLVER_STEPS:,} steps, held back by {self._fastest()}")

    def at(self, time: float) -> list[float]:
        """The state at a time within the last step."""
        return self.state if time == self.time else self._solver.dense_output()(time).tolist()

    def _start(self, until: float) -> Any:
        from scipy import integrate

        # Between outbreaks the infected fall by many orders of magnitude, and the depth of the trough sets the time of
        # the next one. So they are followed in relative terms much further down than the other states.
        depths = [1e-30 if name in self._model.infected else 1e-4 for name in self._model.states]
        floors = [max(self._tolerance * depth * scale, 1e-300) for depth, scale in zip(depths, self._scales)]
        options = {"jac": self._lenient(self._jacobian)} if self._method in _IMPLICIT else {}
        self._field(self.state)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            solver = getattr(integrate, SOLVERS[self._method])
            slope = self._lenient(self._finite_slope)
            return solver(slope, 0.0, self.state, until, rtol=self._tolerance, atol=floors, **options)

    def _finite_slope(self, state: Sequence[float]) -> list[float]:
        slope = self._field(state)
        if not all(map(math.isfinite, slope)):
            raise Stalled(self._diagnosis())
        return slope

    def _lenient(self, function: Callable[[Sequence[float]], Any]) -> Callable[[float, Any], Any]:
        from numpy import array

        def call(_: float, point: Any) -> Any:
            state = point.tolist()
            try:
                return array(function(state))
            except Undefined:
                if self._model.domain == "real":
                    raise
                # A trial point can dip just below 0, where a root such as I^p has no value.
                return array(function([max(value, 0.0) for value in state]))

        return call

    def _fastest(self) -> str:
        """The state that changes fastest for its size."""
        rates = [
            abs(rate) / max(abs(value), 1e-12 * scale) if math.isfinite(rate) else math.inf
            for rate, value, scale in zip(self._field(self.state), self.state, self._scales)
        ]
        return self._model.states[rates.index(max(rates))]

    def _diagnosis(self) -> str:
        name = self._fastest()
        index = self._model.states.index(name)
        value = self.state[index]
        if abs(value) > 1e5 * self._scales[index]:
            return f"{name} blows up, reaching {value:.3g}"
        return f"{name} changes too abruptly to follow at {name} = {value:.6g}, as when a denominator nears zero"
