"""The numerical chapters: sensitivity, simulations and bifurcation diagrams."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import is_dataclass, replace
from typing import Any

from stability.analysis.derivation import Derivation
from stability.errors import OutOfBudget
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
    subject = derivation.proportions or derivation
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


def _prefixed(item: Any, prefix: str) -> Any:
    if isinstance(item, tuple):
        return tuple(_prefixed(part, prefix) for part in item)
    if not is_dataclass(item) or isinstance(item, (Plot, type)):
        return item
    parts = {key: _prefixed(getattr(item, key), prefix) for key in item.__dataclass_fields__}
    if isinstance(item, Reference | Figure | Table | Section) and item.label:
        parts["label"] = prefix + item.label
    return replace(item, **parts)
