"""Write Markdown with $ mathematics, as Jupyter and pandoc read it. Figures are embedded, so it is one file."""

import base64
import re
import textwrap
from collections.abc import Sequence

from stability.report import document as doc
from stability.report.inline import Code, Emphasis, Reference, Text
from stability.report.mathematics import Math
from stability.report.typeset.lines import cells, display_lines
from stability.report.typeset.tables import sole_formula
from stability.report.typeset.tex_text import printable
from stability.report.writers.layout import INDENT, Layout

_ROOM = 38.0  # em; about the width of a notebook's cell


def _escape(text: str) -> str:
    return re.sub(r"[\\`*_{}\[\]<>#|$&~^@]", r"\\\g<0>", printable(text))


def markdown(document: doc.Document) -> str:
    """The document as Markdown."""
    return MarkdownWriter(Layout(document, _ROOM, portable=True)).whole()


class MarkdownWriter:
    """Writes the blocks of a layout as Markdown. The Word writer overrides how formulas and tables are set."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.setter = layout, layout.setter

    def whole(self) -> str:
        """The title, the source and every block."""
        document = self.layout.document
        head = [f"# {_escape(document.title)}" * bool(document.title), self.paragraph((document.source,))]
        return "\n\n".join(filter(None, [*head, self.blocks(self.layout.blocks, self.layout.room, 2)])) + "\n"

    def text(self, content: Text) -> str:
        """Inline content as Markdown."""
        written = ""
        for item in content:
            if isinstance(item, str):
                # A digit straight after a dollar sign would make it a price.
                priced = written.endswith("$") and item[:1].isdigit()
                written += f"&#{ord(item[0])};{_escape(item[1:])}" if priced else _escape(item)
            elif isinstance(item, Emphasis):
                mark = "**" if item.strong else "*"
                written += re.sub(r"\S(.*\S)?", rf"{mark}\g<0>{mark}", self.text(item.content), count=1)
            elif isinstance(item, Code):
                fence = "`" * (1 + max(map(len, re.findall("`+", item.text)), default=0))
                pad = " " * (len(fence) > 1)
                written += fence + pad + printable(item.text) + pad + fence
            elif isinstance(item, Reference):
                written += self.layout.reference(item.label)
            else:
                written += " " * written.endswith("$") + self.inline_math(item)
        return written

    def inline_math(self, item: Math) -> str:
        """Mathematics in running text."""
        return self.formula(self.setter.tex(item, True))

    def formula(self, tex: str) -> str:
        """LaTeX between dollar signs."""
        return f"${tex.strip()}$"

    def aligned(self, lines: Sequence[str]) -> str:
        """The lines of a display as one formula."""
        if len(lines) == 1:
            return " ".join(cells(lines[0])).strip()
        return "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"

    def paragraph(self, content: Text) -> str:
        """A paragraph, escaped so that its start is not read as a list or a rule."""
        return re.sub(r"^(\d+(?=[.)])|(?=[-+=:]))", r"\1\\", self.text(content).strip())

    def blocks(self, blocks: Sequence[doc.Block], room: float, depth: int) -> str:
        """Blocks in lines of `room` em, with their sections at heading level `depth`."""
        return "\n\n".join(self._block(block, room, depth) for block in blocks)

    def _led(self, head: str, blocks: Sequence[doc.Block], room: float, depth: int) -> str:
        gap = " " if blocks and isinstance(blocks[0], doc.Paragraph) else "\n\n"
        return (head + gap + self.blocks(blocks, room, depth)).strip()

    def _block(self, block: doc.Block, room: float, depth: int) -> str:
        match block:
            case doc.Paragraph(content):
                return self.paragraph(content)
            case doc.Display():
                return self.display(block, room)
            case doc.Section(title, inner):
                head = f"{'#' * min(depth, 6)} {self.layout.number(block)} {self.text(title)}"
                return f"{head}\n\n{self.blocks(inner, room, depth + 1)}".strip()
            case doc.Statement(_, inner, title):
                head = self.layout.heading(block)
                return self._led(f"**{head}** ({self.text(title)})." if title else f"**{head}.**", inner, room, depth)
            case doc.Proof(inner, title):
                head = self.text((Emphasis((*(title or (self.layout.phrases.word("format.proof"),)), ".")),))
                end = "" if title else " □" if inner and isinstance(inner[-1], doc.Paragraph) else "\n\n□"
                return self._led(head, inner, room, depth) + end
            case doc.Callout(_, title, inner):
                head = self.text((Emphasis((*title, "."), strong=True),)) if title else ""
                lines = self._led(head, inner, room - INDENT, depth).split("\n")
                return "\n".join(f"> {line}".rstrip() for line in lines)
            case doc.Items(entries, ordered):
                marks = [f"{index}. " if ordered else "- " for index in range(1, len(entries) + 1)]
                bodies = (self.blocks(entry, room - INDENT, depth) for entry in entries)
                lines = [mark + textwrap.indent(body, " " * len(mark)).lstrip() for mark, body in zip(marks, bodies)]
                return "\n\n".join(lines)
            case doc.Table():
                return self._caption(block, "{}\n\n") + self.table(block, room)
            case doc.Figure(picture):
                from stability.report.drawing.images import image  # loads Matplotlib

                data = base64.b64encode(image(self.layout.scene(picture), self.setter, "png")).decode()
                return f"![](data:image/png;base64,{data})" + self._caption(block, "\n\n{}")

    def _caption(self, block: doc.Table | doc.Figure, template: str) -> str:
        caption = f"**{self.layout.heading(block)}.** {self.text(block.caption)}"
        return template.format(caption) if self.layout.number(block) else ""

    def display(self, block: doc.Display, room: float) -> str:
        """Displayed mathematics, with its number if it has a label."""
        body = self.aligned(display_lines(block, self.setter, room))
        # A line that starts with a sign would be read as an item of a list.
        body = re.sub(r"(?m)^(?=[-+>])", "{}", body)
        return f"$$\n{body}" + rf" \qquad ({self.layout.number(block)})" * bool(block.label) + "\n$$"

    def table(self, table: doc.Table, room: float) -> str:
        """A pipe table, whose header may be empty."""

        def cell(content: Text) -> str:
            if formula := sole_formula(content):
                return self.formula(self.setter.cell(formula))
            return re.sub(r"(?<!\\)\|", r"\\|", self.text(content))

        rule = [{"l": ":--", "c": ":-:", "r": "--:"}[letter] for letter in table.align]
        head = [cell(content) for content in table.header] or [""] * len(rule)
        return "\n".join(f"| {' | '.join(row)} |" for row in (head, rule, *(map(cell, row) for row in table.rows)))
