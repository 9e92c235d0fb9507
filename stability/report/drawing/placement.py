"""Place compartments on a grid so that flows are short, run left to right and do not cross."""

import math
import random
from collections.abc import Sequence
from functools import cache
from itertools import combinations

Cell = tuple[int, int]
Link = tuple[int, int, float]  # source, target, importance
_COLUMNS = 4  # as many boxes as fit across a page
_MOST_SEARCHED = 20  # more states are only laid out in their own order
_STEPS = 2500  # of one annealing run, which keeps a diagram under a second or so


@cache
def _cells_between(start: Cell, end: Cell) -> frozenset[Cell]:
    """The cells whose boxes a straight arrow would touch."""
    (x0, y0), (x1, y1) = start, end
    cells = ((x, y) for x in range(min(x0, x1), max(x0, x1) + 1) for y in range(min(y0, y1), max(y0, y1) + 1))
    near = (cell for cell in cells if abs(_turn(start, end, cell)) < 0.3 * math.dist(start, end))
    return frozenset(near) - {start, end}


def _turn(a: Cell, b: Cell, c: Cell) -> int:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


@cache
def _cross(a: Cell, b: Cell, c: Cell, d: Cell) -> bool:
    return _turn(a, b, c) * _turn(a, b, d) < 0 and _turn(c, d, a) * _turn(c, d, b) < 0


def _cost(cells: Sequence[Cell], links: Sequence[Link], enough: float = math.inf) -> float:
    """The cost of a layout; past `enough`, without that of its crossings, which are slow to count."""
    taken = set(cells)
    ends = [(cells[source], cells[target], weight) for source, target, weight in links]
    cost = 0.3 * cells[0][0] + 0.1 * cells[0][1] + 0.6 * (max(y for _, y in cells) - min(y for _, y in cells))
    for (source, target, _), (start, end, weight) in zip(links, ends):
        # Authors list states in the order of the disease's course.
        forward = (end[0] - start[0]) * (1 if source < target else -1)
        cost += weight * (math.dist(start, end) + (0.8 if forward < 0 else 0.35 if forward == 0 else 0))
        if blocked := _cells_between(start, end) & taken:
            cost += (0.5 + weight) * (0.3 if start[1] == end[1] else 2) * len(blocked)
    if cost > enough:
        return cost
    return cost + sum(3 * v * w for (a, b, v), (c, d, w) in combinations(ends, 2) if _cross(a, b, c, d))


def place(count: int, links: Sequence[Link]) -> list[Cell]:
    """A column and a row for each state, by simulated annealing from a fixed seed."""
    columns = _COLUMNS if count <= _MOST_SEARCHED else round(1.1 * math.sqrt(count))
    rows = -(-count // columns) + (count <= _MOST_SEARCHED)
    snake = [(x if y % 2 == 0 else columns - 1 - x, y) for y in range(rows) for x in range(columns)]
    best, lowest = snake[:count], _cost(snake[:count], links)
    generator = random.Random(0)
    steps = min(_STEPS, 40 * count**2, 600_000 // (len(links) ** 2 + 1))
    for _ in range(4 if count <= _MOST_SEARCHED else 0):
        cells, cost = list(snake), _cost(snake[:count], links)
        for step in range(steps):
            # Only random() gives the same numbers in every version of Python.
            i, j = int(generator.random() * count), int(generator.random() * len(cells))
            cells[i], cells[j] = cells[j], cells[i]
            allowed = cost - 1.2 * (1 - step / steps) * math.log(1 - generator.random())
            if (trial := _cost(cells[:count], links, allowed)) <= allowed:
                cost = trial
                if cost < lowest - 1e-9:
                    best, lowest = cells[:count], cost
            else:
                cells[i], cells[j] = cells[j], cells[i]
    return best
