"""Formulas as their author wrote them: a tree, its parser, its plain text and the bridge to SymPy."""

from stability.notation.parser import formula, parse
from stability.notation.text import text
from stability.notation.tree import Node, is_condition, names, number, substitute

__all__ = ["Node", "formula", "is_condition", "names", "number", "parse", "substitute", "text"]
