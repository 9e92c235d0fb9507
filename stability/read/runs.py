"""The simulations that a model file asks its report to carry."""

from collections.abc import Mapping
from fractions import Fraction

from stability import limits
from stability.errors import InputError, suggestion
from stability.model import Model, name_of, placed
from stability.notation.parser import constant
from stability.numeric.plan import Run

_KEYS = ("scenario", "until", "method", "step", "vary")


def read_runs(entries: object, model: Model) -> tuple[Run, ...]:
    """Checked runs, from `Run` objects or from tables with the same keys."""
    if not isinstance(entries, list | tuple):
        raise InputError("a list of runs is needed", "runs", 'Write runs = [Run("scenario", 100), ...].')
    if len(entries) > limits.MAX_RUNS:
        mend = "Keep those that the report should show."
        raise InputError(f"there are more than {limits.MAX_RUNS} runs", "runs", mend)
    found = []
    for position, entry in enumerate(entries, 1):
        with placed(f"run {position}"):
            found.append(_run(vars(entry) if isinstance(entry, Run) else entry, model))
    return tuple(found)


def _run(entry: object, model: Model) -> Run:
    from stability.numeric.methods import positive
    from stability.numeric.simulate import Simulation

    if not isinstance(entry, Mapping) or "until" not in entry:
        raise InputError("the run has no end", mend="Add a line such as until = 100.")
    for key, value in entry.items():
        if key not in _KEYS:
            raise InputError(f"{key} is not a key of a run", key, suggestion(str(key), _KEYS))
        if key in ("scenario", "method") and not isinstance(value, str | None):
            raise InputError("the value is of the wrong type", key, f'Write {key} = "...".')
    scenario, step = entry.get("scenario"), entry.get("step")
    with placed("scenario"):
        model.scenario(scenario)
    with placed("vary"):
        vary = None if entry.get("vary") is None else _levels(entry["vary"], model)
    values = {vary[0]: vary[1][0]} if vary else {}
    # Constructing a simulation checks the rest, and computes nothing.
    run = Simulation(model, scenario, until=entry["until"], method=entry.get("method"), step=step, values=values)
    method = run.method if entry.get("method") else None
    length = None if step is None else positive(step, "step")
    return Run(scenario or next(iter(model.scenarios)), run.until, method, length, vary)


def _levels(given: object, model: Model) -> tuple[str, tuple[Fraction, ...]]:
    match next(iter(given.items())) if isinstance(given, Mapping) and len(given) == 1 else given:
        case (key, [*levels]) if 0 < len(levels) <= limits.MAX_LEVELS:
            if (name := name_of(key)) not in (known := (*model.parameters, *model.states)):
                raise InputError(f"{name} is not a parameter or a state", mend=suggestion(name, known))
            return name, tuple(dict.fromkeys(map(constant, levels)))
    mend = "Write vary = { beta = [0.1, 0.2] }."
    raise InputError(f"one name with 1 to {limits.MAX_LEVELS} values is needed", mend=mend)
