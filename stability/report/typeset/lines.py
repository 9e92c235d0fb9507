"""Break displayed mathematics into lines that fit."""

import re

from stability.report.document import Display
from stability.report.typeset.formula import RELATION, Piece, Typesetter, closed, joined
from stability.report.typeset.metrics import width

NUMBER_ROOM = 4.0  # em that an equation's number takes from the line
_INDENT = 2.4  # em of a continued line that opens with a multiplication sign


def display_lines(block: Display, setter: Typesetter, room: float) -> list[str]:
    """One plain line, or the lines of an alignment with & at the aligning point."""
    room -= 1 + NUMBER_ROOM * bool(block.label)
    last = len(block.rows) - 1
    ends = [block.end if index == last else "," for index in range(last + 1)]
    rows = [closed(setter.pieces(row), end if end in ",.;:" else "") for row, end in zip(block.rows, ends)]
    if (block.packed or not last) and sum(_width(row) + 2 for row in rows) - 2 <= room:
        return [r" \qquad ".join(map(joined, rows))]
    if block.packed:
        return _packed(rows, room)
    cuts = [next((index for index, piece in enumerate(row) if index and piece.cost == RELATION), 0) for row in rows]
    left = max(_width(row[:cut]) for row, cut in zip(rows, cuts))
    right = max(_width(row[cut:]) for row, cut in zip(rows, cuts))
    widest = max(width(piece.tex) + _INDENT * (piece.cost != RELATION) for row in rows for piece in row)
    if not all(cuts) or left + right > room and (left > 0.35 * room or left + widest > room):
        return [line for row in rows for line in _broken("", row, room)]
    return [line for row, cut in zip(rows, cuts) for line in _broken(joined(row[:cut]), row[cut:], room - left)]


def cells(line: str) -> list[str]:
    """A line cut at its aligning points, but not at those inside a matrix."""
    found = [""]
    for part in re.split(r"(\\begin\{\w+\}.*?\\end\{\w+\}|&)", line):
        if part == "&":
            found.append("")
        else:
            found[-1] += part
    return found


def _width(pieces: list[Piece]) -> float:
    return sum(width(piece.tex) for piece in pieces)


def _packed(rows: list[list[Piece]], room: float) -> list[str]:
    columns = min(int((room + 2) // (max(map(_width, rows)) + 2)), 4)
    if columns > 1:
        cells = ["&" + joined(row) for row in rows]
        return [" & ".join(cells[start : start + columns]) for start in range(0, len(cells), columns)]
    lines: list[str] = []
    used = room
    for row in rows:
        if used + 2 + _width(row) <= room:
            lines[-1] += r" \qquad " + joined(row)
            used += 2 + _width(row)
        else:
            lines += _broken("", row, room)
            used = _width(row)
    return lines


def _broken(head: str, pieces: list[Piece], room: float) -> list[str]:
    """The cheapest breaks: few lines, broken at relations before terms and at terms before factors."""
    widths = [width(piece.tex) for piece in pieces]
    best = [(0.0, 0)] * (len(pieces) + 1)
    for start in reversed(range(len(pieces))):
        piece = pieces[start]
        used = 0.0 if start == 0 or head and piece.cost == RELATION else _INDENT if piece.lead else 1.0
        choices: list[tuple[float, int]] = []
        for stop in range(start + 1, len(pieces) + 1):
            used += widths[stop - 1]
            if used > room and choices:
                break
            ragged = (1 - used / room) ** 2
            penalty = 3 + 2 * pieces[stop].cost + 2 * ragged if stop < len(pieces) else 0.5 * ragged
            # A relation in the middle of a continued line is easily missed.
            hidden = piece.cost != RELATION and start and any(p.cost == RELATION for p in pieces[start + 1 : stop])
            choices.append((best[stop][0] + penalty + 6 * bool(hidden), stop))
        best[start] = min(choices)
    lines, start = [], 0
    while start < len(pieces):
        piece, stop = pieces[start], best[start][1]
        opening = head + " &" if start == 0 else "&" if head and piece.cost == RELATION else rf"&\quad {piece.lead} "
        lines.append((opening + joined(pieces[start:stop])).strip())
        start = stop
    return lines
