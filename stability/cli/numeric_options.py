"""What the numerical commands share: their options and the progress bar."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

ScenarioName = Annotated[str | None, typer.Option("--scenario", metavar="NAME", help="The scenario to use.")]
Until = Annotated[
    str | None, typer.Option(metavar="T", help="The final time or step number; by default chosen from the eigenvalues.")
]
States = Annotated[str, typer.Option(metavar="S,I", help="The states to draw.")]
TableOrFigure = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help=".csv, or a figure: .pdf, .svg or .png")
]


def listed_names(listed: str) -> list[str]:
    return [name for name in re.split(r"[,\s]+", listed) if name]


@contextmanager
def progress_bar(title: str, wanted: bool = True) -> Iterator[Callable[[float], None]]:
    """A callback for the fraction done, shown if standard error is a terminal."""
    if not (wanted and sys.stderr.isatty()):
        yield lambda done: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as display:
        task = display.add_task(title, total=1)
        yield lambda done: display.update(task, completed=done)
