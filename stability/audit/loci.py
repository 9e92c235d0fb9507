"""The sets of points at which claims are made, and exact samples of them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import islice

from stability.algebra import sampling
from stability.algebra.rational import Rat
from stability.algebra.region import Region
from stability.algebra.solutions import Solution
from stability.analysis.equilibria.families import Family
from stability.errors import Undefined

_SMALL_SAMPLES, _GENERIC_SAMPLES = 6, 4


@dataclass(frozen=True)
class Sample:
    """One point of a site. `values` holds every known name; irrational coordinates stay with the `solution`."""

    point: Mapping[str, Fraction]
    values: Mapping[str, Rat]
    solution: Solution

    def number(self, value: Rat) -> Fraction | float:
        value = value.subs(self.values)
        return value.leading if value.is_constant else float(self.solution.enclose(value))


@dataclass(frozen=True, eq=False)
class Locus:
    """A set of points at which a claim is made: `values` substituted, the remaining names within `region`."""

    values: Mapping[str, Rat]
    region: Region
    family: Family | None = None
    solution: Solution = field(default_factory=lambda: Solution({}))

    @property
    def located(self) -> Solution:
        """For a site of a scenario, its one point."""
        return self.solution if self.solution.values else Solution(self.values)

    def at(self, point: Mapping[str, Fraction]) -> Sample:
        known = sampling.completed(self.region, point)
        return Sample(point, known | {name: value.subs(known) for name, value in self.values.items()}, self.solution)

    def _samples(self, points: Iterator[dict[str, Fraction]], count: int) -> list[Sample]:
        found = []
        for point in islice(points, count if self.region.signs else 1):
            try:
                found.append(self.at(point))
            except Undefined:
                continue
        return found

    @cached_property
    def generic(self) -> list[Sample]:
        return self._samples(sampling.generic_points(self.region, 20), _GENERIC_SAMPLES)

    @cached_property
    def scattered(self) -> list[Sample]:
        return self._samples(islice(sampling.points(self.region, 60), 20, None), 40)

    @cached_property
    def samples(self) -> list[Sample]:
        """Small numbers first, so that the first counterexample is one to check by hand."""
        return self._samples(sampling.points(self.region, 40), _SMALL_SAMPLES) + self.generic
