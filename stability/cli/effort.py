"""The option --effort, and the advice to use it."""

from collections.abc import Iterator
from functools import wraps
from inspect import Parameter, signature
from typing import Annotated

import typer

import stability
from stability.cli.arguments import Command
from stability.cli.terminal import Data, tell
from stability.errors import InputError

_Effort = Annotated[float, typer.Option(metavar="FACTOR", help="Allow this many times the usual work on each step.")]
_STEPS = {
    "r0": "R0",
    "equilibria": "the equilibria",
    "stability": "stability",
    "bifurcation": "the bifurcation",
    "scenario": "a scenario",
    "claim": "a claim",
}


def effort_option(command: Command) -> Command:
    """Give a command the option --effort, and run it with that effort."""

    @wraps(command)
    def run(effort: float, **given: object) -> None:
        try:
            with stability.effort(effort):
                command(**given)
        except InputError as error:
            raise InputError(error.cause, "--effort", error.mend) if error.place == "effort" else error from None

    option = Parameter("effort", Parameter.KEYWORD_ONLY, default=1.0, annotation=_Effort)
    own = signature(command)
    run.__signature__ = own.replace(parameters=[*own.parameters.values(), option])  # type: ignore[attr-defined]
    return run


def unfinished(data: Data) -> list[str]:
    """The steps that ran out of work and whose results, in the data of `analyze` or `check`, are undecided."""
    from stability.analysis.review import EXHAUSTED

    exhausted = EXHAUSTED.get() or set()
    return [step for step in _undecided(data.get("proportions", data)) if step in exhausted]


def _undecided(data: Data) -> Iterator[str]:
    if "claims" in data:
        yield from _STEPS if any(claim["verdict"] == "undecided" for claim in data["claims"]) else ()
        return
    families = data["equilibria"]
    missing = {
        "r0": data["r0_obstacle"] == "too-large",
        "equilibria": not data["equilibria_complete"] or any(x["exists_when"] is None for x in families),
        "stability": any(x["stable_when"] is None for x in families),
        "bifurcation": data["backward_when"] is None,
        "scenario": not all(x["complete"] for x in data["scenarios"].values()),
    }
    yield from filter(missing.__getitem__, missing)


def advise(steps: list[str]) -> None:
    """Tell the user that more effort may decide these steps."""
    from stability.algebra.budget import EFFORT

    if named := [name for step, name in _STEPS.items() if step in steps]:
        tell(f"Work ran out on {', '.join(named)}. With --effort {10 * EFFORT.get():g}, more may be decided.")
