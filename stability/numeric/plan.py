"""The simulations that a report should carry, as plain data."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Run:
    """A scenario followed to a time or step number. `vary` repeats the run for each value of one parameter."""

    scenario: str
    until: Fraction | int
    method: str | None = None
    step: Fraction | None = None
    vary: tuple[str, tuple[Fraction, ...]] | None = None
