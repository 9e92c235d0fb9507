"""Put the chapters in order."""

from collections.abc import Sequence
from typing import Any

from stability.analysis.derivation import Derivation
from stability.notation.tree import Name
from stability.report.document import Document, blocks, display
from stability.report.mathematics import chain, derivative

DETAILS = ("brief", "full", "teaching")


def report(
    derivation: Derivation,
    *,
    verdicts: Sequence[Any] = (),
    runs: Sequence[Any] = (),
    lang: str = "en",
    detail: str = "full",
    notes: Sequence[str] = (),
    variants: Sequence[Any] = (),
) -> Document:
    model = derivation.model
    rows = (chain(derivative(Name(state)), node) for state, node in model.equations.items())
    return Document(model.name, blocks(display(*rows)), model.source, lang)
