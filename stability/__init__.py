"""Symbolic stability analysis of compartmental models.

>>> from stability import Model, analyze
>>> analyze(Model({"I": "beta*I*(1 - I) - gamma*I"}, infected=["I"])).r0
beta/gamma
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Each name is imported on first use, so that the command line starts quickly.
_HOMES = {
    "model": ("Model", "Parameter", "Scenario"),
    "errors": ("InputError", "MissingToolError", "SimulationError", "StabilityError"),
    "read": ("load", "load_all", "to_toml"),
    "results": ("Analysis", "analyze"),
    "verdicts": ("Audit", "check"),
    "teaching": ("definiteness", "hurwitz", "jury", "lyapunov", "routh"),
    "experiments": (
        "critical_value",
        "discretize",
        "largest_step",
        "plot",
        "sensitivity",
        "sensitivity_formulas",
        "simulate",
        "sweep",
    ),
}
__all__ = ["claims", *(name for names in _HOMES.values() for name in names)]  # noqa: F822, PLE0604

# `stability.check` is the function. The package of that name binds itself here on first import, so undo that now.
import_module("stability.check")
del globals()["check"]


def __getattr__(name: str) -> Any:
    if name == "claims":
        return import_module("stability.claims")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"stability.{home}"), name)
    raise AttributeError(f"module 'stability' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
