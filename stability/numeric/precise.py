"""Rigorous enclosures of a map's iterates and of fixed steps, for judging printed tables."""

from collections.abc import Collection
from fractions import Fraction

from stability import limits
from stability.errors import InputError, OutOfBudget, SimulationError, Undefined
from stability.model import Model, Scenario
from stability.notation.tree import size
from stability.numeric.field import Field
from stability.numeric.intervals import Intervals, TooWide
from stability.numeric.methods import ORDERS, stepper

Enclosure = tuple[Fraction, Fraction]

FIRST_BITS = 256
LARGEST_STATE = 10**1000


def iterate(
    model: Model,
    scenario: Scenario,
    steps: Collection[int],
    method: str | None = None,
    step: object = None,
    *,
    tolerance: Fraction = Fraction(1, 10**30),
    work: int = limits.ENCLOSURE_WORK,
) -> dict[int, dict[str, Enclosure]]:
    """For each step number and state, exact ends at most `tolerance` apart that contain the value.

    The value is what exact arithmetic would give for the map, or for the method's recurrence (not for the flow that
    it approximates). Intervals widen at every step, so the run is repeated at higher precision until they are narrow
    enough; that makes it sound for chaotic maps too. Raises OutOfBudget when that takes too much work, and
    SimulationError when a step is certainly undefined or passes 1e1000.

    >>> halving = Model({"x": "x/2"}, time="discrete")
    >>> iterate(halving, Scenario(initial={"x": Fraction(1)}), [3])
    {3: {'x': (Fraction(1, 8), Fraction(1, 8))}}
    """
    wanted = set(steps)
    if min(wanted, default=0) < 0:
        raise InputError("a step number is negative", mend="Count steps from 0.")
    advance, length = stepper(model, method, step)
    last = max(wanted, default=0)
    operations = sum(2 + size(node) for node in (*model.equations.values(), *model.definitions.values()))
    # Each of these methods evaluates the equations as many times a step as its order.
    operations *= ORDERS.get(method or "", 1)
    bits = FIRST_BITS
    while bits <= limits.ENCLOSURE_BITS and last * (cost := operations * (1 + (bits // 2048) ** 2)) <= work:
        arithmetic = Intervals(bits)
        field, exact_length = Field(model, scenario, arithmetic), arithmetic.number(length)
        state, found, number = tuple(field.initial), {}, 0
        try:
            for number in range(last + 1):
                work -= cost
                if number:
                    state = tuple(advance(field, state, exact_length))
                for name, value in zip(model.states, state):
                    _check(name, value, arithmetic)
                if number in wanted:
                    found[number] = dict(zip(model.states, map(arithmetic.bounds, state)))
                    if any(high - low > tolerance for low, high in found[number].values()):
                        raise TooWide
            return found
        except TooWide:
            bits *= 2
        except Undefined as error:
            raise SimulationError(str(error), f"step {number}", "Check the equations and the values.") from None
    raise OutOfBudget(f"{last} steps cannot be enclosed tightly enough within the limits on precision and work")


def _check(name: str, value: object, arithmetic: Intervals) -> None:
    try:
        arithmetic.require_within(value, LARGEST_STATE)
    except OverflowError:
        raise Undefined(f"{name} blows up") from None
