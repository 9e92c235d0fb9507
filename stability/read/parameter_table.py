"""Read a table of parameter values, from CSV or xlsx, as scenarios."""

import re
from dataclasses import replace
from fractions import Fraction
from itertools import zip_longest
from pathlib import Path

from stability.errors import InputError, nearest
from stability.model import Model, placed
from stability.notation.parser import constant
from stability.notation.spelling import spelled
from stability.read.grid import MAX_CELLS, Grid, read_grid
from stability.read.loaded import Loaded

_MEANINGS = re.compile(r"meaning|descri|defini|interpret|keterangan|deskripsi|arti|makna", re.IGNORECASE)
_REMARKS = re.compile(
    r"(no\.?|#|nomor)$|(units?|satuan|sources?|sumber|ref\w*|range|notes?|year|tahun)\b", re.IGNORECASE
)
_Line = tuple[str, list[str]]


def with_parameter_table(loaded: Loaded, path: Path, encoding: str | None = None) -> Loaded:
    """The model with one more scenario for each column of values; or for each row, if the names run across."""
    model, notes = loaded.model, list(loaded.notes)
    spellings = _spellings(model)

    def name_in(cell: str) -> str | None:
        name = spelled(cell).replace(" ", "")
        return spellings.get(name) or spellings.get(name.replace("_", ""))

    def score(grid: Grid) -> int:
        return sum(bool(name_in(cell)) for _, row in grid.rows if len(row) > 1 for cell in row)

    grid = read_grid(path, score, notes, encoding)
    down: list[_Line] = [(f"row {number}", row) for number, row in grid.rows]
    if not score(grid):
        mend = f"Give a column of names, such as {', '.join([*model.parameters][:5])}, and a column of values."
        raise InputError("the table names no parameter of the model", mend=mend)
    across = _transposed(down)
    in_column, in_row = ([len({*map(name_in, cells)} - {None}) for _, cells in lines] for lines in (across, down))
    lines, key = down, in_column.index(max(in_column))
    if max(in_row) > max(in_column):
        lines, key = _transposed(down[in_row.index(max(in_row)) :]), 0
    width = max(len(cells) for _, cells in lines)
    padded = [(place, cells + [""] * (width - len(cells))) for place, cells in lines]
    first = next(index for index, (_, cells) in enumerate(padded) if name_in(cells[key]))
    heads = [
        cells for _, cells in lines[:first] if sum(map(bool, cells)) > 1 and not any(map(_is_value, cells[key:][:2]))
    ]
    header = heads[-1] if heads else []
    entries: dict[str, _Line] = {}
    for place, cells in padded:
        if lines is down and header and any(cells[len(header) :]) and name_in(cells[key]):
            mend = "If commas part both columns and decimals, save the table with semicolons."
            raise InputError("the row has more cells than the header", place, mend)
        if name := name_in(cells[key]):
            if entries.setdefault(name, (place, cells))[0] != place:
                raise InputError(f"{name} is given twice", f"{entries[name][0]} and {place}", "Keep one.")
        elif cells[key] and cells[: len(header)] != header and any(map(_is_value, cells)):
            close = nearest(spelled(cells[key]), [*model.parameters, *model.states])
            hint = f" Did you mean {close}?" if close else ""
            notes.append(f"{cells[key]} in {place} of {path.name} is not in the model and was left out.{hint}")
    scenarios, parameters = {}, dict(model.parameters)
    for index, title in enumerate(header + [""] * (width - len(header))):
        column = {name: (place, cells[index]) for name, (place, cells) in entries.items()}
        if _MEANINGS.match(title):
            for name in column.keys() & parameters.keys():
                parameters[name] = replace(parameters[name], meaning=parameters[name].meaning or column[name][1])
        elif index != key and (index > key or title) and not _REMARKS.match(title):
            if any(_is_value(cell) for _, cell in column.values()):
                label = re.sub(r"\W+", "_", title).strip("_") or (
                    f"table_{len(scenarios) + 1}" if scenarios else "table"
                )
                if label in scenarios:
                    raise InputError(f"two sets of values are called {title}", mend="Give each its own heading.")
                scenarios[label] = _scenario(grid, column, model, label)
    if not scenarios:
        raise InputError("the table has no values beside the names", mend="Add a column of numbers.")
    replaced = [name for name in scenarios if name in model.scenarios]
    notes.append(f"Scenarios from {path.name}: {', '.join(scenarios)}.")
    notes += [f"The table's scenario {name} replaces the model's own." for name in replaced]
    model = model.replace(parameters=parameters, scenarios={**model.scenarios, **scenarios})
    return replace(loaded, model=model, notes=tuple(notes))


def _spellings(model: Model) -> dict[str, str]:
    """The names a table may use. S(0), S_0 and S0 are the initial value of S."""
    initial = {state + suffix: state for state in model.states for suffix in ("(0)", "_0", "")}
    found = initial | {name: name for name in (*model.states, *model.parameters)}
    return {spelling.replace("_", ""): name for spelling, name in found.items()} | found


def _transposed(lines: list[_Line]) -> list[_Line]:
    if len(lines) * max(len(cells) for _, cells in lines) > MAX_CELLS:
        raise InputError(f"the table has more than {MAX_CELLS:,} cells", mend="Keep only the names and values.")
    columns = zip_longest(*(cells for _, cells in lines), fillvalue="")
    return [(f"column {number}", list(cells)) for number, cells in enumerate(columns, 1)]


def _is_value(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+(.,]*[0-9][-+*/^(){}0-9.,eEx%' ]*", cell))


def _scenario(
    grid: Grid, column: dict[str, tuple[str, str]], model: Model, label: str
) -> dict[str, dict[str, Fraction]]:
    tables: dict[str, dict[str, Fraction]] = {"parameters": {}, "initial": {}}
    for name, (place, cell) in column.items():
        with placed(f"{place}, {name}"):
            if not cell:
                raise InputError(f"the cell under {label} is empty", mend="Fill it in; store a formula's value.")
            tables["initial" if name in model.equations else "parameters"][name] = _value(grid, cell)
    if not tables["initial"] and len(model.scenarios) == 1:
        tables["initial"] = dict(model.scenario().initial)
    return tables


def _value(grid: Grid, cell: str) -> Fraction:
    if digits := grid.number(cell):
        return constant(digits)
    if not _is_value(cell) or re.search(r"[0-9] ?- ?[0-9]|/[0-9]+/", cell):
        mend = "Give one number or a fraction such as 1/14, without a unit; a spreadsheet may have made it a date."
        raise InputError(f"{cell!r:.40} is not a number", mend=mend)
    return constant(re.sub(r"[0-9][0-9.,]*", lambda part: grid.number(part[0]) or part[0], cell).replace("x", "*"))
