"""The numerical chapters: sensitivity, simulations and bifurcation diagrams."""

from collections.abc import Sequence

from stability.analysis.derivation import Derivation
from stability.numeric.plan import Run
from stability.report.chapters.portraits import branch_section, geometry_section
from stability.report.chapters.responses import sensitivity_section
from stability.report.chapters.simulations import simulation_section
from stability.report.document import Block, blocks
from stability.report.language import Phrases


def experiments(derivation: Derivation, runs: Sequence[Run], phrases: Phrases, detail: str = "full") -> list[Block]:
    """The sections that have something to say, in order.

    Without `runs`, each scenario that has an initial state is simulated.
    """
    subject, full = derivation.proportions or derivation, detail != "brief"
    derivation.progress("sensitivity")
    sensitivity = sensitivity_section(subject, phrases, detail)
    derivation.progress("simulations")
    simulations = simulation_section(derivation, runs, phrases, detail)
    derivation.progress("figures")
    geometry = geometry_section(subject, runs, phrases) if full else None
    return list(blocks(sensitivity, simulations, geometry, branch_section(subject, phrases) if full else None))
