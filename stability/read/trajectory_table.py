"""Read a printed trajectory."""

import csv
from pathlib import Path
from typing import Any

from stability.model import Model
from stability.read.files import read_text


def read_trajectory(path: Path, model: Model, step: Any, notes: list[str], encoding: str | None) -> list[Any]:
    return list(csv.DictReader(read_text(path, notes, encoding).splitlines()))
