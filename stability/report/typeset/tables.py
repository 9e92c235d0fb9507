"""Fit tables to the page: wrap text, name long formulas, and split a table with too many columns."""

import math
from collections.abc import Sequence
from dataclasses import replace

from stability.notation.tree import Compare, Logic
from stability.report.document import Table
from stability.report.inline import Code, Emphasis, Reference, Text
from stability.report.mathematics import Chain, Math, Row, Value
from stability.report.typeset.formula import Typesetter
from stability.report.typeset.metrics import text_width, width
from stability.report.typeset.shortening import Namer
from stability.report.typeset.tex_text import fragments

GUTTER = 1.2  # em between two columns


def sole_formula(cell: Text) -> Math | None:
    """The expression that is a cell's whole content, to be set on one line. A relation is not one, as it can wrap."""
    only = cell[0] if len(cell) == 1 else None
    return only if isinstance(only, Math) and not isinstance(only, Chain | Compare | Logic | Row) else None


def extent(content: Text, setter: Typesetter) -> tuple[float, float]:
    """The width of the widest unbreakable part, and of the whole on one line."""
    least = whole = 0.0
    for item in content:
        if isinstance(item, str | Code):
            text = item if isinstance(item, str) else item.text
            measure = text_width if isinstance(item, str) else lambda part: max(0.53 * len(part), text_width(part))
            parts = [measure(part) for word in text.split(" ") for part in fragments(word)]
            low, high = max(parts), measure(text)
        elif isinstance(item, Emphasis):
            low, high = (size * 1.17 for size in extent(item.content, setter))
        elif isinstance(item, Reference):
            low = high = 3.0
        else:
            unbroken = setter.chunks(item) if setter.portable else [piece.tex for piece in setter.pieces(item, True)]
            low, high = max(map(width, unbroken)) + 0.6, setter.width(item, True)
        least, whole = max(least, low), whole + high
    return min(least, whole), whole


def column_extents(table: Table, setter: Typesetter) -> list[tuple[float, float]]:
    """The least and the full width of each column."""

    def measure(cell: Text) -> tuple[float, float]:
        formula = sole_formula(cell)
        return extent(cell, setter) if formula is None else (setter.width(formula),) * 2

    columns = []
    for column in zip(*filter(None, (table.header, *table.rows))):
        least, whole = (max(sizes) + 0.2 for sizes in zip(*map(measure, column)))
        # Prose in a column narrower than this is hard to read.
        columns.append((max(least, min(whole, 8.0 if whole > 16 else 0.0)), whole))
    return columns


def column_widths(table: Table, setter: Typesetter, room: float) -> list[float | None]:
    """The width in em at which each column wraps, or None where it need not."""
    columns = column_extents(table, setter)
    room -= GUTTER * len(columns)
    low, high = 0.0, max((whole for _, whole in columns), default=0.0)
    if sum(whole for _, whole in columns) <= room:
        return [None] * len(columns)
    for _ in range(40):
        cap = (low + high) / 2
        fits = sum(max(least, min(whole, cap)) for least, whole in columns) <= room
        low, high = (cap, high) if fits else (low, cap)
    return [None if whole <= max(least, low) else max(least, low) for least, whole in columns]


def line_count(row: Sequence[Text], widths: Sequence[float | None], setter: Typesetter) -> int:
    """About how many lines a row takes."""
    return max((math.ceil(extent(cell, setter)[1] / size) for cell, size in zip(row, widths) if size), default=1) or 1


def fit_table(table: Table, namer: Namer, room: float) -> list[Table]:
    """The table with long formulas named, split if need be into several that repeat its first column."""
    setter = namer.setter

    def long(cell: Text, limit: float) -> Math | None:
        formula = sole_formula(cell)
        return None if formula is None or isinstance(formula, Value) or setter.width(formula) <= limit else formula

    def named(limit: float, really: bool) -> Table:
        def short(cell: Text) -> Text:
            formula = long(cell, limit)
            return cell if formula is None else (namer.name(formula),) if really else ("MM",)

        rows = tuple(tuple(map(short, row)) for row in table.rows)
        return replace(table, header=tuple(map(short, table.header)), rows=rows)

    def needs(candidate: Table) -> list[float]:
        return [least + GUTTER for least, _ in column_extents(candidate, setter)]

    limit = next((limit for limit in (room, 24, 18, 14, 11, 8) if sum(needs(named(limit, False))) <= room), 10)
    table = named(limit, True)
    sizes = needs(table)
    parts = [[0]]
    for index in range(1, len(sizes)):
        if len(parts[-1]) > 1 and sum(sizes[column] for column in parts[-1]) + sizes[index] > room:
            parts.append([0])
        parts[-1].append(index)
    tables: list[Table] = []
    for part in parts:
        header, *rows = (tuple(row[column] for column in part if row) for row in (table.header, *table.rows))
        align = "".join(table.align[column] for column in part)
        tables.append(Table(header, tuple(rows), align, *(() if tables else (table.caption, table.label))))
    return tables
