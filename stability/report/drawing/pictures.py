"""The scene of either kind of figure."""

from collections.abc import Sequence

from stability.report.document import Block, Display, Figure
from stability.report.drawing.diagram import diagram_scene
from stability.report.drawing.plot import plot_scene
from stability.report.drawing.scene import Label, Scene
from stability.report.figures import Diagram, Plot
from stability.report.typeset.formula import Typesetter


def scene_of(picture: Plot | Diagram, setter: Typesetter) -> Scene:
    return plot_scene(picture, setter) if isinstance(picture, Plot) else diagram_scene(picture, setter)


def scene_with_key(blocks: Sequence[Block], setter: Typesetter) -> Scene:
    """A figure that stands alone, with the definitions that follow it in a document drawn below it."""
    scene = next(scene_of(block.picture, setter) for block in blocks if isinstance(block, Figure))
    left, bottom, right, top = scene.box
    for row in (row for block in blocks if isinstance(block, Display) for row in block.rows):
        bottom -= 0.5
        scene.shapes.append(Label((left + 0.1, bottom + 0.2), (row,), "left"))
    return Scene((left, bottom, right, top), scene.shapes)
