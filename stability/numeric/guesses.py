"""Guesses at the equilibria of a system too large to solve exactly. They prove nothing until they are certified."""

import math
import random
from collections.abc import Callable, Iterator, Sequence

from stability import limits
from stability.errors import Undefined

Change = Callable[[Sequence[float]], Sequence[float]]
_STARTS = 12  # at different scales, as the size of the population is not known
_RELAXATIONS = 150  # implicit steps from one start; they grow threefold, so these are ample


class _Exhausted(Exception):
    """The equations have been evaluated as often as is allowed."""


def guess_equilibria(change: Change, size: int) -> Iterator[list[float]]:
    """Points with positive coordinates at which `change` seems to vanish, by Powell's hybrid method.

    The search works on logarithms and rates per head, so that it cannot slide to the boundary. Every other seeded start
    first follows the flow with growing implicit steps (pseudo-transient continuation), which finds a stable point where
    Newton's method alone would not.
    """
    import numpy
    from scipy.optimize import root

    calls = iter(range(limits.GUESS_EVALUATIONS // (10 + size)))
    generator, found = random.Random(0), list[list[float]]()

    def rates(logarithms: numpy.ndarray) -> numpy.ndarray:
        if next(calls, None) is None:
            raise _Exhausted
        point = numpy.exp(numpy.clip(logarithms, -200, 200))
        return numpy.array(change(point.tolist())) / point

    def relaxed(logarithms: numpy.ndarray) -> numpy.ndarray:
        step = 1 / (numpy.abs(rates(logarithms)).max() + 1e-12)
        for _ in range(_RELAXATIONS):
            here = rates(logarithms)
            slopes = numpy.column_stack([(rates(logarithms + 1e-7 * unit) - here) / 1e-7 for unit in numpy.eye(size)])
            move = numpy.linalg.solve(numpy.eye(size) / step - slopes, here)
            if (length := numpy.abs(move).max()) < 1e-6 or logarithms.min() < -80:
                break
            logarithms, step = logarithms + move / max(1, length / 2), step * (3 if length < 2 else 0.7)
        return logarithms

    for turn in range(_STARTS):
        scale = generator.uniform(-3, 9) if turn else 0
        start = numpy.array([scale + generator.uniform(-2, 2) for _ in range(size)])
        try:
            with numpy.errstate(all="ignore"):
                outcome = root(rates, start if turn % 2 else relaxed(start))
        except (Undefined, ArithmeticError, ValueError):
            continue
        except _Exhausted:
            return
        point = [math.exp(min(value, 700)) for value in outcome.x]
        if outcome.success and not any(numpy.allclose(point, other, rtol=1e-5, atol=0) for other in found):
            found.append(point)
            yield point
