"""Simulations, sweeps, sensitivity and figures, each in one call.

`scenario` is the name of one, and may be left out if the model has no more than one. `values` overrides parameters
and initial states, by name or by symbol.
"""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from stability import limits
from stability.algebra.budget import attempt
from stability.algebra.rational import Rat
from stability.analysis.derivation import Derivation
from stability.analysis.experiments.critical import critical_values
from stability.analysis.experiments.defaults import horizon
from stability.analysis.experiments.indices import indices
from stability.analysis.experiments.step_size import StepLimit, largest_steps
from stability.analysis.experiments.variation import Progress, Variation
from stability.analysis.threshold.sensitivity import critical_forms
from stability.api import figures as plotting
from stability.api.arguments import ScenarioLike, Study, Values, checked, default_scenario, with_r0
from stability.api.experiment_results import Picture, Sensitivities, Simulated, Swept
from stability.errors import InputError, suggestion
from stability.model import Model, name_of
from stability.numeric import simulate as numeric
from stability.numeric.discretize import discretize

__all__ = [
    "critical_value",
    "discretize",
    "largest_step",
    "plot",
    "sensitivity",
    "sensitivity_formulas",
    "simulate",
    "sweep",
]
KINDS = ("series", "phase", "eigenvalues", "bifurcation", "map", "sensitivity", "diagram")


def simulate(
    model: Model, scenario: ScenarioLike = None, *, until: object = None, values: Values = None, **options: Any
) -> Simulated:
    """Follow a scenario to a time or step number; without `until`, for as long as its eigenvalues suggest.

    The options are `method`, `step`, `outputs`, `points`, `tolerance` and `progress`.

    >>> decay = Model({"x": "-k*x"})
    >>> simulate(decay, until=1, method="euler", step=0.5, values={"k": 1, "x": 8})["x"]
    [8.0, 4.0, 2.0]
    """
    study = Study.of(model, scenario, values)
    run = numeric.simulate(model, study.scenario, until=horizon(study.analysis) if until is None else until, **options)
    return Simulated(**vars(run), model=model)


def sweep(
    model: Model,
    scenario: ScenarioLike = None,
    *,
    vary: Any,
    until: object = None,
    values: Values = None,
    **options: Any,
) -> Swept:
    """One simulation for each value of a parameter or an initial state. The options are those of `simulate`.

    >>> sis = Model({"I": "beta*I*(1 - I) - gamma*I"}, infected=["I"])
    >>> list(sweep(sis, vary={"beta": [1, 3]}, values={"gamma": 2, "I": 0.1}).r0.values())
    [0.5, 1.5]
    """
    match next(iter(vary.items())) if isinstance(vary, Mapping) and len(vary) == 1 else vary:
        case (key, given) if isinstance(given, Iterable) and not isinstance(given, str) and (levels := list(given)):
            name = name_of(key)
        case _:
            raise InputError("one name with its values is needed", "vary", 'Write vary={"beta": [0.1, 0.2]}.')
    checked(model)
    if until is None:
        until = horizon(Study.of(model, scenario, {**(values or {}), name: levels[-1]}).analysis)
    runs = numeric.sweep(model, scenario, vary=(name, levels), until=until, values=values, **options)
    return Swept(name, {level: Simulated(**vars(run), model=model) for level, run in runs.items()})


def sensitivity(
    model: Model, scenario: ScenarioLike = None, *, values: Values = None, progress: Progress | None = None
) -> Sensitivities:
    """The normalised indices (p/R0) dR0/dp of a scenario, and each parameter's critical values.

    >>> sis = Model({"I": "beta*I*(1 - I) - gamma*I"}, infected=["I"])
    >>> sensitivity(sis, values={"beta": 3, "gamma": 2}).indices
    {'beta': 1.0, 'gamma': -1.0}
    """
    study = Study.of(model, scenario, values)
    r0, critical = study.r0(), {}
    found = indices(study.variation, progress and (lambda done: progress(done / 2)))
    for name in found:
        critical[name] = critical_values(study.derivation, study.variation, name)
        if progress:
            progress(0.5 + len(critical) / len(found) / 2)
    return Sensitivities(study, r0, found, critical)


