"""The hypotheses of a theorem beyond the model's own, and its split into cases."""

from collections.abc import Iterable
from itertools import islice
from typing import TypeVar

from stability import limits
from stability.algebra.conditions import Condition
from stability.algebra.region import Region
from stability.certify.writer import Unrecorded

T = TypeVar("T")


def beyond(region: Region, base: Region) -> list[Condition]:
    """What a region assumes that another does not."""
    choice = [region.proviso] if region.proviso != base.proviso else []
    return [*(fact for fact in region.facts if fact not in base.facts), *choice]


def few(parts: Iterable[T]) -> list[T]:
    if len(found := list(islice(parts, limits.SAVED_CASES + 1))) > limits.SAVED_CASES:
        raise Unrecorded("a split into cases")
    return found
