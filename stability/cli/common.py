"""What the commands share: the options that load a model, messages and progress."""

from __future__ import annotations

import json
import re
import sys
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from stability.errors import InputError

if TYPE_CHECKING:
    from stability.read import Loaded

ModelArgument = Annotated[str, typer.Argument(metavar="MODEL", help="A model file, or the name of a bundled model.")]
Infected = Annotated[str, typer.Option(metavar="I,Q", help="The infected states, in place of the file's.")]
Parameters = Annotated[str | None, typer.Option(metavar="FILE", help="A CSV or xlsx table of values, as scenarios.")]
FreezeAt = Annotated[str | None, typer.Option(metavar="T", help="Hold a time-dependent SBML model at this time.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The code page of text that is not Unicode.")]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Override a parameter or an initial state.")
]
Language = Annotated[str, typer.Option("--lang", metavar="en|id", help="The language.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Strict = Annotated[bool, typer.Option("--strict", help="Exit with 1 if the model has a warning.")]

_WIDTH = 100
_STEPS = {
    "warnings": "Checking the model",
    "disease-free": "Finding equilibria",
    "endemic": "Finding endemic equilibria",
    "reproduction": "Deriving R0",
    "stability": "Proving local stability",
    "bifurcation": "Finding the direction of the bifurcation",
    "global": "Looking for a Lyapunov function",
    "claims": "Checking claims",
    "sensitivity": "Varying each parameter",
    "simulations": "Simulating",
    "figures": "Drawing figures",
}


@dataclass(frozen=True)
class Reading:
    """The options that say how to read a source."""

    infected: str = ""
    parameters: str | None = None
    freeze_at: str | None = None
    encoding: str | None = None
    settings: Sequence[str] | None = None

    def _options(self) -> dict[str, Any]:
        infected = [name for name in re.split(r"[,\s]+", self.infected) if name]
        return {
            "infected": infected,
            "parameters": self.parameters,
            "freeze_at": self.freeze_at,
            "encoding": self.encoding,
        }

    def load(self, source: str) -> Loaded:
        """The main model, with its notes printed."""
        from stability.read import load

        return noted(self._with_settings(load(source, **self._options())))

    def load_all(self, source: str) -> tuple[Loaded, ...]:
        """Every model of the source. Nothing is printed."""
        from stability.read import load_all

        main, *others = load_all(source, **self._options())
        return self._with_settings(main), *others

    def _with_settings(self, loaded: Loaded) -> Loaded:
        if not self.settings:
            return loaded
        from stability.numeric.simulate import scenario_with

        model, values = loaded.model, assignments(self.settings)
        scenarios = {name or "given": scenario_with(model, name, values) for name in (*model.scenarios,) or (None,)}
        return replace(loaded, model=model.replace(scenarios=scenarios))


def assignments(settings: Sequence[str] | None, option: str = "--set") -> dict[str, str]:
    found = {}
    for item in settings or ():
        name, equals, value = item.partition("=")
        if not (equals and name.strip() and value.strip()):
            raise InputError(f"{item!r} is not an assignment", option, "Write it as beta=0.3.")
        found[name.strip()] = value.strip()
    return found


def noted(loaded: Loaded) -> Loaded:
    for note in loaded.notes:
        tell(note)
    return loaded


def printable(line: str) -> str:
    """Text from a user's file must not steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", line)


def say(line: str = "", color: str | None = None, bold: bool = False) -> None:
    """A result, on standard output."""
    typer.secho(printable(line), fg=color, bold=bold or None)


def tell(line: str) -> None:
    """A message, on standard error."""
    typer.echo(printable(line), err=True)


def complain(line: str) -> None:
    typer.secho(f"error: {printable(line)}", fg="red", err=True)


def unexpected(error: Exception) -> str:
    """What to say in place of a traceback."""
    if isinstance(error, OSError):
        return f"the system refused: {error}"
    if isinstance(error, MemoryError):
        return "the memory ran out. Give numbers for some parameters."
    detail = " ".join(f"{type(error).__name__}: {error}".split())[:200].rstrip(":")
    return f"stability stopped on a fault of its own ({detail}). Please report it, with the input."


def print_caveats(data: Mapping[str, Any]) -> None:
    """What the results assume, and what was withheld from them."""
    lines = [*((x, None) for x in data["assumed"]), *((x["message"], "yellow") for x in data["withheld"])]
    for line, color in lines:
        say(textwrap.fill(line, _WIDTH, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False), color)


def print_json(data: object) -> None:
    print(json.dumps(data, indent=1))


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """A callback that shows the current step, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield lambda step: None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("Reading") as status:
        yield lambda step: status.update(Text(_STEPS.get(step, printable(step))))
