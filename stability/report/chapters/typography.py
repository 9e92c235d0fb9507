"""How sentences sit on the page: long formulas are displayed, and short paragraphs run on."""

from collections.abc import Iterable
from dataclasses import replace

from stability.notation import Node, tree
from stability.report.document import Block, Paragraph, Proof, Section, with_displays
from stability.report.inline import Emphasis, Inline, Text, inline
from stability.report.mathematics import Chain, Group
from stability.report.plain_text import plain

_FULL_PARAGRAPH = 420  # characters, about five lines


def _size(item: Inline) -> int:
    if isinstance(item, Chain | Group):
        return sum(map(_size, item.parts if isinstance(item, Chain) else item.items))
    return tree.size(item) if isinstance(item, Node) else 0


def displaying(text: Text, longest: int = 12) -> list[Block]:
    """The text, with each formula of more names and numbers than `longest` displayed along with its punctuation."""
    return list(with_displays(text, lambda item: _size(item) > longest))


def run_on(parts: Iterable[Block]) -> tuple[Block, ...]:
    """The blocks with short paragraphs joined. One that opens with emphasis has a heading, and stays its own."""
    found: list[Block] = []
    for block in parts:
        last = found[-1] if found else None
        if isinstance(block, Paragraph) and isinstance(last, Paragraph) and not isinstance(block.content[0], Emphasis):
            joined = inline(last.content, " ", block.content)
            if len(plain(joined)) <= _FULL_PARAGRAPH:
                found[-1] = Paragraph(joined)
                continue
        found.append(replace(block, blocks=run_on(block.blocks)) if isinstance(block, Section | Proof) else block)
    return tuple(found)
