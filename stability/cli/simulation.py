"""The work of `simulate`. The symbolic analysis is slow to import, and a plain table of numbers does without it."""

import sys
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from pathlib import Path

import stability
from stability.cli.arguments import listed_names
from stability.cli.terminal import Data, progress_bar, tell
from stability.errors import InputError
from stability.model import Model, name_of, placed
from stability.notation import text
from stability.notation.parser import constant
from stability.numeric.simulate import Simulation, scenario_with
from stability.numeric.trajectory import Trajectory, swept_columns, write_csv
from stability.read import Loaded

_PROGRESS_UPDATES = 200  # in one run; more would slow it and show nothing new


class Simulations:
    """One run of a scenario, or one for each value of --vary. The `options` are `until`, `method` and `step`."""

    def __init__(
        self, source: str, loaded: Loaded, scenario: str | None, values: Data, vary: str | None, **options: str | None
    ) -> None:
        self.source, self.model, self.scenario, self.values = source, loaded.model, scenario, values
        self.name, self.levels = ("", []) if vary is None else _levels(vary)
        self.options: Data = {**options, "outputs": loaded.outputs}
        with placed(source):
            changes = [{self.name: level} for level in self.levels] or [{}]
            self.starts = [scenario_with(self.model, scenario, values | change) for change in changes]
            if options["until"] is None:
                from stability.analysis.experiments.defaults import horizon
                from stability.api.arguments import Study

                self.options["until"] = horizon(Study(self.model, self.starts[-1]).analysis)
            self.runs = [Simulation(self.model, start, **self.options) for start in self.starts]
        self.labels = [f"{self.name} = {float(level):g}" for level in self.levels] or [""]

    def draw(self, output: Path, states: str, lang: str) -> None:
        """Save a figure of the states against time."""
        with progress_bar("Simulating") as advance:
            with placed(self.source):
                options: Data = dict(self.options, scenario=self.scenario, values=self.values, progress=advance)
                swept = stability.sweep(self.model, vary=(self.name, self.levels), **options) if self.levels else None
                results = list(swept.values()) if swept else [stability.simulate(self.model, **options)]
                picture = (swept or results[0]).plot(listed_names(states), lang)
            picture.save(output)
        self._tell_caveats(results)
        if not states:
            tell_hidden_states(self.model)

    def tabulate(self, output: Path | None) -> None:
        """Write CSV row by row, to a file or else to standard output."""
        with progress_bar("Simulating", output is not None or not sys.stdout.isatty()) as advance:
            columns = swept_columns(self.runs[0].columns, self.name) if self.levels else self.runs[0].columns
            write_csv(output or sys.stdout, columns, self._rows(advance))
        self._tell_caveats(self.runs)

    def _rows(self, advance: Callable[[float], None]) -> Iterator[tuple[float, ...]]:
        for place, (run, label) in enumerate(zip(self.runs, self.labels)):
            last, stride = tuple(map(float, self.levels[place : place + 1])), run.steps // _PROGRESS_UPDATES + 1
            with placed(self.source), placed(label):
                for number, row in enumerate(run):
                    if not number % stride:
                        advance((place + number / run.steps) / len(self.runs))
                    yield *row, *last

    def _tell_caveats(self, results: Sequence[Simulation | Trajectory]) -> None:
        """States that turn negative, assumptions that are broken, and R0 for each value of a varied parameter."""
        for label, result in zip(self.labels, results):
            for warning in result.warnings:
                place = f"{self.runs[0].columns[0]} = {warning.time:.7g}" + f" with {label}" * bool(label)
                tell(f"warning: {warning.state} turns negative at {place}, where it is {warning.value:.3g}.")
        if self.model.assume:
            from stability.analysis.scenario.analysis import ScenarioAnalysis

            for label, start in zip(self.labels, self.starts):
                for node in ScenarioAnalysis(self.model, start).broken_assumptions:
                    cause = f"{label or 'the scenario'} breaks the assumption {text(node)}"
                    tell(f"warning: {cause}, so general results need not apply.")
        if self.name in self.model.parameters and self.model.infected:
            from stability.api.arguments import Study

            for label, start in zip(self.labels, self.starts):
                r0 = Study(self.model, start).analysis.r0
                tell(f"{label}: R0 " + ("has no value" if r0 is None else f"= {r0:.6g}"))


def _levels(vary: str) -> tuple[str, list[Fraction]]:
    name, _, listed = vary.partition("=")
    if not (name.strip() and listed.strip(" ,")):
        raise InputError(f"{vary!r} is not a name with values", "--vary", "Write it as beta=0.1,0.2,0.3.")
    with placed("--vary"):
        return name_of(name.strip()), list(dict.fromkeys(constant(x.strip()) for x in listed.split(",") if x.strip()))


def tell_hidden_states(model: Model) -> None:
    """Say so if a figure of the time series leaves states out."""
    from stability.report.plots.common import MOST_PANELS

    if len(model.states) > MOST_PANELS:
        tell(f"A figure shows at most {MOST_PANELS} of the {len(model.states)} states. Choose them with --states.")
