"""Hopf points in floats, for any number of states: locate one, and find its direction by Kuznetsov's projection."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import permutations
from typing import Any

from stability.algebra.display import Printer
from stability.algebra.rational import Rat
from stability.analysis.local.plane import movable_parameters
from stability.analysis.review import Review
from stability.analysis.structure.system import System
from stability.errors import InputError, Undefined
from stability.gate.hopf import HopfClaim, against_hopf
from stability.numeric.evaluate import Compiled, compiled

_NEWTON_STEPS = 12  # from a neighbouring equilibrium, more means that the branch has ended
_SECANT_STEPS = 40  # likewise towards the axis
_CONVERGED = 1e-11  # the relative size of a last step
_CLEAR = 1e-7  # beside the terms that make it up, a smaller quantity may be zero
_STRIDE = 1.25  # the factor between values of the parameter along a branch; two crossings within one go unseen
_STRIDES = 21  # on each side, for a factor of 100


@dataclass(frozen=True)
class HopfPoint:
    """A Hopf point, to the precision of floats.

    At this `value` of the `parameter`, the equilibrium `state` has the eigenvalues +-i `frequency`, whose real part
    has the derivative `speed`. `lyapunov` is Kuznetsov's first Lyapunov coefficient for an eigenvector of length 1 in
    the kept states, or 0 if it cannot be told from that. `unstable` counts the other eigenvalues to the right.
    """

    parameter: str
    value: float
    state: Mapping[str, float]
    frequency: float
    speed: float
    lyapunov: float
    unstable: int

    @property
    def period(self) -> float:
        """The limit of the period of the cycles."""
        return 2 * math.pi / self.frequency


def hopf_point(
    review: Review, parameters: Mapping[str, Fraction | float], parameter: str, near: Mapping[str, float]
) -> HopfPoint | None:
    """The Hopf point that varying one parameter reaches from an approximate equilibrium `near` it.

    `review` holds the system, for all parameters. None if no such point is reached, or the gate does not confirm it.

    >>> from stability import Model
    >>> brusselator = Review(System(Model({"x": "1 - (b + 1)*x + x^2*y", "y": "b*x - x^2*y"})))
    >>> found = hopf_point(brusselator, {"b": 2.2}, "b", {"x": 1, "y": 2})
    >>> round(found.value, 9), round(found.lyapunov, 9)
    (2.0, -0.5)
    """
    branch = Branch(review, Derivatives(review.system), parameters, parameter, near)
    return branch.refined(branch.start, branch.value, branch.value * 1.001 or 0.001)


class Derivatives:
    """The exact derivatives of a flow's kept states, compiled to floats. `work` counts the terms evaluated."""

    def __init__(self, system: System) -> None:
        self.states, self.work = system.kept, 0
        self.change = [system.plain_change[state].subs(system.dropped) for state in self.states]
        self._exact: list[dict[tuple[int, ...], Rat]] = [{(i,): value for i, value in enumerate(self.change)}]
        self._compiled: dict[int, tuple[list[tuple[tuple[int, ...], Compiled]], int]] = {}

    def tensor(self, order: int, values: Mapping[str, float]) -> Any:
        """All the derivatives of one order, by equation and then by states."""
        import numpy as np

        while len(self._exact) <= order:
            self._exact.append({
                (*key, j): value.diff(state)
                for key, value in self._exact[-1].items()
                for j, state in enumerate(self.states)
                if state in value.symbols and j >= max(key[1:], default=0)
            })  # fmt: skip
        if order not in self._compiled:
            entries = self._exact[order].items()
            self._compiled[order] = [(key, _floats(x)) for key, x in entries], sum(x.size for _, x in entries)
        found, (functions, terms) = np.zeros((len(self.states),) * (order + 1)), self._compiled[order]
        self.work += terms
        for key, function in functions:
            found[key] = function(values)
            for others in permutations(key[1:]) if order > 1 else ():
                found[(key[0], *others)] = found[key]
        return found


def _floats(value: Rat) -> Compiled:
    return compiled(Printer().expanded(value))


