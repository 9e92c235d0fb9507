"""Draw a scene in TikZ."""

import textwrap
from collections.abc import Callable
from itertools import groupby

from stability.report.drawing.scene import DASHES, FONT_POINTS, Label, Scene, Stroke
from stability.report.figures import Point
from stability.report.inline import Text

_ANCHORS = {"center": "mid", "left": "mid west", "right": "mid east"}
_TALLEST = 18.0  # cm; a taller picture is shrunk to leave room for its caption


def tikz(scene: Scene, text: Callable[[Text], str]) -> str:
    """The scene as a tikzpicture. `text` writes a label as LaTeX."""
    left, bottom, right, top = scene.box
    shrink = min(1.0, _TALLEST / max(top - bottom, 1), 30 / max(right - left, 1))
    scale = f", scale={shrink:.3f}, transform shape" if shrink < 1 else ""
    font = rf"\normalfont\fontsize{{{FONT_POINTS}}}{{11}}\selectfont"
    lines = [rf"\begin{{tikzpicture}}[font={font}, inner sep=0pt, line join=round{scale}]"]
    lines.append(rf"\useasboundingbox {_point((left, bottom))} rectangle {_point((right, top))};")
    for clip, shapes in groupby(scene.shapes, key=lambda shape: getattr(shape, "clip", None)):
        if clip:
            lines.append(rf"\begin{{scope}}\clip {_point(clip[:2])} rectangle {_point(clip[2:])};")
        for shape in shapes:
            if not isinstance(shape, Label):
                lines.append(_stroke(shape))
            elif shape.content:
                options = f"anchor={_ANCHORS[shape.side]}" + ", rotate=90" * shape.upright
                lines.append(rf"\node[{options}] at {_point(shape.at)} {{{text(shape.content)}}};")
        if clip:
            lines.append(r"\end{scope}")
    return "\n".join([*lines, r"\end{tikzpicture}"])


def _point(point: Point) -> str:
    return "({:g},{:g})".format(*(round(value, 3) + 0.0 for value in point))


def _stroke(stroke: Stroke) -> str:
    options = []
    if stroke.grey is not None:
        options += [f"draw={_colour(stroke.grey)}", f"line width={stroke.weight:.2g}pt"]
    if dashes := DASHES[stroke.style]:
        options.append("dash pattern=" + " ".join(f"{word} {size}pt" for word, size in zip(("on", "off") * 2, dashes)))
    if stroke.fill is not None:
        options.append(f"fill={_colour(stroke.fill)}")
    path = " -- ".join([*map(_point, stroke.points), *["cycle"] * (stroke.fill is not None)])
    return textwrap.fill(rf"\path[{', '.join(options)}] {path};", 160, break_on_hyphens=False)


def _colour(grey: float) -> str:
    return f"black!{round(100 * (1 - grey))}"
