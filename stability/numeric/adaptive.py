"""SciPy's adaptive solvers, driven a step at a time so that a run can stream, be bounded and explain a failure."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from stability import limits
from stability.errors import Breakdown, Undefined
from stability.model import Model, Scenario
from stability.numeric.derivatives import jacobian
from stability.numeric.field import Field

SOLVERS = {"lsoda": "LSODA", "radau": "Radau", "bdf": "BDF", "rk45": "RK45", "dop853": "DOP853"}
_IMPLICIT = ("lsoda", "radau", "bdf")
# LSODA reports success for a step too short to change t. A few such steps cross a fast transient; many mean a pole.
_MOST_IDLE_STEPS = 100
_DEEPEST = 1e-200  # the least absolute tolerance, which leaves room above underflow


class Stalled(Exception):
    """The solver cannot go on, for the reason given."""

    def __init__(self, message: str, breakdown: Breakdown) -> None:
        super().__init__(message)
        self.breakdown = breakdown


class Integration:
    """One adaptive run from t = 0. `time` and `state` are those of the last accepted step."""

    def __init__(self, model: Model, scenario: Scenario, method: str, tolerance: float) -> None:
        self._model, self._method, self._tolerance = model, method, tolerance
        self._field, self._jacobian = Field(model, scenario), jacobian(model, scenario)
        self.time, self.state = 0.0, list(self._field.initial)
        smallest = min(filter(None, map(abs, self.state)), default=1.0)
        self._scales = [abs(value) or smallest for value in self.state]
        self._peaks = self._scales
        self._solver: Any = None
        self._invariant_groups = self._find_invariant_groups()
        self._rates: dict[tuple[int, ...], tuple[list[float], float]] = {}
        self._lost: dict[tuple[int, ...], tuple[float, float]] = {}

    def noise(self) -> list[float]:
        """For each state, the size below which the solver's own error could explain a negative value."""
        return [100 * self._tolerance * peak for peak in self._peaks]

    def steps(self, until: float) -> Iterator[None]:
        """Integrate to `until`, yielding after each accepted step. Raises Undefined or Stalled."""
        self._solver, idle = self._start(until), 0
        for _ in range(limits.SOLVER_STEPS):
            with warnings.catch_warnings():
                # SciPy and NumPy warn of the same failures that the status and the values show.
                warnings.simplefilter("ignore")
                try:
                    self._solver.step()
                except ValueError:
                    # Radau and BDF raise this when their linear algebra overflows.
                    raise self._diagnosis() from None
            time, state = float(self._solver.t), self._solver.y.tolist()
            idle = idle + 1 if time == self.time else 0
            if self._solver.status == "failed" or idle > _MOST_IDLE_STEPS or not all(map(math.isfinite, state)):
                raise self._diagnosis()
            elapsed, self.time, self.state = time - self.time, time, state
            self._peaks = [max(peak, abs(value)) for peak, value in zip(self._peaks, state)]
            if any(value < -noise for value, noise in zip(state, self.noise())):
                self._field(state)  # Trial points are excused for leaving the domain; the solution is not.
            self._check_troughs(elapsed)
            yield
            if self._solver.status == "finished":
                return
        name = self._fastest()
        cause = f"the solver reached its limit of {limits.SOLVER_STEPS:,} steps, held back by {name}"
        raise Stalled(cause, Breakdown("step-limit", name))

    def at(self, time: float) -> list[float]:
        """The state at a time within the last step."""
        state = self.state if time == self.time else self._solver.dense_output()(time).tolist()
        if self._model.domain == "real":
            return state
        # A state that decays to 0 ends on either side of it, by less than the solver can resolve.
        return [0.0 if -self._tolerance * peak < value < 0 else value for value, peak in zip(state, self._peaks)]

    def _find_invariant_groups(self) -> list[tuple[int, ...]]:
        """Groups of states that seem to stay at 0 once there: the infected together, or one such as a predator.

        Near 0 their rates shrink in proportion, so they never reach it. One trial point decides.
        """
        states, found = self._model.states, []
        trial = [scale * (1 + math.sqrt(index + 2) / 100) for index, scale in enumerate(self._scales)]
        for group in (tuple(map(states.index, self._model.infected)), *((index,) for index in range(len(states)))):
            with suppress(Undefined):
                slope = self._field([1e-100 * value if index in group else value for index, value in enumerate(trial)])
                present = any(self.state[index] for index in group)
                if present and all(abs(slope[index]) <= 1e-85 * trial[index] for index in group):
                    found.append(group)
        return found

    def _check_troughs(self, elapsed: float) -> None:
        """Stop when a group that fell below the solver's tolerance is due to grow back.

        The solver would bring it back at the wrong time, with the wrong sign, or not at all. So its growth since then
        is estimated from its block of the Jacobian, by the trapezoid rule.
        """
        for group in self._invariant_groups:
            size = max(abs(self.state[index]) for index in group)
            if size > 1e4 * _DEEPEST and group not in self._lost:
                continue
            rate = self._growth_rate(group)
            growth, earlier = self._lost.get(group, (0.0, -rate))
            growth += elapsed * (earlier + rate) / 2
            self._lost[group] = growth, rate
            if growth > math.log(1e100) or size > 1e100 * _DEEPEST:
                name = self._model.states[group[0]]
                cause = f"{name} grows again after falling to about {_DEEPEST:g}, too small to follow"
                raise Stalled(cause, Breakdown("trough", name))

    def _growth_rate(self, group: tuple[int, ...]) -> float:
        from numpy import array, ix_, linalg

        where, rate = self._rates.get(group, ([math.inf], 0.0))
        # Long runs mostly sit near an equilibrium, where the last answer still serves.
        if any(abs(new - old) > 1e-3 * abs(new) + noise for new, old, noise in zip(self.state, where, self.noise())):
            block = self._lenient(self._jacobian)(self.time, array(self.state))[ix_(group, group)]
            rate = float(linalg.eigvals(block).real.max())
            self._rates[group] = self.state, rate
        return rate

    def _start(self, until: float) -> Any:
        from scipy import integrate

        floors = [max(1e-4 * self._tolerance * scale, _DEEPEST) for scale in self._scales]
        # Between outbreaks the infected fall by many orders of magnitude, and the depth of the trough sets the time of
        # the next one. So they are followed in relative terms, except from 0, where that would allow no first step.
        for index in {index for group in self._invariant_groups for index in group}:
            floors[index] = _DEEPEST if self.state[index] else max(1e-26 * floors[index], _DEEPEST)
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
            raise self._diagnosis()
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

    def _diagnosis(self) -> Stalled:
        name = self._fastest()
        index = self._model.states.index(name)
        value = self.state[index]
        if abs(value) > 1e5 * self._scales[index]:
            return Stalled(f"{name} blows up, reaching {value:.3g}", Breakdown("blow-up", name))
        cause = f"{name} changes too abruptly to follow at {name} = {value:.6g}, as near a blow-up or a pole"
        return Stalled(cause, Breakdown("abrupt", name))
