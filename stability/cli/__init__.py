"""The command line: argument handling and terminal output only. Each command imports what it needs when it runs."""

import gc
import os
import sys

import typer

from stability.cli import analysis, checking, criteria, experiments, proofs, sensitivity, sources
from stability.cli.common import complain
from stability.errors import StabilityError

app = typer.Typer(
    help="Symbolic stability analysis of compartmental models. MODEL is a file or the name of a bundled model.",
    epilog="Exit status: 0 fine, 1 a claim fails or is vacuous, 2 bad input, 3 a claim is undecided.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _version(asked: bool) -> None:
    if asked:
        from stability import __version__

        print(__version__)
        raise typer.Exit


@app.callback()
def _options(version: bool = typer.Option(False, "--version", callback=_version, help="Print the version.")) -> None:
    pass


app.command()(analysis.analyze)
app.command()(checking.check)
app.command()(analysis.report)
for numerical in (experiments.simulate, experiments.plot, sensitivity.sensitivity, experiments.discretize):
    app.command()(numerical)
app.command()(proofs.prove)
app.command()(proofs.verify)
app.command("list")(sources.list_models)
app.command()(sources.new)
app.command()(sources.convert)
for command in (criteria.routh, criteria.hurwitz, criteria.jury, criteria.lyapunov, criteria.definiteness):
    # A matrix or polynomial may start with a minus sign.
    app.command(context_settings={"ignore_unknown_options": True})(command)


def main() -> None:
    # Imports make many objects and no garbage: collecting less often takes a tenth off a short run.
    gc.set_threshold(100_000, 20, 20)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # What is redirected becomes a TOML, JSON or CSV file, whatever the locale.
            redirected = stream is sys.stdout and not stream.isatty()
            stream.reconfigure(encoding="utf-8" if redirected else None, errors="backslashreplace")
    try:
        app(prog_name="stability")
    except StabilityError as error:
        complain(str(error))
        sys.exit(2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(0)
    finally:
        gc.freeze()  # spares the last collection, of objects that are about to go anyway
