"""Read a printed trajectory from CSV or xlsx."""

import re
from fractions import Fraction
from pathlib import Path

from stability.errors import InputError, suggestion
from stability.model import Model, placed
from stability.notation.parser import constant
from stability.notation.spelling import spelled
from stability.read.tables.grid import CellGrid, read_grid

_STEPS = ("n", "i", "k", "step", "iteration", "iterasi", "langkah")
_TIMES = ("t", "time", "waktu")
_HEADER_ROWS = 50  # the header is sought among these, below any title and notes
_Row = dict[str, str]


def read_trajectory(path: Path, model: Model, step: object, notes: list[str], encoding: str | None) -> list[_Row]:
    """Rows of printed numbers by state, each with its step number `n`. A column of times is divided by `step`."""

    def headings(grid: CellGrid) -> list[int]:
        return [len(_columns(row, model)) for _, row in grid.rows[:_HEADER_ROWS]] or [0]

    grid = read_grid(path, lambda grid: max(headings(grid)), notes, encoding)
    start = headings(grid).index(max(headings(grid)))
    header = grid.rows[start][1] if grid.rows else []
    columns = _columns(header, model)
    clock = next((key for key in ("#step", "#time") if key in columns), None)
    states = {name: index for name, index in columns.items() if name in model.equations}
    if not clock or not states:
        mend = f"Head the columns n and the states' names: {', '.join(model.states[:10])}."
        raise InputError("no row names a step column and a state", mend=mend)
    named = [_heading(cell, model) for cell in header]
    for index, cell in enumerate(header):
        if named[index] in states and named.index(named[index]) != index:
            raise InputError(f"two columns are headed {named[index]}", f"row {grid.rows[start][0]}", "Keep one.")
        if cell and not named[index]:
            hint = suggestion(cell, model.states)
            notes.append(f"The column {cell} of {path.name} is no state and was left out. {hint}")
    unit = Fraction(1) if clock == "#step" or model.discrete or step is None else constant(step)
    if unit <= 0 or (clock == "#time" and step is None and not model.discrete):
        raise InputError("a table by time needs a positive step", mend="Add step = 0.1 to the claim.")
    rows = []
    for number, cells in grid.rows[start + 1 :]:
        with placed(f"row {number}"):
            if any(cells[len(header) :]):
                mend = "If commas part both columns and decimals, save the table with semicolons."
                raise InputError("the row has more cells than the header", mend=mend)
            cells = cells + [""] * len(header)
            if (moment := grid.number(cells[columns[clock]])) is None:
                if any(grid.number(cells[index]) for index in states.values()):
                    notes.append(f"Row {number} of {path.name} has no step number and was left out.")
                continue
            if (count := constant(moment) / unit).denominator != 1 or count < 0:
                raise InputError(f"{moment} is not a whole number of steps", mend="Correct it, or the claim's step.")
            rows.append({"n": str(count)} | _printed(grid, cells, states))
    if not rows:
        raise InputError("the table has no rows of numbers", mend="Add them under the header.")
    return rows


def _printed(grid: CellGrid, cells: list[str], states: dict[str, int]) -> _Row:
    found = {}
    for name, index in states.items():
        if (cell := cells[index]) not in ("", "-"):
            if (digits := grid.number(cell)) is None:
                raise InputError(f"{cell!r:.40} is not a number", f"column {name}", "Correct or empty the cell.")
            found[name] = digits
    return found


def _heading(cell: str, model: Model) -> str:
    name = spelled(cell)
    bare = re.sub(r" ?\(.*\)$|_[nikt]$", "", name)
    for candidate in (name, bare):
        if candidate in model.equations:
            return candidate
    alike = [state for state in model.states if state.lower() == bare.lower()]
    if bare.lower() in _STEPS and not (alike and bare.lower() != "n"):
        return "#step"
    return "#time" if bare.lower() in _TIMES else alike[0] if len(alike) == 1 else ""


def _columns(row: list[str], model: Model) -> dict[str, int]:
    named = [_heading(cell, model) for cell in row]
    return {name: named.index(name) for name in named if name}
