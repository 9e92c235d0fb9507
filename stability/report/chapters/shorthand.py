"""Name a long sum that a list of formulas would repeat."""

from collections import Counter
from collections.abc import Sequence

from stability.notation import Node, tree
from stability.notation.tree import Name, Sum

_WORTH_A_NAME = 16  # names and numbers saved; fewer do not repay looking up a definition
_MOST_NAMES = 3  # for one list of formulas, as a reader must keep them in mind


class Shorthands:
    """Names for the long sums that formulas repeat. Within one report, a sum keeps its name."""

    def __init__(self, letter: str) -> None:
        self._letter = letter
        self._names: dict[Node, Name] = {}

    def condensed(self, nodes: Sequence[Node]) -> tuple[list[Node], dict[str, Node]]:
        """The formulas, and the definitions of the names that they now use."""
        found, used = list(nodes), dict[str, Node]()
        for _ in range(_MOST_NAMES):
            own = {name.name for name in self._names.values()}
            sums = (part for node in found for part in tree.walk(node) if isinstance(part, Sum) and len(part.parts) > 1)
            counts = Counter(part for part in sums if tree.size(part) > 3 and own.isdisjoint(tree.names(part)))
            saving = {part: (count - 1) * (tree.size(part) - 1) for part, count in counts.items()}
            saving |= {part: 2 * _WORTH_A_NAME for part in counts if part in self._names and tree.size(part) > 7}
            best = max(saving, key=saving.__getitem__, default=None)
            if best is None or saving[best] < _WORTH_A_NAME:
                break
            name = self._names.setdefault(best, Name(f"{self._letter}_{len(self._names) + 1}"))
            found, used[name.name] = [_replaced(node, best, name) for node in found], best
        return found, used


def _replaced(node: Node, old: Node, new: Node) -> Node:
    return new if node == old else tree.with_children(node, (_replaced(x, old, new) for x in tree.children(node)))
