"""Fixed points at which a sign or a condition is tried first, so that no proof is sought where there can be none.

They only ever spare a search. Nothing is concluded from them.
"""

from collections.abc import Collection, Mapping
from zlib import crc32

from flint import fmpq

from stability.algebra.conditions import All, Condition, Relation
from stability.algebra.rational import Rat
from stability.algebra.signs import NULL, REAL, Signs
from stability.errors import Undefined

_REACHES = (8, 2, 4)  # powers of 2 by which the variables of a point differ from 1, in turn
_AIMED_REACH = 16  # likewise where one term is to outweigh all others


class Probe(dict[str, fmpq]):
    """A point of the free variables, which have these `signs`; the `images` give the other variables.

    To aim at one term of a polynomial, its variables are named as `large`, and all others are then small.
    """

    def __init__(
        self, signs: Mapping[str, Signs], images: Mapping[str, Rat], seed: int, large: Collection[str] = ()
    ) -> None:
        self.signs, self.images, self.seed, self.large = signs, images, seed, large
        self._seen: dict[Rat, int | None] = {}

    def __missing__(self, name: str) -> fmpq:
        allowed = self.signs.get(name, REAL)
        if name in self.images:
            value = self._value(self.images[name])
            if (value > 0) - (value < 0) not in allowed:
                raise Undefined("the point lies outside the region")
        else:
            # Each odd point mirrors the one before, since what outweighs at one is outweighed at the other.
            draw = crc32(f"{self.seed // 2}{name}".encode()) * 2654435761 >> 16
            reach, sides = _REACHES[self.seed // 2 % len(_REACHES)], sorted(allowed - NULL) or [0]
            order = (draw // 10 % (2 * reach + 1) - reach) * (-1) ** self.seed
            if self.large:
                order = _AIMED_REACH if name in self.large else -_AIMED_REACH
            value = sides[draw % len(sides)] * (3 + draw % 5) * fmpq(2) ** (order - 2)
        self[name] = value
        return value

    def _value(self, value: Rat) -> fmpq:
        if value.atoms:
            raise Undefined("only rational values are tried")
        return value.at(self)

    def sign(self, value: Rat) -> int | None:
        """The sign of a value here; None if it has none, or is not rational."""
        if value not in self._seen:
            try:
                number = self._value(value)
                self._seen[value] = (number > 0) - (number < 0)
            except Undefined:
                self._seen[value] = None
        return self._seen[value]

    def meets(self, condition: Condition) -> bool:
        """Whether a condition is seen to hold here."""
        if isinstance(condition, Relation):
            return self.sign(condition.value) in condition.signs
        return (all if isinstance(condition, All) else any)(map(self.meets, condition.parts))
