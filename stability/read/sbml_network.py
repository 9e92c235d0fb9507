"""An SBML document as plain data: its symbols, rules, rates of change and events."""

import math
import re
from dataclasses import dataclass
from typing import Any
from xml.parsers import expat

import libsbml

from stability.errors import InputError
from stability.model import placed
from stability.notation import limits, tree
from stability.notation.tree import Name, Node
from stability.read.sbml_math import Translator, exact, product, symbol, total

_MAX_XML_DEPTH = 500
_MAX_OPERANDS = 5_000


@dataclass(frozen=True)
class Event:
    name: str
    trigger: Node
    assignments: dict[str, Node]
    delayed: bool
    true_at_start: bool


def _check_xml(content: str) -> None:
    """libSBML recurses in native code, where very deep nesting or a very long sum would end the process."""
    counts = [0]

    def enter(tag: str, _: Any) -> None:
        counts[-1] += 1
        counts.append(0 if tag.endswith("apply") else -len(content))
        if len(counts) > _MAX_XML_DEPTH or counts[-2] > _MAX_OPERANDS:
            cause = f"the XML is nested over {_MAX_XML_DEPTH} deep, or an operator has over {_MAX_OPERANDS:,} operands"
            raise InputError(cause, f"line {parser.CurrentLineNumber}", "Split the formula with assignment rules.")

    def refuse_doctype(*_: Any) -> None:
        raise InputError("the file has a DOCTYPE, which SBML does not use", mend="Remove it.")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = enter, lambda _: counts.pop()
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        cause = f"this is not well-formed XML: {expat.ErrorString(error.code)}"
        raise InputError(cause, f"line {error.lineno}", "Export or download the file again.") from None


def _document(content: str) -> Any:
    # The text is already decoded, whatever its declaration says.
    content = '<?xml version="1.0" encoding="UTF-8"?>' + re.sub(r"^(\s*)<\?xml[^>]*\?>", r"\1", content)
    _check_xml(content)
    document = libsbml.readSBMLFromString(content)
    for error in map(document.getError, range(document.getNumErrors())):
        if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR:
            cause = f"this is not valid SBML: {error.getShortMessage()}"
            raise InputError(cause, f"line {error.getLine()}", "Export it again as SBML level 2 or 3.")
    if document.getModel() is None or document.getLevel() < 2:
        raise InputError("the file holds no model of SBML level 2 or 3", mend="Export it again at one of them.")
    for package in ("comp", "qual", "multi", "spatial", "arrays", "distrib"):
        if document.isPackageEnabled(package) and document.getPackageRequired(package):
            raise InputError(f"the SBML package {package} is not supported", mend="Export a flat core model.")
    return document


