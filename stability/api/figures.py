"""Each kind of figure, from a model and a few options."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from stability.analysis.derivation import Derivation
from stability.analysis.experiments.branches import branches
from stability.analysis.experiments.critical import critical_values
from stability.analysis.experiments.defaults import default_parameters, default_span, horizon, r0_name
from stability.analysis.experiments.phase_plane import best_pair, plane
from stability.analysis.experiments.stability_map import stability_map
from stability.analysis.experiments.variation import Progress, Span
from stability.api.arguments import Study
from stability.api.experiment_results import Picture
from stability.errors import InputError
from stability.model import Model, name_of, placed
from stability.notation.parser import constant
from stability.numeric.methods import positive
from stability.numeric.simulate import simulate
from stability.report.language import Phrases, catalogue
from stability.report.plots.bifurcation import bifurcation_plot, map_plot
from stability.report.plots.common import chosen_states
from stability.report.plots.compartments import MOST_COMPARTMENTS, compartment_diagram
from stability.report.plots.phase import ROWS, phase_plot
from stability.report.plots.spectrum import spectrum_plot

Ranges = Mapping[str, Span | None]


@dataclass(frozen=True)
class Request:
    """A scenario to draw, with the options of `plot`."""

    study: Study
    states: Sequence[object]
    over: Ranges
    until: object
    lang: str
    progress: Progress | None

    @property
    def phrases(self) -> Phrases:
        return Phrases(self.lang)


def ranges(over: object) -> Ranges:
    """The range of each parameter, from a name, a list of names, or a dictionary of (low, high) or None."""
    if over is None:
        return {}
    keys = over if isinstance(over, Iterable) and not isinstance(over, str) else [over]
    found: dict[str, Span | None] = {}
    for key, ends in (over if isinstance(over, Mapping) else dict.fromkeys(keys)).items():
        with placed(f"range of {key}"):
            if ends is not None and not (isinstance(ends, tuple | list) and len(ends) == 2):
                raise InputError("a range has two ends", mend="Give the lower and the upper one.")
            found[name_of(key)] = span = None if ends is None else (constant(ends[0]), constant(ends[1]))
            if span and span[0] >= span[1]:
                raise InputError("the range is empty", mend="Give the lower end first.")
    return found


def _spans(request: Request, count: int) -> dict[str, Span]:
    """The parameters asked for, then the most telling ones."""
    derivation, variation = request.study.derivation, request.study.variation
    with placed("over"):
        given = [variation.parameter(name) for name in request.over]
        names = list(dict.fromkeys([*given, *default_parameters(derivation, variation)]))[:count]
        if len(given) > count or len(names) < count:
            wanted = "one parameter" if count == 1 else "two parameters"
            raise InputError(f"this figure varies {wanted}", mend="Give so many.")
    return {name: request.over.get(name) or default_span(derivation, variation, name) for name in names}


def bifurcation(request: Request) -> Picture:
    """The bifurcation diagram over one parameter."""
    derivation, variation = request.study.derivation, request.study.variation
    states = chosen_states(variation.model, request.states)
    [(parameter, span)] = _spans(request, 1).items()
    found = branches(variation, parameter, span, progress=request.progress)
    if not found.curves:
        raise InputError(f"no equilibrium is found over this range of {parameter}", mend="Choose another range.")
    thresholds = critical_values(derivation, variation, parameter).values if variation.model.infected else ()
    inside = [value for value in thresholds if span[0] <= value <= span[1]]
    drawn = bifurcation_plot(variation.model, found, inside, r0_name(derivation), request.phrases, states)
    return Picture(drawn, variation.model, request.lang, found)


def regimes(request: Request) -> Picture:
    """The stability map: which equilibria are stable over two parameters."""
    variation = request.study.variation
    (first, across), (second, up) = _spans(request, 2).items()
    found = stability_map(variation, (first, second), (across, up), progress=request.progress)
    here = [variation.scenario.parameters[name] for name in (first, second)]
    return Picture(map_plot(variation.model, found, here, request.phrases), variation.model, request.lang, found)


def eigenvalues(request: Request) -> Picture:
    """The eigenvalues of each equilibrium in the complex plane."""
    analysis = request.study.analysis
    if not any(point.eigenvalues for point in analysis.equilibria):
        raise InputError("no equilibrium with a Jacobian is found in this scenario", mend="Choose other values.")
    return Picture(spectrum_plot([(None, analysis)], request.phrases), request.study.model, request.lang)


def phase(request: Request) -> Picture:
    """The phase plane of two states."""
    analysis = request.study.analysis
    model, states = analysis.system.model, chosen_states(analysis.system.model, request.states)
    if len(states) not in (0, 2) or len(model.states) < 2:
        mend = "Name two, as in S,I." if len(model.states) > 1 else "Plot the series or the bifurcation diagram."
        raise InputError("a phase plane needs two states", "states", mend)
    pair = (states[0], states[1]) if states else best_pair(analysis.system)
    found = plane(analysis.system, pair)
    until: Fraction = horizon(analysis) if request.until is None else positive(request.until, "until")
    run = None
    if analysis.scenario.initial or found is None:
        run = simulate(model, analysis.scenario, until=until, points=ROWS, progress=request.progress)
    return Picture(phase_plot(analysis, pair, found, run, until, request.phrases), model, request.lang)


def diagram(model: Model, lang: str) -> Picture:
    """The compartment diagram, as the report draws it."""
    catalogue(lang)  # refuses an unknown language
    if drawn := compartment_diagram(Derivation(model)):
        return Picture(drawn, model, lang)
    cause = f"a compartment diagram needs flows between 2 to {MOST_COMPARTMENTS} nonnegative states"
    raise InputError(cause, mend="Choose another kind of figure.")


# With the options that each one uses.
OF_A_SCENARIO: dict[str, tuple[Callable[[Request], Picture], tuple[str, ...]]] = {
    "phase": (phase, ("states", "until")),
    "eigenvalues": (eigenvalues, ()),
    "bifurcation": (bifurcation, ("states", "over")),
    "map": (regimes, ("over",)),
}
