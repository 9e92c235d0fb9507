"""The repairs that a reader is shown, likeliest first: the same in the report, the terminal, JSON and Python."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from typing import TYPE_CHECKING

from stability.notation import Node, tree

if TYPE_CHECKING:
    from stability.analysis.derivation import Derivation
    from stability.audit.verdict import Repair, Verdict


def likely_repairs(verdict: Verdict, derivation: Derivation) -> tuple[Repair, ...]:
    """The distinct repairs, with edits to an equation that raises no warning last."""

    def is_far_fetched(repair: Repair) -> bool:
        return repair.equation is not None and all(x.subject != repair.equation for x in derivation.warnings)

    distinct: dict[Hashable, Repair] = {}
    for repair in sorted(verdict.repairs, key=is_far_fetched):
        effect = frozenset((x.place, x.equation, _unordered(x.result)) for x in (repair, *repair.together))
        distinct.setdefault(effect, repair)
    return tuple(distinct.values())


def _unordered(node: Node | str) -> Hashable:
    """Equal for formulas that differ only in the order of their terms and factors."""
    if isinstance(node, str | tree.Name | tree.Number):
        return node
    if isinstance(node, tree.Sum | tree.Product):
        marks = node.signs if isinstance(node, tree.Sum) else node.powers
        return type(node).__name__, frozenset(Counter(zip(marks, map(_unordered, node.parts))).items())
    return tree.with_children(node, ()), tuple(map(_unordered, node.parts))
