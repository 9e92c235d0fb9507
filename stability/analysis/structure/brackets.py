"""The terms of each equation as its author bracketed them. They serve for printing and for naming slips."""

from collections.abc import Iterator
from functools import cached_property

from stability.model import Model
from stability.notation import tree
from stability.notation.tree import Name, Node, Product, Sum

_MOST_TERMS = 400  # a product that would open into more stays one term


class Splitter:
    """Multiplies out just enough to part the linear terms from the others."""

    def __init__(self, model: Model) -> None:
        self.model = model

    @cached_property
    def moving(self) -> set[str]:
        """The states, and the definitions that depend on them."""
        found = set(self.model.states)
        for name, node in self.model.definitions.items():
            if found.intersection(tree.names(node)):
                found.add(name)
        return found

    def moves(self, node: Node) -> bool:
        """Whether a formula depends on the states."""
        return any(isinstance(part, Name) and part.name in self.moving for part in tree.walk(node))

    def split(self, node: Node) -> list[tuple[int, Node]]:
        """The signed terms of a formula."""
        if isinstance(node, Sum):
            return [(sign * inner, x) for sign, part in zip(node.signs, node.parts) for inner, x in self.split(part)]
        factors = list(_flat_factors(node))
        live = [place for place, (power, part) in enumerate(factors) if power > 0 and self.moves(part)]
        for place in live:
            part = factors[place][1]
            if len(live) == 1 and isinstance(part, Name) and part.name in self.model.definitions:
                body = self.model.definitions[part.name]
                if not (self._is_weighted_sum(body) or self.is_remainder(body)):
                    return self.split(_with_factor(factors, place, body))
            if isinstance(part, Sum) and not (self._is_weighted_sum(part) or self.is_remainder(part)):
                if len(part.parts) * len(factors) > _MOST_TERMS:
                    continue
                return self.split(
                    tree.add((sign, _with_factor(factors, place, x)) for sign, x in tree.signed_terms(part))
                )
        return [(1, node)]

    def _is_weighted_sum(self, node: Node) -> bool:
        def is_multiple(term: Node) -> bool:
            live = [(power, part) for power, part in _flat_factors(term) if self.moves(part)]
            return len(live) == 1 and live[0][0] > 0 and getattr(live[0][1], "name", None) in self.model.equations

        return all(sign > 0 and is_multiple(term) for sign, term in tree.signed_terms(node))

    def is_remainder(self, node: Node) -> bool:
        """Whether a sum is like 1 - x or N - I - R: one constant less what is taken, or its negative."""
        terms = tree.signed_terms(node)
        still = [sign for sign, term in terms if not self.moves(term)]
        return len(still) == 1 < len(terms) and all(sign != still[0] for sign, term in terms if self.moves(term))

    def remainders(self, node: Node) -> list[Node]:
        """The remainders that multiply something in a formula."""
        products = (part for part in tree.walk(self.model.expand(node)) if isinstance(part, Product))
        factors = (factor for part in products for power, factor in tree.powered_factors(part) if power > 0)
        return [factor for factor in factors if self.is_remainder(factor)]


def _flat_factors(node: Node) -> Iterator[tuple[int, Node]]:
    for power, part in tree.powered_factors(node):
        yield from _flat_factors(part) if power > 0 and isinstance(part, Product) else [(power, part)]


def _with_factor(factors: list[tuple[int, Node]], place: int, node: Node) -> Node:
    changed = [*factors[:place], (1, node), *factors[place + 1 :]]
    return tree.multiply(pair for pair in changed if pair[1] != tree.ONE)
