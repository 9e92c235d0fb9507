"""Module paths of earlier releases. Importing one gives the module that took its place."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "stability.results": "stability.api.analysis",
    "stability.verdicts": "stability.api.audit",
    "stability.teaching": "stability.api.criteria",
    "stability.experiments": "stability.api.experiments",
    "stability.outcomes": "stability.api.experiment_results",
    "stability.reporting": "stability.api.report",
}


class _Redirect:
    """A finder and loader for the import system."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def installed(lookup: Callable[[str], object]) -> Callable[[str], object]:
    """Let the old paths be imported, and return the package's attribute `lookup` with them added."""
    sys.meta_path.append(_Redirect())
    return lambda name: import_module(path) if (path := f"stability.{name}") in MOVED else lookup(name)
