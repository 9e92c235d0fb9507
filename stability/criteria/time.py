"""All that differs between continuous and discrete time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

from stability.algebra.rational import Rat
from stability.criteria.hurwitz import hurwitz_determinant, lienard_chipart_orders
from stability.criteria.jury import to_half_plane

Crossing = Literal["fold", "flip", "hopf", "neimark-sacker"]


@dataclass(frozen=True)
class Requirement:
    """A quantity that must be positive: coefficient `index` or Hurwitz determinant `index` of the half-plane form.

    `crossing` names how stability is lost where this one alone passes through zero.
    """

    kind: Literal["coefficient", "determinant"]
    index: int
    crossing: Crossing | None
    compute: Callable[[], Rat]


@dataclass(frozen=True)
class Time:
    """Continuous or discrete time, with the test of stability that belongs to it."""

    discrete: bool

    @property
    def neutral(self) -> int:
        """The eigenvalue of a state that stays put: 0 for flows and 1 for maps."""
        return int(self.discrete)

    def change(self, right_side: Rat, state: Rat) -> Rat:
        """A state's derivative, or its change in one step: what vanishes at an equilibrium."""
        return right_side - state if self.discrete else right_side

    def half_plane_form(self, monic: Sequence[Rat]) -> list[Rat]:
        """A polynomial with all roots in the left half-plane exactly when the given one is stable."""
        return to_half_plane(monic) if self.discrete else list(monic)

    def requirements(self, monic: Sequence[Rat]) -> Iterator[Requirement]:
        """The quantities of the Liénard-Chipart test: all are positive exactly when the polynomial is stable.

        If one is negative, a root lies strictly outside: on the closed region they are limits of positive numbers.
        """
        form, degree = self.half_plane_form(monic), len(monic) - 1
        pair: Crossing = "neimark-sacker" if self.discrete else "hopf"
        crossings: dict[int, Crossing] = {0: "flip", degree: "fold", **({1: pair} if degree == 2 else {})}
        for index in range(1 - self.neutral, degree + 1):
            yield Requirement("coefficient", index, crossings.get(index), partial(form.__getitem__, index))
        for order in lienard_chipart_orders(degree):
            crossing = pair if order == degree - 1 else None
            yield Requirement("determinant", order, crossing, partial(hurwitz_determinant, form, order))


CONTINUOUS, DISCRETE = Time(False), Time(True)
