"""The numerical chapters: sensitivity, simulations and bifurcation diagrams."""

from collections.abc import Sequence
from contextlib import suppress

from stability.analysis.derivation import Derivation
from stability.errors import OutOfBudget
from stability.numeric.plan import Run
from stability.report.chapters.phase_space import branch_section, geometry_section
from stability.report.chapters.sensitivity import sensitivity_section
from stability.report.chapters.simulations import simulation_section
from stability.report.document import Block, blocks
from stability.report.language import Phrases


def experiments(derivation: Derivation, runs: Sequence[Run], phrases: Phrases, detail: str = "full") -> list[Block]:
    """The sections that have something to say. Without `runs`, each scenario with an initial state is simulated."""
    subject = derivation.subject
    makers = [
        ("sensitivity", lambda: sensitivity_section(subject, phrases, detail)),
        ("simulations", lambda: simulation_section(derivation, runs, phrases, detail)),
        ("figures", lambda: geometry_section(subject, runs, phrases)),
        ("figures", lambda: branch_section(subject, phrases)),
    ]
    found: list[Block] = []
    for step, make in makers[: 2 if detail == "brief" else None]:
        derivation.progress(step)
        with suppress(OutOfBudget):  # the rest of the report must still arrive
            found += blocks(make())
    return found