class Network:
    """`start` holds each symbol's formula at time 0, `rules` those that always hold, `rates` the derivatives."""

    def __init__(self, content: str) -> None:
        # The document owns the model's memory.
        self._document = _document(content)
        self._model = model = self._document.getModel()
        self._math = Translator(model)
        self.title: str = model.getName() or model.getId()
        self.start: dict[str, Node] = {}
        self.rules: dict[str, Node] = {}
        self.rates: dict[str, Node] = {}
        self.meanings: dict[str, str] = {}
        self.species = [symbol(item.getId()) for item in model.getListOfSpecies()]
        self.compartments = [symbol(item.getId()) for item in model.getListOfCompartments()]
        self._read_symbols()
        self._read_rules()
        self.events = [self._event(event, index) for index, event in enumerate(model.getListOfEvents(), 1)]
        self._read_reactions()

    def _declare(self, name: str, item: Any, value: float | None) -> None:
        self.meanings[name] = "" if item.getName() == name else item.getName()
        if value is not None and not math.isnan(value):
            with placed(name):
                self.start[name] = tree.number(exact(value))

    def _read_symbols(self) -> None:
        for item in self._model.getListOfCompartments():
            self._declare(symbol(item.getId()), item, item.getSize() if item.isSetSize() else 1.0)
        for item in self._model.getListOfParameters():
            self._declare(symbol(item.getId()), item, item.getValue() if item.isSetValue() else None)
        for item in self._model.getListOfSpecies():
            name, amount = symbol(item.getId()), item.isSetInitialAmount()
            given = item.getInitialAmount() if amount else item.getInitialConcentration()
            self._declare(name, item, given if amount or item.isSetInitialConcentration() else None)
            if name in self.start and amount != item.getHasOnlySubstanceUnits():
                size = Name(symbol(item.getCompartment()))
                self.start[name] = product([(1, self.start[name]), (-1 if amount else 1, size)])
        for item in self._model.getListOfInitialAssignments():
            with placed(f"initial assignment of {item.getSymbol()}"):
                self.start[symbol(item.getSymbol())] = self._math(item)

    def _read_rules(self) -> None:
        for rule in self._model.getListOfRules():
            if rule.isAlgebraic():
                raise InputError(
                    "algebraic rules are not supported", f"line {rule.getLine()}", "Solve it for a symbol."
                )
            with placed(f"rule for {rule.getVariable()}"):
                (self.rates if rule.isRate() else self.rules)[symbol(rule.getVariable())] = self._math(rule)

    def _event(self, event: Any, index: int) -> Event:
        name = event.getId() or str(index)
        with placed(f"event {name}"):
            changes = {symbol(item.getVariable()): self._math(item) for item in event.getListOfEventAssignments()}
            trigger = self._math(event.getTrigger())
            delayed = event.isSetDelay() and self._math(event.getDelay()) != tree.ZERO
        return Event(name, trigger, changes, delayed, event.getTrigger().getInitialValue())

    def _read_reactions(self) -> None:
        flows: dict[str, list[tuple[int, Node]]] = {}
        for reaction in self._model.getListOfReactions():
            with placed(f"reaction {reaction.getId()}"):
                if reaction.isSetFast() and reaction.getFast():
                    raise InputError("fast reactions are not supported", mend="Give it an ordinary rate.")
                rate = self.rules[symbol(reaction.getId())] = self._rate(reaction)
                for sign, references in ((-1, reaction.getListOfReactants()), (1, reaction.getListOfProducts())):
                    for reference in references:
                        if (species := self._model.getSpecies(reference.getSpecies())) is None:
                            raise InputError(f"{reference.getSpecies()} is not a species", mend="Declare it.")
                        if not (species.getBoundaryCondition() or species.getConstant()):
                            flow = self._flow(species, self._stoichiometry(reference), rate)
                            flows.setdefault(symbol(species.getId()), []).append((sign, flow))
        for name, terms in flows.items():
            if name in self.rates or name in self.rules:
                raise InputError(f"{name} is changed by both a rule and reactions", mend="Make it a boundary species.")
            self.rates[name] = total(_netted(terms))
        order = {name: index for index, name in enumerate(self.meanings)}
        self.rates = dict(
            sorted(self.rates.items(), key=lambda pair: (pair[0] not in self.species, order.get(pair[0], 0)))
        )

    def _rate(self, reaction: Any) -> Node:
        law, scope = reaction.getKineticLaw(), {}
        for local in map(law.getParameter, range(law.getNumParameters())) if law else ():
            name = symbol(local.getId())
            while name in self.meanings or self._model.getReaction(name):
                name = f"{name}_{reaction.getId()}"
            self._declare(name, local, local.getValue() if local.isSetValue() else None)
            scope[local.getId()] = Name(name)
        limits.check_size(rate := self._math(law, scope))
        return rate

    def _stoichiometry(self, reference: Any) -> Node:
        if reference.isSetStoichiometryMath():
            return self._math(reference.getStoichiometryMath())
        given = tree.ONE if math.isnan(value := reference.getStoichiometry()) else tree.number(exact(value))
        if not (name := symbol(reference.getId())):
            return given
        assigned = name in self.start or name in self.rules or name in self.rates
        self.start.setdefault(name, given)
        return Name(name) if assigned or any(name in event.assignments for event in self.events) else given

    def _flow(self, species: Any, count: Node, rate: Node) -> Node:
        """A reaction's rate is in amounts, while a species may stand for a concentration."""
        factor = species.getConversionFactor() or self._model.getConversionFactor()
        flow = product([(1, count), (1, Name(symbol(factor)) if factor else tree.ONE), (1, rate)])
        if species.getHasOnlySubstanceUnits():
            return flow
        size = symbol(species.getCompartment())
        if size in self.rates or size in self.rules:
            cause = f"{species.getId()} is a concentration in {size}, whose size follows a rule"
            raise InputError(cause, mend="Make the species an amount, or the size constant.")
        factors = tree.powered_factors(flow)
        if (1, Name(size)) not in factors:
            return product([*factors, (-1, Name(size))])
        factors.remove((1, Name(size)))
        return product(factors)


def _netted(terms: list[tuple[int, Node]]) -> list[tuple[int, Node]]:
    """S + I -> 2 I gives I one flow, not a loss and a double gain."""
    counts: dict[Node, Any] = {}
    for sign, term in terms:
        (_, first), *rest = tree.powered_factors(term)
        count, flow = (first.value, product(rest)) if isinstance(first, tree.Number) and rest else (1, term)
        counts[flow] = counts.get(flow, 0) + sign * count
    return [(1, product([(1, tree.number(count)), (1, flow)])) for flow, count in counts.items() if count]
