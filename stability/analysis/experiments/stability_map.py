"""Which equilibria are stable over a rectangle of two parameters, by sampling."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from stability.analysis.experiments.variation import Progress, Span, Variation
from stability.errors import InputError

# For each stable equilibrium, the watched states that are positive there. Empty if none is stable.
Regime = tuple[tuple[str, ...], ...]
_COARSEST = 8  # cells to a side at the start; a smaller island can be missed
_FINEST = 128  # cells to a side at which a boundary looks smooth in print


@dataclass(frozen=True)
class StabilityMap:
    """The stable equilibria over a grid of two parameters.

    `cells[j][i]` is the regime within a fraction of a cell of (x[i], y[j]); None if inadmissible or undecided.

    The `watched` states are the infected ones or, without any, all of them.
    """

    parameters: tuple[str, str]
    x: tuple[float, ...]
    y: tuple[float, ...]
    cells: tuple[tuple[Regime | None, ...], ...]
    watched: tuple[str, ...]


def stability_map(
    variation: Variation,
    parameters: tuple[str, str],
    spans: tuple[Span, Span],
    most: int = 2500,
    progress: Progress | None = None,
) -> StabilityMap:
    """The stability map over a rectangle.

    Start from a coarse grid and halve each cell whose corners disagree, while `most` analyses allow another round.

    A cell whose corners agree is taken to be uniform, so an island smaller than a cell can be missed.
    """
    watched = variation.model.infected or variation.model.states
    known: dict[tuple[int, int], Regime | None] = {}

    def value(axis: int, place: int) -> Fraction:
        # Off the edges and off round values, where models degenerate.
        low, high = spans[axis]
        return low + (high - low) * (place + Fraction(3 + 2 * axis, 29)) / (_FINEST + Fraction(1, 3))

    def corners(cell: tuple[int, int], side: int) -> list[tuple[int, int]]:
        return [(cell[0] + a * side, cell[1] + b * side) for a, b in product((0, 1), repeat=2)]

    side, spent = _FINEST // _COARSEST, 0
    cells = [(i, j) for i in range(0, _FINEST, side) for j in range(0, _FINEST, side)]
    while True:
        fresh = list(dict.fromkeys(x for cell in cells for x in corners(cell, side) if x not in known))
        for done, point in enumerate(fresh, 1):
            known[point] = _regime(variation, dict(zip(parameters, map(value, (0, 1), point))), watched)
            if progress:
                progress((1 + done / len(fresh)) / 2 / side)
        spent += len(fresh)
        mixed = {cell for cell in cells if len({known[x] for x in corners(cell, side)}) > 1}
        if side == 1 or spent + 5 * len(mixed) > most:
            break
        settled, side = [cell for cell in cells if cell not in mixed], side // 2
        cells = [x for cell in sorted(mixed) for x in corners(cell, side)]
        edges = {x for cell in cells for x in corners(cell, side)}
        for cell in settled:
            inside = ((cell[0] + a, cell[1] + b) for a, b in product(range(2 * side + 1), repeat=2))
            known |= {x: known[cell] for x in inside if x not in known and x not in edges}
    if all(regime is None for regime in known.values()):
        cause = "the values are not admissible, or the equilibria not isolated, over these ranges"
        raise InputError(cause, "stability map", "Choose other ranges or another scenario.")
    places = range(0, _FINEST + 1, side)
    x, y = (tuple(float(low + (high - low) * place / _FINEST) for place in places) for low, high in spans)
    return StabilityMap(parameters, x, y, tuple(tuple(known[i, j] for i in places) for j in places), watched)


def _regime(variation: Variation, values: dict[str, Fraction], watched: tuple[str, ...]) -> Regime | None:
    there = variation.at(values) if variation.admits(values) else None
    if there is None or not there.complete or there.has_continuum(True) or there.has_continuum(False):
        return None
    counts = [(point, point.count()) for point in there.equilibria]
    if any(count is None or (count.boundary and not count.outside) for _, count in counts):
        return None
    return tuple(sorted(tuple(x for x in watched if point.coordinates[x]) for point, _ in counts if point.stable))
