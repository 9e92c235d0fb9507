"""Find the line of a TOML file that an error's place refers to, which tomllib does not keep."""

import re

from stability.errors import InputError

_HEADING = re.compile(r"\s*\[(\[?)([\w.\"' -]+)\]\]?\s*(#.*)?$")
_KEY = re.compile(r"\s*([\w.\"'-]+)\s*=")


def with_line(error: InputError, content: str) -> InputError:
    """The error, with its line in front of a place such as `equations.S` or `claim 2, value`."""
    lines = _lines(content)
    path = tuple(re.split(r"\.|, ", error.place))
    line = next((lines[path[:length]] for length in range(len(path), 0, -1) if path[:length] in lines), None)
    return error.within(f"line {line}") if line else error


def _lines(content: str) -> dict[tuple[str, ...], int]:
    found: dict[tuple[str, ...], int] = {}
    table: tuple[str, ...] = ()
    claims = 0
    for number, line in enumerate(content.split("\n"), 1):
        if heading := _HEADING.match(line):
            table = _path(heading[2])
            if table[0] == "claims":
                claims += bool(heading[1]) and len(table) == 1
                table = (f"claim {claims}", *table[1:])
            found.setdefault(table, number)
        elif key := _KEY.match(line):
            found.setdefault(table + _path(key[1]), number)
    return found


def _path(dotted: str) -> tuple[str, ...]:
    return tuple(part.strip("\"' ") for part in dotted.split("."))
