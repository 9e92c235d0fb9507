"""What experiments return: plain values that also display in Jupyter and save as figures or CSV."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TextIO

from stability.analysis.experiments.critical import Critical
from stability.analysis.experiments.defaults import r0_name
from stability.analysis.experiments.indices import Index
from stability.analysis.experiments.variation import r0_over
from stability.api.arguments import Study
from stability.errors import InputError
from stability.model import Model
from stability.notation.parser import constant
from stability.numeric.trajectory import Trajectory, swept_columns, write_csv
from stability.report.figures import Diagram, Plot
from stability.report.language import Phrases
from stability.report.plots.bars import index_plot, ranked
from stability.report.plots.common import MOST_PANELS, chosen_states, spellings
from stability.report.plots.series import responding, series_plot, sweep_plot
from stability.report.writers import is_figure, notebook, save_figure

PathLike = str | os.PathLike[str]
# Beyond this the equilibria can take longer to find than a figure is worth.
_MOST_STATES_MARKED = 16


@dataclass(frozen=True)
class Picture:
    """A figure. `data` is what it draws, where that is a result of its own: the branches, or the stability map."""

    plot: Plot | Diagram = field(repr=False)
    model: Model = field(repr=False)
    lang: str = "en"
    data: Any = field(default=None, repr=False)

    def save(self, path: PathLike) -> None:
        """As PDF, SVG or PNG, by the suffix."""
        save_figure(self.plot, path, language=self.lang, spellings=spellings(self.model))

    def _repr_svg_(self) -> str:
        with TemporaryDirectory() as folder:
            self.save(path := Path(folder, "figure.svg"))
            return path.read_text(encoding="utf-8")


@dataclass(frozen=True)
class Simulated(Trajectory):
    """A trajectory that can draw itself. `result["I"]` is a column, and `result.final` the last row."""

    model: Model = field(repr=False)

    def plot(self, states: Iterable[Any] = (), lang: str = "en") -> Picture:
        """The states, or the given columns, against time, with the equilibria marked."""
        study = Study(self.model, self.scenario)
        marked = len(self.model.states) <= _MOST_STATES_MARKED and not study.in_proportions
        names = chosen_states(self.model, states, self.columns[1:])
        found = series_plot(self.model, self, study.analysis if marked else None, Phrases(lang), names)
        return Picture(found, self.model, lang)

    def save(self, path: PathLike) -> None:
        """As a figure or as CSV, by the suffix."""
        return self.plot().save(path) if is_figure(path) else self.to_csv(path)

    def _repr_svg_(self) -> str:
        return self.plot()._repr_svg_()


class Swept(Mapping[Fraction, Simulated]):
    """One simulation for each value of `name`. `result[0.1]` is one of them."""

    def __init__(self, name: str, runs: Mapping[Fraction, Simulated]) -> None:
        self.name, self._runs, self._first = name, dict(runs), next(iter(runs.values()))

    def __getitem__(self, level: object) -> Simulated:
        return self._runs[constant(level)]

    def __iter__(self) -> Iterator[Fraction]:
        return iter(self._runs)

    def __len__(self) -> int:
        return len(self._runs)

    def __repr__(self) -> str:
        return f"Swept({self.name} = {', '.join(f'{float(level):g}' for level in self)})"

    @cached_property
    def r0(self) -> dict[Fraction, float | None]:
        """R0 at each value; None where there is none."""
        return r0_over(Study(self._first.model, self._first.scenario).variation, self.name, self)

    def plot(self, states: Iterable[Any] = (), lang: str = "en") -> Picture:
        """A panel for each state that responds, or for each of the given columns."""
        model = self._first.model
        names = chosen_states(model, states, self._first.columns[1:]) or responding(model, self._runs, MOST_PANELS)[0]
        return Picture(sweep_plot(model, self.name, self._runs, names), model, lang)

    def to_csv(self, target: TextIO | PathLike) -> None:
        """The runs one after another, with the value in a last column."""
        rows = ((*row, float(level)) for level, run in self._runs.items() for row in run.rows)
        write_csv(target, swept_columns(self._first.columns, self.name), rows)

    def save(self, path: PathLike) -> None:
        """As a figure or as CSV, by the suffix."""
        return self.plot().save(path) if is_figure(path) else self.to_csv(path)

    def _repr_svg_(self) -> str:
        return self.plot()._repr_svg_()


@dataclass(frozen=True)
class Sensitivities:
    """The response of R0 in one scenario. `sides` has the one-sided indices, which differ where a maximum is tied."""

    study: Study = field(repr=False)
    r0: float
    sides: Mapping[str, Index] = field(repr=False)
    critical: Mapping[str, Critical] = field(repr=False)

    @property
    def indices(self) -> dict[str, float | None]:
        """(p/R0) dR0/dp by parameter, the most influential first; None where it is not defined."""
        return {name: self.sides[name].value for name in dict.fromkeys([*ranked(self.sides), *self.sides])}

    def plot(self, lang: str = "en") -> Picture:
        if not ranked(self.sides):
            raise InputError("every index is 0 or undefined, so there is nothing to draw", mend="Choose other values.")
        return Picture(index_plot(self.sides, r0_name(self.study.derivation), Phrases(lang)), self.study.model, lang)

    def to_csv(self, target: TextIO | PathLike) -> None:
        rows = (
            (name, float(self.study.scenario.parameters[name]), index, " ".join(str(float(x)) for x in values))
            for name, index in self.indices.items()
            for values in [self.critical[name].values]
        )
        write_csv(target, ("parameter", "value", "index", "critical"), rows)

    def save(self, path: PathLike) -> None:
        """As a bar chart or as CSV, by the suffix."""
        return self.plot().save(path) if is_figure(path) else self.to_csv(path)

    def __repr__(self) -> str:
        return f"Sensitivities(r0={self.r0:.6g}, indices={self.indices})"

    def _repr_markdown_(self) -> str:
        from stability.report.chapters.responses import index_table

        rows = {name: self.critical[name] for name in self.indices}
        return notebook(
            index_table(self.study.scenario, self.sides, rows, Phrases()), spellings=spellings(self.study.model)
        )