class Branch:
    """The equilibria that continue one equilibrium as a parameter changes."""

    def __init__(
        self,
        review: Review,
        derivatives: Derivatives,
        parameters: Mapping[str, Fraction | float],
        parameter: str,
        near: Mapping[str, float],
    ) -> None:
        system = review.system
        if system.time.discrete or parameter not in movable_parameters(system):
            raise InputError(f"{parameter} is not a parameter of a flow that can be varied alone")
        self.review, self.system, self.derivatives, self.parameter = review, system, derivatives, parameter
        self.fixed = {name: float(value) for name, value in parameters.items()}
        for law in (x for x in system.laws if not x.declared):
            self.fixed[law.name] = _floats(law.form)({**self.fixed, **near})
        self.value, self.start = self.fixed[parameter], [float(near[state]) for state in system.kept]

    def _values(self, point: Any, value: float) -> dict[str, float]:
        return self.fixed | dict(zip(self.system.kept, point.tolist())) | {self.parameter: value}

    def _settled(self, guess: Any, value: float) -> tuple[Any, Any] | None:
        """The equilibrium that Newton's method reaches, with its eigenvalues."""
        import numpy as np

        point = np.array(guess)
        try:
            for _ in range(_NEWTON_STEPS):
                rates, jacobian = (self.derivatives.tensor(order, self._values(point, value)) for order in (0, 1))
                point = point - (step := np.linalg.solve(jacobian, rates))
                if max(abs(step)) <= _CONVERGED * (max(abs(point)) or 1):
                    point[abs(point) < 1e-3 * _CONVERGED * max(*abs(point), *np.abs(self.start))] = 0
                    inside = self.system.model.domain == "real" or min(point) >= 0
                    return (point, np.linalg.eigvals(jacobian)) if inside else None
        except (Undefined, OverflowError, np.linalg.LinAlgError):
            pass
        return None

    def crossings(self, most_work: int) -> Iterator[HopfPoint]:
        """The first Hopf point on each side of the parameter's value, while the work stays within a limit."""
        signed = self.system.model.parameters[self.parameter].sign == "real"
        reach = 4 * (abs(self.value) or 1) / _STRIDES
        for side in (1, -1):
            value, last = self.value, self._settled(self.start, self.value)
            for _ in range(_STRIDES):
                after = value + side * reach * 1.01 if signed else value * _STRIDE**side
                if last is None or self.derivatives.work > most_work or not (here := self._settled(last[0], after)):
                    break
                crossed = abs(sum(last[1].real > 0) - sum(here[1].real > 0)) == 2
                if crossed and (found := self.refined(*self._narrowed(last, value, after))):
                    yield found
                    break
                value, last = after, here

    def _narrowed(self, last: tuple[Any, Any], low: float, high: float) -> tuple[Any, float, float]:
        """Bisect, so that the pair that crosses is the one nearest to the axis."""
        for _ in range(12):
            here = self._settled(last[0], middle := (low + high) / 2)
            if here and sum(here[1].real > 0) == sum(last[1].real > 0):
                last, low = here, middle
            else:
                high = middle
        return last[0], low, high

    def refined(self, point: Any, first: float, second: float) -> HopfPoint | None:
        """The Hopf point that the secant method reaches from two values of the parameter."""
        before = None
        for _ in range(_SECANT_STEPS):
            if (here := self._settled(point, first)) is None or not (pairs := [z for z in here[1] if z.imag > 0]):
                return None
            point, critical = here[0], complex(min(pairs, key=lambda z: abs(z.real) / abs(z)))
            if abs(critical.real) <= _CONVERGED * critical.imag:
                return self._classified(point, first if abs(first) > 1e-9 * abs(self.value) else 0.0, critical.imag)
            if before == critical.real:
                return None
            after = second if before is None else first - critical.real * (first - second) / (critical.real - before)
            first, second, before = after, first, critical.real
        return None

    @cached_property
    def _by_parameter(self) -> list[list[Compiled]]:
        """For each equation, its derivative by the parameter, and then that of its row of the Jacobian."""
        slopes = [value.diff(self.parameter) for value in self.derivatives.change]
        return [[_floats(x), *(_floats(x.diff(state)) for state in self.system.kept)] for x in slopes]

    def _classified(self, point: Any, value: float, frequency: float) -> HopfPoint | None:
        import numpy as np

        values, system = self._values(point, value), self.system
        try:
            jacobian, second, third = (self.derivatives.tensor(order, values) for order in (1, 2, 3))
            moved = np.array([[entry(values) for entry in row] for row in self._by_parameter])
            spectrum, vectors = np.linalg.eig(jacobian)
            place = np.argmin(abs(spectrum - 1j * frequency))
            q, p = vectors[:, place], np.linalg.inv(vectors)[place]
            mean = np.linalg.solve(jacobian, second @ q @ q.conj())
            double = np.linalg.solve(2j * frequency * np.eye(len(q)) - jacobian, second @ q @ q)
            drift = p @ (moved[:, 1:] - second @ np.linalg.solve(jacobian, moved[:, 0])) @ q
        except (Undefined, OverflowError, np.linalg.LinAlgError):
            return None
        terms = np.array([third @ q @ q @ q.conj(), -2 * second @ q @ mean, second @ q.conj() @ double]) * p
        if sum(abs(spectrum.real) < _CLEAR * frequency) != 2 or abs(drift.real) <= _CLEAR * abs(drift):
            return None
        cubic = float(terms.sum().real) / 2 if abs(terms.sum().real) > _CLEAR * abs(terms).sum() else 0.0
        values |= {name: _floats(x)(values) for name, x in (system.dropped | system.numbers).items()}
        state, unstable = {x: values[x] for x in system.states}, int(sum(spectrum.real > _CLEAR * frequency))
        if system.model.domain != "real" and min(state.values()) < 0:
            return None
        widest, speed = int(np.argmax(abs(q))), float(drift.real)
        amplitude = 2 * float(abs(q[widest]))
        claim = HopfClaim(values, self.parameter, frequency, speed, system.kept[widest], cubic / amplitude**2, unstable)
        objection = against_hopf(self.review.equations, claim)
        if (objection and objection.fault == "empty") or not self.review.passes("hopf", objection):
            return None
        return HopfPoint(self.parameter, float(value), state, frequency, speed, cubic / frequency, unstable)
