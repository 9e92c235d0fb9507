"""The simulations that a report should carry, as plain data."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Run:
    """A simulation for a report. A Python model file lists them as `runs`.

    Args:
        scenario: The name of one of the model's scenarios.
        until: The last time, or step number.
        method: As in `simulate`.
        step: As in `simulate`.
        vary: One name with its values, to repeat the run for each.

    Examples:
        >>> Run("outbreak", 5, "euler", Fraction(1, 20)).until
        5
    """

    scenario: str
    until: Fraction | int
    method: str | None = None
    step: Fraction | None = None
    vary: tuple[str, tuple[Fraction, ...]] | None = None
