"""The second opinion on a Hopf bifurcation, in all the states and without any higher derivative.

The first Lyapunov coefficient comes from harmonic balance: the user's equations are evaluated round a small closed
curve, and their Fourier coefficients correct the curve and then give the growth of its amplitude. The speed of the
eigenvalues comes from moving the parameter.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from stability.gate.equations import Equations
from stability.gate.results import Objection

_ANGLES = 12  # round the curve; only harmonics of order 11 and above are mistaken for the first
_RADII = (4e-3, 2e-3)  # beside each state's size: rounding spoils a smaller curve, and higher terms a larger one
_NUDGE = 1e-6  # of the parameter, for a central difference
_AGREEMENT = 1e-3  # well above the errors of both
_ON_AXIS = 1e-6  # of the frequency


@dataclass(frozen=True)
class HopfClaim:
    """At `values` of the parameters and states, two eigenvalues are +-i `frequency`.

    Their real part grows with the `parameter` at this `speed`. The amplitude r of `state` obeys r' = `cubic` r^3 to
    leading order, and `unstable` other eigenvalues have a positive real part.
    """

    values: Mapping[str, float]
    parameter: str
    frequency: float
    speed: float
    state: str
    cubic: float
    unstable: int = 0


def against_hopf(equations: Equations, claim: HopfClaim) -> Objection | None:
    """An objection to a claim; its fault is "empty" if floats cannot resolve the point."""
    import numpy as np

    try:
        return _Trial(equations, claim).objection()
    except (ArithmeticError, np.linalg.LinAlgError):
        return Objection("empty")


class _Trial:
    """The equations of the kept states near the claimed point."""

    def __init__(self, equations: Equations, claim: HopfClaim) -> None:
        import numpy as np

        self.equations, self.claim = equations, claim
        self.centre = np.array([claim.values[state] for state in equations.kept])
        self.sizes = np.where(abs(self.centre) > 1e-9 * max(abs(self.centre)), abs(self.centre), 1.0)

    def values(self, point: Any, shift: float) -> dict[str, float]:
        found = {**self.claim.values, **dict(zip(self.equations.kept, point.tolist()))}
        found[self.claim.parameter] += shift
        for state, excess in self.equations.excesses(found).items():
            found[state] -= excess.value / (excess.slopes or {})[state]
        return found

    def rates(self, point: Any, shift: float = 0) -> list[float]:
        if (found := self.equations.rates(self.values(point, shift))) is None:
            raise ArithmeticError
        return [found[state].value for state in self.equations.kept]

    def jacobian(self, point: Any, shift: float = 0) -> Any:
        import numpy as np

        if (found := self.equations.jacobian(self.values(point, shift))) is None:
            raise ArithmeticError
        return np.array(found)

    def objection(self) -> Objection | None:
        import numpy as np

        claim, jacobian = self.claim, self.jacobian(self.centre)
        if max(abs(np.linalg.solve(jacobian, self.rates(self.centre))) / self.sizes) > _ON_AXIS:
            return Objection("not-at-rest", claim.values)
        spectrum, vectors = np.linalg.eig(jacobian)
        place = np.argmin(abs(spectrum - 1j * claim.frequency))
        margin = _ON_AXIS * claim.frequency
        if abs(spectrum[place] - 1j * claim.frequency) > margin or sum(spectrum.real > margin) != claim.unstable:
            return Objection("stability", claim.values)
        right, left = vectors[:, place], np.linalg.inv(vectors)[place]
        step = _NUDGE * (abs(claim.values[claim.parameter]) or 1)
        speeds = [(self.real_part(h) - self.real_part(-h)) / (2 * h) for h in (2 * step, step)]
        cubics = [self.cubic(jacobian, right, left, radius) for radius in _RADII]
        # What rounding leaves of each estimate, from the size of the terms that cancel in it.
        terms = abs(left) @ abs(jacobian) @ self.sizes * max(abs(right) / self.sizes)
        swing = _RADII[1] * abs(right[self.equations.kept.index(claim.state)]) / max(abs(right) / self.sizes)
        noises = 1e-14 * terms / step, 1e-14 * terms / (_RADII[1] * swing**2)
        for (rough, fine), noise, claimed in zip((speeds, cubics), noises, (claim.speed, claim.cubic)):
            error = 2 * abs(rough - fine) + noise
            if abs(fine - claimed) > error + _AGREEMENT * abs(claimed):
                return Objection("value", claim.values)
            if claimed and not error < abs(claimed) / 2:
                return Objection("empty")
        return None

    def real_part(self, shift: float) -> float:
        """That of the critical pair, at the equilibrium for a shifted parameter."""
        import numpy as np

        point = self.centre
        for _ in range(3):
            point = point - np.linalg.solve(self.jacobian(point, shift), self.rates(point, shift))
        spectrum = np.linalg.eigvals(self.jacobian(point, shift))
        return float(spectrum[np.argmin(abs(spectrum - 1j * self.claim.frequency))].real)

    def cubic(self, jacobian: Any, right: Any, left: Any, radius: float) -> float:
        import numpy as np

        size, turns = radius / max(abs(right) / self.sizes), np.exp(2j * math.pi * np.arange(_ANGLES) / _ANGLES)

        def harmonics(curve: Any) -> Any:
            return np.fft.fft([self.rates(self.centre + x) - jacobian @ x for x in curve], axis=0) / _ANGLES

        circle = 2 * size * np.outer(turns, right).real
        forcing = harmonics(circle)
        mean = np.linalg.solve(-jacobian, forcing[0].real)
        double = np.linalg.solve(2j * self.claim.frequency * np.eye(len(right)) - jacobian, forcing[2])
        growth = (left @ harmonics(circle + mean + 2 * np.outer(turns**2, double).real)[1]).real / size
        return float(growth / (2 * size * abs(right[self.equations.kept.index(self.claim.state)])) ** 2)
