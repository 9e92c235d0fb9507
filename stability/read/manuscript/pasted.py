"""Read equations pasted from LaTeX, plain or Unicode text, or Maple."""

import re
from contextlib import suppress
from fractions import Fraction
from functools import partial
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from stability.errors import InputError
from stability.model import Model, placed
from stability.notation import Node, names, text
from stability.notation.parser import constant
from stability.notation.scanner import CALLS, Dialect, Token
from stability.notation.spelling import plain
from stability.notation.typeset import parse_tokens
from stability.notation.vocabulary import Vocabulary, decimal_marks, is_symbol
from stability.read.files import line_of
from stability.read.loaded import Loaded, signed_parameters
from stability.read.manuscript import latex
from stability.read.manuscript.statements import PastedStatement, canonical, place_of, statements
from stability.read.manuscript.systems import System, choose_system

_HEADING = re.compile(r"\\(?:sub)*section|\\chapter")
_TITLES = {"latex": "LaTeX", "text": "plain text", "maple": "Maple"}


def read_pasted(content: str, path: Path, variant: str = "") -> Loaded:
    """The system in a text, with the definitions and values beside it, and notes on how it was understood."""
    dialect = _dialect(content, path)
    content = latex.prepared(content) if dialect == "latex" else re.sub("#.*", "", content)
    notes: list[str] = []
    found = statements(content, dialect, notes)
    system = choose_system(found, content, variant, notes)
    paste = _Paste(content, dialect, found, system)
    model = paste.model(path.stem)
    shown = [f"{state}{'(n+1)' if model.discrete else chr(39)} = {text(rhs)}" for state, rhs in model.equations.items()]
    shown += [f"{name} = {text(node)}" for name, node in model.definitions.items()]
    understood = "\n  ".join([f"Read as {_TITLES[dialect]}:", *shown])
    return Loaded(model, notes=(understood, *paste.words.notes, *notes), variant=variant)


def _dialect(content: str, path: Path) -> Dialect:
    if path.suffix.lower() == ".tex" or latex.looks_like_latex(content):
        return "latex"
    if path.suffix.lower() == ".mpl" or (re.search(r"\b[dD]iff\s*\(", content) and ";" in content):
        return "maple"
    return "text"


