"""The commands that save proofs and check saved ones."""

import json
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from stability import limits
from stability.cli.common import (
    Encoding,
    FreezeAt,
    Infected,
    Json,
    ModelArgument,
    Reading,
    print_json,
    progress,
    say,
    tell,
)
from stability.errors import InputError

_COLORS = {"verified": "green", "rejected": "red", "not checkable": "yellow"}
_MARGIN = 15


def prove(
    model: ModelArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.json", help="Where to save the proofs.")],
    infected: Infected = "",
    freeze_at: FreezeAt = None,
    encoding: Encoding = None,
) -> None:
    """Save the model's theorems with their proofs, for `stability verify`."""
    if output.suffix.lower() != ".json":
        raise InputError("proofs are saved as JSON", str(output), "Give a name that ends in .json.")
    from stability.analysis.derivation import Derivation
    from stability.certify.certificate import certificate
    from stability.files import replacing
    from stability.model import placed

    loaded = Reading(infected, None, freeze_at, encoding).load(model)
    with replacing(output) as draft, placed(model), progress() as step:
        proofs = certificate(Derivation(loaded.model, step).uncounted)
        draft.write_text(json.dumps(proofs, indent=1) + "\n", encoding="utf-8", newline="\n")
    tell(f"Theorems saved in {output}: {len(proofs['theorems'])}.")


def verify(
    file: Annotated[Path, typer.Argument(metavar="FILE.json", help="Proofs saved by `stability prove`.")],
    seconds: Annotated[
        int, typer.Option(min=1, max=10**6, metavar="S", help="The time allowed for the file.")
    ] = limits.VERIFY_SECONDS,
    as_json: Json = False,
) -> None:
    """Re-check saved proofs. Exits with 1 if one is rejected, and with 3 if one cannot be checked."""
    from dataclasses import asdict

    from stability.verify import verify as check_file

    with progress() as step:
        step("Checking proofs")
        found = check_file(file, seconds)
    if as_json:
        print_json({"schema": 1, **asdict(found)})
    else:
        for place, line in enumerate(found.model):
            say(_labelled("" if place else "model", line))
        for result in found.results:
            say()
            say(_labelled(result.verdict, result.statement), _COLORS[result.verdict])
            if result.reason:
                say(_labelled("", f"Reason: {result.reason}."))
        say()
        say(", ".join(f"{found.count(verdict)} {verdict}" for verdict in _COLORS) + ".", bold=True)  # type: ignore[arg-type]
    raise typer.Exit(1 if found.count("rejected") else 3 if found.count("not checkable") or not found.results else 0)


def _labelled(label: str, line: str) -> str:
    first, later = label.ljust(_MARGIN), " " * (_MARGIN + 2)
    return textwrap.fill(
        line, 110, initial_indent=first, subsequent_indent=later, break_long_words=False, break_on_hyphens=False
    )