def sensitivity_formulas(model: Model) -> dict[str, dict[str, Any]]:
    """The indices in symbols, by reproduction number and parameter. Where R0 is a maximum there are several numbers.

    An index that is too large to derive is left out. One of a number without a closed form uses the number's name.

    >>> sensitivity_formulas(Model({"I": "beta*I*(1 - I) - (gamma + mu)*I"}, infected=["I"]))["R0"]["mu"]
    -mu/(gamma + mu)
    """
    derivation = with_r0(model)
    found: dict[str, dict[str, Any]] = {named.name: {} for named in derivation.formatter.numbers}
    for item in derivation.sensitivities:
        found[item.number][item.parameter] = _sympy(derivation, item.index)
    return found


def critical_value(model: Model, parameter: Any, scenario: ScenarioLike = None, *, values: Values = None) -> list[Any]:
    """The values of a parameter at which R0 = 1: a list, since there may be none or several.

    With a scenario or values they are admissible numbers, each confirmed. With neither they are SymPy formulas,
    outside which no reproduction number is 1; for given numbers a formula may be negative, or belong to a number that
    is not the largest.

    >>> sis = Model({"I": "beta*(1 - p)*I*(1 - I) - gamma*I"}, infected=["I"])
    >>> critical_value(sis, "p", values={"beta": 4, "gamma": 1, "p": 0})
    [0.75]
    """
    name = name_of(parameter)
    if scenario is not None or values:
        study = _study_varying(model, scenario, values, {name: None})
        study.r0()
        return [
            float(x) for x in critical_values(study.derivation, study.variation, study.variation.parameter(name)).values
        ]
    derivation = with_r0(model)
    if name not in model.parameters:
        raise InputError(f"{name} is not a parameter", mend=suggestion(name, model.parameters))
    forms = []
    for named in derivation.formatter.numbers:
        found = attempt(
            partial(critical_forms, derivation.formatter.region, named.number, name), limits.CRITICAL_VALUES
        )
        if found is None:
            raise InputError(f"no closed form is found for {name}", mend="Give a scenario or values, to get a number.")
        forms += [_sympy(derivation, value) for value in found]
    return forms


def largest_step(
    model: Model, scenario: ScenarioLike = None, *, scheme: str = "euler", values: Values = None
) -> tuple[StepLimit, ...]:
    """For each stable equilibrium, the step below which the "euler" or "nonstandard" map keeps it stable.

    >>> [limit.step for limit in largest_step(Model({"x": "r*x*(1 - x)"}), values={"r": 4})]
    [0.5]
    """
    return largest_steps(Variation(model, Study.of(model, scenario, values).scenario).base, scheme)


def plot(
    model: Model,
    kind: str,
    scenario: ScenarioLike = None,
    *,
    values: Values = None,
    states: Iterable[Any] = (),
    over: Any = None,
    until: object = None,
    lang: str = "en",
    progress: Progress | None = None,
) -> Picture:
    """A figure of one of the KINDS, to display or to `save`. What is not given is chosen, the scenario too.

    `over` names the parameter of a bifurcation diagram, or the two of a map, as in {"beta": (0, 2)} or "beta".
    """
    if kind not in KINDS:
        raise InputError(f"{kind} is not a kind of figure", "kind", suggestion(str(kind), KINDS))
    names = [states] if isinstance(states, str) or not isinstance(states, Iterable) else list(states)
    draw, used = plotting.OF_A_SCENARIO.get(kind, (None, ("states", "until") if kind == "series" else ()))
    for option, given in {"states": bool(names), "over": bool(over), "until": until is not None}.items():
        if given and option not in used:
            raise InputError(f"a figure of the kind {kind} has no use for it", option, "Leave it out.")
    if kind == "diagram":
        return plotting.diagram(checked(model), lang)
    chosen, spans = default_scenario(checked(model)) if scenario is None else scenario, plotting.ranges(over)
    if draw:
        study = _study_varying(model, chosen, values, spans)
        return draw(plotting.Request(study, names, spans, until, lang, progress))
    if kind == "series":
        return simulate(model, chosen, until=until, values=values, progress=progress).plot(names, lang)
    return sensitivity(model, chosen, values=values, progress=progress).plot(lang)


def _study_varying(model: Model, scenario: ScenarioLike, values: Values, spans: plotting.Ranges) -> Study:
    """A parameter that is to be varied needs no value of its own."""
    study = Study.of(model, scenario, values)
    missing = [name for name in spans if name in model.parameters and name not in study.scenario.parameters]
    return Study.of(model, study.scenario, {name: sum(spans[name] or (0, 1)) / 2 for name in missing})


def _sympy(derivation: Derivation, value: Rat) -> Any:
    """In the caller's symbols, with the abbreviations written out."""
    formatter = derivation.formatter
    return derivation.model.sympy(formatter.printer(formatter.region.expand(value)))
