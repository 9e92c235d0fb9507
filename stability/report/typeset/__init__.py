"""Formulas, text and tables as LaTeX or MathML that fits a line."""
