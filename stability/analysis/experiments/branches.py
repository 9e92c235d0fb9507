"""Branches of equilibria over a range of one parameter.

Every equilibrium is found exactly at each sampled value, so isolated branches need no starting guess. Between samples
nothing is known: two changes that undo each other within one interval go unseen.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, pairwise
from typing import Literal

from stability.analysis.experiments.variation import Progress, Span, Variation, r0_over, simplest
from stability.errors import InputError

EventKind = Literal["fold", "branch", "hopf", "flip", "neimark-sacker"]
_INTERVALS = 24  # of the first, even sampling; a change within one of them can go unseen
_NARROWEST = Fraction(1, 2**21)  # of the range: a bifurcation is located to about a millionth
_NUDGE = Fraction(1, 64)  # of an interval, to step off a degenerate value
_INSET = Fraction(1, 1024)  # of an interval, to stay inside the ends of the range
# Distances are fractions of each state's range over the whole diagram.
_LONGEST_CHORD = 0.04  # a longer segment looks like a corner
_TOUCHING = 0.02  # branches this close at a change of stability are taken to meet


@dataclass(frozen=True, eq=False)
class BranchPoint:
    """One equilibrium at one value. `unstable` counts its eigenvalues outside the region; None if not hyperbolic."""

    value: Fraction
    state: tuple[float, ...]
    unstable: int | None
    eigenvalues: tuple[complex, ...] = ()

    @property
    def face(self) -> tuple[bool, ...]:
        """Which states are zero."""
        return tuple(x == 0 for x in self.state)


@dataclass(frozen=True)
class Curve:
    """A piece of a branch with one stability; `stable` is None where the linearisation does not decide."""

    values: tuple[float, ...]
    states: tuple[tuple[float, ...], ...]
    stable: bool | None


@dataclass(frozen=True)
class BifurcationPoint:
    """A bifurcation, located to about a millionth of the range. At a branch point, branches meet."""

    kind: EventKind
    value: Fraction
    state: tuple[float, ...]
    r0: float | None


@dataclass(frozen=True)
class Branches:
    """The curves and bifurcations of a diagram. It is `complete` if no sample or change seen was left open.

    Examples:
        >>> from stability import Model, plot
        >>> sis = Model({"I": "beta*I*(1 - I) - gamma*I"}, infected=["I"])
        >>> diagram = plot(sis, "bifurcation", values={"beta": 4, "gamma": 1}, over="beta").data
        >>> [(event.kind, float(event.value)) for event in diagram.events]
        [('branch', 1.0)]
    """

    parameter: str
    span: Span
    curves: tuple[Curve, ...]
    events: tuple[BifurcationPoint, ...]
    complete: bool


def branches(
    variation: Variation, parameter: str, span: Span, most: int = 400, progress: Progress | None = None
) -> Branches:
    """The bifurcation diagram over a range of one parameter.

    Sample evenly, then bisect where the equilibria change in number or stability, or a branch turns steep.

    At most `most` values are analysed.
    """
    sampler = _Sampler(variation, parameter, span, most, progress)
    sampler.run()
    samples = sorted(sampler.samples.items())
    if len(samples) < 2:
        cause = f"the equilibria are not isolated, or {parameter} is not admissible, over this range"
        raise InputError(cause, "bifurcation diagram", "Choose another range or scenario, or plot a simulation.")
    sizes, links = sampler.sizes(), list[tuple[BranchPoint, BranchPoint]]()
    events: list[tuple[EventKind, BranchPoint]] = []
    located = True
    for (low, left), (high, right) in pairwise(samples):
        if high - low > 2 * sampler.pitch:  # inadmissible values lie between
            continue
        pairs, ends = _matched(left, right, sizes)
        if _signature(left) == _signature(right):
            links += pairs
        elif high - low <= 4 * sampler.narrowest:
            _close_up(pairs, ends, simplest(low, high), sizes, variation.model.discrete, links, events)
        else:
            located = False
            links += [(a, b) for a, b in pairs if a.unstable == b.unstable]
    events = [(kind, point) for kind, point in events if kind != "branch" or _matters(point, links)]
    r0 = r0_over(variation, parameter, {point.value for _, point in events})
    found = tuple(BifurcationPoint(kind, point.value, point.state, r0[point.value]) for kind, point in events)
    return Branches(parameter, span, _curves(links), found, located and sampler.complete)


class _Sampler:
    """The equilibria at each value of the parameter that has been tried."""

    def __init__(self, variation: Variation, parameter: str, span: Span, most: int, progress: Progress | None) -> None:
        self.variation, self.parameter, self.span, self.most, self.progress = variation, parameter, span, most, progress
        self.pitch, self.narrowest = (span[1] - span[0]) / _INTERVALS, (span[1] - span[0]) * _NARROWEST
        self.samples: dict[Fraction, list[BranchPoint]] = {}
        self.tried: set[Fraction] = set()
        self._doubtful: set[Fraction] = set()
        self.complete = True

    def run(self) -> None:
        """Sample evenly, then bisect."""
        # Just inside the ends: at a rate of exactly 0 a model often loses a state, which is no bifurcation.
        for place in (_INSET, *range(1, _INTERVALS), _INTERVALS - _INSET):
            self._sample(self.span[0] + place * self.pitch, self.pitch * (-1 if place > _INTERVALS - 1 else 1))
        for smoothing in (False, True):
            while len(self.tried) < self.most and (wanted := self._wanted(smoothing)):
                for low, high in wanted:
                    self._sample((low + high) / 2, high - low)
        if self.progress:
            self.progress(1.0)

    def _wanted(self, smoothing: bool) -> list[Span]:
        sizes, found = self.sizes(), []
        for (low, left), (high, right) in pairwise(sorted(self.samples.items())):
            changes = _signature(left) != _signature(right)
            steep = smoothing and high - low > self.pitch / 20
            steep = steep and any(_distance(a, b, sizes) > _LONGEST_CHORD for a, b in _matched(left, right, sizes)[0])
            if (changes or steep) and high - low > self.narrowest and (low + high) / 2 not in self.tried:
                found.append((low, high))
        return found

    def _sample(self, value: Fraction, room: Fraction) -> None:
        """Round values often lie exactly on a bifurcation or on a degenerate edge, so a neighbour may stand in."""
        found = self._points_at(value)
        if found is None or any(point.unstable is None for point in found):
            found = self._points_at(value := value + room * _NUDGE)
        if found is not None:
            self.samples[value] = found
            self.complete &= value not in self._doubtful

    def _points_at(self, value: Fraction) -> list[BranchPoint] | None:
        if len(self.tried) >= self.most:
            return None
        self.tried.add(value)
        if self.progress:
            self.progress(len(self.tried) / (len(self.tried) + 60))
        change = {self.parameter: value}
        there = self.variation.at(change) if self.variation.admits(change) else None
        if there is None or there.has_continuum(True) or there.has_continuum(False):
            return None
        if not there.complete:
            self._doubtful.add(value)
        found = []
        for point in there.equilibria:
            count = point.count()
            unstable = None if count is None or count.boundary else count.outside
            found.append(BranchPoint(value, tuple(point.coordinates.values()), unstable, point.eigenvalues))
        return found

    def sizes(self) -> list[float]:
        """Each state's typical greatest size, which a branch that runs off to infinity does not inflate."""
        even = [x for value, x in sorted(self.samples.items()) if (value - self.span[0]) % self.pitch == 0]
        columns = zip(*(point.state for points in even or self.samples.values() for point in points))
        ordered = (sorted(filter(None, map(abs, column))) or [1.0] for column in columns)
        return [column[len(column) * 9 // 10] for column in ordered] or [1.0] * len(self.variation.model.states)


def _signature(points: Sequence[BranchPoint]) -> list[tuple[tuple[bool, ...], int]]:
    return sorted((point.face, -1 if point.unstable is None else point.unstable) for point in points)


def _distance(first: BranchPoint, second: BranchPoint, sizes: Sequence[float]) -> float:
    return max(abs(a - b) / max(size, abs(a), abs(b)) for a, b, size in zip(first.state, second.state, sizes))


def _matched(
    left: list[BranchPoint], right: list[BranchPoint], sizes: list[float]
) -> tuple[list[tuple[BranchPoint, BranchPoint]], list[BranchPoint]]:
    """Nearest neighbours on the same face, and the equilibria that have none."""
    pairs, free = [], dict.fromkeys([*left, *right])
    alike = _signature(left) == _signature(right)
    options = [(a, b) for a in left for b in right if a.face == b.face and (a.unstable == b.unstable or not alike)]
    for first, second in sorted(options, key=lambda pair: round(_distance(pair[0], pair[1], sizes), 9)):
        if first in free and second in free:
            pairs.append((first, second))
            del free[first], free[second]
    return pairs, list(free)


def _close_up(
    pairs: list[tuple[BranchPoint, BranchPoint]],
    ends: list[BranchPoint],
    value: Fraction,
    sizes: list[float],
    discrete: bool,
    links: list[tuple[BranchPoint, BranchPoint]],
    events: list[tuple[EventKind, BranchPoint]],
) -> None:
    """Add the links and events of a very short interval, in which every branch that changes gets one meeting point."""
    joints: list[BranchPoint] = []

    def joint(kind: EventKind, first: BranchPoint, second: BranchPoint) -> None:
        middle = BranchPoint(value, tuple((a + b) / 2 for a, b in zip(first.state, second.state)), None)
        if not (near := [x for x in joints if _distance(x, middle, sizes) < _TOUCHING]):
            joints.append(middle)
            events.append((kind, middle))
        links.extend([(first, (near or [middle])[0]), ((near or [middle])[0], second)])

    for first, second in pairs:
        if first.unstable == second.unstable or None in (first.unstable, second.unstable):
            links.append((first, second))
        else:
            joint(_crossing(first, second, discrete), first, second)
    crossings = [point for kind, point in events if kind == "branch" and point in joints]
    for end in list(ends):
        if near := [point for point in crossings if _distance(point, end, sizes) < _TOUCHING]:
            links.append((end, near[0]))
            ends.remove(end)
    for first, second in sorted(combinations(ends, 2), key=lambda pair: round(_distance(pair[0], pair[1], sizes), 9)):
        if first in ends and second in ends and _distance(first, second, sizes) < 5 * _TOUCHING:
            joint("fold" if first.value == second.value and first.face == second.face else "branch", first, second)
            ends.remove(first)
            ends.remove(second)


def _matters(joint: BranchPoint, links: list[tuple[BranchPoint, BranchPoint]]) -> bool:
    """An unstable branch may be crossed by one that never enters the domain."""
    neighbours = [point for link in links if joint in link for point in link if point is not joint]
    return (
        len(neighbours) > 2 or not all(point.unstable for point in neighbours) or len({x.face for x in neighbours}) > 1
    )


def _crossing(first: BranchPoint, second: BranchPoint, discrete: bool) -> EventKind:
    """Eigenvalues are listed least stable first, so the one that crosses follows those that stay outside."""
    critical = first.eigenvalues[min(first.unstable or 0, second.unstable or 0)]
    if abs(critical.imag) > 1e-9 * abs(critical):
        return "neimark-sacker" if discrete else "hopf"
    return "flip" if discrete and critical.real < 0 else "branch"


def _curves(links: list[tuple[BranchPoint, BranchPoint]]) -> tuple[Curve, ...]:
    chains: dict[bool | None, list[list[BranchPoint]]] = defaultdict(list)
    for link in links:
        first, second = sorted(link, key=lambda point: point.value)
        counts = [point.unstable for point in link if point.unstable is not None]
        alike = chains[not counts[0] if counts else None]
        if (chain := next((x for x in alike if x[-1] is first and x[-2].face == second.face), None)) is None:
            alike.append(chain := [first])
        chain.append(second)
    return tuple(
        Curve(tuple(float(point.value) for point in chain), tuple(point.state for point in chain), stable)
        for stable, alike in chains.items()
        for chain in alike
    )
