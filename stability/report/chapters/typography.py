"""How sentences sit on the page: long formulas are set apart, and short paragraphs run on."""

from collections.abc import Iterable
from dataclasses import replace

from stability.notation import Node, tree
from stability.report.document import Block, Display, Paragraph, Proof, Section
from stability.report.inline import Emphasis, Inline, Text, inline
from stability.report.mathematics import Chain, Group
from stability.report.plain_text import plain

_FULL_PARAGRAPH = 420


def _size(item: Inline) -> int:
    if isinstance(item, Chain | Group):
        return sum(map(_size, item.parts if isinstance(item, Chain) else item.items))
    return tree.size(item) if isinstance(item, Node) else 0


def set_apart(text: Text, longest: int = 12) -> list[Block]:
    """The text, with each formula of more names and numbers than `longest` displayed along with its punctuation."""
    place = next((place for place, item in enumerate(text) if _size(item) > longest), None)
    if place is None:
        return [Paragraph(text)] if text else []
    formula, rest = text[place], list(text[place + 1 :])
    assert isinstance(formula, Node | Chain | Group)
    end = ""
    if rest and isinstance(rest[0], str):
        end = rest[0][0] if rest[0][0] in ",.;:" else ""
        rest[0] = rest[0][len(end) :].lstrip()
    return [*set_apart(text[:place]), Display((formula,), end=end), *set_apart(inline(rest), longest)]


def run_on(parts: Iterable[Block]) -> tuple[Block, ...]:
    """Chapters speak a sentence at a time. A paragraph that opens with emphasis has a heading, and stays its own."""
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
