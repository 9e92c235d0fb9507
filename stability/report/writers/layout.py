"""Rewrite a document so that everything in it fits a line of a given width, and number its parts."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import is_dataclass, replace

from stability.notation.tree import Name
from stability.report.document import (
    Block,
    Callout,
    Display,
    Document,
    Figure,
    Items,
    Paragraph,
    Section,
    Statement,
    Table,
)
from stability.report.drawing.diagram import LABEL_ROOM, STATE_ROOM, merged
from stability.report.figures import Diagram
from stability.report.inline import Inline
from stability.report.language import Phrases
from stability.report.mathematics import Chain, Math, Matrix
from stability.report.typeset.formula import Typesetter
from stability.report.typeset.lines import NUMBER_ROOM
from stability.report.typeset.naming import Namer
from stability.report.typeset.symbols import Symbols
from stability.report.typeset.tables import fit_table

INDENT = 2.6


def names_in(root: object) -> Iterator[str]:
    stack = [root]
    while stack:
        item = stack.pop()
        if isinstance(item, Name):
            yield item.name
        elif isinstance(item, tuple | list):
            stack.extend(part for part in item if not isinstance(part, float | int | str))
        elif is_dataclass(item):
            yield from item.states if isinstance(item, Diagram) else ()
            stack.extend(getattr(item, field) for field in item.__dataclass_fields__)


class Layout:
    """A document's blocks, fitted to lines of `room` em."""

    def __init__(self, document: Document, room: float, *, portable: bool) -> None:
        self.document, self.room = document, room
        self.phrases = Phrases(document.language)
        symbols = Symbols(names_in(document.blocks), document.spellings)
        self.setter = Typesetter(symbols, self.phrases, portable=portable)
        self._namer = Namer(self.setter)
        self._rate_letter = symbols.unused_letter("fgrqw") or "f"
        self._counts: Counter[str] = Counter()
        self._numbers: dict[int, str] = {}
        self.targets: dict[str, Block] = {}
        self.blocks = self._fit(document.blocks, room)
        self._number(self.blocks, "")

    def number(self, block: Block) -> str:
        return self._numbers.get(id(block), "")

    def reference(self, label: str) -> str:
        target = self.targets[label]
        return f"({self.number(target)})" if isinstance(target, Display) else self.number(target)

    def anchor(self, label: str) -> str:
        """A label in safe characters."""
        return re.sub(r"[^A-Za-z0-9]", lambda found: "-" if found[0] == "-" else f".{ord(found[0]):x}", label)

    def heading(self, block: Statement | Table | Figure) -> str:
        """Such as "Theorem 2"."""
        kind = block.kind if isinstance(block, Statement) else type(block).__name__.lower()
        return f"{self.phrases.word(f'format.{kind}')} {self.number(block)}"

    def _number(self, blocks: Sequence[Block], prefix: str) -> None:
        for block in blocks:
            label = getattr(block, "label", "")
            if label or isinstance(block, Section | Statement) or isinstance(block, Table | Figure) and block.caption:
                start = prefix if isinstance(block, Section) else ""
                self._counts[counter := start + type(block).__name__] += 1
                self._numbers[id(block)] = f"{start}{self._counts[counter]}"
                if label:
                    self.targets.setdefault(label, block)
            for inner in block.items if isinstance(block, Items) else [getattr(block, "blocks", ())]:
                self._number(inner, self.number(block) + "." if isinstance(block, Section) else prefix)

    def _fit(self, blocks: Sequence[Block], room: float) -> tuple[Block, ...]:
        return tuple(fitted for block in blocks for fitted in self._block(block, room))

    def _block(self, block: Block, room: float) -> list[Block]:
        match block:
            case Paragraph():
                return self._paragraph(block, room)
            case Display(rows) if rows:
                limit = room - 5 - NUMBER_ROOM * bool(block.label)
                shorter = tuple(self._namer.shorten(row, limit) for row in rows)
                key = self._namer.definitions("where", room - 5, block.end)
                return [replace(block, rows=shorter, end="," if key else block.end), *key]
            case Table() if block.align:
                return [*fit_table(block, self._namer, room), *self._namer.definitions("in_table", room - 5)]
            case Figure(Diagram() as diagram):
                shown = replace(block, picture=self._diagram(diagram))
                return [shown, *self._namer.definitions("in_diagram", room - 5)]
            case Figure():
                return [replace(block)]
            case Items(entries) if entries:
                return [replace(block, items=tuple(self._fit(entry, room - INDENT) for entry in entries))]
            case Display() | Table() | Items():
                return []
        return [replace(block, blocks=self._fit(block.blocks, room - INDENT * isinstance(block, Callout)))]

    def _paragraph(self, block: Paragraph, room: float) -> list[Block]:
        """Mathematics too large for running text is displayed, and takes its punctuation along."""
        found: list[Block] = []
        line: list[Inline] = []
        rest = list(block.content)
        while rest:
            item = rest.pop(0)
            if not isinstance(item, Math) or not (_has_matrix(item) or self.setter.width(item, True) > 0.75 * room):
                line.append(item)
                continue
            end = ""
            if rest and isinstance(rest[0], str):
                end = rest[0][0] if rest[0][:1] in tuple(",.;:") else ""
                rest[:1] = filter(None, [rest[0][len(end) :].lstrip()])
            found += [Paragraph(tuple(line))] * bool(line) + self._block(Display((item,), end=end), room)
            line = []
        return found + [Paragraph(tuple(line))] * bool(line)

    def _diagram(self, diagram: Diagram) -> Diagram:
        short: dict[str | None, str] = {
            state: self._namer.name(Name(state), "X").name if self.setter.width(Name(state)) > STATE_ROOM else state
            for state in diagram.states
        }
        flows = []
        for flow in merged(diagram.flows):
            rate = flow.rate
            if rate is not None and self.setter.width(rate, True) > LABEL_ROOM:
                rate = self._namer.name(rate, self._rate_letter)
            flows.append(replace(flow, source=short.get(flow.source), target=short.get(flow.target), rate=rate))
        influences = [(short[source], short[target]) for source, target in diagram.influences]
        return Diagram(list(short.values()), flows, [short[state] for state in diagram.infected], influences)


def _has_matrix(item: Math) -> bool:
    return isinstance(item, Matrix) or isinstance(item, Chain) and any(map(_has_matrix, item.parts))
