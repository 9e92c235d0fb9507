"""The search for an unstable equilibrium. Floats propose a point, and exact arithmetic confirms it.

Instability is often confined to a far corner of the parameters. A negative vertex of a test's Newton polytope points
there, and tells the frequency. From such starts, and from random ones, a population of points climbs toward growth.
"""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cache
from math import prod

import numpy
from numpy.typing import NDArray

from stability.algebra import sampling
from stability.algebra.budget import spend
from stability.algebra.matrices import Matrix
from stability.algebra.rational import ONE, Rat
from stability.algebra.region import Region
from stability.algebra.signs import NULL, REAL
from stability.algebra.squares import Polytope
from stability.analysis.local.feedback import SQUARED_FREQUENCY

Array = NDArray[numpy.float64]
_POPULATION = 300  # points of one generation, which NumPy takes in one call
_SURVIVORS = 15  # the best twentieth
_GENERATIONS = 8  # after which a population has settled on one peak
_SPREADS = (1.5, 3, 6)  # of the logarithms in each random start; mild ones give numbers that can be read
_WIDE = 12  # their spread in the variables that a vertex leaves open
_RESOLVED = 1e-11  # floats do not resolve an eigenvalue that is smaller beside the largest
_DIGITS = (1, 2, 4, 8)  # to which a point is rounded, fewest first


class Search:
    """The search over a region for a `jacobian` in the states, whose `values` at rest are in the region's variables."""

    def __init__(self, jacobian: Matrix, values: Mapping[str, Rat], region: Region, discrete: bool) -> None:
        self.jacobian, self.values, self.region, self.discrete = jacobian, values, region, discrete
        self.signs = {name: own for name, own in sampling.chart_signs(region).items() if own != NULL}
        self.generator, self._terms = numpy.random.default_rng(0), cache(lambda value: [*value.terms()])

    def proposals(self, tests: Iterable[tuple[Rat, Rat]]) -> Iterator[dict[str, Fraction]]:
        """Points of the region at which floats see growth.

        Each of the `tests` is a value that should be negative, and a weight that should be near 1.
        """
        formulas = [*self.values.values(), *self.region.pending.values(), *(x for _, x in self.region.steps)]
        if not self.signs or any(x.atoms for x in (*formulas, *(x for row in self.jacobian for x in row))):
            return
        yield from self._climbed({}, _SPREADS[0])
        for test, weight in tests:
            if Polytope.fits(polynomial := self.region.flat(test).numerator):
                for corner in Polytope(polynomial).corners():
                    yield from self._climbed(corner, _WIDE, weight)
        for spread in _SPREADS[1:]:
            yield from self._climbed({}, spread)

    def _climbed(self, corner: Mapping[str, float], spread: float, weight: Rat = ONE) -> Iterator[dict[str, Fraction]]:
        shape, draw = (_POPULATION, len(self.signs)), self.generator
        sides = numpy.array([draw.choice([1, -1]) if x == REAL else max(x - NULL) for x in self.signs.values()])
        reach = numpy.array([0.3 if name in corner else spread for name in self.signs])
        logs = [corner.get(name, 0) for name in self.signs] + reach * draw.normal(size=shape)
        for _ in range(_GENERATIONS * (2 if corner else 1)):
            scores = self._growth(sides * numpy.exp(logs), corner.get(SQUARED_FREQUENCY), weight)
            best = logs[numpy.argsort(-scores, kind="stable")[:_SURVIVORS]]
            if scores.max() > 0:
                found = sides * numpy.exp(self._milder(best[0], sides))
                for digits in _DIGITS:
                    rounded = {name: Fraction(f"{x:.{digits}g}") for name, x in zip(self.signs, found)}
                    yield from filter(None, [sampling.from_chart(self.region, rounded)])
            steps = reach * draw.normal(size=shape) * draw.choice([0.02, 0.1, 0.5], (_POPULATION, 1))
            steps[:_SURVIVORS] = 0
            logs = numpy.resize(best, shape) + steps

    def _milder(self, logs: Array, sides: Array) -> Array:
        """The point with each variable in turn brought toward 1, for as long as half its growth is left."""
        enough, shares = self._growth(sides * numpy.exp(logs[None]))[0] / 2, numpy.linspace(0, 1, 12)
        for k in [*numpy.argsort(-abs(logs))] * 2:
            rivals = numpy.tile(logs, (len(shares), 1))
            rivals[:, k] *= shares
            logs = rivals[numpy.argmax([*(self._growth(sides * numpy.exp(rivals))[:-1] >= enough), True])]
        return logs

    def _growth(self, points: Array, squared_frequency: float | None = None, weight: Rat = ONE) -> Array:
        """At each point, the growth of the least damped mode, less how far the frequency and the weight are off."""
        known, size = dict(zip(self.signs, points.T)), len(self.jacobian)

        def at(value: Rat) -> Array:
            spend(value.size * (200 + len(points)))
            parts = (self._terms(part) for part in (value.numerator, value.denominator))
            above, below = (sum(float(c) * prod(known[x] ** n for x, n in t.items()) for t, c in y) for y in parts)
            return numpy.full(len(points), above / below)

        spend(size**2 * len(points) * 4)
        with numpy.errstate(all="ignore"):
            known |= {name: at(value) for name, value in self.region.pending.items()}
            for name, value in (*reversed(self.region.steps), *self.values.items()):
                known[name] = known[name] if name in known else at(value)
            table = numpy.array([at(entry) for row in self.jacobian for entry in row]).T
            usable = numpy.isfinite(table).all(1)
            for need in (x for x in self.region.leftovers if x.signs != NULL and not x.value.atoms):
                usable &= numpy.isin(numpy.sign(at(need.value)), [*need.signs])
            roots = numpy.linalg.eigvals(numpy.where(usable[:, None], table, 0).reshape(-1, size, size))
            sizes = abs(roots)
            scores = numpy.where(sizes > _RESOLVED * sizes.max(1, keepdims=True), roots.real / sizes, -numpy.inf)
            if squared_frequency is not None:
                # Slow cycles that are barely damped are everywhere, and would draw the search away.
                distance = numpy.maximum(abs(numpy.log(sizes) - squared_frequency / 2) - 1, 0)
                distance -= numpy.log(at(weight))[:, None]
                scores -= numpy.where(scores > 0, 0, numpy.nan_to_num(distance))
            return numpy.where(usable, (sizes - 1 if self.discrete else scores).max(1), -numpy.inf)
