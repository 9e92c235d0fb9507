"""The final size of a closed epidemic as it may be shown: the relation and each scenario's numbers, past the gate."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial
from math import exp
from typing import Any

from stability.algebra.balls import approximate
from stability.algebra.rational import Rat
from stability.analysis.derivation import Derivation
from stability.analysis.review import Review, hints
from stability.analysis.structure.system import System
from stability.analysis.threshold.final_size import FinalSize, final_size
from stability.gate.final_size import against_final_size
from stability.gate.results import Objection
from stability.model import Scenario

_NEWTON_STEPS = 200  # near the threshold the root is almost double, and each step only halves the error
_TRIALS = 2  # parameter values at which the gate follows a whole epidemic
_SEED = Fraction(1, 50)  # of the smallest remainder or class, in each other state, as those epidemics start


@dataclass(frozen=True)
class Outbreak:
    """One epidemic: each susceptible class at its `start` and `end`, and the reproduction `number` at the start."""

    start: Mapping[str, float]
    end: Mapping[str, float]
    number: float

    @property
    def attack_rate(self) -> float:
        """The fraction of all the susceptibles who are ever infected."""
        return 1 - sum(self.end.values()) / sum(self.start.values())

    @property
    def herd_immunity(self) -> float | None:
        """The fraction of every class that must be immune to bring the number down to 1; None if it is not above."""
        return 1 - 1 / self.number if self.number > 1 else None


@lru_cache(maxsize=4)
def checked_final_size(derivation: Derivation) -> FinalSize | None:
    """The relation for all parameters, if the gate has no objection."""
    return derivation.review.guarded("final-size", partial(_checked, derivation.review), None)


def _checked(review: Review) -> FinalSize | None:
    system = review.system
    if (found := final_size(system)) is None:
        return None
    objection: Objection | None = Objection("empty")
    for point in hints(found.region, system.numbers)[:_TRIALS]:
        parameters = {name: Fraction(point.get(name, 1)) for name in system.model.parameters}
        empty = parameters | dict.fromkeys(system.states, Fraction(0))
        room = min(Fraction(approximate(size.subs(empty)) or 1) for size in found.classes.values())
        start = {
            x: Fraction(i + 2, 2) if x in found.classes else room * _SEED / (i + 1) for i, x in enumerate(system.states)
        }
        scenario = Scenario(parameters, start)
        if numbers := outbreak(found, scenario):
            objection = _objection(system, found, scenario, numbers)
            if objection and objection.fault != "empty":
                break
    return found if review.passes("final-size", objection) else None


def _objection(system: System, found: FinalSize, scenario: Scenario, numbers: Outbreak) -> Objection | None:
    ends = [(system.written(found.classes[name]), value) for name, value in numbers.end.items()]
    return against_final_size(system.model, scenario, found.stages, ends)


@lru_cache(maxsize=4)
def scenario_outbreaks(derivation: Derivation) -> dict[str, Outbreak]:
    """The epidemic of each scenario that starts one. Its own numbers decide whether it is closed."""
    review = derivation.review

    def checked(system: System, scenario: Scenario) -> Outbreak | None:
        if (found := final_size(system)) is None or (numbers := outbreak(found, scenario)) is None:
            return None
        objection = _objection(system, found, scenario, numbers)
        if objection and objection.fault == "empty":  # too slow an epidemic to follow to its end
            return None
        return numbers if review.passes("final-size", objection) else None

    started = {name: x for name, x in derivation.scenarios.items() if x.scenario.initial}
    found = {
        name: review.guarded("final-size", partial(checked, x.system, x.scenario), None) for name, x in started.items()
    }
    return {name: numbers for name, numbers in found.items() if numbers}


def limiting_outbreaks(derivation: Derivation) -> dict[str, Outbreak]:
    """For each closed scenario with R0 > 1 but no starting state, the epidemic of a vanishing first infection.

    It holds only if R0 is the reproduction number of the relation for one class, whose size is scaled to 1.
    """
    found = {}
    for name, x in derivation.scenarios.items():
        if not x.scenario.initial and x.r0 and x.r0 > 1 and (closed := final_size(x.system)):
            [size] = _exponents([[x.r0]], [0.0])
            found[name] = Outbreak(dict.fromkeys(closed.classes, 1.0), dict.fromkeys(closed.classes, exp(-size)), x.r0)
    return found


def _exponents(spread: Any, seed: Any) -> Any:
    """The largest z with z = seed + spread (1 - exp(-z)). The map is concave, so Newton's method descends to it."""
    import numpy as np

    z = seed + np.sum(spread, axis=1)
    for _ in range(_NEWTON_STEPS):
        step = np.linalg.solve(np.eye(len(z)) - spread * np.exp(-z), z - seed + spread @ np.expm1(-z))
        z = z - step
        if (step <= 1e-14 * z).all():
            break
    return z


def outbreak(found: FinalSize, scenario: Scenario) -> Outbreak | None:
    """The root of the relation for one start. None unless it has susceptibles, and no negative class or stage."""
    import numpy as np

    known: dict[str, Rat | Fraction] = {**scenario.parameters, **scenario.initial}
    forms = (*found.classes.values(), *found.totals.values(), *map(Rat.symbol, found.stages))
    known |= {state: Fraction(0) for form in forms for state in form.symbols if state not in {*known, *found.totals}}
    known |= {name: form.subs(known) for name, form in found.totals.items()}
    sizes = [size.subs(known) for size in (*found.classes.values(), *map(Rat.symbol, found.stages))]
    if any(size.symbols or approximate(size) < 0 for size in sizes) or any(not known[name] for name in found.totals):
        return None
    start, infected = np.split(np.array(list(map(approximate, sizes))), [len(found.classes)])
    if not start.any():
        return None
    exposure, weights = (
        np.array([[approximate(x.subs(known)) for x in row] for row in matrix])
        for matrix in (found.exposure, found.weights)
    )
    spread, seed = exposure * start, weights @ infected
    reached = seed > 0
    for _ in start:
        reached |= spread @ reached > 0
    end = start.copy()
    if reached.any():
        end[reached] *= np.exp(-_exponents(spread[np.ix_(reached, reached)], seed[reached]))
    number = float(max(abs(np.linalg.eigvals(spread))))
    return Outbreak(dict(zip(found.classes, start.tolist())), dict(zip(found.classes, end.tolist())), number)
