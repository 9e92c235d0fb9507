"""Commands about model files."""

from pathlib import Path
from typing import Annotated

import typer

from stability.cli.common import Encoding, FreezeAt, Infected, ModelArgument, Parameters, Reading, say, tell
from stability.errors import InputError


def list_models() -> None:
    """Name the bundled models."""
    from stability.read import bundled_names, load_all

    for name in bundled_names():
        for loaded in load_all(f"bundled:{name}"):
            say(f"{name + ':' * bool(loaded.variant) + loaded.variant:30}{loaded.model.name}")


def new(path: Annotated[Path, typer.Argument(metavar="FILE", help="The file to create.")] = Path("model.toml")) -> None:
    """Write a commented model file to start from."""
    from stability.read import STARTER

    target = path if path.suffix or not path.name else path.with_suffix(".toml")
    if target.exists():
        raise InputError("it exists already", str(target), "Choose another name.")
    _write(target, STARTER)
    tell(f"Wrote {target}. Edit it, then run: stability analyze {target}")


def convert(
    model: ModelArgument,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write to this file.")] = None,
    infected: Infected = "",
    parameters: Parameters = None,
    freeze_at: FreezeAt = None,
    encoding: Encoding = None,
) -> None:
    """Print a model as TOML, as it was understood."""
    from stability.read import to_toml

    loaded = Reading(infected, parameters, freeze_at, encoding).load(model)
    content = to_toml(loaded.model, loaded.claims, loaded.outputs, loaded.runs)
    if output is None:
        print(content, end="")
    else:
        refuse_overwriting(model, output)
        _write(output, content)


def refuse_overwriting(source: str, output: Path) -> None:
    """A manuscript given as the model must not be replaced by its own report."""
    for name in (source, source.rpartition(":")[0]):
        if name and Path(name).is_file() and output.is_file() and output.samefile(name):
            raise InputError("this is the model's own file", str(output), "Choose another name for the output.")


def _write(path: Path, content: str) -> None:
    from stability.files import replacing

    with replacing(path) as draft:
        draft.write_text(content, encoding="utf-8")
