"""The document tree that chapters build and every format writes.

The classes are plain data. The functions of the same names take loose arguments: nested lists are flattened, None is
skipped, and a line of text among blocks becomes a paragraph.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from stability.report.figures import Diagram, Plot
from stability.report.inline import Inline, Text, TextLike, inline
from stability.report.mathematics import Math, MathLike, math


@dataclass(frozen=True)
class Paragraph:
    """Running text, with its inline mathematics."""

    content: Text


@dataclass(frozen=True)
class Display:
    """Displayed rows, aligned at their first relation or `packed` several to a line. A label numbers the whole."""

    rows: tuple[Math, ...]
    label: str = ""
    end: str = ""
    packed: bool = False


@dataclass(frozen=True)
class Statement:
    """A numbered definition, theorem, lemma, proposition, corollary, remark or example."""

    kind: str
    blocks: tuple[Block, ...]
    title: Text = ()
    label: str = ""


@dataclass(frozen=True)
class Proof:
    """A proof. With a title it is a calculation, which folds like a proof but has no closing square."""

    blocks: tuple[Block, ...]
    title: Text = ()


@dataclass(frozen=True)
class Items:
    """A list, each of whose items is a run of blocks."""

    items: tuple[tuple[Block, ...], ...]
    ordered: bool = False


@dataclass(frozen=True)
class Table:
    """A table. `align` has one of l, c and r for each column. A caption gives the table a number."""

    header: tuple[Text, ...]
    rows: tuple[tuple[Text, ...], ...]
    align: str
    caption: Text = ()
    label: str = ""


@dataclass(frozen=True)
class Callout:
    """An indented notice. The kind (note, warning, holds, fails, undecided) only colours it on a screen."""

    kind: str
    title: Text
    blocks: tuple[Block, ...]


@dataclass(frozen=True)
class Figure:
    """A plot or diagram. A caption gives it a number."""

    picture: Plot | Diagram
    caption: Text = ()
    label: str = ""


@dataclass(frozen=True)
class Section:
    """A numbered section, whose level is its depth in the tree."""

    title: Text
    blocks: tuple[Block, ...]
    label: str = ""


Block = Paragraph | Display | Statement | Proof | Items | Table | Callout | Figure | Section
BlockLike = Block | Inline | None | Iterable["BlockLike"]


@dataclass(frozen=True)
class Document:
    """A whole report. `spellings` gives LaTeX for names that are not to be spelled in the usual way."""

    title: str
    blocks: tuple[Block, ...]
    source: str = ""
    language: str = "en"
    spellings: Mapping[str, str] = field(default_factory=dict)


def blocks(*parts: BlockLike) -> tuple[Block, ...]:
    """Flatten parts into blocks. A string, or a tuple of inline content, is one paragraph."""
    found: list[Block] = []
    for part in parts:
        if isinstance(part, Block):
            found.append(part)
        elif isinstance(part, Inline):
            found.append(paragraph(part))
        elif isinstance(part, tuple) and part and all(isinstance(item, Inline) for item in part):
            found.append(Paragraph(part))
        elif part is not None:
            found.extend(blocks(*part))
    return tuple(found)


def paragraph(*parts: TextLike) -> Paragraph:
    """A paragraph of the parts, with nothing between them."""
    return Paragraph(inline(*parts))


def with_displays(content: Text, is_large: Callable[[Math], bool]) -> Iterator[Paragraph | Display]:
    """The text, with each large formula displayed along with the punctuation that follows it."""
    line, rest = list[Inline](), list(content)
    while rest:
        item, end = rest.pop(0), ""
        if not (isinstance(item, Math) and is_large(item)):
            line.append(item)
            continue
        if rest and isinstance(rest[0], str):
            end = rest[0][0] if rest[0].startswith(tuple(",.;:")) else ""
            rest[:1] = filter(None, [rest[0][len(end) :].lstrip()])
        yield from [Paragraph(tuple(line))] * bool(line)
        yield Display((item,), end=end)
        line = []
    yield from [Paragraph(tuple(line))] * bool(line)


def display(*rows: MathLike, label: str = "", end: str = "", packed: bool = False) -> Display:
    """Displayed mathematics. `end` is the punctuation after the last row; the others get a comma."""
    return Display(tuple(map(math, rows)), label, end, packed)


def section(title: TextLike, *parts: BlockLike, label: str = "") -> Section:
    """A section of the parts."""
    return Section(inline(title), blocks(*parts), label)


def statement(kind: str, *parts: BlockLike, title: TextLike = None, label: str = "") -> Statement:
    """A numbered statement of this kind, such as a definition."""
    return Statement(kind, blocks(*parts), inline(title), label)


def theorem(*parts: BlockLike, title: TextLike = None, label: str = "") -> Statement:
    """A numbered theorem."""
    return statement("theorem", *parts, title=title, label=label)


def proof(*parts: BlockLike, title: TextLike = None) -> Proof:
    """A proof or, with a title, a calculation."""
    return Proof(blocks(*parts), inline(title))


def items(entries: Iterable[BlockLike], *, ordered: bool = False) -> Items:
    """A list with one item for each entry."""
    return Items(tuple(blocks(entry) for entry in entries), ordered)


def callout(kind: str, title: TextLike, *parts: BlockLike) -> Callout:
    """A titled notice of this kind."""
    return Callout(kind, inline(title), blocks(*parts))


def figure(picture: Plot | Diagram, caption: TextLike = None, *, label: str = "") -> Figure:
    """A figure, numbered if it has a caption."""
    return Figure(picture, inline(caption), label)


def table(
    header: Iterable[TextLike] | None,
    rows: Iterable[Iterable[TextLike]],
    *,
    align: str = "",
    caption: TextLike = None,
    label: str = "",
) -> Table:
    """A table. Short rows are padded, and the last letter of `align` serves the remaining columns."""
    lines = [tuple(map(inline, row)) for row in (header or (), *rows)]
    count = max(map(len, lines))
    head, *body = (line + ((),) * (count - len(line)) for line in lines)
    letters = align.ljust(count, align[-1:] or "l")[:count]
    return Table(head if lines[0] else (), tuple(body), letters, inline(caption), label)


def walk(parts: Iterable[Block]) -> Iterator[Block]:
    """Every block, in reading order."""
    for block in parts:
        yield block
        if isinstance(block, Items):
            yield from walk(inner for item in block.items for inner in item)
        elif isinstance(block, Section | Statement | Proof | Callout):
            yield from walk(block.blocks)
