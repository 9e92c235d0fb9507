"""A short document as plain text, for the terminal."""

import textwrap
from collections.abc import Iterator, Sequence

from stability.report.document import Block, Display, Document, Figure, Items, Paragraph, Table
from stability.report.mathematics import Chain, Math, Matrix
from stability.report.plain_text import plain

_WIDTH = 100  # columns; fixed, so that the text is the same in every terminal


def terminal(document: Document) -> str:
    """The document as wrapped text and aligned columns, without its figures."""
    return "\n\n".join(part for block in document.blocks for part in _block(block))


def _block(block: Block) -> Iterator[str]:
    match block:
        case Paragraph(content):
            yield textwrap.fill(plain(content), _WIDTH, break_long_words=False, break_on_hyphens=False)
        case Display(rows):
            yield textwrap.indent("\n".join(map(_row, rows)), "  ")
        case Table(header, rows):
            cells = [[plain(cell) for cell in row] for row in (header, *rows) if any(row)]
            yield textwrap.indent(_columns(cells), "  ")
        case Items(items):
            yield "\n".join("- " + part.replace("\n", "\n  ") for item in items for x in item for part in _block(x))
        case Figure():
            return
        case _:
            yield from [plain(block.title)] if block.title else []
            yield from (part for inner in block.blocks for part in _block(inner))


def _row(row: Math) -> str:
    """A matrix that ends a chain is set out in columns."""
    if isinstance(row, Chain) and isinstance(last := row.parts[-1], Matrix):
        lead = f"{plain((Chain(row.parts[:-1], row.relations[:-1]),))} {row.relations[-1]} "
        lines = _columns([[plain((entry,)) for entry in line] for line in last.rows], strip=False).splitlines()
        return lead + f"\n{' ' * len(lead)}".join(f"[ {line} ]" for line in lines)
    return plain((row,))


def _columns(cells: Sequence[Sequence[str]], strip: bool = True) -> str:
    widths = [max(len(row[k]) for row in cells if k < len(row)) for k in range(max(map(len, cells)))]
    lines = ("   ".join(cell.ljust(width) for cell, width in zip(row, widths)) for row in cells)
    return "\n".join(line.rstrip() if strip else line for line in lines)
