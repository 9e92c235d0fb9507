"""Printed numbers: they hold within one unit of their last digit."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction

from stability.audit.verdict import Repair
from stability.claims import PRINTED, Path

Span = tuple[Fraction, Fraction]


@dataclass(frozen=True)
class Printed:
    """A real number as it stands on the page."""

    digits: str

    @property
    def value(self) -> Fraction:
        return Fraction(Decimal(self.digits))

    @property
    def unit(self) -> Fraction:
        """One unit of the last digit."""
        return Fraction(10) ** int(Decimal(self.digits).as_tuple().exponent)

    def fits(self, span: Span) -> bool | None:
        """Whether an enclosure lies within one unit of the number; None if it straddles the limit."""
        low, high = self.value - self.unit, self.value + self.unit
        return True if low <= span[0] and span[1] <= high else False if span[1] < low or span[0] > high else None

    def corrected(self, value: Fraction) -> str:
        """A value to as many places, and at least four digits."""
        with localcontext() as context:
            context.prec = 900
            exact = Decimal(value.numerator) / value.denominator
            places = int(Decimal(self.digits).as_tuple().exponent)
            rounded = exact.quantize(
                Decimal(10) ** min(places, exact.adjusted() - 3) if value else Decimal(self.digits)
            )
        return f"{rounded:f}" if -7 < rounded.adjusted() < 15 or not value else f"{rounded:e}"

    def repairs(self, value: Fraction, place: Path) -> Iterator[Repair]:
        """A lost sign, a misplaced decimal point, or one digit that is wrong, lost or swapped."""
        if Printed(turned := str(-Decimal(self.digits))).fits((value, value)):
            yield Repair("sign", "flip", place, self.digits, turned, turned)
            return
        significant = len(self.digits.lstrip("+-0.").replace(".", ""))
        for shift in sorted(range(-12, 13), key=abs) if significant > 1 else ():
            if Printed(moved := f"{Decimal(self.digits).scaleb(shift):f}").fits((value, value)):
                yield Repair("digits", "replace", place, self.digits, moved, moved)
                return
        for unit in (self.unit, self.unit / 10, self.unit * 10) if significant > 2 else ():
            for count in (round(value / unit), int(value / unit)):
                right = f"{Decimal(count) * (Decimal(unit.numerator) / unit.denominator):f}"
                if Printed(right).value != self.value and _is_one_slip(self.digits.lstrip("+"), right):
                    yield Repair("digits", "replace", place, self.digits, right, right)
                    return


def _is_one_slip(written: str, right: str) -> bool:
    start = next((i for i, (a, b) in enumerate(zip(written, right)) if a != b), min(len(written), len(right)))
    a, b = written[start:], right[start:]
    return a[1:] in (b[1:], b) or a == b[1:] or (a[:2] == b[1::-1] and a[2:] == b[2:])


def parts_of(digits: str) -> tuple[Printed, Printed]:
    """The real and imaginary parts. One that is not written is 0, to the places of the other."""
    found = PRINTED.fullmatch(digits)
    real, imaginary = (found["real"], found["imaginary"]) if found else (digits, None)
    if imaginary in ("", "+", "-"):
        imaginary += "1"
    zero = str(Decimal(real or imaginary or 0) * 0)
    return Printed(real or zero), Printed(imaginary or zero)
