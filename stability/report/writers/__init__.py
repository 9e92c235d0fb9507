"""Every output format, from the one document tree.

Each writer is imported when it is used: together they would slow the start of commands that print only text or CSV.
"""

import os
from collections.abc import Mapping
from pathlib import Path

from stability.errors import InputError
from stability.files import replacing
from stability.report.document import BlockLike, Document, Figure, blocks
from stability.report.figures import Diagram, Plot

FORMATS = {".tex": "latex", ".pdf": "pdf", ".html": "html", ".htm": "html", ".md": "markdown", ".docx": "word"}
FIGURE_SUFFIXES = (".pdf", ".svg", ".png")
Spellings = Mapping[str, str] | None


class Report(Document):
    """A document that displays itself in Jupyter."""

    def _repr_markdown_(self) -> str:
        return render(self, "markdown")


def format_of(path: str | os.PathLike[str]) -> str:
    """The format that a file name asks for."""
    if (suffix := Path(path).suffix.lower()) not in FORMATS:
        raise InputError("the suffix names no report format", str(path), f"End the name in {', '.join(FORMATS)}.")
    return FORMATS[suffix]


def is_figure(path: str | os.PathLike[str]) -> bool:
    """Whether a file name asks for a figure; if not, it asks for CSV."""
    if (suffix := Path(path).suffix.lower()) not in (*FIGURE_SUFFIXES, ".csv", ".txt", ""):
        mend = f"End the name in .csv, {', '.join(FIGURE_SUFFIXES)}."
        raise InputError("the suffix names no format", str(path), mend)
    return suffix in FIGURE_SUFFIXES


def render(document: Document, format: str, *, fragment: bool = False) -> str:
    """The document as "latex", "html" or "markdown"."""
    _check_fragment(format, fragment)
    if format == "latex":
        from stability.report.writers.latex import latex

        return latex(document, fragment)
    if format == "html":
        from stability.report.writers.html import html

        return html(document)
    if format == "markdown":
        from stability.report.writers.markdown import markdown

        return markdown(document)
    raise InputError(f"{format!r} is not a text format", mend="Use latex, html or markdown.")


def _check_fragment(format: str, fragment: bool) -> None:
    if fragment and format != "latex":
        raise InputError(f"a fragment cannot be written as {format}", mend="Write the fragment to a .tex file.")


def write(document: Document, path: str | os.PathLike[str], fragment: bool = False) -> None:
    """Write the format that the suffix names. An existing file is replaced only once the new one is complete."""
    _check_fragment(format := format_of(path), fragment)
    with replacing(path) as draft:
        if format == "pdf":
            from stability.report.writers.pdf import compiled

            draft.write_bytes(compiled(render(document, "latex")))
        elif format == "word":
            from stability.report.writers.word import word

            draft.write_bytes(word(document))
        else:
            draft.write_bytes(render(document, format, fragment=fragment).encode())


def notebook(*parts: BlockLike, language: str = "en", spellings: Spellings = None) -> str:
    """Blocks as Markdown with mathematics, for `_repr_markdown_`."""
    return render(Document("", blocks(*parts), language=language, spellings=spellings or {}), "markdown")


def save_figure(
    picture: Plot | Diagram, path: str | os.PathLike[str], *, language: str = "en", spellings: Spellings = None
) -> None:
    """Write a figure by itself as PDF, SVG or PNG. A diagram carries the key to its short names below it."""
    if (suffix := Path(path).suffix.lower()) not in FIGURE_SUFFIXES:
        mend = f"End the name in {', '.join(FIGURE_SUFFIXES)}."
        raise InputError("the suffix names no figure format", str(path), mend)
    from stability.report.drawing.images import image
    from stability.report.writers.layout import Layout

    layout = Layout(Document("", (Figure(picture),), language=language, spellings=spellings or {}), 200, portable=True)
    with replacing(path) as draft:
        draft.write_bytes(image(layout.scene_with_key(), layout.setter, suffix[1:]))
