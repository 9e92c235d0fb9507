"""The model files that ship with the package."""

from importlib import import_module
from pathlib import Path

STARTER = Path(__file__).with_name("starter.toml").read_text(encoding="utf-8")


def bundled_files() -> dict[str, Path]:
    """The path of each bundled model, by its name."""
    models = import_module("stability.models")
    files = sorted(path for folder in models.__path__ for path in Path(folder).glob("[!_.]*"))
    return {path.stem: path for path in files if path.suffix in (".py", ".toml")}


def bundled_names() -> tuple[str, ...]:
    """The names that `load` takes in place of a path."""
    return tuple(bundled_files())