class _Paste:
    """A chosen system with the definitions and values around it, and the vocabulary in which to parse them."""

    def __init__(self, content: str, dialect: Dialect, found: list[PastedStatement], system: System) -> None:
        self.content, self.dialect, self.system = content, dialect, system
        self.states = {item.name for item in system}
        self.discrete = system[0].kind == "step"
        clock = next((item.clock for item in system if item.clock), "t")
        for item in system:
            if item.kind != system[0].kind or item.clock not in ("", clock):
                cause = f"the equations of {system[0].name} and {item.name} do not use the same kind of time"
                raise InputError(cause, place_of(content, item.start), "Use one time variable, or one step, in all.")
        self.values = [item for item in found if item.kind in ("definition", "initial") and item.is_value]
        self.defining = self._defining(found, clock)
        nearby = [*system, *(item for items in self.defining.values() for item in items)]
        numbers = (token.text for item in (*nearby, *self.values) for token in item.right if token.kind == "number")
        others = {*self.defining, *(item.name for item in self.values), *self._lone_symbols(system)}
        arguments = {name: items[0].arguments or clock for name, items in self.defining.items()}
        self.words = Vocabulary(self.states, others - {clock}, clock, arguments, decimal_marks(numbers))
        written = plain("".join(content[item.start : item.right[-1].end] for item in system if item.right))
        for first, second in ("εϵ", "φϕ"):
            if first in written and second in written:
                raise InputError(f"{first} and {second} may be one symbol or two", mend="Rename one of them.")

    def _defining(self, found: list[PastedStatement], clock: str) -> dict[str, list[PastedStatement]]:
        """The statements that may define a name: in a manuscript, those in the system's own section."""
        before = _HEADING.finditer(self.content, 0, self.system[0].start)
        after = _HEADING.search(self.content, self.system[-1].start)
        start, end = max((x.start() for x in before), default=0), after.start() if after else len(self.content)
        defining: dict[str, list[PastedStatement]] = {}
        for item in found:
            name = item.name.removesuffix(f"_{clock}") if self.discrete else item.name
            if item.is_formula and start <= item.start < end and name not in self.states:
                defining.setdefault(name, []).append(item)
        return defining

    def _lone_symbols(self, system: System) -> set[str]:
        """Symbols that stand by themselves somewhere, and so are known when they turn up inside a word."""
        return {
            token.text
            for item in system
            for before, token, after in zip([None, *item.right], item.right, [*item.right[1:], None])
            if token.kind != "sign"
            and token.text not in CALLS
            and (token.kind == "name" or (is_symbol(token.text) and (len(token.text) == 1 or "_" in token.text)))
            and not (before and before.kind == "name" and before.end == token.start)
            and not (after and after.text == "^")
        }

    def _parse(self, item: PastedStatement, tokens: list[Token]) -> Node:
        with placed("" if tokens and not item.doubt else place_of(self.content, item.start)):
            if item.doubt:
                raise item.doubt
            return parse_tokens(tokens, self.dialect, self.words, partial(place_of, self.content))

    def model(self, name: str) -> Model:
        """The model of the system, with a scenario if the text gives one."""
        equations = {item.name: self._parse(item, item.right) for item in self.system}
        definitions = self._definitions(equations)
        starts = {item.name: item.start for item in self.system} | {n: self.defining[n][0].start for n in definitions}
        for key, node in (equations | definitions).items():
            if self.words.clock in names(node):
                cause = f"{self.words.clock} makes the equation of {key} depend on time explicitly"
                raise InputError(cause, place_of(self.content, starts[key]), "Only autonomous systems are analysed.")
        used = [found for node in (equations | definitions).values() for found in names(node)]
        parameters = dict.fromkeys((key for key in used if key not in starts), "")
        try:
            time = "discrete" if self.discrete else "continuous"
            model = Model(equations, definitions=definitions, parameters=parameters, time=time, name=name)
        except InputError as error:
            start = starts.get(error.place.partition(".")[2], self.system[0].start)
            raise InputError(error.cause, f"line {line_of(self.content, start)}", error.mend) from None
        return self._with_values(model)

    def _definitions(self, equations: dict[str, Node]) -> dict[str, Node]:
        """The definitions that the equations need, each after those it uses."""
        found: dict[str, Node] = {}
        wanted = [name for node in equations.values() for name in names(node)]
        for name in wanted:
            if name in self.defining and name not in found:
                first, *rest = self.defining[name]
                if other := next((item for item in rest if canonical(item.right) != canonical(first.right)), None):
                    lines = [line_of(self.content, item.start) for item in (first, other)]
                    if r"\begin{document}" not in self.content:
                        raise InputError(f"{name} is defined twice", f"lines {lines[0]} and {lines[1]}", "Keep one.")
                    self.words.notes[f"{name} was defined as on line {lines[0]}, not as on line {lines[1]}."] = None
                # Of N = S + I + R = 1000, the first equality is the definition.
                end = next((index for index, token in enumerate(first.right) if token.text == "="), None)
                found[name] = self._parse(first, first.right[:end])
                wanted += names(found[name])
        graph = {name: [used for used in names(node) if used in found] for name, node in found.items()}
        try:
            return {name: found[name] for name in TopologicalSorter(graph).static_order()}
        except CycleError as error:
            place = place_of(self.content, self.defining[error.args[1][0]][0].start)
            raise InputError(f"{error.args[1][0]} is defined by way of itself", place, "Remove one step.") from None

    def _with_values(self, model: Model) -> Model:
        """The model with a scenario, if the text gives one value for each parameter."""
        values: dict[str, set[Fraction]] = {}
        unclear = []
        for item in self.values:
            name = item.name.removesuffix("_0") if self.discrete and item.name not in model.parameters else item.name
            initial = name in self.states and (item.kind == "initial" or name != item.name)
            if initial or (item.kind == "definition" and name in model.parameters):
                unclear.append(name)
                with suppress(InputError):
                    values.setdefault(name, set()).add(constant(self._parse(item, item.right)))
                    unclear.pop()
        if not values:
            return model
        clear = {key for key, found in values.items() if len(found) == 1 and key not in unclear}
        if lacking := [key for key in dict.fromkeys([*model.parameters, *values]) if key not in clear]:
            note = f"The numbers in the text make no scenario, for want of one clear value of {', '.join(lacking)}."
            self.words.notes[note] = None
            return model
        parameters = {key: min(found) for key, found in values.items() if key in model.parameters}
        start = {key: min(found) for key, found in values.items() if key in self.states}
        listed = ", ".join(f"{key}{'(0)' * (key in start)} = {float(min(found)):.12g}" for key, found in values.items())
        self.words.notes[f"The scenario 'pasted' has {listed}."] = None
        scenarios = {"pasted": {"parameters": parameters, "initial": start}}
        return model.replace(parameters=signed_parameters(model.parameters, parameters), scenarios=scenarios)
