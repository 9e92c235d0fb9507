"""Lay out a compartment diagram as a scene: boxes on a grid, then arrows, then labels wherever there is room."""

import math
from collections.abc import Sequence

from stability.notation import tree
from stability.notation.tree import Name, Node
from stability.report.drawing.placement import place
from stability.report.drawing.scene import EM, Box, Label, Scene, Stroke, arrow, rectangle, thinned
from stability.report.figures import Diagram, FlowArrow, Point
from stability.report.typeset.formula import Typesetter

LABEL_ROOM = 6.3  # em; a wider rate would not fit between two boxes, and is named
STATE_ROOM = 4.2  # em; likewise for a state in its box
_PITCH = (3.2, 2.4)  # cm across and down; four columns fit a page
_HALF_HEIGHT = 0.38  # cm of a box, which holds a name with its subscript
_STUB = 0.7  # cm of a flow from or to the outside, which stops short of the next box


def merged(flows: Sequence[FlowArrow]) -> list[FlowArrow]:
    """One arrow for each pair of ends, with the sum of the rates."""
    rates: dict[tuple[str | None, str | None], list[tuple[int, Node]]] = {}
    for flow in flows:
        if flow.source != flow.target:
            rates.setdefault((flow.source, flow.target), []).extend(tree.signed_terms(flow.rate) if flow.rate else ())
    return [FlowArrow(*ends, _collected(terms) if terms else None) for ends, terms in rates.items()]


def _collected(terms: list[tuple[int, Node]]) -> Node:
    """mu*I + delta*I as (mu + delta)*I."""
    factors = [tree.powered_factors(term) for _, term in terms]
    if len(terms) == 1 or len({parts[-1] for parts in factors}) > 1:
        return tree.add(terms)
    rates = tree.add((sign, tree.multiply(parts[:-1])) for (sign, _), parts in zip(terms, factors))
    return tree.multiply([(1, rates), factors[0][-1]])


def diagram_scene(diagram: Diagram, setter: Typesetter) -> Scene:
    """The drawing of a compartment diagram."""
    if not diagram.states:
        return Scene((0, 0, 1, 1))
    flows = merged(diagram.flows)
    inner = {(flow.source, flow.target): flow.rate for flow in flows if flow.source and flow.target}
    influences = [pair for pair in dict.fromkeys(diagram.influences) if pair[0] != pair[1]]
    index = {state: position for position, state in enumerate(diagram.states)}
    links = {(min(index[a], index[b]), max(index[a], index[b])): 0.25 for a, b in influences}
    # A return, such as the loss of immunity, may take the long way round.
    links |= {(index[b], index[a]): 0.3 for a, b in inner if index[a] > index[b]}
    links |= {(index[a], index[b]): 1.0 for a, b in inner if index[a] < index[b]}
    cells = place(len(index), [(*ends, weight) for ends, weight in links.items()])
    half = max(0.5, *(setter.width(Name(state)) * EM / 2 + 0.1 for state in index))
    sheet = _Sheet({state: (x * _PITCH[0], -y * _PITCH[1]) for state, (x, y) in zip(index, cells)}, half)
    for state, centre in sheet.centres.items():
        box = Stroke(rectangle(sheet.boxes[state]), 0, 0.7, fill=0.83 if state in diagram.infected else 1)
        sheet.shapes += [box, Label(centre, (Name(state),))]

    def size(rate: Node | None) -> Point:
        return (setter.width(rate, True) * EM / 2 + 0.03, 0.2) if rate else (0, 0)

    by_length = sorted(inner, key=lambda ends: math.dist(*map(sheet.centres.__getitem__, ends)))
    routes = {ends: sheet.connect(*ends, "solid", ends[::-1] in inner) for ends in by_length}
    for source, target in influences:
        sheet.connect(source, target, "dashed", False)
    for ends, route in routes.items():
        if rate := inner[ends]:
            sheet.write(rate, min(_beside(route, size(rate)), key=lambda choice: choice[0] + sheet.clash(choice[1]))[1])
    for flow in flows:
        if not (flow.source and flow.target):
            sheet.stub(flow, size(flow.rate))
    corners = [corner for box in (*sheet.boxes.values(), *sheet.labels) for corner in rectangle(box)] + sheet.ink
    xs, ys = zip(*corners)
    return Scene((min(xs) - 0.1, min(ys) - 0.1, max(xs) + 0.1, max(ys) + 0.1), sheet.shapes)


def _around(centre: Point, half: Point) -> Box:
    return centre[0] - half[0], centre[1] - half[1], centre[0] + half[0], centre[1] + half[1]


def _inside(point: Point, box: Box, margin: float = 0.0) -> bool:
    return box[0] - margin < point[0] < box[2] + margin and box[1] - margin < point[1] < box[3] + margin


def _beside(route: Sequence[Point], half: Point) -> list[tuple[float, Box]]:
    """Places for a label along an arrow, each with a small cost for being off centre or inside a bend."""
    choices = []
    middle = ((route[0][0] + route[-1][0]) / 2, (route[0][1] + route[-1][1]) / 2)
    for share in (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8):
        (x, y), (x1, y1) = route[(at := int(share * (len(route) - 1)))], route[at + 1]
        length = math.dist((x, y), (x1, y1))
        for side in (1, -1):
            nx, ny = side * (y - y1) / length, side * (x1 - x) / length
            reach = abs(nx) * half[0] + abs(ny) * half[1] + 0.07
            centre = (x + nx * reach, y + ny * reach)
            inward = math.dist(centre, middle) < math.dist((x - nx * reach, y - ny * reach), middle) - 0.02
            choices.append((2 * abs(share - 0.5) + 0.3 * inward - 0.02 * ny - 0.01 * nx, _around(centre, half)))
    return choices


