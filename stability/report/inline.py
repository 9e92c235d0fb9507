"""The contents of a line: plain strings, mathematics, emphasis, code and references."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from stability.report.mathematics import Math, math


@dataclass(frozen=True)
class Emphasis:
    """Text in italics, or if `strong` in bold."""

    content: Text
    strong: bool = False


@dataclass(frozen=True)
class Code:
    """Literal text, in a typewriter font."""

    text: str


@dataclass(frozen=True)
class Reference:
    """The number of whatever carries this label; an equation's comes in brackets."""

    label: str


Inline = str | Math | Emphasis | Code | Reference
Text = tuple[Inline, ...]
TextLike = Inline | int | float | complex | Fraction | None | Iterable["TextLike"]


def inline(*parts: TextLike) -> Text:
    """Flatten parts into one line. A string is always text, and a number is mathematics."""
    found: list[Inline] = []
    for part in parts:
        if isinstance(part, int | float | complex | Fraction):
            part = math(part)
        for item in [part] if isinstance(part, Inline) else inline(*(part or ())):
            if isinstance(item, str) and found and isinstance(found[-1], str):
                found[-1] += item
            elif item != "":
                found.append(item)
    return tuple(found)


def emphasis(*parts: TextLike) -> Emphasis:
    """The parts in italics."""
    return Emphasis(inline(*parts))


def strong(*parts: TextLike) -> Emphasis:
    """The parts in bold."""
    return Emphasis(inline(*parts), strong=True)
