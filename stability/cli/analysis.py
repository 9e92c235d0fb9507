"""The commands that derive: `analyze` and `report`."""

from pathlib import Path
from typing import Annotated

import typer

from stability.cli.common import (
    Encoding,
    FreezeAt,
    Infected,
    Json,
    Language,
    ModelArgument,
    Parameters,
    Reading,
    Settings,
    Strict,
    noted,
    print_json,
    progress,
    tell,
)
from stability.cli.sources import refuse_overwriting


def analyze(
    model: ModelArgument,
    json: Json = False,
    strict: Strict = False,
    infected: Infected = "",
    settings: Settings = None,
    parameters: Parameters = None,
    freeze_at: FreezeAt = None,
    encoding: Encoding = None,
) -> None:
    """Summarise R0, the equilibria and their stability."""
    from stability.analysis.derivation import Derivation
    from stability.cli.summary import print_summary
    from stability.model import placed
    from stability.report.data import analysis_data
    from stability.report.language import Phrases

    loaded = Reading(infected, parameters, freeze_at, encoding, settings).load(model)
    with progress() as step, placed(model):
        derivation = Derivation(loaded.model, step)
        data = analysis_data(derivation, Phrases())
    if json:
        print_json(data)
    else:
        print_summary(derivation, data)
    raise typer.Exit(int(strict and bool(data["warnings"])))


def report(
    model: ModelArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help=".tex, .pdf, .html, .md or .docx")],
    fragment: Annotated[bool, typer.Option("--fragment", help="LaTeX to \\input, without a preamble.")] = False,
    lang: Language = "en",
    detail: Annotated[str, typer.Option(metavar="brief|full|teaching", help="How much working to show.")] = "full",
    infected: Infected = "",
    settings: Settings = None,
    parameters: Parameters = None,
    freeze_at: FreezeAt = None,
    encoding: Encoding = None,
) -> None:
    """Write the derivation, with an audit of the model's claims."""
    from stability.api.report import document_of
    from stability.model import placed
    from stability.report.writers import format_of, write

    format_of(output)
    refuse_overwriting(model, output)
    main, *variants = Reading(infected, parameters, freeze_at, encoding, settings).load_all(model)
    noted(main)
    with progress() as step:
        with placed(model):
            document = document_of(main, variants, lang=lang, detail=detail, progress=step)
        step("Writing")
        write(document, output, fragment)
    tell(f"Wrote {output}.")
