"""Give short names to the parts of a formula that no line can hold."""

from dataclasses import replace

from stability.notation import tree
from stability.notation.tree import Call, Name, Node, Number, Power, Product, Sum
from stability.report.document import Block, Display, Paragraph
from stability.report.mathematics import Applied, Chain, Derivative, Group, Math, Matrix, Row, Summation
from stability.report.typeset.formula import Typesetter, split_fraction

_MOST_ROWS = 16  # a taller matrix is given as a list of its nonzero entries
_STAND_IN = Number("1000")  # as wide as a fresh name


class Namer:
    """Shortens formulas, and remembers the definitions that are still to be listed."""

    def __init__(self, setter: Typesetter) -> None:
        self.setter, self.symbols = setter, setter.symbols
        self._letter = self.symbols.unused_letter(["A", "B", "C", "G", "H", "U", "W", "Z", "Theta"]) or "A"
        self._pending: dict[Name, Math] = {}
        self._named: dict[Math, Name] = {}
        self._letters: dict[tuple[str, int], str] = {}
        self._beside: dict[str, list[Matrix]] = {}
        self._sparse: list[tuple[Math, Matrix, list[Math]]] = []

    def name(self, item: Math, letter: str = "") -> Name:
        """A name for a formula, the same throughout the document. Its definition is listed by `definitions`."""
        if item not in self._named:
            self._named[item] = Name(self.symbols.fresh(letter or self._letter))
        self._pending[self._named[item]] = item
        return self._named[item]

    def definitions(self, opening: str, room: float, end: str = ".") -> list[Block]:
        """The blocks that explain the names given since the last call."""
        phrases = self.setter.phrases
        lists: list[tuple[Paragraph, list[Math]]] = []
        for symbol, matrix, entries in self._sparse:
            size = Row((tree.number(len(matrix.rows)), "*", tree.number(len(matrix.rows[0]))))
            lead = Paragraph(phrases("format.sparse", matrix=symbol, size=size))
            lists.append((lead, [self.shorten(entry, room) for entry in entries]))
        rows: dict[Name, Math] = {}
        while waiting := [name for name in self._pending if name not in rows]:
            for name in waiting:
                rows[name] = Chain((name, self.shorten(self._pending[name], room)), ("=",))
        if rows:
            lists.append((Paragraph(phrases(f"format.{opening}")), list(rows.values())))
        self._pending, self._sparse, self._beside = {}, [], {}
        found: list[Block] = []
        for index, (lead, listed) in enumerate(lists, 1):
            short = len(listed) > 8 or all(self.setter.width(row) < 0.45 * room for row in listed)
            found += [lead, Display(tuple(listed), end=end if index == len(lists) else ",", packed=short)]
        return found

    def shorten(self, item: Math, room: float) -> Math:
        """An equal formula whose unbreakable pieces are no wider than `room`."""
        if isinstance(item, Matrix):
            return self._matrix(item, room)
        if isinstance(item, Node):
            return self._node(item, room)
        match item:
            case Chain(parts) | Row(parts):
                shorter = tuple(part if isinstance(part, str) else self.shorten(part, room) for part in parts)
                return replace(item, parts=shorter)  # type: ignore[arg-type]
            case Group(entries):
                return replace(item, items=tuple(self.shorten(entry, room - 2) for entry in entries))
            case Applied(_, arguments):
                return replace(item, arguments=tuple(self.shorten(entry, room - 4) for entry in arguments))
            case Derivative(of):
                return replace(item, of=self.shorten(of, room - 4))
            case Summation():
                return replace(item, body=self.shorten(item.body, room - 5))
        return item

    def _node(self, node: Node, room: float) -> Node:
        if not tree.children(node) or self.setter.width(node) <= room:
            return node
        if room < 5:
            return self.name(node)
        if isinstance(node, Product):
            above, below = split_fraction(node)
            if below is not None:
                return Product((self._whole(above, room), self._whole(below, room)), (1, -1))
        if isinstance(node, Call) and node.function == "sqrt":
            return Call("sqrt", (self._whole(node.parts[0], room - 1.2),))
        if isinstance(node, Power):
            base, exponent = node.parts
            exponent = self.name(exponent) if self.setter.width(exponent, True) > room / 2 else exponent
            return Power((self._node(base, room - 2 - 0.8 * self.setter.width(exponent, True)), exponent))
        inner = room - (3.5 if isinstance(node, Call) else 0)
        bracketed = (self._node(part, inner - 1.6 * isinstance(part, Sum)) for part in tree.children(node))
        return tree.with_children(node, bracketed)

    def _whole(self, node: Node, room: float) -> Node:
        """A part that cannot break. Its widest factor or term is named if that is enough, and otherwise all of it."""
        if self.setter.width(node) <= room:
            return node
        if isinstance(node, Product | Sum):
            widest = max(node.parts, key=self.setter.width)
            root = isinstance(widest, Call) and widest.function == "sqrt"

            def holding(name: Node) -> Node:
                short = Call("sqrt", (name,)) if root else name
                return tree.with_children(node, (short if part == widest else part for part in node.parts))

            if self.setter.width(widest) > room / 2 and self.setter.width(holding(_STAND_IN)) <= room:
                return holding(self.name(tree.children(widest)[0] if root else widest))
        return self.name(node)

    def _matrix(self, matrix: Matrix, room: float) -> Math:
        if len(matrix.rows) <= _MOST_ROWS and self.setter.width(matrix) <= room:
            return matrix
        letter = self._matrix_letter(matrix)
        wide = max(len(matrix.rows), len(matrix.rows[0])) > 9
        places = {(i, j): entry for i, row in enumerate(matrix.rows, 1) for j, entry in enumerate(row, 1)}
        names = {(i, j): Name(f"{letter}_{i}{'_' * (wide and max(i, j) > 9)}{j}") for i, j in places}
        sizes = {place: self.setter.width(entry) for place, entry in places.items()}
        # Name every entry past one threshold, so that the reader sees a rule in what is left.
        for threshold in (16, 12, 10, 8, 6.5, 5, 4, 3, 2.2) if len(matrix.rows) <= _MOST_ROWS else ():
            chosen = [place for place in places if sizes[place] > threshold]
            trial = {**sizes, **{place: 1.45 + 0.7 * (max(place) > 9) + 0.4 * (min(place) > 9) for place in chosen}}
            columns = [[trial[i, j] for i in range(1, len(matrix.rows) + 1)] for j in range(1, len(matrix.rows[0]) + 1)]
            if sum(max(column) + 1.2 for column in columns) + (2.6 if len(columns) > 10 else 0.4) <= room:
                self._pending |= {names[place]: places[place] for place in chosen}
                for place in chosen:
                    self.symbols(names[place].name)
                shown = places | {place: names[place] for place in chosen}
                rows = (tuple(shown[i, j] for j in range(1, len(row) + 1)) for i, row in enumerate(matrix.rows, 1))
                return replace(matrix, rows=tuple(rows))
        symbol = Group((Name(f"{letter}_ij"),), "[]")
        self.symbols(f"{letter}_ij")
        entries: list[Math] = [Chain((names[at], entry), ("=",)) for at, entry in places.items() if entry != tree.ZERO]
        if not entries:
            return tree.ZERO
        self._sparse.append((symbol, matrix, entries))
        return symbol

    def _matrix_letter(self, matrix: Matrix) -> str:
        """Entries are defined right below their matrix, so matrices in different displays may share a letter."""
        beside = self._beside.setdefault(matrix.letter, [])
        beside += [matrix] * (matrix not in beside)
        if (key := (matrix.letter, beside.index(matrix))) not in self._letters:
            letter = self.symbols.unused_letter([matrix.letter, *"abcghmquwz"])
            self._letters[key] = letter or self.symbols.fresh(matrix.letter)
        return self._letters[key]
