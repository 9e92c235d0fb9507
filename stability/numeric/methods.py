"""One step of each fixed-step method, in any arithmetic."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from stability.errors import InputError, suggestion
from stability.model import Model, placed
from stability.notation.parser import constant
from stability.numeric.evaluate import Scalar

State = Sequence[Scalar]
Slope = Callable[[State], State]
Stepper = Callable[[Slope, State, Scalar], State]


def _moved(state: State, slope: State, step: Scalar) -> State:
    return [value + step * rate for value, rate in zip(state, slope)]


def euler(slope: Slope, state: State, step: Scalar) -> State:
    """A step of the explicit Euler method."""
    return _moved(state, slope(state), step)


def heun(slope: Slope, state: State, step: Scalar) -> State:
    """A step of Heun's method, the explicit trapezoid rule."""
    start = slope(state)
    end = slope(_moved(state, start, step))
    return _moved(state, [a + b for a, b in zip(start, end)], step / 2)


def rk4(slope: Slope, state: State, step: Scalar) -> State:
    """A step of the classical Runge-Kutta method of order 4."""
    first = slope(state)
    second = slope(_moved(state, first, step / 2))
    third = slope(_moved(state, second, step / 2))
    fourth = slope(_moved(state, third, step))
    return _moved(state, [a + 2 * (b + c) + d for a, b, c, d in zip(first, second, third, fourth)], step / 6)


def _next_value(equations: Slope, state: State, _: Scalar) -> State:
    return equations(state)


FIXED_STEP: dict[str, Stepper] = {"euler": euler, "heun": heun, "rk4": rk4}
ORDERS = {"euler": 1, "heun": 2, "rk4": 4}


def positive(value: object, place: str) -> Fraction:
    """The exact value of a length of time."""
    with placed(place):
        if (number := constant(value)) <= 0:
            raise InputError(f"{value} is not positive", mend="Give a number above 0.")
        if not Fraction(1, 10**300) < number < 10**300:
            raise InputError("the number is out of range", mend="Give one between 1e-300 and 1e300.")
    return number


def stepper(model: Model, method: str | None, step: object) -> tuple[Stepper, Fraction]:
    """The rule that advances the model, and the time that one step takes: 1 for a map."""
    if model.discrete and (method is not None or step is not None):
        raise InputError("a discrete-time model is iterated as it stands", mend="Leave out the method and the step.")
    if model.discrete:
        return _next_value, Fraction(1)
    if method is None:
        raise InputError("steps of a continuous-time model need a method", mend=suggestion("?", FIXED_STEP))
    if method not in FIXED_STEP:
        raise InputError(f"{method} is not a fixed-step method", "method", suggestion(method, FIXED_STEP))
    if step is None:
        raise InputError(f"the method {method} needs a step", mend="Give a step such as 0.01.")
    return FIXED_STEP[method], positive(step, "step")
