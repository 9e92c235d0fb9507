"""The numerical chapters: sensitivity, simulations and bifurcation diagrams."""

from collections.abc import Sequence

from stability.analysis.derivation import Derivation
from stability.numeric.plan import Run
from stability.report.document import Block
from stability.report.language import Phrases


def experiments(derivation: Derivation, runs: Sequence[Run], phrases: Phrases, detail: str = "full") -> list[Block]:
    """The sections, in order."""
    return []
