"""Equations from LaTeX, plain text and Maple."""
