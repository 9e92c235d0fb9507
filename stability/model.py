"""A model: plain, validated and immutable data."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, KeysView, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from types import MappingProxyType
from typing import Any

from stability import limits
from stability.errors import InputError, MissingValue, suggestion
from stability.notation import Node, formula, is_condition, names, substitute, text
from stability.notation.parser import constant
from stability.notation.sizes import Gauge
from stability.notation.spelling import GREEK_WORDS, spelled
from stability.notation.tree import Compare, Logic, Name, signed_terms
from stability.notation.vocabulary import splits

SIGNS = ("positive", "nonnegative", "negative", "nonpositive", "real")
_KEYWORDS = ("and", "or", "not", "true", "false")


@dataclass(frozen=True)
class Parameter:
    """What a parameter means, how LaTeX spells it and which sign it has."""

    meaning: str = ""
    latex: str | None = None
    sign: str = "positive"


@dataclass(frozen=True)
class Scenario:
    """Exact values for the parameters, and an initial state in which an omitted state is 0."""

    parameters: Mapping[str, Fraction] = field(default_factory=dict)
    initial: Mapping[str, Fraction] = field(default_factory=dict)


@contextmanager
def placed(place: str) -> Iterator[None]:
    """Give the input errors raised inside a place."""
    try:
        yield
    except InputError as error:
        raise error.within(place) from None


def name_of(key: object) -> str:
    """The name of a string or SymPy key."""
    if type(key).__module__ in ("builtins", "decimal", "datetime") and not isinstance(key, str):
        raise InputError(f"a {type(key).__name__} cannot be a name", mend="Give the name as text.")
    if not isinstance(key, str):
        from stability.notation import sympy_bridge

        key = sympy_bridge.name_of(key)
    if not re.fullmatch(r"[^\W\d]\w*", name := spelled(key)) or not name.isidentifier() or name in _KEYWORDS:
        raise InputError(f"{key!r} cannot be a name", mend="Use letters, digits and _, starting with a letter.")
    return name


def allowed_sign(name: str, assumptions: Iterable[Node]) -> str:
    """Positive, unless a bound such as k >= 0 or k > -1 says that its author allows more."""
    for node in assumptions:
        if (
            isinstance(node, Logic)
            and node.operator == "and"
            and (sign := allowed_sign(name, node.parts)) != "positive"
        ):
            return sign
        for pair, operator in zip(pairwise(node.parts), node.operators) if isinstance(node, Compare) else ():
            low, high = pair if operator[0] == "<" else pair[::-1]
            bound = _number(low) if high == Name(name) and operator[0] in "<>" else None
            if bound is not None and (bound < 0 or (not bound and operator.endswith("="))):
                return "real" if bound else "nonnegative"
    return "positive"


def _number(node: Node) -> Fraction | None:
    try:
        return None if names(node) else constant(node)
    except InputError:
        return None


class _Described(dict):
    """Descriptions of some parameters, which unlike a declaration do not forbid others."""


class Model:
    """An autonomous system: each equation is a derivative or, in discrete time, the next value.

    Keys are names or SymPy symbols, and formulas are SymPy expressions or strings. The attributes hold names and
    formula trees; `sympy` turns a tree back into the caller's own symbols.

    >>> sis = Model({"I": "beta*I*(1 - I) - gamma*I"}, infected=["I"])
    >>> sis.states, tuple(sis.parameters)
    (('I',), ('beta', 'gamma'))
    """

    def __init__(
        self,
        equations: Mapping[Any, Any],
        *,
        infected: Iterable[Any] = (),
        time: str = "continuous",
        domain: str = "nonnegative",
        assume: Iterable[Any] = (),
        parameters: Mapping[Any, Any] | None = None,
        definitions: Mapping[Any, Any] | None = None,
        totals: Mapping[Any, Any] | None = None,
        new_infections: Mapping[Any, Any] | None = None,
        scenarios: Mapping[str, Any] | None = None,
        name: str = "",
        source: str = "",
        symbols: Mapping[str, Any] | None = None,
        disease_free: Mapping[Any, Any] | None = None,
    ) -> None:
        self.name, self.source = name, source
        self.time = _choice("time", time, ("continuous", "discrete"))
        self.domain = _choice("domain", domain, ("nonnegative", "real"))
        self.symbols: dict[str, Any] = dict(symbols or {})
        self._state_names = _names_in("equations", equations)
        if len(self._state_names) > limits.MAX_STATES:
            raise InputError(
                f"the model has more than {limits.MAX_STATES:,} states", "equations", "Merge some of them."
            )
        tables = {"parameters": parameters, "definitions": definitions, "totals": totals}
        self._other_names = {name for key, table in tables.items() for name in _names_in(key, table or {})}
        self.equations = self._formulas("equations", equations)
        self.definitions = self._formulas("definitions", definitions or {})
        self.totals = self._formulas("totals", totals or {})
        self.new_infections = self._formulas("new_infections", new_infections or {})
        self.disease_free = self._formulas("disease_free", disease_free or {})
        self.states = tuple(self.equations)
        if not self.states:
            raise InputError("the model has no equations", "equations", "Give one equation for each state.")
        with placed("infected"):
            chosen = _members(_listed(infected), self.states, "a state")
        self.infected = tuple(state for state in self.states if state in chosen)
        with placed("assume"):
            self.assume = tuple(self._formula(item, condition=True) for item in _listed(assume))
        self.parameters = MappingProxyType(self._parameters(parameters))
        self._check_structure()
        if not isinstance(scenarios or {}, Mapping):
            raise InputError("a table of scenarios is needed", "scenarios", "Give a dictionary from names to tables.")
        self.scenarios = MappingProxyType({key: self._scenario(key, item) for key, item in (scenarios or {}).items()})

    @property
    def discrete(self) -> bool:
        return self.time == "discrete"

    @cached_property
    def _opened(self) -> dict[str, Node]:
        opened: dict[str, Node] = {}
        for name, node in self.definitions.items():
            opened[name] = substitute(node, opened)
        return opened

    def expand(self, node: Node) -> Node:
        """A formula with every definition written out."""
        return substitute(node, self._opened)

    def sympy(self, node: Node) -> Any:
        """A formula as a SymPy expression in the caller's own symbols."""
        from stability.notation.sympy_bridge import to_sympy

        return to_sympy(node, self.symbols)

    def scenario(self, name: str | None = None) -> Scenario:
        """The named scenario, or the only one."""
        if name is None and len(self.scenarios) == 1:
            return next(iter(self.scenarios.values()))
        if name is not None and name in self.scenarios:
            return self.scenarios[name]
        if not self.scenarios:
            raise InputError("the model has no scenario", mend="Add [scenarios.NAME] with parameters and initial.")
        cause = "the model has several scenarios" if name is None else f"there is no scenario {name}"
        raise InputError(cause, mend=f"Choose one of: {', '.join(self.scenarios)}.")

    def replace(self, **changes: Any) -> Model:
        """A copy with some arguments changed. Parameters keep their descriptions, and new ones may appear."""
        arguments = self._arguments() | changes
        if "parameters" not in changes:
            taken = {name for key in ("equations", "definitions") for name in _names_in(key, arguments[key] or {})}
            arguments["parameters"] = _Described(
                {key: item for key, item in self.parameters.items() if key not in taken}
            )
        return Model(**arguments)

    def _arguments(self) -> dict[str, Any]:
        tables = ("equations", "parameters", "definitions", "totals", "new_infections", "scenarios", "symbols")
        plain = ("infected", "time", "domain", "assume", "name", "source")
        return {key: dict(getattr(self, key)) for key in (*tables, "disease_free")} | {
            key: getattr(self, key) for key in plain
        }

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (self._arguments(),)

    def __repr__(self) -> str:
        return f"Model({ {state: text(node) for state, node in self.equations.items()} }, infected={self.infected})"

    def _remember(self, value: Any) -> None:
        if type(value).__module__ in ("builtins", "fractions", "decimal") or isinstance(value, Node):
            return
        from stability.notation.sympy_bridge import symbols_in

        for symbol in symbols_in(value):
            if self.symbols.setdefault(name_of(symbol), symbol) != symbol:
                raise InputError(f"two different symbols are called {name_of(symbol)}", mend="Make each symbol once.")

    def _formula(self, value: Any, condition: bool = False) -> Node:
        node = formula(value, self._state_names, self._other_names)
        self._remember(value)
        if is_condition(node) != condition:
            wanted = "an inequality, such as p < 1" if condition else "an expression without comparisons"
            raise InputError(f"{text(node)} is of the wrong kind", mend=f"Write {wanted}.")
        return node

    def _formulas(self, table: str, given: Mapping[Any, Any]) -> Mapping[str, Node]:
        _names_in(table, given)
        found = {}
        for key, value in given.items():
            with placed(f"{table}.{key}"):
                self._remember(key.expr if getattr(key, "is_Derivative", False) else key)
                found[name_of(key)] = self._formula(value)
        return MappingProxyType(found)

    def _placed_formulas(self) -> Iterator[tuple[str, Node]]:
        for table in ("equations", "definitions", "new_infections", "disease_free"):
            yield from ((f"{table}.{key}", node) for key, node in getattr(self, table).items())

    @cached_property
    def _uses(self) -> dict[str, str]:
        """Each name with the place where it first appears."""
        uses: dict[str, str] = {}
        for place, node in [*self._placed_formulas(), *((f"totals.{key}", Name(key)) for key in self.totals)]:
            for name in names(node):
                uses.setdefault(name, place)
        return uses

    def _parameters(self, declared: Mapping[Any, Any] | None) -> dict[str, Parameter]:
        found = {}
        for key, entry in (declared or {}).items():
            with placed(f"parameters.{key}"):
                if (name := name_of(key)) in self.equations or name in self.definitions:
                    raise InputError(f"{name} is already a state or a definition", mend="Remove it from parameters.")
                self._remember(key)
                found[name] = _parameter(entry, self._sign_of(name))
        for name, place in self._uses.items():
            if name in self.equations or name in self.definitions or name in found:
                continue
            if name == "t" or (name == "n" and self.discrete) or getattr(self.symbols.get(name), "is_Function", False):
                mend = f"Only autonomous systems are analysed. If {name} is a constant, declare it under parameters."
                raise InputError(f"{name} makes the equation depend on time explicitly", place, mend)
            if name not in self.totals and name not in self.symbols and name not in GREEK_WORDS:
                for factors in splits(name, self.equations):
                    cause = f"{name} can be read as the product {'*'.join(factors)} or as a new parameter"
                    raise InputError(cause, place, f"Write {'*'.join(factors)}, or declare {name} under parameters.")
            if declared and not isinstance(declared, _Described) and name not in self.totals:
                hint = suggestion(name, [*found, *self.states, *self.definitions])
                raise InputError(f"{name} is not declared", place, f"{hint} Otherwise add it to parameters.")
            found[name] = Parameter(sign=self._sign_of(name))
        return found

    def _sign_of(self, name: str) -> str:
        symbol = self.symbols.get(name)
        declared = next((sign for sign in SIGNS if getattr(symbol, f"is_{sign}", None)), None)
        return declared or allowed_sign(name, self.assume)

    def _check_structure(self) -> None:
        later = set(self.definitions)
        for name, node in self.definitions.items():
            if name in self.equations:
                raise InputError(f"{name} is also a state", f"definitions.{name}", "Rename one of them.")
            if early := [used for used in names(node) if used in later]:
                mend = "A definition may use only earlier ones: reorder them."
                raise InputError(f"{early[0]} is used before it is defined", f"definitions.{name}", mend)
            later.remove(name)
        self._check_sizes()
        for name, node in self.totals.items():
            if name not in self.parameters:
                raise InputError(f"{name} is already a state or a definition", f"totals.{name}", "Keep one of them.")
            for sign, term in signed_terms(node):
                if sign < 0 or not isinstance(term, Name) or term.name not in self.equations:
                    raise InputError(f"{text(term)} is not a state to add", f"totals.{name}", "Write a sum of states.")
        with placed("new_infections"):
            _members(self.new_infections, self.infected, "an infected state")
        for state, node in self.disease_free.items():
            with placed(f"disease_free.{state}"):
                _members([state], self.states, "a state")
                _members(names(self.expand(node)), self.parameters, "a parameter")
        for node in self.assume:
            with placed(f"assume, {text(node)}"):
                _members(names(self.expand(node)), self.parameters, "a parameter")

    def _check_sizes(self) -> None:
        gauge, total = Gauge(equations=True), 0
        for name, node in self._opened.items():
            with placed(f"definitions.{name}"):
                gauge.measure(node)
        for place, node in [*self._placed_formulas(), *(("assume", node) for node in self.assume)]:
            with placed(place):
                total += gauge.measure(self.expand(node) if self.definitions else node)
                if total > limits.MAX_MODEL_SYMBOLS:
                    cause = f"written out, the model has more than {limits.MAX_MODEL_SYMBOLS:,} names and numbers"
                    raise InputError(cause, mend="Shorten its formulas or its definitions.")

    def _scenario(self, name: str, given: Any) -> Scenario:
        tables = vars(given) if isinstance(given, Scenario) else given
        with placed(f"scenarios.{name}"):
            if not isinstance(tables, Mapping):
                raise InputError("a scenario is a table", mend="Give it the tables parameters and initial.")
            _members(tables, ("parameters", "initial"), "a key of a scenario")
        values = _values(f"scenarios.{name}.parameters", tables.get("parameters", {}), self.parameters)
        initial = _values(f"scenarios.{name}.initial", tables.get("initial", {}), self.states)
        for total, node in self.totals.items():
            if total not in values and initial:
                values[total] = sum((initial.get(state, Fraction(0)) for state in names(node)), Fraction(0))
        if missing := [key for key in self.parameters if key in self._uses and key not in values]:
            place = f"scenarios.{name}.parameters"
            error = MissingValue(f"no value for {', '.join(missing)}", place, f"Add a line such as {missing[0]} = 0.1.")
            error.names = tuple(missing)
            raise error
        return Scenario(values, initial)


