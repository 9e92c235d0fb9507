"""Write a Word file with native equations, through pandoc."""

import os
import re
import shutil
import subprocess
from collections.abc import Sequence

from stability.errors import MissingToolError, StabilityError
from stability.report.document import Document, Table
from stability.report.mathematics import Math
from stability.report.typeset.lines import cells
from stability.report.typeset.tables import GUTTER, column_extents, column_widths
from stability.report.writers.layout import Layout
from stability.report.writers.markdown import MarkdownWriter
from stability.report.writers.word_style import restyled

_ROOM = 34.0  # em: 16 cm at 12 points, less a little, as Word's mathematics is wider than TeX's
_BLANK = "\\text{\u200b}"
_READER = "commonmark+pipe_tables+tex_math_dollars-raw_html"


def _pandoc() -> str:
    try:
        import pypandoc

        return str(pypandoc.get_pandoc_path())
    except (ImportError, OSError):
        if found := shutil.which("pandoc"):
            return found
    mend = 'Install the word extra (pip install ".[word]" in the source folder), or put pandoc on the PATH.'
    raise MissingToolError("a Word file needs pandoc", mend=mend)


def word(document: Document) -> bytes:
    """The document as a .docx file."""
    command = [_pandoc(), "--from", _READER, "--to", "docx", "--output", "-", "--shift-heading-level-by=-1"]
    writer = _WordWriter(Layout(document, _ROOM, portable=True))
    command += ["--metadata", f"lang={document.language}"]
    environment = {"SOURCE_DATE_EPOCH": "315532800"} | os.environ  # 1980, the earliest date in a zip file
    done = subprocess.run(command, input=writer.whole().encode(), capture_output=True, env=environment)
    if done.returncode:
        raise StabilityError(f"pandoc failed: {done.stderr.decode(errors='replace').strip()[:300]}")
    return restyled(done.stdout, writer.columns)


class _WordWriter(MarkdownWriter):
    """Markdown whose mathematics both Word and LibreOffice draw well."""

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self.columns: list[list[float]] = []

    def inline_math(self, item: Math) -> str:
        """Mathematics in running text, as short formulas between which Word may break the line."""
        return "\u200b".join(self.formula(chunk.removeprefix("{}")) for chunk in self.setter.chunks(item))

    def formula(self, tex: str) -> str:
        """LaTeX that Office can draw, between dollar signs."""
        return super().formula(_office(tex))

    def aligned(self, lines: Sequence[str]) -> str:
        """The lines of a display as one array."""
        rows = [[_office(cell) for cell in cells(line)] for line in lines]
        if len(rows) == 1:
            return " ".join(rows[0])
        # LibreOffice prints the aligning marks of an equation array, so this is a matrix.
        count = max(map(len, rows))
        body = " \\\\\n".join(" & ".join(row + [_BLANK] * (count - len(row))) for row in rows)
        return f"\\begin{{array}}{{{'l' * count}}}\n{body}\n\\end{{array}}"

    def table(self, table: Table, room: float) -> str:
        """A pipe table. The widths of its columns are kept for `restyled`."""
        sizes = zip(column_widths(table, self.setter, room), column_extents(table, self.setter))
        self.columns.append([(wrapped or 1.1 * whole) + GUTTER for wrapped, (_, whole) in sizes])
        return super().table(table, room)


def _office(tex: str) -> str:
    """Office equations are trees: a sign needs operands, and a bracket needs its partner."""
    tex = re.sub(r"\\bigg[lr]|\\displaystyle", "", tex).strip()
    tex = re.sub(r"\^\{([*+-]+)\}", r"^{\\text{\1}}", tex)
    tex = re.sub(r"\\mathrm\{((?:\w|\\_)+)\}", r"\\text{\1}", tex)
    tex = re.sub(r"(\d+)\{,\}(\d+)", r"\\text{\1,\2}", tex)  # else a decimal comma is spaced like a list's
    tex = re.sub(r"\\(max|min|ln)(?![a-z])", r"\\text{\1}", tex)
    tex = re.sub(r"(?:\\quad|\\;) \\text\{([^{}]*)\} (?:\\quad|\\;) \{\}", "\\\\text{\u2002\\1\u2002}", tex)
    parts = re.split(r"(\\text\{[^{}]*\}|\\(?:left|right)(?:\\[a-z]+|\\?.)|\\[lr]vert|\\[{}]|[()\[\]])", tex)
    opened = []
    for at, part in enumerate(parts):
        if part in ("(", "[", r"\{", r"\lvert"):
            opened.append(at)
        elif part in (")", "]", r"\}", r"\rvert") and opened:
            start = opened.pop()
            parts[start], parts[at] = r"\left" + parts[start], r"\right" + part
    lone = {side: rf"\text{{{side}}}" for side in "()[]"} | dict.fromkeys((r"\lvert", r"\rvert"), r"\text{|}")
    lone |= {r"\{": rf"\left\{{ {_BLANK} \right.", r"\}": rf"\left. {_BLANK} \right\}}"}
    tex = "".join(lone.get(part, part) for part in parts)
    starts_with_sign = re.match(r"(\\quad\s*)?([=<>:/]|\\(times|cdot|[lgn]eq|approx|in|to)\b|$)", tex)
    return _BLANK + " " + tex if starts_with_sign else tex
