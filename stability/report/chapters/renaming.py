"""Changes that run through finished blocks: other names for symbols, and a prefix for labels."""

from collections.abc import Callable, Mapping
from dataclasses import is_dataclass, replace
from typing import Any

from stability.notation import Node
from stability.notation.tree import Name
from stability.report.document import Block
from stability.report.figures import Diagram, Plot


def renamed(parts: tuple[Block, ...], names: Mapping[str, Node]) -> tuple[Block, ...]:
    """The blocks with these names replaced, except within pictures."""
    return _rewritten(parts, lambda item: names.get(item.name, item) if isinstance(item, Name) else item)


def relabelled(parts: tuple[Block, ...], prefix: str) -> tuple[Block, ...]:
    """The blocks with a prefix on every label, so that the same chapter can appear for several models."""

    def prefixed(item: Any) -> Any:
        return replace(item, label=prefix + item.label) if getattr(item, "label", None) else item

    return _rewritten(parts, prefixed)


def _rewritten(item: Any, change: Callable[[Any], Any]) -> Any:
    if isinstance(item, tuple):
        return tuple(_rewritten(part, change) for part in item)
    if not is_dataclass(item) or isinstance(item, Plot | Diagram | type):
        return item
    return change(replace(item, **{key: _rewritten(getattr(item, key), change) for key in item.__dataclass_fields__}))
