"""The terms of each equation as its author wrote them, and which of them are new infections."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from stability.algebra.conditions import NONNEGATIVE, NONPOSITIVE
from stability.algebra.equality import settled
from stability.algebra.rational import Rat, total
from stability.algebra.region import Region
from stability.errors import Undefined
from stability.model import Model
from stability.notation import tree
from stability.notation.tree import Name, Node, Product, Sum

# New infections: "contact" and "declared". The other roles are transitions.
Role = Literal["contact", "declared", "outflow", "transfer", "production", "growth", "import", "other"]
NEW_INFECTIONS = ("contact", "declared")
_MOST_TERMS = 400


@dataclass(frozen=True)
class Term:
    """`sign` times `node` in the equation of `state`."""

    state: str
    sign: int
    node: Node
    role: Role = "other"

    @property
    def is_new(self) -> bool:
        return self.role in NEW_INFECTIONS

    @property
    def signed(self) -> Node:
        return tree.add([(self.sign, self.node)])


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
        return any(isinstance(part, Name) and part.name in self.moving for part in tree.walk(node))

    def split(self, node: Node) -> list[tuple[int, Node]]:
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
        """Like 1 - x or N - I - R: one constant less what is taken, or the negative of that."""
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


def classified(model: Model, value: Callable[[Node], Rat], region: Region) -> list[Term]:
    """Every term, with a role for those of the infected states. The region must declare the states positive."""
    splitter, healthy = Splitter(model), dict.fromkeys(model.infected, 0)
    terms: list[Term] = []

    def without_infection(amount: Rat) -> Rat:
        try:
            return settled(region, amount.subs(healthy))
        except Undefined:
            return Rat.of(0)

    for state, node in model.equations.items():
        found = [Term(state, sign, part) for sign, part in splitter.split(node)]
        if state in healthy:
            # S - S*exp(-I) vanishes without infection only as a whole.
            lasting = [term for term in found if without_infection(value(term.node))]
            whole = tree.add((term.sign, term.node) for term in lasting)
            if lasting and not without_infection(value(whole)):
                found = [Term(state, 1, whole), *(term for term in found if term not in lasting)]
        terms += found
    leaving = {-value(term.signed): term.state for term in terms if term.state in healthy and term.sign < 0}

    caught = {-value(term.signed) for term in terms if term.state not in healthy and term.sign < 0}

    def role(term: Term) -> Role:
        amount = value(term.signed)
        if without_infection(amount):
            return "import"
        slope = total(without_infection(amount.diff(name)) for name in amount.symbols if name in healthy)
        signs = region.sign(slope) if slope else region.sign(amount)
        if signs <= NONPOSITIVE or (term.sign < 0 and not signs <= NONNEGATIVE):
            return "outflow"
        # A virion that is used up in infecting a cell does not make that infection a transfer.
        if leaving.get(amount, term.state) != term.state and amount not in caught:
            return "transfer"
        if amount.uses(set(model.states) - set(healthy)) or splitter.remainders(term.node):
            return "contact"
        if amount.symbols & set(healthy) == {term.state}:
            return "growth"
        return "transfer" if _is_part_of_loss(amount, term, terms, value, region) else "production"

    terms = [replace(term, role=role(term)) if term.state in healthy else term for term in terms]
    if model.new_infections:
        return _overridden(model, terms, splitter, value)
    if not any(term.is_new for term in terms):
        # The incidence was multiplied out, or is linear. In a map, a state's own share is survival, not growth.
        spreading = [x for x in terms if x.role == "growth" and not (model.discrete and isinstance(x.node, Name))]
        lone = len(model.infected) == len(model.states) and (not model.discrete or len(spreading) < 2)
        terms = [replace(x, role="contact") if lone and x in spreading and _has_loss(x, terms) else x for x in terms]
    return terms


def _has_loss(term: Term, terms: list[Term]) -> bool:
    return any(other.state == term.state and other.role == "outflow" for other in terms)


def _is_part_of_loss(amount: Rat, term: Term, terms: list[Term], value: Callable[[Node], Rat], region: Region) -> bool:
    sources = amount.symbols - {term.state}
    losses = total(value(other.signed) for other in terms if other.state in sources and other.sign < 0)
    return region.sign(-losses - amount) <= NONNEGATIVE


def _overridden(model: Model, terms: list[Term], splitter: Splitter, value: Callable[[Node], Rat]) -> list[Term]:
    """The user's new infections, and what is left of each equation."""
    found = [replace(term, role="other") if term.is_new else term for term in terms]
    for state, node in model.new_infections.items():
        for sign, part in splitter.split(node):
            declared = Term(state, sign, part, "declared")
            amount = value(declared.signed)
            same = (i for i, x in enumerate(found) if x.state == state and not x.is_new and value(x.signed) == amount)
            if (place := next(same, None)) is None:
                found += [declared, Term(state, -sign, part, "other")]
            else:
                found[place] = declared
    return found