def _rebuild(arguments: dict[str, Any]) -> Model:
    return Model(**arguments)


def _names_in(table: str, given: Any) -> KeysView[str]:
    if not isinstance(given, Mapping):
        raise InputError("a table is needed", table, "Give a dictionary whose keys are names.")
    found: dict[str, None] = {}
    for key in given:
        with placed(f"{table}.{key}"):
            if (name := name_of(key)) in found:
                raise InputError(f"{name} is given twice", mend="Keep one.")
        found[name] = None
    return found.keys()


def _listed(items: Any) -> list[Any]:
    return list(items) if isinstance(items, Iterable) and not isinstance(items, str) else [items]


def _choice(key: str, value: str, allowed: tuple[str, ...]) -> str:
    if value not in allowed:
        raise InputError(f"{value!r} is not allowed", key, suggestion(str(value), allowed))
    return value


def _members(keys: Iterable[Any], known: Collection[str], what: str) -> list[str]:
    found = [name_of(key) for key in keys]
    for name in found:
        if name not in known:
            raise InputError(f"{name} is not {what}", mend=suggestion(name, known))
    return found


def _parameter(entry: Any, sign: str) -> Parameter:
    if isinstance(entry, str):
        entry = Parameter(entry, sign=sign)
    elif isinstance(entry, Mapping):
        _members(entry, ("meaning", "latex", "sign"), "a key of a parameter")
        entry = Parameter(**{"sign": sign, **entry})
    if not (isinstance(entry, Parameter) and isinstance(entry.meaning, str) and isinstance(entry.latex, str | None)):
        raise InputError("a parameter is described by text", mend="Give its meaning here, and its value in a scenario.")
    _choice("sign", entry.sign, SIGNS)
    return entry


def _values(place: str, given: Any, known: Collection[str]) -> dict[str, Fraction]:
    if not isinstance(given, Mapping):
        raise InputError("a table of values is needed", place, "Write it as { name = 0.1, ... }.")
    _names_in(place, given)
    values = {}
    for key, value in given.items():
        with placed(f"{place}.{key}"):
            [name] = _members([key], known, "a state" if place.endswith("initial") else "a parameter")
            values[name] = value if isinstance(value, Fraction) else constant(value)
    return values
