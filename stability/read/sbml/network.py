"""An SBML document as plain data: its symbols, rules, rates of change and events."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction

import libsbml

from stability.errors import InputError
from stability.model import placed
from stability.notation import sizes, tree
from stability.notation.tree import Name, Node, names
from stability.read.sbml.document import read_document
from stability.read.sbml.events import Event
from stability.read.sbml.mathematics import TIME, Translator, exact, product, symbol, total

_Terms = list[tuple[int, Node]]


def reach(nodes: Iterable[Node], rules: Mapping[str, Node]) -> set[str]:
    """The symbols that formulas depend on, through any rules."""
    found, stack = set(), [name for node in nodes for name in names(node)]
    while stack:
        if (name := stack.pop()) not in found:
            found.add(name)
            stack += names(rules[name]) if name in rules else ()
    return found


class Network:
    """The reaction network of an SBML text, as formulas by symbol.

    `start` holds each symbol's formula at time 0, `rules` those that always hold, and `rates` the derivatives.
    `compartment_of` holds the compartment of each species that stands for a concentration, and `amounts` the symbol
    for its amount where that compartment changes size.
    """

    def __init__(self, content: str) -> None:
        # The document owns the model's memory.
        self._document = read_document(content)
        self._model = model = self._document.getModel()
        self._math = Translator(model)
        self.title: str = model.getName() or model.getId()
        self.start: dict[str, Node] = {}
        self.rules: dict[str, Node] = {}
        self.rates: dict[str, Node] = {}
        self.meanings: dict[str, str] = {}
        self.compartment_of: dict[str, Node] = {}
        self.amounts: dict[str, str] = {}
        self.notes: list[str] = []
        self.species = [symbol(item.getId()) for item in model.getListOfSpecies()]
        self.compartments = [symbol(item.getId()) for item in model.getListOfCompartments()]
        reactions = list(model.getListOfReactions())
        references = [reference for reaction in reactions for _, reference in _references(reaction)]
        self._taken = {symbol(item.getId()) for item in (*reactions, *references)}
        self._unknown: list[str] = []
        self._owners: dict[str, str] = {}
        self._read_symbols()
        self._read_rules()
        self.events = [self._event(event, index) for index, event in enumerate(model.getListOfEvents(), 1)]
        self.switched = {name for event in self.events for name in event.assignments}
        flows = self._read_reactions()
        self.start |= self.rules
        self._name_guesses()
        self._conserve_amounts(flows)
        self._add_rates(flows)

    def unused_name(self, name: str, suffix: str = "_") -> str:
        """Take a name that means nothing else in the model."""
        while name in self._taken:
            name += suffix
        self._taken.add(name)
        return name

    def _declare(self, name: str, item: libsbml.SBase, value: float | None) -> None:
        self._taken.add(name)
        self.meanings[name] = "" if item.getName() == name else item.getName()
        if value is not None and not math.isnan(value):
            with placed(name):
                self.start[name] = tree.number(exact(value))

    def _read_symbols(self) -> None:
        for item in self._model.getListOfCompartments():
            self._declare(symbol(item.getId()), item, item.getSize() if item.isSetSize() else None)
        for item in self._model.getListOfParameters():
            self._declare(symbol(item.getId()), item, item.getValue() if item.isSetValue() else None)
        for item in self._model.getListOfSpecies():
            name, amount = symbol(item.getId()), item.isSetInitialAmount()
            given = item.getInitialAmount() if amount else item.getInitialConcentration()
            self._declare(name, item, given if amount or item.isSetInitialConcentration() else None)
            size = Name(symbol(item.getCompartment()))
            if not item.getHasOnlySubstanceUnits():
                self.compartment_of[name] = size
            if name in self.start and amount != item.getHasOnlySubstanceUnits():
                self.start[name] = product([(1, self.start[name]), (-1 if amount else 1, size)])
        for item in self._model.getListOfInitialAssignments():
            with placed(f"initial assignment of {item.getSymbol()}"):
                self.start[symbol(item.getSymbol())] = self._math(item)

    def _read_rules(self) -> None:
        for rule in self._model.getListOfRules():
            if rule.isAlgebraic():
                place = f"line {rule.getLine()}"
                raise InputError("algebraic rules are not supported", place, "Solve it for a symbol.")
            with placed(f"rule for {rule.getVariable()}"):
                (self.rates if rule.isRate() else self.rules)[symbol(rule.getVariable())] = self._math(rule)

    def _event(self, event: libsbml.Event, index: int) -> Event:
        name, trigger = event.getId() or str(index), event.getTrigger()
        with placed(f"event {name}"):
            changes = {symbol(item.getVariable()): self._math(item) for item in event.getListOfEventAssignments()}
            return Event(
                name,
                trigger=self._math(trigger),
                assignments=changes,
                delay=self._math.optional(event.getDelay()) or tree.ZERO,
                priority=self._math.optional(event.getPriority()),
                true_at_start=trigger.getInitialValue(),
                persistent=trigger.getPersistent(),
                values_from_trigger=event.getUseValuesFromTriggerTime(),
            )

    def _read_reactions(self) -> dict[str, _Terms]:
        """The signed flows of each species, in amounts."""
        flows: dict[str, _Terms] = {}
        for reaction in self._model.getListOfReactions():
            with placed(f"reaction {reaction.getId()}"):
                if reaction.isSetFast() and reaction.getFast():
                    raise InputError("fast reactions are not supported", mend="Give it an ordinary rate.")
                rate = self.rules[symbol(reaction.getId())] = self._rate(reaction)
                for sign, reference in _references(reaction):
                    if (species := self._model.getSpecies(reference.getSpecies())) is None:
                        raise InputError(f"{reference.getSpecies()} is not a species", mend="Declare it.")
                    if not (species.getBoundaryCondition() or species.getConstant()):
                        factor = species.getConversionFactor() or self._model.getConversionFactor()
                        count = self._stoichiometry(reference, reaction)
                        flow = product([(1, count), (1, Name(symbol(factor)) if factor else tree.ONE), (1, rate)])
                        flows.setdefault(symbol(species.getId()), []).append((sign, flow))
                    elif reference.isSetId() and not reference.isSetStoichiometryMath():
                        # Formulas may still use it by its id.
                        self._stoichiometry(reference, reaction)
        for name in flows:
            if name in self.rates or name in self.rules:
                raise InputError(f"{name} is changed by both a rule and reactions", mend="Make it a boundary species.")
        return flows

    def _rate(self, reaction: libsbml.Reaction) -> Node:
        law, scope = reaction.getKineticLaw(), {}
        for local in map(law.getParameter, range(law.getNumParameters())) if law else ():
            name = self.unused_name(symbol(local.getId()), f"_{reaction.getId()}")
            self._declare(name, local, local.getValue() if local.isSetValue() else None)
            scope[local.getId()], self._owners[name] = Name(name), reaction.getId()
        sizes.check_size(rate := self._math(law, scope))
        return rate

    def _stoichiometry(self, reference: libsbml.SpeciesReference, reaction: libsbml.Reaction) -> Node:
        if reference.isSetStoichiometryMath():
            return self._math(reference.getStoichiometryMath())
        name, value = symbol(reference.getId()), reference.getStoichiometry()
        if name in self.start or name in self.rules:
            return Name(name)
        if math.isnan(value):
            self._unknown.append(f"the stoichiometry of {reference.getSpecies()} in reaction {reaction.getId()}")
        # libSBML turns a stoichiometryMath that is one fraction into a numerator and a denominator.
        if not (denominator := reference.getDenominator()):
            raise InputError("a stoichiometry divides by zero", mend="Correct its denominator.")
        given = tree.ONE if math.isnan(value) else tree.number(exact(value) / denominator)
        if name:
            self.start[name] = given
        return Name(name) if name in self.rates or name in self.switched else given

    def _name_guesses(self) -> None:
        for name, item in zip(self.compartments, self._model.getListOfCompartments()):
            # In level 2 a compartment without dimensions has no size to give.
            if name not in self.start and (item.getLevel() > 2 or item.getSpatialDimensions()):
                self._unknown.append(f"the size of compartment {name}")
            self.start.setdefault(name, tree.ONE)
        if self._unknown:
            self.notes.append(f"Unknown in the file, and taken as 1: {', '.join(self._unknown)}.")
        for name in sorted(self._math.global_names & self._owners.keys()):
            self.notes.append(f"{name} is used undeclared, and taken as that of reaction {self._owners[name]}.")

    def _conserve_amounts(self, flows: dict[str, _Terms]) -> None:
        """A change of size keeps the amount, so there a concentration becomes its amount over the size."""
        free = {
            name: size
            for name, size in self.compartment_of.items()
            if name not in self.rules and name not in self.rates
        }
        links, moving = self.rules | free, {TIME, *self.rates, *flows}
        causes = {size: reach([size], links) for size in set(free.values())}
        for name, size in free.items():
            # Between events a size is constant, and a state can stay a concentration.
            if causes[size].isdisjoint(moving) and (name in flows or causes[size].isdisjoint(self.switched)):
                continue
            if name in causes[size]:
                cause = f"{name} is a concentration in the compartment {names(size)[0]}, whose size depends on it"
                raise InputError(cause, f"species {name}", "Make the species an amount, or the size constant.")
            amount = self.amounts[name] = self.unused_name(f"{name}_amount")
            self.meanings[amount] = f"amount of {name}"
            self.start[amount] = product([(1, Name(name)), (1, size)])
            self.rules[name] = product([(1, Name(amount)), (-1, size)])
        for event in self.events:
            for name in [name for name in event.assignments if name in self.amounts]:
                event.assignments[self.amounts[name]] = event.assignments.pop(name)
                event.sizes[self.amounts[name]] = self.compartment_of[name]
                self.switched.add(self.amounts[name])
        if states := [amount for name, amount in self.amounts.items() if name in flows]:
            self.notes.append(f"Where a compartment changes size, the states are amounts: {', '.join(states)}.")

    def _add_rates(self, flows: dict[str, _Terms]) -> None:
        for name, terms in flows.items():
            if name in self.compartment_of and name not in self.amounts:
                terms = [(sign, _divided(flow, self.compartment_of[name])) for sign, flow in terms]
            self.rates[self.amounts.get(name, name)] = total(_netted(terms))
        species = [self.amounts.get(name, name) for name in self.species]
        order = {name: index for index, name in enumerate(dict.fromkeys([*species, *self.meanings]))}
        self.rates = dict(sorted(self.rates.items(), key=lambda pair: order.get(pair[0], len(order))))


def _references(reaction: libsbml.Reaction) -> list[tuple[int, libsbml.SpeciesReference]]:
    sides = ((-1, reaction.getListOfReactants()), (1, reaction.getListOfProducts()))
    return [(sign, reference) for sign, side in sides for reference in side]


def _divided(flow: Node, size: Node) -> Node:
    factors = tree.powered_factors(flow)
    if (1, size) not in factors:
        return product([*factors, (-1, size)])
    factors.remove((1, size))
    return product(factors)


def _netted(terms: _Terms) -> _Terms:
    """S + I -> 2 I gives I one flow, not a loss and a double gain."""
    counts: dict[Node, Fraction | int] = {}
    for sign, term in terms:
        (_, first), *rest = tree.powered_factors(term)
        count, flow = (first.value, product(rest)) if isinstance(first, tree.Number) and rest else (1, term)
        counts[flow] = counts.get(flow, 0) + sign * count
    return [(1, product([(1, tree.number(count)), (1, flow)])) for flow, count in counts.items() if count]
