"""Axis ranges and ticks. Data is scaled here, so that TeX only ever sees a few centimetres."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from stability.errors import InputError
from stability.notation import tree
from stability.notation.tree import Node, Number, Power
from stability.report.figures import Axis

_HUGE = 1e300  # the difference of two larger ends could overflow


@dataclass(frozen=True)
class Scale:
    """The range of an axis."""

    low: float
    high: float

    def __call__(self, value: float) -> float:
        """The position of a value, from 0 at the low end to 1 at the high one."""
        return (value - self.low) / (self.high - self.low)

    def widened(self, factor: float) -> "Scale":
        """The range stretched by a factor about its middle."""
        extra = (self.high - self.low) * (factor - 1) / 2
        return Scale(self.low - extra, self.high + extra)

    def ticks(self, most: int) -> tuple[list[tuple[float, Node]], int]:
        """Positions with their labels, and the power of ten that the labels leave out."""
        rough = (self.high - self.low) / most
        unit = math.floor(math.log10(rough))
        multiple = next(multiple for multiple in (1, 2, 5, 10) if multiple * 10.0**unit >= rough)
        multiple, unit = (1, unit + 1) if multiple == 10 else (multiple, unit)
        step = multiple * 10.0**unit
        size = math.floor(math.log10(max(abs(self.low), abs(self.high))))
        power = size if size > 4 or size < -3 else 0
        ticks: list[tuple[float, Node]] = []
        for index in range(math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9) + 1):
            digits = f"{abs(index) * multiple * 10.0 ** (unit - power):.{max(power - unit, 0)}f}" if index else "0"
            ticks.append((self(index * step), tree.negate(Number(digits)) if index < 0 else Number(digits)))
        return ticks, power


def ten_to(power: int) -> Node:
    """A power of ten, as a formula."""
    return Power((Number("10"), tree.number(power)))


def scale_for(axis: Axis, values: Iterable[float], margin: float) -> Scale:
    """The axis's own limits, or else the range of the data with a margin."""
    usable = [float(value) for value in axis.limits or values if math.isfinite(value)]
    if axis.limits and (len(usable) < 2 or usable[0] > usable[1]):
        mend = "Give two finite limits, the lower first."
        raise InputError(f"an axis cannot run over {axis.limits}", "figure", mend)
    low, high = (min(usable), max(usable)) if usable else (1.0, 1.0)
    low, high = (min(max(end, -_HUGE), _HUGE) for end in (low, high))
    size = max(abs(low), abs(high))
    if size < 1 / _HUGE:
        return Scale(-1.0, 1.0)
    if high - low <= 1e-7 * size:
        return Scale(low - size / 10, high + size / 10)
    return Scale(low, high).widened(1 if axis.limits else 1 + 2 * margin)
