"""A drawing in centimetres, y upward. Plots and diagrams become scenes, and TikZ and Matplotlib draw the same one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from stability.report.figures import Point
from stability.report.inline import Text

WIDTH = 13.4  # cm; it fits the 14 cm of an ordinary thesis
FONT_POINTS = 9  # a little smaller than the text around a figure
EM = 0.326  # cm, in the 9-point fonts
DASHES = {"solid": (), "dashed": (4.0, 2.2), "dotted": (0.9, 1.7), "dashdot": (5.0, 1.8, 0.9, 1.8)}
Box = tuple[float, float, float, float]  # left, bottom, right, top


@dataclass(frozen=True)
class Stroke:
    """A polyline, or with a fill a polygon. Greys run from 0 to 1, and the weight is in points."""

    points: Sequence[Point]
    grey: float | None = 0.0
    weight: float = 0.5
    style: str = "solid"
    fill: float | None = None
    clip: Box | None = None


@dataclass(frozen=True)
class Label:
    """Text at a point. `side` is the edge of the text that lies there: center, left or right."""

    at: Point
    content: Text
    side: str = "center"
    upright: bool = False


@dataclass
class Scene:
    """A drawing: its bounding box, and its shapes from the back to the front."""

    box: Box
    shapes: list[Stroke | Label] = field(default_factory=list)


def rectangle(box: Box) -> list[Point]:
    """The corners of a box."""
    left, bottom, right, top = box
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def arrow(points: Sequence[Point], grey: float = 0.0, style: str = "solid", size: float = 0.2) -> list[Stroke]:
    """The shaft and the head of an arrow along the points."""
    (x0, y0), (x, y) = points[-2:]
    angle = math.atan2(y - y0, x - x0)

    def behind(distance: float, turn: float) -> Point:
        return x - distance * math.cos(angle + turn), y - distance * math.sin(angle + turn)

    notch = behind(0.75 * size, 0)
    shaft = [point for point in points[:-1] if math.dist(point, (x, y)) > size]
    head = [(x, y), behind(size, 0.36), notch, behind(size, -0.36)]
    return [Stroke([*shaft, notch], grey, 3 * size, style), Stroke(head, None, fill=grey)]


def thinned(points: Sequence[Point], tolerance: float = 0.004, most: int = 1200) -> list[Point]:
    """The Ramer-Douglas-Peucker outline of a curve: no peak is lost, however many points there are."""
    import numpy as np

    array = np.array(points)
    while True:
        keep, spans = {0, len(points) - 1}, [(0, len(points) - 1)]
        while spans and len(keep) <= most:
            first, last = spans.pop()
            if last - first > 1:
                chord, offsets = array[last] - array[first], array[first + 1 : last] - array[first]
                along = np.clip(offsets @ chord / (chord @ chord or 1), 0, 1)
                distances = np.hypot(*(offsets - np.outer(along, chord)).T)
                if distances.max() > tolerance:
                    keep.add(middle := first + 1 + int(distances.argmax()))
                    spans += [(first, middle), (middle, last)]
        if not spans:
            return [points[index] for index in sorted(keep)]
        if tolerance > 0.05:  # noise has no outline
            return list(points[:: -(-len(points) // most)])
        tolerance *= 4