class _Sheet:
    """What has been drawn so far, so that the next thing can avoid it."""

    def __init__(self, centres: dict[str, Point], half_width: float) -> None:
        self.centres = centres
        self.boxes = {state: _around(centre, (half_width, _HALF_HEIGHT)) for state, centre in centres.items()}
        self.shapes: list[Stroke | Label] = []
        self.labels: list[Box] = []
        self._ink: dict[tuple[int, int], list[Point]] = {}

    @property
    def ink(self) -> list[Point]:
        return [point for points in self._ink.values() for point in points]

    def _inked(self, box: Box) -> int:
        left, bottom, right, top = (math.floor(4 * edge) for edge in box)
        squares = ((x, y) for x in range(left, right + 1) for y in range(bottom, top + 1))
        return sum(_inside(point, box) for square in squares for point in self._ink.get(square, ()))

    def clash(self, box: Box) -> float:
        """The cost of a label here, for the boxes, labels and arrows that it would cover or crowd."""
        others = (*self.boxes.values(), *self.labels)
        overlaps = sum(a < box[2] + 0.06 and box[0] - 0.06 < c and b < box[3] and box[1] < d for a, b, c, d in others)
        crowded = self._inked((box[0] - 0.2, box[1] - 0.2, box[2] + 0.2, box[3] + 0.2))
        return 40 * overlaps + 2 * self._inked(box) + 0.02 * crowded

    def _crowding(self, route: Sequence[Point]) -> float:
        xs, ys = zip(*route)
        reach = (min(xs), min(ys), max(xs), max(ys))
        ends = route[0], route[-1]
        boxes = [box for box in self.boxes.values() if not any(_inside(end, box, 0.12) for end in ends)]
        near = [b for b in (*boxes, *self.labels) if b[0] < reach[2] + 1 and b[2] > reach[0] - 1]
        near = [b for b in near if b[1] < reach[3] + 1 and b[3] > reach[1] - 1]
        hits = sum(_inside(point, box, 0.12) for point in route[::2] for box in near)
        return 6 * hits + 0.5 * sum(bool(self._inked(_around(point, (0.11, 0.11)))) for point in route[::2])

    def _draw(self, route: Sequence[Point], style: str) -> None:
        self.shapes += arrow(thinned(route), 0.35 if style == "dashed" else 0.0, style)
        for x, y in route:
            self._ink.setdefault((math.floor(4 * x), math.floor(4 * y)), []).append((x, y))

    def connect(self, source: str, target: str, style: str, paired: bool) -> list[Point]:
        """Draw the least bent arrow that keeps clear of the rest. Two opposite flows run side by side."""
        (x0, y0), (x1, y1) = self.centres[source], self.centres[target]
        length = math.dist((x0, y0), (x1, y1))
        nx, ny, count = (y0 - y1) / length, (x1 - x0) / length, int(length / 0.04)
        choices = []
        for bend in (0, 0.7, -0.7, 1.0, -1.0, 1.4, -1.4, 1.9, -1.9):
            shares = (step / count for step in range(count + 1))
            offsets = ((t, 0.13 * paired + 4 * bend * t * (1 - t)) for t in shares)
            curve = ((x0 + t * (x1 - x0) + nx * off, y0 + t * (y1 - y0) + ny * off) for t, off in offsets)
            route = [p for p in curve if not _inside(p, self.boxes[source]) and not _inside(p, self.boxes[target])]
            # Deaths leave downward, so an arc is better above.
            choices.append((self._crowding(route) + 3 * abs(bend) + 0.3 * (bend * ny < 0), route))
            if choices[0][0] < 2:
                break
        self._draw(route := min(choices)[1], style)
        return route

    def write(self, rate: Node, box: Box) -> None:
        """Put a rate's label in the box."""
        self.labels.append(box)
        self.shapes.append(Label(((box[0] + box[2]) / 2, (box[1] + box[3]) / 2), (rate,)))

    def stub(self, flow: FlowArrow, half: Point) -> None:
        """Draw a flow from or to the outside, labelled at its free end."""
        state = flow.source or flow.target or ""
        (x, y), box = self.centres[state], self.boxes[state]
        order = (270, 90, 0, 305, 235, 55, 125, 180, 335, 205, 25, 155)
        choices = []
        for rank, degrees in enumerate(order if flow.source else (180, 90, 125, 55, 235, 155, 205, 270, 305, 0, 25)):
            dx, dy = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
            edge = min((box[2] - x) / max(abs(dx), 1e-9), _HALF_HEIGHT / max(abs(dy), 1e-9))
            # A label beside the diagram would widen it, so it sits above a level arrow.
            level = degrees in (0, 180)
            out = (dx * max(half[0] - 0.6, 0), 0.28) if level else (dx * half[0], math.copysign(0.24, dy))
            for length in (_STUB, 0.5):
                route = [(x + dx * r, y + dy * r) for r in (edge + length * step / 15 for step in range(16))]
                label = _around((route[-1][0] + out[0], route[-1][1] + out[1]), half)
                cost = 3 * self._crowding(route) + self.clash(label) + 0.15 * rank + _STUB - length
                choices.append((cost, route, label))
        _, route, label = min(choices)
        self._draw(route if flow.source else route[::-1], "solid")
        if flow.rate:
            self.write(flow.rate, label)
