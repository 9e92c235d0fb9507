"""The numerical chapters: sensitivity, simulations and bifurcation diagrams."""

from collections.abc import Sequence
from dataclasses import is_dataclass, replace
from typing import Any

from stability.analysis.derivation import Derivation
from stability.numeric.plan import Run
from stability.report.chapters.portraits import branch_section, geometry_section
from stability.report.chapters.responses import sensitivity_section
from stability.report.chapters.simulations import simulation_section
from stability.report.document import Block, Figure, Section, Table, blocks
from stability.report.figures import Plot
from stability.report.inline import Reference
from stability.report.language import Phrases


def experiments(
    derivation: Derivation, runs: Sequence[Run], phrases: Phrases, detail: str = "full", prefix: str = ""
) -> list[Block]:
    """The sections that have something to say. Without `runs`, each scenario with an initial state is simulated.

    A `prefix` is for a further model in the same document: it gets only its simulations, under labels of their own.
    """
    if prefix:
        return list(_prefixed(blocks(simulation_section(derivation, runs, phrases, detail)), prefix))
    subject, full = derivation.proportions or derivation, detail != "brief"
    derivation.progress("sensitivity")
    sensitivity = sensitivity_section(subject, phrases, detail)
    derivation.progress("simulations")
    simulations = simulation_section(derivation, runs, phrases, detail)
    derivation.progress("figures")
    geometry = geometry_section(subject, runs, phrases) if full else None
    return list(blocks(sensitivity, simulations, geometry, branch_section(subject, phrases) if full else None))


def _prefixed(item: Any, prefix: str) -> Any:
    if isinstance(item, tuple):
        return tuple(_prefixed(part, prefix) for part in item)
    if not is_dataclass(item) or isinstance(item, (Plot, type)):
        return item
    parts = {key: _prefixed(getattr(item, key), prefix) for key in item.__dataclass_fields__}
    if isinstance(item, Reference | Figure | Table | Section) and item.label:
        parts["label"] = prefix + item.label
    return replace(item, **parts)
