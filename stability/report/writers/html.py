"""Write one HTML file that needs no network and no scripts: MathML, embedded SVG and foldable proofs."""

import base64
import html as markup
import re
from collections.abc import Sequence
from importlib.resources import files

from stability.report import document as doc
from stability.report.inline import Code, Emphasis, Reference, Text
from stability.report.typeset.lines import display_lines
from stability.report.typeset.mathml import aligned, mathml
from stability.report.typeset.tables import sole_formula
from stability.report.typeset.tex_text import printable
from stability.report.writers.layout import INDENT, Layout

_ROOM = 41.0  # em; the width of the text in report.css


def _escape(text: str) -> str:
    return markup.escape(printable(text))


def html(document: doc.Document) -> str:
    """The document as one HTML page."""
    layout = Layout(document, _ROOM, portable=True)
    writer = _HtmlWriter(layout)
    style = (files("stability.report.writers") / "report.css").read_text(encoding="utf-8")
    source = f'<p class="source">{_escape(document.source)}</p>' * bool(document.source)
    title, contents, body = _escape(document.title), writer.contents(), writer.blocks(layout.blocks, layout.room, 2)
    return (
        f'<!DOCTYPE html>\n<html lang="{_escape(document.language)}">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n"
        f"<header><h1>{title}</h1>{source}</header>\n{contents}\n<main>\n{body}\n</main>\n</body>\n</html>\n"
    )


class _HtmlWriter:
    """Writes the blocks of a layout as HTML."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.setter = layout, layout.setter

    def contents(self) -> str:
        """The table of contents, if there are three sections or more."""
        sections = [block for block in self.layout.blocks if isinstance(block, doc.Section)]
        links = "".join(f'<li><a href="#{self._id(block)}">{self.text(block.title)}</a></li>' for block in sections)
        title = _escape(self.layout.phrases.word("format.contents"))
        return f'<nav aria-label="{title}"><ol>{links}</ol></nav>' if len(sections) > 2 else ""

    def _id(self, block: doc.Block) -> str:
        return f"{type(block).__name__.lower()}-{self.layout.number(block)}"

    def _anchor(self, block: doc.Block) -> str:
        return f' id="{self._id(block)}"' if self.layout.number(block) else ""

    def text(self, content: Text) -> str:
        """Inline content as HTML."""
        parts = []
        for item in content:
            if isinstance(item, str):
                parts.append(_escape(item))
            elif isinstance(item, Emphasis):
                tag = "strong" if item.strong else "em"
                parts.append(f"<{tag}>{self.text(item.content)}</{tag}>")
            elif isinstance(item, Code):
                parts.append(f"<code>{_escape(item.text)}</code>")
            elif isinstance(item, Reference):
                target = self._id(self.layout.targets[item.label])
                parts.append(f'<a href="#{target}">{self.layout.reference(item.label)}</a>')
            else:
                parts.append("<wbr>".join(map(mathml, self.setter.chunks(item))))
        return "".join(parts)

    def blocks(self, blocks: Sequence[doc.Block], room: float, depth: int) -> str:
        """Blocks in lines of `room` em, with their sections at heading level `depth`."""
        return "\n".join(self._block(block, room, depth) for block in blocks)

    def _led(self, head: str, blocks: Sequence[doc.Block], room: float, depth: int) -> str:
        body = self.blocks(blocks, room, depth)
        return f"<p>{head} {body[3:]}" if body.startswith("<p>") else f"<p>{head}</p>\n{body}"

    def _caption(self, block: doc.Table | doc.Figure, tag: str) -> str:
        caption = f"<{tag}><b>{_escape(self.layout.heading(block))}.</b> {self.text(block.caption)}</{tag}>"
        return caption if self.layout.number(block) else ""

    def _block(self, block: doc.Block, room: float, depth: int) -> str:
        anchor = self._anchor(block)
        match block:
            case doc.Paragraph(content):
                return f"<p>{self.text(content)}</p>"
            case doc.Display():
                number = f"<span>({self.layout.number(block)})</span>" * bool(block.label)
                formula = aligned(display_lines(block, self.setter, room))
                return f'<div class="display"{anchor}><div>{formula}</div>{number}</div>'
            case doc.Section(title, inner):
                tag = f"h{min(depth, 6)}"
                head = f"<{tag}>{self.layout.number(block)}&emsp;{self.text(title)}</{tag}>"
                return f"<section{anchor}>\n{head}\n{self.blocks(inner, room, depth + 1)}\n</section>"
            case doc.Statement(_, inner, title):
                head = f"<b>{_escape(self.layout.heading(block))}</b>" + f" ({self.text(title)})" * bool(title)
                return f'<div class="statement"{anchor}>{self._led(head + "<b>.</b>", inner, room, depth)}</div>'
            case doc.Proof(inner, title):
                head = self.text(title) or _escape(self.layout.phrases.word("format.proof"))
                end = "" if title else '<p class="end">□</p>'
                return f"<details open><summary>{head}</summary>\n{self.blocks(inner, room, depth)}{end}</details>"
            case doc.Callout(kind, title, inner):
                head = f"<b>{self.text(title)}.</b>" if title else ""
                return f'<aside class="{_escape(kind)}">{self._led(head, inner, room - INDENT, depth)}</aside>'
            case doc.Items(entries, ordered):
                tag = "ol" if ordered else "ul"
                lines = (f"<li>{self.blocks(entry, room - INDENT, depth)}</li>" for entry in entries)
                return "\n".join([f"<{tag}>", *lines, f"</{tag}>"])
            case doc.Table(header, rows):
                head = f"<thead>{self._row(block, header, 'th')}</thead>" if header else ""
                body = "\n".join(self._row(block, row, "td") for row in rows)
                inside = f"{self._caption(block, 'figcaption')}<table>{head}\n<tbody>\n{body}\n</tbody></table>"
                return f'<figure class="table"{anchor}>{inside}</figure>'
            case doc.Figure(picture, caption):
                from stability.report.drawing.images import image  # loads Matplotlib

                svg = image(scene := self.layout.scene(picture), self.setter, "svg")
                described = re.sub(r"<[^>]*>", "", self.text(caption)) or self.layout.phrases.word("format.figure")
                source = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
                shown = f'<img alt="{described}" width="{50 * (scene.box[2] - scene.box[0]):.0f}" src="{source}">'
                return f"<figure{anchor}>{shown}{self._caption(block, 'figcaption')}</figure>"

    def _row(self, table: doc.Table, cells: Sequence[Text], tag: str) -> str:
        written = []
        for letter, cell in zip(table.align, cells):
            formula = sole_formula(cell)
            content = mathml(self.setter.tex(formula), large=True) if formula else self.text(cell)
            written.append(f'<{tag} class="{letter}">{content}</{tag}>')
        return f"<tr>{''.join(written)}</tr>"
