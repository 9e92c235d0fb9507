"""The result of a simulation, and its CSV form."""

import csv
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TextIO

from stability.errors import InputError, suggestion
from stability.files import replacing
from stability.model import Scenario

Row = tuple[float, ...]


@dataclass(frozen=True)
class TurnsNegative:
    """A state that should stay nonnegative is first seen below 0, at the end of a step."""

    state: str
    time: float
    value: float


@dataclass(frozen=True)
class Trajectory:
    """Rows of the time (or step number), the states and any outputs. `trajectory["I"]` is a column."""

    columns: tuple[str, ...]
    rows: tuple[Row, ...] = field(repr=False)
    scenario: Scenario
    method: str | None
    step: Fraction | None
    warnings: tuple[TurnsNegative, ...]

    def __getitem__(self, name: str) -> list[float]:
        if name not in self.columns:
            raise InputError(f"there is no column {name}", mend=suggestion(str(name), self.columns))
        index = self.columns.index(name)
        return [row[index] for row in self.rows]

    @property
    def times(self) -> list[float]:
        return self[self.columns[0]]

    @property
    def final(self) -> dict[str, float]:
        """The last row, by column."""
        return dict(zip(self.columns, self.rows[-1]))

    def to_csv(self, target: TextIO | str | os.PathLike[str]) -> None:
        write_csv(target, self.columns, self.rows)


def swept_columns(columns: Sequence[str], name: str) -> tuple[str, ...]:
    """With a last column for the value that a sweep varies. That of an initial state is headed I(0)."""
    return *columns, f"{name}(0)" if name in columns else name


def write_csv(
    target: TextIO | str | os.PathLike[str], columns: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    """Write rows as they arrive, with every digit. A file is replaced only once the last row is in."""
    if isinstance(target, str | os.PathLike):
        with replacing(target) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
            write_csv(stream, columns, rows)
        return
    writer = csv.writer(target, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(rows)
